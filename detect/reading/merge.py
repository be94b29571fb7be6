"""The merge: the best sequence of candidates along a line, from right to left.

A path sums its hits' log-odds, their marks, the plausibility of each distance and join, the
evidence for or against a space, a cost for ink that it passes over, and the character model.
The paths that the search kept form a lattice, whose posteriors say how sure each step is.
"""

from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.cascade.model import GAP_STEPS, GAPS, Weights
from detect.kernels import kernel
from detect.reading.hits import Candidates
from detect.reading.ink_profile import gaps_between, skipped_ink
from detect.reading.inventory import (
    EASTERN_DIGIT,
    FIRST_SYMBOL,
    JOINS_AFTER,
    JOINS_BEFORE,
    KIND,
    LATIN,
    LETTER,
    SECOND_SYMBOL,
    SPACING,
    TEXT,
    WOULD_JOIN_AFTER,
    WOULD_JOIN_BEFORE,
    Inventory,
)
from detect.script.characters import follow

NOTHING, WORD_SPACE, HALF_SPACE = range(3)  # what stands before a glyph
_KEPT = 4  # contexts of the character model for each candidate
_BEAM = 7.0  # among the paths that end in one candidate
_HOPELESS = 12.0  # behind the best path that ends further right
_NEVER_LAST = 35.0  # behind the best path that ends further left
_LOOK_BACK = 90
_EDGES = 24  # into one candidate
_TOTAL = 4  # an offer holds an edge's four values, then the score of the path through it
_SAME_PLACE = 5
_TEMPERATURE = 1.6


class BestPath(NamedTuple):
    """One entry for each chosen glyph, from right to left."""

    candidate: Array
    separator: Array
    gap_cost: Array
    language_cost: Array
    glyph_posterior: Array  # that this character stands about here
    link_posterior: Array  # and follows the one before it, with this separator
    skipped_before: Array  # ink that the path passes over, in small glyphs
    skipped: float  # along the whole line


class _Lattice(NamedTuple):
    """Node 0 is the line's start; candidate i has the nodes from `(i + 1) * _KEPT`."""

    best: Array  # for each node, its best path's score
    entered: Array  # and that path's last edge
    edges: Array  # from, to, separator
    values: Array  # score, gap cost, language cost, skipped ink


def merge(
    candidates: Candidates, spaces: Array, inventory: Inventory, ink: Array | None = None
) -> BestPath:
    """`spaces` holds, for each column, the log-odds that a word space is centred there.

    `ink` comes from `weigh_ink`; without it, passing over ink is free.
    """
    ink = np.zeros((3, 1)) if ink is None else ink
    size = len(candidates.x) + 1
    lattice = _Lattice(
        np.full(size * _KEPT, -np.inf),
        np.zeros(size * _KEPT, np.int64),
        np.empty((size * _EDGES, 3), np.int64),
        np.empty((size * _EDGES, 4)),
    )
    weights = inventory.weights
    own = candidates.score + weights.mark * candidates.mark + weights.bonus
    own += inventory.rarity[candidates.reading] @ (weights.rare_form, weights.rare_mark)
    rows, widths = inventory.table[candidates.reading], inventory.widths[candidates.reading]
    ending = np.full(size * _KEPT, -np.inf)
    count = _search(
        candidates.x,
        own,
        rows,
        widths,
        spaces,
        ink,
        inventory.spacing.costs,
        inventory.characters.table,
        inventory.separators,
        weights,
        lattice,
        ending,
    )
    steps, before = [], lattice.edges[:count, 0].tolist()
    node, entered = int((lattice.best + ending).argmax()), lattice.entered.tolist()
    while node:
        steps.append(entered[node])
        node = before[steps[-1]]
    path = np.array(steps[::-1], np.int64)
    edges, values = lattice.edges[path], lattice.values[path]
    chosen, separators = edges[:, 1] // _KEPT - 1, edges[:, 2].copy()
    posteriors = _posteriors(
        lattice.edges[:count], lattice.values, ending, candidates.x, rows, chosen, separators
    )
    edge = candidates.x[chosen[-1]] - widths[chosen[-1]] / 2 if len(chosen) else 1e6
    skipped = values[:, 3].sum() + skipped_ink(ink[0], 0.0, edge)
    return BestPath(
        chosen, separators, values[:, 1], values[:, 2], *posteriors, values[:, 3], skipped
    )


