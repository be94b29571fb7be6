import itertools

import numpy as np
import pytest
from support import shipped_reader

from detect.cascade.cascade import REJECTED, UNIT
from detect.cascade.model import GAP_STEPS, GAPS
from detect.reading import inventory as columns
from detect.reading.hits import (
    WEAKEST_HIT,
    Candidates,
    Hits,
    count_dots,
    find_hits,
    marks_wanted,
    together,
    unclaimed,
)
from detect.reading.ink_profile import weigh_ink
from detect.reading.merge import NOTHING, WORD_SPACE, merge
from detect.script.characters import follow
from detect.strips.strip import BASELINE, HEIGHT


def plain_total(path, separators, candidates, spaces, inventory):
    weights, grams = inventory.weights, inventory.characters.table
    rows = inventory.table[candidates.reading]
    symbols = []
    total = -weights.broken_join * (
        rows[path[0], columns.JOINS_BEFORE] + rows[path[-1], columns.JOINS_AFTER]
    )
    for before, at, separator in zip((None, *path), path, separators, strict=False):
        total += candidates.score[at] + weights.mark * candidates.mark[at] + weights.bonus
        total += inventory.rarity[candidates.reading[at]] @ (weights.rare_form, weights.rare_mark)
        symbols += [
            inventory.separators[separator],
            *rows[at, columns.FIRST_SYMBOL : columns.SECOND_SYMBOL + 1],
        ]
        if before is None:
            continue
        right, left, gap = rows[before], rows[at], candidates.x[before] - candidates.x[at]
        cost = inventory.spacing.costs[
            right[columns.SPACING], left[columns.SPACING], min(gap, GAPS - 1)
        ]
        joined = (
            separator == NOTHING
            and right[columns.WOULD_JOIN_AFTER]
            and left[columns.WOULD_JOIN_BEFORE]
        )
        wrong = int(right[columns.JOINS_AFTER] != joined) + int(
            left[columns.JOINS_BEFORE] != joined
        )
        total -= weights.broken_join * min(wrong, 1.5)
        if separator == WORD_SPACE:
            total += weights.space * spaces[candidates.x[at] + 1 : candidates.x[before]].max()
            total += weights.space_bonus
            cost *= gap < inventory.widths[candidates.reading[[before, at]]].mean()
        total -= weights.gap * cost / GAP_STEPS
    context = follow(grams, 0, inventory.separators[WORD_SPACE])[1]
    for symbol in filter(None, [*symbols, inventory.separators[WORD_SPACE]]):
        cost, context = follow(grams, context, symbol)
        total -= weights.language * cost
    return total


def test_the_beam_nearly_always_finds_the_best_of_all_paths():
    shortfalls = np.array([shortfall(seed) for seed in range(12)])
    assert (
        np.abs(shortfalls) < 1e-5
    ).sum() >= 10 and -1e-5 < shortfalls.min() <= shortfalls.max() < 2


def shortfall(seed):
    inventory, rng = shipped_reader().inventory, np.random.default_rng(seed)
    letters = [i for i, reading in enumerate(inventory.readings) if reading.text in "البمنو"]
    xs = 80 - np.cumsum(rng.integers(3, 12, 6))
    candidates = Candidates(xs, rng.choice(letters, 6), rng.uniform(-1, 4, 6), -rng.random(6))
    spaces = rng.uniform(-8, 0, 128)
    best = max(
        plain_total(path, (NOTHING, *separators), candidates, spaces, inventory)
        for size in range(1, 7)
        for path in itertools.combinations(range(6), size)
        for separators in itertools.product((NOTHING, WORD_SPACE), repeat=size - 1)
    )
    found = merge(candidates, spaces, inventory)
    assert (found.link_posterior <= found.glyph_posterior + 1e-9).all()
    assert (found.glyph_posterior > 0).all() and (found.glyph_posterior < 1 + 1e-9).all()
    return best - plain_total(found.candidate, found.separator, candidates, spaces, inventory)


