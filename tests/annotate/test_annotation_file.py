import json

import numpy as np
import pytest

from detect.errors import InputError
from detect.result import Box
from haartrain.annotation import (
    AnnotatedLine,
    Annotation,
    GlyphBox,
    WordBox,
    read_annotation,
    write_annotation,
)
from haartrain.truth.line_crop import box_in_crop, crop_line

BOX = Box(1, 2, 30, 40)
GLYPH = GlyphBox("beh.isolated", "ب", BOX, 0.0)
WORKING = AnnotatedLine(
    BOX, "ب", (), False, -2.5, "a", (GLYPH,), "", True, (WordBox("ب", BOX, 0.5),), 0.0, "model"
)


def test_every_field_survives_and_a_plain_line_stays_plain(tmp_path):
    annotation = Annotation("a.png", "ara", (WORKING, AnnotatedLine(BOX, "ب", (GLYPH,))), 3, 90)
    write_annotation(tmp_path / "a.json", annotation)
    assert read_annotation(tmp_path / "a.json") == annotation
    plain = json.loads((tmp_path / "a.json").read_bytes())["lines"][1]
    assert set(plain) == {"box", "text", "confirmed", "glyphs"}


@pytest.mark.parametrize(
    "damage",
    [
        {"box": [0, 0, 0, 5]},
        {"box": [0, 0, 10**9, 5]},
        {"box": [0, 0, 5]},
        {"confirmed": "no"},
        {"confidence": float("nan")},
        {"skew": 90},
        {"text": "\ud800"},
        {"proposed": [{}]},
    ],
)
def test_a_damaged_line_names_the_file(tmp_path, damage):
    path = tmp_path / "a.json"
    write_annotation(path, Annotation("a.png", "ara", (WORKING,)))
    content = json.loads(path.read_bytes())
    content["lines"][0] |= damage
    path.write_text(json.dumps(content))
    with pytest.raises(InputError, match="a.json"):
        read_annotation(path)


def test_an_upright_crop_is_the_pages_own_pixels():
    page = np.random.default_rng(0).integers(0, 255, (60, 80), np.uint8)
    assert np.array_equal(crop_line(page, Box(5, 7, 31, 20)).pixels, page[7:27, 5:36])


def test_a_skewed_crop_maps_to_the_page_and_back():
    page = np.full((300, 400), 255, np.uint8)
    page[172:178, 297:303] = 0
    line = Box(50, 130, 300, 40)
    crop = crop_line(page, line, 12)
    x, y, width, height = inner = box_in_crop(Box(297, 172, 6, 6), line, 12)
    assert crop.pixels[y : y + height, x : x + width].mean() < 60
    assert np.abs(np.subtract(crop.boxes_on_page([inner])[0], (297, 172, 6, 6))).max() <= 1