@kernel
def _search(
    xs: Array,
    own: Array,
    rows: Array,
    widths: Array,
    spaces: Array,
    ink: Array,
    gap_costs: Array,
    grams: Array,
    separators: Array,
    weights: Weights,
    lattice: _Lattice,
    ending: Array,
) -> int:
    best, entered, edges, values = lattice
    contexts = np.zeros(len(best), np.int64)
    best[0], contexts[0] = 0.0, follow(grams, contexts[0], separators[WORD_SPACE])[1]
    tops = np.full(len(xs) + 1, -np.inf)  # by candidate + 1, like `leader`
    tops[0] = 0.0
    links, linked = np.empty((3 * len(tops), 2), np.int64), np.empty((3 * len(tops), 3))
    offers, offered = np.empty((_EDGES, 3), np.int64), np.empty((_EDGES, 5))
    all_ink, ink_off_joins, blanks = ink[0], ink[1], ink[2]
    count = far = leader = 0
    for new in range(len(xs)):
        # Beyond the look-back, only the best path so far can still be continued.
        while far < new and xs[far] - xs[new] > _LOOK_BACK:
            far += 1
            leader = far if tops[far] > tops[leader] else leader
        top = tops[leader]
        for old in range(far, new):
            if xs[old] - xs[new] > (widths[old] + widths[new]) / 2:
                top = max(top, tops[old + 1])
        floor = top - _HOPELESS - own[new] - 4

        # Link it to earlier candidates, by all but the character model.
        space, column = -np.inf, xs[new] + 1
        known, likeliest, highest = 0, 0, -np.inf
        for step in range(new - far + 1):
            old = new - 1 - step if step < new - far else leader - 1
            if tops[old + 1] < floor or (old >= 0 and xs[old] == xs[new]):
                continue
            while old >= 0 and column < xs[old]:
                space = max(space, spaces[column])
                column += 1
            left, right = xs[new] + widths[new] / 2, xs[old] - widths[old] / 2 if old >= 0 else 1e6
            if old >= 0 and rows[old, JOINS_AFTER] and rows[new, JOINS_BEFORE]:
                skipped = skipped_ink(ink_off_joins, left, right)
            else:
                skipped = skipped_ink(all_ink, left, right)
            for separator in range(3):
                if separator and (old < 0 or not separators[separator]):
                    continue
                gain, gap_cost = -weights.broken_join * rows[new, JOINS_BEFORE], 0.0
                if old >= 0:
                    gap = xs[old] - xs[new]
                    gap_cost = gap_costs[rows[old, SPACING], rows[new, SPACING], min(gap, GAPS - 1)]
                    gap_cost /= GAP_STEPS
                    gain = -weights.broken_join * _broken_joins(rows, old, new, separator)
                    if separator == WORD_SPACE:
                        gap_cost = gap_cost if gap < (widths[old] + widths[new]) / 2 else 0.0
                        gain += weights.space * space + weights.space_bonus
                    elif separator == HALF_SPACE:
                        gain += weights.half_space_bonus
                    elif rows[old, KIND] > LETTER or rows[new, KIND] > LETTER:
                        gaps = gaps_between(blanks, xs[new], xs[old])
                        gain -= _misfit(rows[old, KIND], rows[new, KIND], gaps, weights)
                    gain -= weights.gap * gap_cost
                gain -= weights.skipped_ink * skipped
                if tops[old + 1] + gain > highest:
                    likeliest, highest = known, tops[old + 1] + gain
                links[known, 0], links[known, 1] = old, separator
                linked[known, 0], linked[known, 1], linked[known, 2] = gain, gap_cost, skipped
                known += 1

        # The likeliest link goes first: it raises the floor, and saves most look-ups of n-grams.
        made = 0
        for turn in range(known):
            link = likeliest if turn == 0 else turn - (turn <= likeliest)
            old, separator, gain = links[link, 0], links[link, 1], linked[link, 0]
            for node in range((old + 1) * _KEPT, (old + 2) * _KEPT):
                if best[node] + gain < floor:
                    break
                cost, context = 0.0, contexts[node]
                for symbol in (
                    separators[separator],
                    rows[new, FIRST_SYMBOL],
                    rows[new, SECOND_SYMBOL],
                ):
                    if symbol:
                        more, context = follow(grams, context, symbol)
                        cost += more
                value = gain - weights.language * cost
                total = best[node] + value
                if total < floor:
                    continue
                floor = max(floor, total - _BEAM)
                slot = made if made < _EDGES else _lowest(offered)
                if made < _EDGES or total > offered[slot, _TOTAL]:
                    offers[slot, 0], offers[slot, 1], offers[slot, 2] = node, context, separator
                    offered[slot, 0], offered[slot, 1] = value + own[new], linked[link, 1]
                    offered[slot, 2], offered[slot, 3] = cost, linked[link, 2]
                    offered[slot, _TOTAL] = total
                    made = min(made + 1, _EDGES)

        # Take the offers best first, so that a candidate's nodes are in order of score.
        for _ in range(made):
            slot = 0
            for other in range(made):
                slot = other if offered[other, _TOTAL] > offered[slot, _TOTAL] else slot
            if offered[slot, _TOTAL] < floor:
                break
            for node in range((new + 1) * _KEPT, (new + 2) * _KEPT):
                if best[node] == -np.inf:
                    best[node], contexts[node] = offered[slot, _TOTAL] + own[new], offers[slot, 1]
                    entered[node] = count
                if contexts[node] == offers[slot, 1]:
                    edges[count, 0], edges[count, 1] = offers[slot, 0], node
                    edges[count, 2] = offers[slot, 2]
                    for part in range(4):
                        values[count, part] = offered[slot, part]
                    count += 1
                    break
            offered[slot, _TOTAL] = -np.inf
        tops[new + 1] = best[(new + 1) * _KEPT]

    ending[0] = -weights.skipped_ink * skipped_ink(all_ink, 0.0, 1e6)
    top = 0.0
    for node in range(len(best) - 1, _KEPT - 1, -1):
        top, last = max(top, best[node]), node // _KEPT - 1
        if best[node] > top - _NEVER_LAST:
            cost = follow(grams, contexts[node], separators[WORD_SPACE])[0]
            ending[node] = -weights.language * cost - weights.broken_join * rows[last, JOINS_AFTER]
            rest = skipped_ink(all_ink, 0.0, xs[last] - widths[last] / 2)
            ending[node] -= weights.skipped_ink * rest
    return count


