import cv2
import numpy as np
import pytest
from support import NASKH, SANS

from detect.result import Box
from detect.script.glyphset import load_glyphset
from haartrain.accuracy.text import character_errors
from haartrain.cli import main
from haartrain.render.fonts import load_fonts
from haartrain.segment.scoring import render_page

LEVELS = ["line", "word", "subword", "character"]


def write_page(path, texts, font=NASKH, lang="ara"):
    page = render_page(texts, load_fonts([font]), load_glyphset(lang), 50)
    cv2.imwrite(str(path), page.pixels)
    return str(path)


@pytest.fixture
def image(tmp_path):
    return write_page(tmp_path / "page.png", ["كتب الولد درسه", "ثم نام"])


@pytest.mark.parametrize("method", ["contour", "labels"])
def test_rows_nest_in_reading_order(image, method, capsys):
    assert main(["segment", "--method", method, image]) == 0
    rows = [row.split("\t") for row in capsys.readouterr().out.splitlines()]
    assert [sum(row[0] == level for row in rows) for level in LEVELS] == [2, 5, 10, 17]
    latest = {}
    for level, *numbers in rows:
        depth, box = LEVELS.index(level), Box(*map(int, numbers))
        if depth:
            whole = latest[depth - 1]
            assert whole.x <= box.x < box.right <= whole.right
            assert whole.y <= box.y < box.bottom <= whole.bottom
        if depth in latest:
            assert box.right < latest[depth].right if depth else box.y > latest[depth].y
        latest = {d: b for d, b in latest.items() if d < depth} | {depth: box}


def test_the_drawing_colours_the_ink(image, tmp_path):
    drawing = tmp_path / "new" / "cut.png"
    assert main(["segment", image, "--draw", str(drawing)]) == 0
    ink = cv2.imread(str(drawing))[cv2.imread(image, cv2.IMREAD_GRAYSCALE) < 64]
    assert (np.ptp(ink, axis=1) > 100).mean() > 0.98
    assert len(np.unique(ink, axis=0)) >= 3


def test_fonts_turn_the_pieces_into_text(tmp_path, capsys):
    texts = ["ئەمڕۆ منداڵەکان لە باخچەی گەورە یاری دەکەن", "ساڵی ١٩٨٤ باران زۆر باری."]
    image = write_page(tmp_path / "page.png", texts, SANS, "ckb")
    assert main(["segment", image, "--method=labels", "--lang=ckb", "--fonts", str(SANS)]) == 0
    reading = capsys.readouterr().out
    assert character_errors("\n".join(texts), reading.strip()) <= 3
    assert "١٩٨٤" in reading


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--lang", "ckb"], 2, "needs --fonts"),
        (["--draw", "cut.jpg"], 2, "must end in .png"),
        (["--draw", "page.png"], 2, "would replace the image"),
        (["--page", "2"], 1, "page.png"),
        (["--fonts", "page.png"], 1, "not a font"),
        (["--fonts", str(NASKH), "--lang", "pol"], 1, "cannot set Polish"),
    ],
)
def test_bad_options_are_explained(image, options, status, message, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["segment", image, *options]) == status
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out


def test_a_damaged_image_is_named(tmp_path, capsys):
    (tmp_path / "torn.png").write_bytes(b"\x89PNG\r\n")
    assert main(["segment", str(tmp_path / "torn.png")]) == 1
    assert "torn.png" in capsys.readouterr().err
