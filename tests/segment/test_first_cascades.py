"""From transcribed lines to cascades that read, with every box found by contours alone."""

import random
import re

import cv2
from support import NASKH, ROOT

from detect.cascade.model import load_model
from detect.reading.line_reader import LineReader
from detect.script.glyphset import load_glyphset
from haartrain.accuracy.text import character_errors
from haartrain.cli import main
from haartrain.render.fonts import load_fonts
from haartrain.render.typeset import Style, set_line
from haartrain.samples.printed import printed_line
from haartrain.truth.lines import load_lines

ARABIC = load_glyphset("ara")
UNSEEN = (
    "كان التاجر يحمل القمح من قرية بعيدة إلى المدينة",
    "وفي كل عام يعود معه ولده فيبيع ما بقي منه",
    "ثم يكتب في دفتره ما ربح قبل أن ينام",
)


def test_cascades_trained_from_contour_boxes_read(tmp_path):
    fonts = load_fonts([NASKH])
    example = (ROOT / "annotations" / "example.gt.txt").read_text("utf-8")
    words, rng = re.findall("[\u0621-\u064a]+", example), random.Random(0)
    lines, boxes, model = (tmp_path / name for name in ("lines", "boxes", "model"))
    lines.mkdir()
    for number in range(40):
        text = " ".join(rng.sample(words, 9))
        cv2.imwrite(str(lines / f"{number}.png"), set_line(text, fonts, ARABIC, Style(48)).pixels)
        (lines / f"{number}.gt.txt").write_text(text, "utf-8")

    assert main(["align", str(lines), "--method", "contour", "--out", str(boxes)]) == 0
    runs = list(load_lines([boxes], ARABIC))
    assert sum(len(run.text.split()) for run in runs) >= 0.9 * 40 * 9
    # Training leaves marked boxes where they are, so no earlier model has a hand in them.
    assert all(printed_line(run, ARABIC).places.marked for run in runs)

    assert main(["train", "--lines", str(boxes), "--effort=1", "--jobs=1", f"--out={model}"]) == 0
    images = [set_line(text, fonts, ARABIC, Style(48)).pixels for text in UNSEEN]
    readings = LineReader(load_model(model), "ara").read(images)
    errors = sum(character_errors(t, line.text) for t, line in zip(UNSEEN, readings, strict=True))
    assert errors <= 0.15 * len("".join(UNSEEN))
