"""The experiment of AbdelRaouf, Higgins, Pridmore and Khalil: a cascade for each naked form."""

import hashlib
import json
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from detect.errors import HaartrainError, ModelError, UsageError
from detect.files import read_bytes, read_text, write_atomic
from detect.script.glyphset import GlyphSet
from detect.workers import job_count, one_thread
from haartrain.accuracy.forms import Counts, by_position, form_table, position_table
from haartrain.opencv.datasets import Datasets
from haartrain.opencv.lists import read_info
from haartrain.opencv.performance import Detector, Tolerance, count, require_stock_detector, total
from haartrain.opencv.phrases import letter_forms, set_phrases
from haartrain.opencv.samples import crop_samples
from haartrain.progress import Progress
from haartrain.render.fonts import Font

VERSION = 1
SCALE_FACTOR = 1.02
MIN_NEIGHBOURS = 3
_HIT_RATE = 0.995
_FALSE_ALARM = 0.4


@dataclass(frozen=True)
class Size:
    phrases: int = 340  # the fewest for a form, before rotating
    images: int = 2000  # positive ones for a form after rotating, and as many negative ones
    negatives: int = 1500  # windows for a stage
    stages: int = 18


def train_paper_recipe(
    fonts: list[Font],
    glyphset: GlyphSet,
    texts: Sequence[str],
    out: Path,
    engine: str,
    jobs: int | None,
    seed: int,
    size: Size | None = None,
) -> None:
    """Write FORM.xml for each form, and print and store Table 4. A second call resumes."""
    size, program, workers = size or Size(), _program(engine), job_count(jobs)
    if not fonts or not letter_forms(glyphset):
        raise UsageError("the paper's recipe needs a font, and a glyph set with joining letters")
    require_stock_detector()  # before the work, not after the first cascade
    with one_thread():
        windows = _prepare(fonts, glyphset, texts, out, seed, size)
        counts = _train_forms(out, windows, program, size, workers)
    table = position_table(counts, "Table 4: each cascade alone, on its held-out images")
    write_atomic(out / "table4.txt", f"{table}\n\n{form_table(counts)}\n")
    forms = {form: each._asdict() for form, each in counts.items()}
    data = {"version": VERSION, "positions": by_position(counts), "forms": forms}
    write_atomic(out / "table4.json", json.dumps(data, indent=1))
    print(table)


def _train_forms(
    out: Path, windows: dict[str, list[int]], program: list[str], size: Size, workers: int
) -> dict[str, Counts]:
    done = {form for form in windows if (out / f"{form}.xml").exists()}
    progress = Progress(len(windows), len(done))
    progress.begin(f"Training {len(windows)} cascades")
    pool = ThreadPoolExecutor(workers)
    try:
        forms = {
            pool.submit(_train_form, out, form, window, program, size): form
            for form, window in windows.items()
        }
        for job in as_completed(forms):
            job.result()
            progress.advance(forms[job] not in done)
    finally:
        pool.shutdown(cancel_futures=True)
        progress.close()
    return {form: job.result() for job, form in forms.items()}


def _program(engine: str) -> list[str]:
    if engine != "opencv":  # by the original's rules, as the paper's cascades were trained
        return [sys.executable, "-m", "haartrain", "traincascade", "--no-margins"]
    if found := shutil.which("opencv_traincascade"):
        return [str(Path(found).absolute())]
    raise UsageError("--engine opencv: there is no opencv_traincascade on PATH")


