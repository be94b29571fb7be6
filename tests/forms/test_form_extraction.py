import shutil
from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image
from support import AMIRI
from support_forms import (
    Scanner,
    digit_hand,
    extract,
    filled_page,
    filling,
    print_form,
    review_image,
    save_scan,
)

from detect.result import enclosing
from detect.script.glyphset import load_glyphset
from haartrain.annotate.edits import Editor, boxes_of
from haartrain.annotation import (
    GlyphBox,
    annotation_path,
    read_annotation,
    write_annotation,
)
from haartrain.forms.database import read_database
from haartrain.forms.fields import fault, find_pieces
from haartrain.forms.scan import pixels_per_mm
from haartrain.forms.sheet import FIELDS, Area, plan_sheets, window
from haartrain.render.fonts import load_fonts

NUM = load_glyphset("num")


@pytest.fixture(scope="module")
def pdf(tmp_path_factory):
    return print_form(tmp_path_factory.mktemp("form"), "num")


@pytest.fixture
def page(pdf):
    return filled_page(pdf, "num", digit_hand())[0]


def paint(page, area, grey):
    page[window(area.box(pixels_per_mm(page)))] = grey


def rewrite_first_field(page, *strokes):
    """Strokes are (left, top, right, bottom), from the field's top left corner."""
    field = FIELDS[0]
    paint(page, field.grown(-0.4), 255)
    for stroke in strokes:
        paint(page, Area(*np.add(stroke, field[:2] * 2)), 30)


def uprights(*lefts):
    return [(left, 3, left + 0.6, 10) for left in lefts]


def count(database):
    return len(read_database(database).labels)


@pytest.mark.parametrize(
    ("dpi", "pen", "scanner"),
    [
        (100, 40, Scanner(skew=1)),
        (150, 130, Scanner(skew=-7, quarter_turns=2, noise=12, blur=0.12)),
        (200, 40, Scanner(skew=4, quarter_turns=1, lid=30, shade=0.4)),
        (400, 40, Scanner(skew=-2, quarter_turns=3, bilevel=True)),
    ],
)
def test_99_per_cent_of_handwritten_digits_get_their_label(tmp_path, pdf, dpi, pen, scanner):
    page, pasted = filled_page(pdf, "num", digit_hand(first=dpi), dpi, pen=pen, seed=dpi)
    assert extract(tmp_path / "db", save_scan(tmp_path / "scan.jpg", page, scanner)) == 0
    right, wrong = filling.score(review_image(tmp_path / "db"), pasted)
    assert right >= 0.99 * len(pasted)
    assert count(tmp_path / "db") == right + wrong


@pytest.mark.parametrize(("lang", "number"), [("pol", 2), ("ckb", 1)])
def test_dots_accents_and_positional_forms_keep_their_label(tmp_path, lang, number):
    hand = filling.font_hand(load_glyphset(lang), load_fonts([AMIRI]))
    page, pasted = filled_page(print_form(tmp_path, lang), lang, hand, 300, number)
    scan = save_scan(tmp_path / "scan.jpg", page, Scanner(skew=2, blur=0.04, specks=0))
    assert extract(tmp_path / "db", scan, lang=lang) == 0
    assert filling.score(review_image(tmp_path / "db"), pasted)[0] >= 0.99 * len(pasted)
    _, labels, dictionary = read_database(tmp_path / "db")
    assert sorted(dictionary[code] for code in labels) == sorted(p.character.prompt for p in pasted)


def test_a_photograph_of_a_sheet_on_a_large_desk(tmp_path, pdf):
    page, pasted = filled_page(pdf, "num", digit_hand())
    corners = np.float32([(0, 0), (1240, 0), (1240, 1754), (0, 1754)])
    seen = np.float32([(560, 420), (1720, 450), (1780, 2150), (500, 2130)])
    matrix = cv2.getPerspectiveTransform(corners, seen)
    photo = cv2.warpPerspective(page, matrix, (2300, 2700), borderValue=(90,))
    assert extract(tmp_path / "db", save_scan(tmp_path / "desk.jpg", photo, Scanner(lid=90))) == 0
    assert filling.score(review_image(tmp_path / "db"), pasted)[0] >= 0.99 * len(pasted)


