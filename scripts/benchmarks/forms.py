"""Extract MNIST digits from filled and spoilt forms, train on them, and read held-out ones."""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from detect.cascade.model import load_model
from detect.reading.line_reader import LineReader
from detect.script.glyphset import load_glyphset
from haartrain import cli
from haartrain.accuracy.text import character_errors
from haartrain.forms.sheet import plan_sheets
from haartrain.truth.lines import load_lines
from scripts.benchmarks.form_filling import (
    Hand,
    Scanner,
    blank_page,
    fill,
    font_hand,
    mnist_digits,
    scan,
    score,
)

RESOLUTIONS = (150, 200, 300, 300, 600, 200)
TRAINING_SHEETS, HELD_OUT_SHEETS = 25, 6  # 4,000 and 960 digits


def haartrain(*words: object) -> None:
    if status := cli.main([str(word) for word in words]):
        raise SystemExit(status)


def random_scanner(rng: np.random.Generator) -> Scanner:
    return Scanner(
        skew=rng.uniform(-5, 5),
        quarter_turns=int(rng.integers(4)),
        blur=rng.uniform(0.04, 0.12),
        noise=rng.uniform(2, 12),
        shade=rng.uniform(0, 0.3),
        lid=int(rng.choice([30, 255])),
        bilevel=rng.random() < 0.25,
    )


def extract_sheets(lang: str, hand: Hand, count: int, out: Path, rng: np.random.Generator) -> None:
    """Fill `count` sheets, extract them into the database `out`, and print a row of the table."""
    sheets = plan_sheets(load_glyphset(lang))
    scans, pdf = out.with_name(f"{out.name}-scans"), out.with_name(f"{lang}.pdf")
    scans.mkdir(parents=True)
    haartrain("forms", "print", "--lang", lang, "--out", pdf)
    pasted = []
    for i in range(count):
        sheet, scanner = sheets[i % len(sheets)], random_scanner(rng)
        page = blank_page(pdf, sheet.number, RESOLUTIONS[i % len(RESOLUTIONS)])
        pasted.append(fill(page, sheet, hand, rng, int(rng.integers(20, 110))))
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(50, 90))]
        cv2.imwrite(str(scans / f"{i:03}.jpg"), scan(page, scanner, rng), quality)
    start = time.process_time()
    haartrain("forms", "extract", scans, "--lang", lang, "--out", out)
    seconds = (time.process_time() - start) / count
    images = sorted((out / "review").glob("*.png"))
    right, wrong = np.sum([score(*pair) for pair in zip(images, pasted, strict=True)], axis=0)
    total = sum(map(len, pasted))
    print(
        f"| {out.name} | {total} | {right / total:.2%} | {wrong} | {total - right - wrong}"
        f" | {seconds:.2f} |",
        flush=True,
    )


def read_held_out(database: Path, model: Path) -> Iterator[tuple[str, str]]:
    """Each line's digits and their reading. Spaces are left out: they would flatter the figure."""
    reader = LineReader(load_model(model), "num")
    for line in load_lines([database], reader.glyphset):
        (reading,) = reader.read([line.pixels])
        yield line.text.replace(" ", ""), reading.text.replace(" ", "") if reading else ""


def run(folder: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    digits = mnist_digits()
    for pictures in digits.values():
        rng.shuffle(pictures)
    print("| Forms | Characters | Right | Wrong box or label | Refused | CPU s a sheet |")
    print("|---|---|---|---|---|---|")
    for name, count in (("training-digits", TRAINING_SHEETS), ("held-out-digits", HELD_OUT_SHEETS)):
        extract_sheets("num", lambda asked: digits[asked.text].pop(), count, folder / name, rng)
    for lang in ("pol", "ara"):
        extract_sheets(lang, font_hand(load_glyphset(lang), []), 6, folder / f"{lang}-type", rng)
    start = time.process_time()
    model = folder / "model"
    haartrain(
        "train", "--lines", folder / "training-digits", "--lang", "num", "--out", model, "--jobs", 1
    )
    seconds = time.process_time() - start
    pairs = list(read_held_out(folder / "held-out-digits", model))
    errors = sum(character_errors(truth, reading) for truth, reading in pairs)
    total = sum(len(truth) for truth, _ in pairs)
    print(f"\nHeld-out digits: {1 - errors / total:.2%} right ({errors} edits in {total}),")
    print(f"after {seconds:.0f} s of CPU in training.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="a new folder in which to keep all that is made")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as scratch:
        run(args.out or Path(scratch), args.seed)


if __name__ == "__main__":
    main()
