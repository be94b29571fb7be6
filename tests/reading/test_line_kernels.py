"""The kernels that measure a line and weigh its glyphs, against the same sums in NumPy."""

import cv2
import numpy as np
import pytest
from support import typeset

from detect.components import measure_pieces
from detect.reading.confidence import glyph_cues, logit
from detect.reading.hits import Candidates
from detect.reading.merge import BestPath
from detect.strips import geometry


def test_the_sort_sorts_only_its_share():
    rng = np.random.default_rng(0)
    for count in (0, 1, 2, 3, 14, 200):
        values = rng.integers(50, size=count + 2).astype(float)
        expected = [*sorted(values[:count]), *values[count:]]
        geometry._sort(values, count)
        assert values.tolist() == expected


@pytest.mark.parametrize("seed", range(8))
def test_the_unit_comes_from_the_pieces_that_meet_the_baseline(seed):
    rng = np.random.default_rng(seed)
    ink = (cv2.blur(rng.random((40, 300)), (5, 7)) > 0.56).astype(np.uint8) * 255
    baseline = np.linspace(20, 26, 301) + 60 * (seed == 0)  # which no piece meets
    pieces = measure_pieces(ink, geometry.SOLID, baseline)
    left, top, right, bottom, _, area, _, _, squares = pieces.T
    row, large = baseline[(left + right).astype(int) // 2], (bottom - top)[area >= area.mean()]
    reach = max(1.0, 0.08 * np.sort(large)[len(large) // 2])
    bodies = (top <= row + reach) & (bottom >= row - reach) | (seed == 0)
    spread, rises = (
        np.sqrt(squares[bodies].sum() / area[bodies].sum()),
        np.sort((row - top)[bodies]),
    )
    rise = max(rises[int(0.7 * len(rises)) : int(0.95 * len(rises)) + 1].mean(), 2 * spread)
    expected = np.sqrt(spread / geometry._SPREAD * rise / geometry._RISE)
    assert geometry.unit_of(pieces, baseline) == pytest.approx(expected)


@pytest.mark.parametrize(("text", "stands"), [("2048 1375", True), ("كتب المعلم جملتين", False)])
def test_digits_stand_and_joined_letters_do_not(text, stands):
    assert geometry.measure_line(typeset(text).pixels).stands is stands


def test_ink_is_levelled_between_its_own_dark_and_its_paper():
    pixels = np.full((30, 90), 180, np.uint8)
    assert geometry.measure_line(pixels) is None
    pixels[10:20, 10:40] = 170
    assert geometry.measure_line(pixels) is None
    pixels[10:20, 10:40], pixels[10:20, 40:44] = 60, 100
    assert np.unique(geometry.measure_line(pixels).ink).tolist() == [0, 165, 255]


@pytest.mark.parametrize("count", [1, 2, 9])
def test_each_glyphs_cues_are_its_own_and_its_neighbours(count):
    rng = np.random.default_rng(count)
    scores, marks, chosen = *rng.normal(0, 3, (2, 20)), np.sort(rng.permutation(20)[:count])
    gap, language, glyph, link, skipped = rng.random((5, count))
    path = BestPath(chosen, 0 * chosen, gap, language, glyph, link, skipped, skipped.sum() + 0.5)
    score, weak = scores[chosen], np.minimum(scores[chosen], 1)
    expected = [
        *(np.ones(count), logit(glyph), logit(link), logit(np.append(link[1:], link[-1]))),
        *(score, marks[chosen], language, np.append(language[1:], 2), gap, np.append(gap[1:], 0)),
        *(np.convolve(weak, np.full(5, 0.2))[2:-2], np.full(count, weak.mean())),
        *(np.minimum(score, 0), skipped + np.append(skipped[1:], 0.5)),
    ]
    cues = glyph_cues(Candidates(None, None, scores, marks), path)
    assert cues == pytest.approx(np.column_stack(expected))
