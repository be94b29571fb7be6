import functools

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AMIRI, NASKH, SANS

from detect.result import Box
from detect.script.glyphset import load_glyphset
from haartrain.render.fonts import load_fonts
from haartrain.segment.drawing import boxes, draw
from haartrain.segment.labels import label_contour
from haartrain.segment.levelling import baseline_top, pen_size
from haartrain.segment.marks import count_dots
from haartrain.segment.page import METHODS, segment_line, segment_page
from haartrain.segment.result import Baseline
from haartrain.segment.scoring import judge, render_page, score_page

ARABIC = load_glyphset("ara")
PLAIN = (
    "خرج الصياد من بيته قبل طلوع الشمس وسار نحو البحر",
    "كانت السفينة تحمل القمح والزيت إلى مدينة بعيدة",
    "ثم جلس تحت شجرة ضخمة يقرأ كتاب التاريخ بهدوء",
)
VOWELLED = (
    "خَرَجَ الصَّيَّادُ مِنْ بَيْتِهِ قَبْلَ طُلُوعِ الشَّمْسِ",
    "كَانَتِ السَّفِينَةُ تَحْمِلُ الْقَمْحَ وَالزَّيْتَ",
    "ثُمَّ جَلَسَ تَحْتَ شَجَرَةٍ ضَخْمَةٍ يَقْرَأُ",
)
each_method = pytest.mark.parametrize("method", METHODS)


@functools.cache
def page_of(texts, font=NASKH, em=50, slant=0.0):
    return render_page([ARABIC.normalise(t) for t in texts], load_fonts([font]), ARABIC, em, slant)


def last_word(word, method):
    """Other words give the line its scale."""
    line = segment_line(page_of((f"كان الولد هناك {word}",)).pixels, method)
    return line.words[-1], line.baseline


@each_method
@pytest.mark.parametrize("texts", [PLAIN, VOWELLED], ids=["plain", "vowelled"])
@pytest.mark.parametrize(
    ("font", "em", "slant"), [(NASKH, 34, 0), (NASKH, 100, 0), (SANS, 50, 0), (NASKH, 50, 0.2)]
)
def test_pages_are_cut_where_their_glyphs_are(method, texts, font, em, slant):
    page = page_of(texts, font, em, slant)
    right, total = score_page(page, segment_page(page.pixels, method))
    assert right["line"] == total["line"] == 3
    assert right["word"] == total["word"] == len(" ".join(texts).split())
    assert right["character"] >= 0.95 * total["character"]


@each_method
@pytest.mark.parametrize(
    ("word", "counts"),
    [
        ("سبب", [3]),
        ("بسم", [3]),
        ("يشتم", [4]),
        ("شمس", [3]),
        ("ريش", [1, 2]),
        ("تثبيت", [5]),
        ("سئل", [3]),
        ("نصب", [3]),
        ("بعض", [3]),
        ("حصن", [3]),
        ("خطاب", [3, 1]),
        ("ربط", [1, 2]),
        ("سلف", [3]),
        ("ملك", [3]),
        ("سلام", [2, 1]),
        ("ورد", [1, 1, 1]),
        ("سُسَّ", [2]),
    ],
)
def test_teeth_loops_and_bowls_stay_with_their_letters(method, word, counts):
    subwords, _ = last_word(word, method)
    assert [len(subword) for subword in subwords] == counts


@each_method
@pytest.mark.parametrize(
    ("word", "dots"),
    [("ثَبَتُّ", [3, 1, 2]), ("قريب", [2, 0, 2, 1]), ("خرج", [1, 0, 1]), ("حَمْلٌ", [0, 0, 0])],
)
def test_dots_go_to_their_letters_and_vowel_marks_are_not_dots(method, word, dots):
    subwords, baseline = last_word(word, method)
    characters = [character for subword in subwords for character in subword]
    assert [sum(count_dots(mark, baseline) for mark in c.marks) for c in characters] == dots