@kernel
def _lowest(offered: Array) -> int:
    lowest = 0
    for slot in range(len(offered)):
        lowest = slot if offered[slot, _TOTAL] < offered[lowest, _TOTAL] else lowest
    return lowest


@kernel
def _broken_joins(rows: Array, right: int, left: int, separator: int) -> float:
    """How badly two neighbours' forms disagree with the text that they would spell."""
    would_join = rows[right, WOULD_JOIN_AFTER] and rows[left, WOULD_JOIN_BEFORE]
    if separator == HALF_SPACE and not would_join:
        return 1e6
    joined = would_join and separator == NOTHING
    wrong = (rows[right, JOINS_AFTER] != joined) + (rows[left, JOINS_BEFORE] != joined)
    return 1.5 if wrong == 2 else float(wrong)


@kernel
def _misfit(right: int, left: int, gaps: float, weights: Weights) -> float:
    """The cost of a digit or a Latin letter beside another glyph of its word, by their kinds."""
    lower, higher = min(right, left), max(right, left)
    mixed = (lower == LETTER and higher == LATIN) or LETTER < lower < higher == EASTERN_DIGIT
    cost = weights.mixed_word * mixed
    if lower > LETTER:
        cost += weights.no_gap if gaps == 0 else weights.extra_gap * min(gaps - 1, 2)
    return cost


@kernel
def _posteriors(
    edges: Array,
    values: Array,
    ending: Array,
    xs: Array,
    rows: Array,
    chosen: Array,
    separators: Array,
) -> tuple[Array, Array]:
    forward, backward = np.full(len(ending), -np.inf), ending / _TEMPERATURE
    forward[0] = 0.0
    for i in range(len(edges)):
        arriving = forward[edges[i, 0]] + values[i, 0] / _TEMPERATURE
        forward[edges[i, 1]] = np.logaddexp(forward[edges[i, 1]], arriving)
    for i in range(len(edges) - 1, -1, -1):
        leaving = backward[edges[i, 1]] + values[i, 0] / _TEMPERATURE
        backward[edges[i, 0]] = np.logaddexp(backward[edges[i, 0]], leaving)
    twins = np.full(len(xs) + 1, -2)  # the chosen glyph that each candidate would stand in for
    twins[0] = -1
    for glyph in range(len(chosen)):
        for step in (-1, 1):
            other = chosen[glyph]
            while 0 <= other < len(xs) and abs(xs[other] - xs[chosen[glyph]]) <= _SAME_PLACE:
                if rows[other, TEXT] == rows[chosen[glyph], TEXT]:
                    twins[other + 1] = glyph
                other += step
    for glyph in range(len(chosen)):
        twins[chosen[glyph] + 1] = glyph
    glyphs, links = np.zeros(len(chosen)), np.zeros(len(chosen))
    for i in range(len(edges)):
        glyph = twins[edges[i, 1] // _KEPT]
        if glyph >= 0:
            through = forward[edges[i, 0]] + values[i, 0] / _TEMPERATURE + backward[edges[i, 1]]
            chance = np.exp(through - backward[0])
            glyphs[glyph] += chance
            if twins[edges[i, 0] // _KEPT] == glyph - 1 and edges[i, 2] == separators[glyph]:
                links[glyph] += chance
    return glyphs, links