def test_hits_are_the_peaks_of_the_smoothed_scores():
    scores = np.random.default_rng(0).integers(-12 * UNIT, 2 * UNIT, (3, 128)).astype(np.int16)
    scores[:, 40:80] = REJECTED
    wide = scores.astype(int)
    sides = sum(np.maximum(np.roll(wide, step, 1), wide - 3 * UNIT) for step in (-1, 1))
    smooth = 2 * wide + sides
    expected = [
        (x, form, smooth[form, x] / 4 / UNIT)
        for x in range(124, 2, -1)
        for form in range(3)
        if scores[form, x] > WEAKEST_HIT * UNIT and smooth[form, x - 2 : x + 3].argmax() == 2
    ]
    assert list(zip(*find_hits(scores), strict=True)) == expected


def random_hits(rng, forms):
    xs = -np.sort(-rng.integers(3, 125, 40))
    return Hits(xs, rng.integers(forms, size=40), rng.uniform(-5, 12, 40))


def test_two_scans_are_joined_without_the_outshone_hits():
    rng = np.random.default_rng(0)
    letters, symbols = random_hits(rng, 60), random_hits(rng, 30)
    both = [
        *zip(*letters, strict=True),
        *((x, f + 60, s) for x, f, s in zip(*symbols, strict=True)),
    ]
    expected = [
        hit
        for hit in sorted(both, key=lambda hit: -hit[0])
        if not any(abs(x - hit[0]) <= 1 and score >= hit[2] + 12 for x, _, score in both)
    ]
    assert list(zip(*together(letters, symbols, 60), strict=True)) == expected != both
    none = Hits(*(part[:0] for part in letters))
    assert not len(together(none, none, 60).x)


def test_symbols_are_not_sought_on_sure_joined_letters():
    inventory = shipped_reader().inventory
    forms = [inventory.forms.index(f) for f in ("seen.end", "seen.end", "seen.isolated")]
    hits = Hits(np.array([90, 60, 30]), np.array(forms), np.array([6.0, 1.0, 6.0]))
    assert np.flatnonzero(~unclaimed(hits, inventory, 128)[0]).tolist() == list(range(83, 98))


def test_ink_is_weighed_as_by_plain_sums():
    rng = np.random.default_rng(0)
    pixels = rng.integers(256, size=(HEIGHT, 150)).astype(np.uint8)
    pixels[:, :14] = pixels[:, 50:85] = pixels[:, 100:119] = pixels[:, 135:] = 255
    scores = rng.integers(-12 * UNIT, 4 * UNIT, 192).astype(np.int16)
    spaces, profile = weigh_ink(scores, pixels)
    blank = [(pixels[:, max(x - 10, 0) : x + 10] == 255).all() for x in range(150)] + [False] * 42
    assert spaces == pytest.approx(np.where(blank, 6, np.maximum(scores / UNIT, -9)))
    for found, end in zip(profile[:2], (BASELINE + 4, BASELINE - 3), strict=True):
        ink = (255 - pixels[BASELINE - 14 : end]).sum(0).cumsum()
        assert found == pytest.approx(np.append(0, ink) / 14 / 255)
    assert np.flatnonzero(np.diff(profile[2])).tolist() == [50, 100, 135]


@pytest.mark.parametrize(("odds", "text"), [(-6, "د"), (6, "ذ")])
def test_a_form_is_unmarked_unless_a_mark_is_found(odds, text):
    inventory = shipped_reader().inventory
    hits = Hits(np.array([30]), np.array([inventory.forms.index("dal.end")]), np.array([2.0]))
    wanted = marks_wanted(hits, inventory, 64)
    assert np.argwhere(wanted).tolist() == [
        [inventory.marks.index("mark-dal-one-above"), x] for x in (29, 30, 31)
    ]
    found = count_dots(hits, np.where(wanted, odds * UNIT, REJECTED).astype(np.int16), inventory)
    chances = {
        inventory.readings[n].text: np.exp(m)
        for n, m in zip(found.reading, found.mark, strict=True)
    }
    assert chances[text] == pytest.approx(1 / (1 + np.exp(-6)), abs=1e-3)