@each_method
def test_lines_that_share_rows_come_apart(method):
    lines = [page_of((text,)).pixels[:, -500:] for text in VOWELLED]
    pixels = np.full((len(lines[0]) + 140, 500), 255, np.uint8)
    for i, line in enumerate(lines):
        rows = slice(56 * i, 56 * i + len(line))
        pixels[rows] = np.minimum(pixels[rows], line)
    found = [box for level, box in boxes(segment_page(pixels, method)) if level == "line"]
    assert len(found) == 3
    assert found[0].bottom > found[1].y


@each_method
def test_a_skewed_page_in_a_frame_keeps_its_lines_and_words(method):
    pixels = cv2.copyMakeBorder(page_of(PLAIN).pixels, *[60] * 4, cv2.BORDER_CONSTANT, value=255)
    turn = cv2.getRotationMatrix2D((500, 200), 2.5, 1)
    pixels = cv2.warpAffine(pixels, turn, pixels.shape[::-1], borderValue=255)
    pixels[:, :12] = pixels[:12] = 0
    lines = segment_page(pixels, method)
    assert [len(line.words) for line in lines] == [len(text.split()) for text in PLAIN]


@each_method
def test_one_word_is_not_split_at_its_widest_gap(method):
    (line,) = segment_page(page_of(("الوزارات",)).pixels, method)
    assert len(line.words) == 1


def test_pen_and_baseline_of_a_drawn_comb():
    ink = np.zeros((30, 60), np.uint8)
    ink[20:24, 5:55] = ink[2:24, 10:13] = ink[14:24, 30:33] = 1
    assert pen_size(ink) == 4
    assert baseline_top(ink.sum(axis=1), 4) == 20


def test_contour_points_are_labelled_by_the_band():
    contour = np.array([(9, 2), (8, 10), (7, 20), (6, 23), (5, 24), (4, 20), (3, 5)])
    labelled = label_contour(contour, Baseline(top=20, pen=4, ascent=22, dot=4))
    assert "".join(label * len(points) for label, points in labelled) == "uummdmu"


def test_the_rule_fails_missed_extra_and_misplaced_cuts():
    truth = [Box(20, 0, 20, 9), Box(0, 0, 20, 9)]
    assert judge(truth, [Box(23, 0, 17, 9), Box(0, 0, 23, 9)], 3) == [True, True]
    assert judge(truth, [Box(24, 0, 16, 9), Box(0, 0, 24, 9)], 3) == [False, False]
    assert judge(truth, [Box(0, 0, 40, 9)], 3) == [False, False]
    assert judge(truth, [truth[0], Box(2, 0, 18, 9), Box(0, 0, 2, 9)], 3) == [True, False]


def test_the_score_sees_a_lost_line():
    page = page_of(PLAIN, AMIRI)
    right, total = score_page(page, segment_page(page.pixels, "contour")[:1])
    assert (right["line"], total["line"]) == (1, 3)
    assert right["word"] <= len(PLAIN[0].split())


@each_method
@pytest.mark.parametrize("grey", [0, 128, 255])
def test_a_blank_page_has_no_lines(method, grey):
    faint = np.random.default_rng(0).integers(-6, 7, (40, 90))
    pixels = np.clip(grey + faint, 0, 255).astype(np.uint8)
    assert segment_page(pixels, method) == []
    assert segment_line(pixels, method) is None


@settings(max_examples=120)
@given(
    st.sampled_from(list(METHODS)),
    st.tuples(st.integers(1, 30), st.integers(1, 50)),
    st.sampled_from([0.01, 0.1, 0.5, 0.9]),
    st.integers(1, 4),
    st.integers(0, 10_000),
)
def test_any_ink_gives_boxes_inside_the_image(method, shape, density, grain, seed):
    paper = np.random.default_rng(seed).random(shape) > density
    pixels = np.kron(paper, np.full((grain, grain), 255)).astype(np.uint8)
    lines = [*segment_page(pixels, method), *filter(None, [segment_line(pixels, method)])]
    for _, box in boxes(lines):
        assert 0 <= box.x < box.right <= pixels.shape[1]
        assert 0 <= box.y < box.bottom <= pixels.shape[0]
    assert draw(pixels, lines).shape == (*pixels.shape, 3)
