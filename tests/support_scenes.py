"""Seeded photographs and pages in colour, from the benchmark's generator."""

import runpy
from functools import cache
from types import SimpleNamespace

from rapidfuzz.distance import Levenshtein
from support import NASKH, ROOT, SANS, example_lines, shipped_reader

from detect.loading.page_file import page_image
from detect.page.page_reader import read_page
from detect.script.glyphset import load_glyphset
from haartrain.render.fonts import load_fonts

scenes = SimpleNamespace(**runpy.run_path(str(ROOT / "scripts/benchmarks/scenes.py")))


@cache
def _materials():
    words = " ".join(example_lines()).split()
    arabic = [word for word in words if all("\u0621" <= letter <= "\u064a" for letter in word)]
    return load_fonts([NASKH, SANS]), arabic, load_glyphset("ara")


def composer(seed=0, lines=0):
    """A white page, with so many lines of black text."""
    page = scenes.Composer(*_materials(), seed)
    for _ in range(lines):
        page.line((0, 0, 0))
    return page


def loaded(pixels):
    return page_image(pixels.clip(0, 255).astype("uint8"), None, 1, "scene")


def read(pixels):
    return read_page(loaded(pixels), shipped_reader())


def error_rate(truth, page):
    truth, text = (" ".join(each.split()) for each in (truth, page.text))
    return Levenshtein.distance(truth, text) / len(truth)
