"""`haartrain.adapt`"""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from detect.errors import InputError, UsageError
from detect.files import data_folder
from detect.workers import job_count, one_thread
from haartrain.api.arguments import AnyPath, OnProgress, Paths, check_seed, open_model, truth_paths


@dataclass(frozen=True)
class Adaptation:
    """What `adapt` made, and how much it gained on lines that it did not learn from."""

    model: Path  # the folder, as `detect.read` takes it
    language: str
    trained_on: int  # lines
    held_out: int
    error_before: float  # per cent of the held-out lines' characters
    error_after: float
    unfit: tuple[str, ...]  # lines that do not fit their transcription, each with the cause
    skipped: tuple[str, ...]  # truth that could not be used, each with its cause
    notes: tuple[str, ...]  # images without truth, and truth that was passed over or is in doubt


def adapt(
    truth: Paths,
    *,
    out: AnyPath,
    lang: str | None = None,
    model: AnyPath | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: OnProgress | None = None,
) -> Adaptation:
    """Teach `model`, or the shipped one, a book from its transcribed lines, and write it to `out`.

    The model is written even if it is worse on the held-out lines, so compare the two errors.
    Raises `HaartrainError` for anything that cannot be used.
    """
    paths, folder = truth_paths(truth), Path(out)
    if folder.resolve() == Path(model or data_folder("cascades")).resolve():
        raise UsageError(f"{folder}: the output would replace the model that adapting starts from")
    check_seed(seed)
    jobs = job_count(jobs)
    with one_thread():
        from detect.reading.line_reader import LineReader
        from haartrain.api.remarks import Remarks
        from haartrain.boosting import adaptation
        from haartrain.progress import Progress
        from haartrain.truth.lines import load_lines

        base, remarks = open_model(model), Remarks()
        lang = lang or base.default_language
        reader = LineReader(base, lang)
        lines = list(load_lines(paths, reader.glyphset, reader, remarks.report, remarks.tell))
        with closing(Progress(1.0, listener=progress)) as bar:
            bar.begin(f"Adapting to {len(lines)} lines")
            try:
                result = adaptation.adapt(base, lines, lang, folder, jobs, bar.reach, seed)
            except InputError as error:
                raise InputError(f"{paths[0]}: {error}") from None
    if progress:
        progress(1.0)
    return Adaptation(
        model=folder,
        language=lang,
        trained_on=result.trained_on,
        held_out=result.held_out,
        error_before=result.error_before,
        error_after=result.error_after,
        unfit=tuple(result.unfit),
        skipped=tuple(remarks.skipped),
        notes=tuple(remarks.notes),
    )
