"""`train`, `align` and `measure` find out by themselves that type is Nastaliq."""

import json
from pathlib import Path

import pytest
from support import NASKH, shipped_model
from support_promises import STORED

import haartrain
from haartrain.api.remarks import Remarks
from haartrain.api.training_set import gather
from haartrain.cli import main

FONT = Path("/usr/share/fonts/truetype/noto/NotoNastaliqUrdu-Regular.ttf")
LINES = STORED / "nastaliq"

needs_font = pytest.mark.skipif(not FONT.exists(), reason="Noto Nastaliq Urdu is not installed")


def gathered(fonts, lines):
    model, remarks = shipped_model(), Remarks()
    texts = sorted(LINES.glob("*.gt.txt"))
    return gather(fonts, lines, texts, model.glyphset("urd"), model, 0, remarks), remarks.skipped


@needs_font
def test_most_fonts_decide_the_style_and_the_others_are_named():
    training_set, (skipped,) = gathered([FONT, NASKH, FONT], [])
    ((source, _),) = training_set.fonts
    assert training_set.style == "nastaliq" and len(source.faces) == 2
    assert skipped == f"{NASKH}: it is Naskh, and this model is for Nastaliq"


def test_transcribed_lines_outvote_fonts():
    training_set, (skipped,) = gathered([NASKH], [LINES])
    assert training_set.style == training_set.aligner.style == "nastaliq"
    assert not training_set.fonts and str(NASKH) in skipped


def test_lines_are_aligned_by_the_cascades_of_their_style(tmp_path):
    assert main(["align", str(LINES), "--lang", "urd", "--out", str(tmp_path)]) == 0
    boxes = [json.loads(file.read_bytes()) for file in tmp_path.glob("*.boxes.json")]
    assert len(boxes) == 3 and all(len(each["lines"][0]["glyphs"]) > 20 for each in boxes)


def test_single_cascades_are_measured_and_pictured_in_the_lines_style(tmp_path):
    report = tmp_path / "report.html"
    result = haartrain.measure(LINES, lang="urd", line=True, cascades=True, report=report, jobs=1)
    alone = result.details["cascades"]
    assert not alone["lines_left_out"]
    assert alone["positions"]["end"]["tp"]["pooled"] > 60
    assert "<figcaption>alef.end" in report.read_text("utf-8")
