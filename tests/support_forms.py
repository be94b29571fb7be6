"""Printed and filled forms for tests. The filling is the benchmark's own."""

import runpy
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from support import AMIRI, ROOT

from detect.errors import InputError
from detect.script.glyphset import load_glyphset
from haartrain.cli import main
from haartrain.forms.sheet import plan_sheets

filling = SimpleNamespace(**runpy.run_path(str(ROOT / "scripts/benchmarks/form_filling.py")))
Scanner = filling.Scanner


@cache
def digits():
    try:
        return filling.mnist_digits()
    except InputError as error:
        pytest.skip(str(error))


def digit_hand(first=0):
    """Takes each digit's samples in turn, from the `first`."""
    supply = {digit: iter(pictures[first:]) for digit, pictures in digits().items()}
    return lambda character: next(supply[character.text])


def print_form(folder: Path, lang: str) -> Path:
    pdf = folder / f"{Path(lang).stem}.pdf"
    if not pdf.exists():
        assert (
            main(["forms", "print", "--lang", lang, "--font", str(AMIRI), "--out", str(pdf)]) == 0
        )
    return pdf


def filled_page(pdf: Path, lang: str, hand, dpi=150, number=1, pen=40, seed=0):
    """A clean page, and what was written on it."""
    page = filling.blank_page(pdf, number, dpi)
    sheet = plan_sheets(load_glyphset(lang))[number - 1]
    return page, filling.fill(page, sheet, hand, np.random.default_rng(seed), pen)


def save_scan(path: Path, page, scanner=None) -> Path:
    pixels = filling.scan(page, scanner or Scanner(skew=2), np.random.default_rng(0))
    cv2.imwrite(str(path), pixels, [cv2.IMWRITE_JPEG_QUALITY, 60] * (path.suffix == ".jpg"))
    return path


def extract(out: Path, *words, lang="num") -> int:
    return main(["forms", "extract", *map(str, words), "--lang", lang, "--out", str(out)])


def review_image(database: Path) -> Path:
    (image,) = (database / "review").glob("*.png")
    return image