def test_a_stroke_across_a_rule_stays_whole_and_the_header_is_dropped(tmp_path, page):
    rewrite_first_field(page, *uprights(*range(5, 75, 10)), (78, 6, 78.6, 14.2))
    paint(page, Area(62, 33, 80, 33.6), 0)
    assert extract(tmp_path / "db", save_scan(tmp_path / "scan.png", page)) == 0
    image = review_image(tmp_path / "db")
    pixels = cv2.imread(str(image), cv2.IMREAD_GRAYSCALE)
    crossing = read_annotation(annotation_path(image)).lines[0].glyphs[0].box
    assert crossing.height / pixels_per_mm(pixels) == pytest.approx(8.2, abs=0.4)
    assert crossing.width / pixels_per_mm(pixels) < 1.5
    assert pixels[: len(pixels) * 18 // 100].min() == 255


@pytest.mark.parametrize(
    ("strokes", "reason"),
    [
        ([], "0 pieces for 8 characters"),
        (uprights(*range(5, 75, 10)), "7 pieces for 8 characters"),
        (uprights(*range(4, 85, 9)), "9 pieces for 8 characters"),
        (uprights(6.4, *range(5, 75, 10)), "7 pieces for 8 characters"),
        ([*uprights(*range(5, 75, 10)), (80, 6, 80.9, 6.9)], "7 pieces for 8 characters"),
        ([*uprights(*range(3, 60, 9)), (66, 6, 82, 7)], "the piece for 7 is wide enough for two"),
    ],
    ids=["empty", "skipped", "extra", "skipped-and-broken", "skipped-and-speck", "run-together"],
)
def test_a_doubtful_field_is_refused_and_named(tmp_path, page, capsys, strokes, reason):
    rewrite_first_field(page, *strokes)
    assert extract(tmp_path / "db", save_scan(tmp_path / "scan.jpg", page)) == 0
    assert f"row 1, left field (0 1 2 3 4 5 6 7): refused: {reason}" in capsys.readouterr().err
    assert count(tmp_path / "db") == 152


@pytest.mark.parametrize(
    ("strokes", "reason"),
    [
        ([(5, 9, 5.8, 9.8), (12, 4, 12.5, 4.5), *uprights(*range(17, 80, 10))], None),
        ([(80, 9, 80.8, 9.8), *uprights(*range(5, 70, 10))], "for . is too large for a dot"),
        ([(5, 9, 5.7, 9.7), *uprights(*range(12, 85, 10))], "for . is too large for a dot"),
    ],
    ids=["beside-a-speck", "skipped-and-speck", "extra-character"],
)
def test_a_full_stop_is_told_from_dirt(strokes, reason):
    polish = load_glyphset("pol")
    field = plan_sheets(polish)[0].fields[11]
    ink = np.zeros((2970, 2100), np.uint8)
    for stroke in strokes:
        paint(ink, Area(*np.add(stroke, field.area[:2] * 2)), 1)
    pieces = find_pieces(ink, field, polish)
    assert fault(pieces, field.characters, 10) == (reason and f"the piece {reason}")
    assert reason or pieces[0][2:] == (8, 8)


def test_corrections_reach_the_database_and_survive(tmp_path, page, capsys):
    rewrite_first_field(page, *uprights(9, *range(5, 85, 10)))
    scan, database = save_scan(tmp_path / "scan.jpg", page), tmp_path / "db"
    assert extract(database, scan) == 0
    file = annotation_path(review_image(database))
    annotation = read_annotation(file)
    split, second, third, *others = annotation.lines
    assert not split.confirmed and len(split.proposed) == 9

    editor = Editor(NUM)
    *whole, right_half, left_half = split.proposed
    zero = GlyphBox("", "", enclosing([left_half.box, right_half.box]))
    joined = editor.mark(split, (*whole, zero))
    joined = editor.check(joined, joined.text, joined.proposed)
    deleted = editor.strike(second, second.glyphs[0].box)
    deleted = editor.check(deleted, deleted.text, boxes_of(deleted))
    rejected = editor.reject(third)
    write_annotation(file, replace(annotation, lines=(joined, deleted, rejected, *others)))
    corrected = file.read_bytes()
    capsys.readouterr()

    renamed = shutil.copy(scan, tmp_path / "renamed.jpg")
    for scans in ([], [scan, renamed]):
        assert extract(database, *scans) == 0
        assert file.read_bytes() == corrected
        assert count(database) == len(list(database.glob("phsf/**/*.png"))) == 160 - 1 - 8
    assert "refused" not in capsys.readouterr().err
    first_zero = read_database(database).signs[0]
    assert cv2.connectedComponents(first_zero)[0] == 3


def test_later_scans_are_added_and_a_sheet_can_be_withdrawn(tmp_path, pdf, page):
    scan, database = save_scan(tmp_path / "scan.jpg", page), tmp_path / "db"
    assert extract(database, scan, "--born", "1994", "--sex", "f", "--group", "1a") == 0
    first = review_image(database)
    save_scan(scan, filled_page(pdf, "num", digit_hand(first=20))[0])
    assert extract(database, scan) == 0
    sevens = database / "phsf" / "characters" / "png" / "7"
    assert len(list(sevens.glob("7_00??_94_K_1A.png"))) == 16
    assert len(list(sevens.glob("7_00??_XX_X_XX.png"))) == 16
    annotation_path(first).unlink()
    assert extract(database) == 0
    assert sorted(f.name for f in sevens.iterdir()) == [f"7_{i:04}_XX_X_XX.png" for i in range(16)]


def test_bad_scans_are_named_and_the_good_ones_kept(tmp_path, page, capsys):
    scans = tmp_path / "scans"
    scans.mkdir()
    blank, sheet = Image.new("L", page.shape[::-1], 255), Image.fromarray(page)
    blank.save(scans / "batch.pdf", save_all=True, append_images=[sheet], resolution=150)
    (scans / "broken.png").write_bytes(b"\x89PNG\r\n")
    cv2.imwrite(str(scans / "cut.png"), page[: len(page) * 3 // 4])
    cv2.imwrite(str(scans / "dot.png"), page[:1, :1])
    cv2.imwrite(str(scans / "coarse.png"), cv2.resize(page, None, None, 0.5, 0.5, cv2.INTER_AREA))
    assert extract(tmp_path / "db", scans, tmp_path / "absent.png") == 1
    errors = capsys.readouterr().err
    for name in ("batch.pdf, page 1", "cut.png", "dot.png"):
        assert f"{name}: no form found" in errors
    assert "coarse.png: 75 dpi is too coarse" in errors
    assert "broken.png: " in errors and "absent.png: " in errors
    assert "6 scans could not be used" in errors
    assert count(tmp_path / "db") == 160


def test_another_glyph_set_is_refused(tmp_path, page, capsys):
    scan = save_scan(tmp_path / "scan.jpg", page)
    assert plan_sheets(NUM)[0].fields[0] == plan_sheets(load_glyphset("pol"))[0].fields[0]
    assert extract(tmp_path / "db", scan, lang="pol") == 1
    assert "printed from another --lang" in capsys.readouterr().err
    assert not (tmp_path / "db").exists()
    assert extract(tmp_path / "db", scan) == 0
    assert extract(tmp_path / "db", lang="pol") == 1
    assert "is a form of 'num', not of 'pol'" in capsys.readouterr().err
    assert count(tmp_path / "db") == 160


def test_a_database_from_elsewhere_is_not_overwritten(tmp_path, page, capsys):
    (tmp_path / "db" / "ocr_files").mkdir(parents=True)
    (tmp_path / "db" / "ocr_files" / "signs.npy").write_bytes(b"theirs")
    assert extract(tmp_path / "db", save_scan(tmp_path / "scan.jpg", page)) == 4
    assert (tmp_path / "db" / "ocr_files" / "signs.npy").read_bytes() == b"theirs"


@pytest.mark.parametrize(
    "words", [["x.png", "--born", "94"], ["x.png", "--group", "../"], ["--sex", "M"]]
)
def test_wrong_details_of_the_writer_are_usage_errors(tmp_path, words):
    assert extract(tmp_path / "db", *words) == 2
