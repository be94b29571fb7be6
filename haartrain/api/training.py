"""`haartrain.train`"""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from detect.errors import InputError, UsageError
from detect.workers import job_count, one_thread
from haartrain.api.arguments import (
    AnyPath,
    OnProgress,
    Paths,
    check_seed,
    glyphset_for,
    open_model,
    path_list,
)

if TYPE_CHECKING:
    from detect.cascade.model import Model
    from detect.script.glyphset import GlyphSet
    from haartrain.api.remarks import Remarks
    from haartrain.boosting.training import TrainingSet
    from haartrain.samples.printed import PrintedLine

EFFORTS = (1, 2, 3, 4)
_MANY_FONTS, _MANY_LINES = 5, 500


@dataclass(frozen=True)
class Training:
    """What `train` made."""

    model: Path  # the folder, as `detect.read` takes it
    language: str
    held_out_errors: dict[str, float]  # per cent of the characters, by a description of each test
    skipped: tuple[str, ...]  # truth that could not be used, each with its cause
    notes: tuple[str, ...]  # images without truth, and truth that was passed over or is in doubt


def train(
    *,
    out: AnyPath,
    fonts: Paths = (),
    lines: Paths = (),
    text: Paths = (),
    lang: AnyPath | None = None,
    model: AnyPath | None = None,
    effort: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
) -> Training:
    """Train a new model from fonts, from transcribed lines or from both, and write it to `out`.

    `fonts` are files, folders or the names of installed fonts, and `text` is set in them. `lang` is
    a language's code or a glyph set's file. `model` only places the glyphs of `lines` at first.
    `effort` is 1 to 4. After an interruption the same call goes on where it stopped.
    Raises `HaartrainError` for anything that cannot be used.
    """
    font_names, truth, texts = path_list(fonts), path_list(lines), path_list(text)
    if not font_names and not truth:
        raise UsageError("training needs fonts, transcribed lines or both")
    if effort not in (None, *EFFORTS):
        raise UsageError(f"the effort must be from 1 to {EFFORTS[-1]}, not {effort!r}")
    check_seed(seed)
    jobs = job_count(jobs)
    with one_thread():
        from haartrain.api.remarks import Remarks
        from haartrain.boosting import training
        from haartrain.boosting.plans import PLANS

        base, remarks = open_model(model), Remarks()
        glyphset = glyphset_for(lang, base)
        training_set = _training_set(font_names, truth, texts, glyphset, base, seed, remarks)
        plan = PLANS[effort or _usual_effort(training_set)]
        errors = training.train(training_set, plan, Path(out), seed, jobs, scheduler, progress)
    if progress:
        progress(1.0)
    return Training(
        Path(out), glyphset.language, errors, tuple(remarks.skipped), tuple(remarks.notes)
    )


def _usual_effort(training_set: "TrainingSet") -> int:
    fonts = sum(len(source.faces) for source, _ in training_set.fonts)
    return 3 if fonts >= _MANY_FONTS or len(training_set.lines) >= _MANY_LINES else 2


def _training_set(
    font_names: list[Path],
    truth: list[Path],
    text_files: list[Path],
    glyphset: "GlyphSet",
    base: "Model",
    seed: int,
    remarks: "Remarks",
) -> "TrainingSet":
    """Without text of the user's, a language that `base` has keeps its character model."""
    from haartrain.boosting.characters import count_language
    from haartrain.boosting.training import TrainingSet
    from haartrain.render.fonts import load_fonts, usable_fonts
    from haartrain.render.installed_fonts import font_files
    from haartrain.samples.rendered import FontSource
    from haartrain.samples.texts import training_text

    code = glyphset.language
    fonts = usable_fonts(load_fonts(font_files(font_names)), glyphset)
    lines = _printed_lines(truth, glyphset, base, remarks) if truth else []
    texts = training_text(text_files, glyphset, seed) if fonts or text_files else []
    sources = [(FontSource(fonts, glyphset, texts), 1.0)] if fonts else []
    if code in base.languages and not text_files:
        language = dataclasses.replace(base.languages[code], glyphset=glyphset)
    else:
        language = count_language(glyphset, [*texts, *(line.text for line in lines)])
    return TrainingSet({code: language}, sources, lines, min(len(lines) / 200, 1.5), base)


def _printed_lines(
    truth: list[Path], glyphset: "GlyphSet", base: "Model", remarks: "Remarks"
) -> "list[PrintedLine]":
    from detect.reading.line_reader import LineReader
    from haartrain.samples.printed import printed_line
    from haartrain.truth.lines import load_lines

    reader = LineReader(base, glyphset.language) if glyphset.language in base.languages else None
    found = load_lines(truth, glyphset, reader, remarks.report, remarks.tell)
    if not (lines := [printed_line(line, glyphset) for line in found]):
        raise InputError(f"{truth[0]}: holds no usable transcribed line")
    return lines