def _prepare(
    fonts: list[Font], glyphset: GlyphSet, texts: Sequence[str], out: Path, seed: int, size: Size
) -> dict[str, list[int]]:
    """Write the images and lists, unless that is done. Returns each form's window."""
    inputs = {
        "fonts": _digest(b"".join(font.data for font in fonts)),
        "glyph set": _digest(json.dumps(glyphset.table, sort_keys=True).encode()),
        "text": _digest("\n".join(texts).encode()),
        "seed": seed,
        "size": asdict(size),
    }
    manifest = out / "work" / "recipe.json"
    if manifest.exists():
        try:
            stored = _read_json(manifest)
            changed = [name for name in inputs if stored["inputs"][name] != inputs[name]]
            windows = stored["windows"]
        except (KeyError, TypeError):
            raise ModelError(f"{manifest}: damaged; give another --out folder") from None
        if changed:
            raise UsageError(
                f"{out}: this training began with other inputs ({', '.join(changed)});"
                " resume with those, or give another --out folder"
            )
        return windows
    if out.is_dir() and any(out.glob("*.xml")) or (out / "model.json").exists():
        raise UsageError(f"{out}: holds another model; give another --out folder")
    print("Setting and rotating the images.", file=sys.stderr)
    random = np.random.default_rng(seed)
    phrases = set_phrases(fonts, glyphset, texts, size.phrases, random)
    datasets = Datasets(out / "work", phrases, size.images, random)
    windows = {form: list(datasets.write(form)) for form in letter_forms(glyphset)}
    write_atomic(manifest, json.dumps({"version": VERSION, "inputs": inputs, "windows": windows}))
    return windows


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _read_json(path: Path) -> dict:
    try:
        data = json.loads(read_text(path))
        newer = data["version"] > VERSION
    except (ValueError, KeyError, TypeError):
        raise ModelError(f"{path}: damaged; delete it to have it made again") from None
    if newer:
        raise ModelError(f"{path}: is newer than this program; upgrade haartrain")
    return data


def _train_form(out: Path, form: str, window: list[int], program: list[str], size: Size) -> Counts:
    """Train and test one cascade, skipping what is done."""
    folder, cascade = out / "work" / form, out / f"{form}.xml"
    result = folder / "held-out.json"
    if not cascade.exists():
        result.unlink(missing_ok=True)
        _run_job(folder, program, window, size)
        write_atomic(cascade, read_bytes(folder / "data" / "cascade.xml"))
    if result.exists():
        return Counts(*_read_json(result)["counts"])
    detector, counts = Detector(cascade), []
    for entry in read_info(folder / "held-out.dat"):
        found = detector.detect(entry.load(), SCALE_FACTOR, MIN_NEIGHBOURS)
        counts.append(count(found, entry.boxes, Tolerance()))
    write_atomic(result, json.dumps({"version": VERSION, "counts": total(counts)}))
    return total(counts)


def _run_job(folder: Path, program: list[str], window: list[int], size: Size) -> None:
    width, height = window
    samples = crop_samples(folder / "info.dat", folder / "positives.vec", sys.maxsize, *window)
    flags = {
        "-data": "data",
        "-vec": "positives.vec",
        "-bg": "bg.txt",
        # The original aborts once its stages have rejected more positives than the vec can spare.
        "-numPos": max(int(min(samples, size.images) * _HIT_RATE**size.stages * 0.98), 1),
        "-numNeg": size.negatives,
        "-numStages": size.stages,
        "-w": width,
        "-h": height,
        "-mode": "ALL",
        "-bt": "GAB",
        "-minHitRate": _HIT_RATE,
        "-maxFalseAlarmRate": _FALSE_ALARM,
        "-numThreads": 1,
    }
    command = [*program, *(str(word) for pair in flags.items() for word in pair)]
    (folder / "data").mkdir(exist_ok=True)
    with open(folder / "train.log", "a") as log:
        print(shlex.join(command), file=log, flush=True)
        status = subprocess.run(command, cwd=folder, stdout=log, stderr=log).returncode
    # The original exits with 0 when it fails.
    if status or not (folder / "data" / "cascade.xml").exists():
        last = read_bytes(Path(log.name)).decode(errors="replace").strip().rpartition("\n")[2]
        raise HaartrainError(f"{log.name}: the training of {folder.name} failed: {last}")
