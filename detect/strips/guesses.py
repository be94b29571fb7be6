"""Other guesses at a line's size and baseline, for when the first reads badly.

The first comes from the line's own ink, which misleads if the line is short, has no tall letters,
or holds only digits or Latin letters.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from detect.arrays import median, percentile
from detect.components import measure_pieces
from detect.strips.geometry import SOLID, LineInk, unit_of

# In strip pixels.
_SHORT = 260
CURL = 130
_WIDE_GAP = 36
_LEVEL, _SKEWED = 1.5, 14.0  # how far a baseline rises
_CAPITAL_HEIGHT = 20
_FOOT = 1.5  # digits and Latin letters stand this far below the Arabic baseline's middle

_SAME_SIZE = 0.2  # lines whose measures differ by less than this share are taken to be alike
_TRUST_IN_PAGE = 0.7
# These mend a poor reading, but never find text where the others found none.
FINE_GUESSES = ("standing 1.25", "own 1.3", "own 0.8", "far 3", "far -6")


def is_short(line: LineInk) -> bool:
    return line.ink.shape[1] < _SHORT * line.unit


def page_unit(lines: Sequence[LineInk]) -> float | None:
    """In the pixels of the lines' images; None if too few lines are long enough to tell."""
    units = [line.unit * line.shrink[1] for line in lines if not is_short(line) and not line.stands]
    return float(median(np.array(units))) if len(units) >= 3 else None


def first_guess(line: LineInk, usual: float | None) -> LineInk:
    """The page's other lines outvote the accidents of this one's words."""
    line = standing(line) if line.stands else line
    ratio = usual / line.shrink[1] / line.unit if usual else 1.0
    if abs(np.log(ratio)) > _SAME_SIZE * (2 if is_short(line) else 1):
        return line
    return replace(line, unit=line.unit * ratio ** (1 if is_short(line) else _TRUST_IN_PAGE))


def other_guesses(line: LineInk, usual: float | None, lost: bool) -> Iterator[tuple[str, LineInk]]:
    """Each with a name for its kind, the likeliest first.

    `lost` says that the first guess read next to nothing.
    """
    own = line.unit
    unit = usual / line.shrink[1] if usual else own

    def moved(rows: float, size: float) -> LineInk:
        return replace(line, unit=size, baseline=line.baseline + rows * size)

    if line.sloping:  # its measures scatter more
        unit = unit if is_short(line) else own
        yield "page", moved(0, usual / line.shrink[1] if usual else own)
        for rows in (2, -2, 4.5, -4.5) if lost or is_short(line) else (1.5, -1.5):
            yield f"moved {rows}", moved(rows, unit)
        yield from ((f"sized {ratio}", moved(0, own * ratio)) for ratio in (0.86, 1.16))
    elif lost or is_short(line) or line.stands:
        upright, joined = standing(line), _on_densest_row(line)
        yield "joined", replace(joined, unit=unit)
        yield "standing", upright
        yield "standing page", replace(upright, unit=unit) if usual else upright
        yield "page", moved(0, unit)
        yield "own", joined
        yield "standing 1.25", replace(upright, unit=upright.unit * 1.25)
        yield from ((f"own {ratio}", moved(0, own * ratio)) for ratio in (1.3, 0.8, 1.7))
        yield from ((f"far {rows}", moved(rows, unit)) for rows in (-3, 3, -6))
    else:
        yield from ((f"sized {ratio}", moved(0, own * ratio)) for ratio in (0.87, 1.13))
        yield from ((f"moved {rows}", moved(rows, own)) for rows in (1.2, -1.2))


def levelled(line: LineInk) -> LineInk | None:
    """With a level baseline, if its own is not. Digits have no joining stroke, and pull it up."""
    if line.sloping or line.stands or not _LEVEL < np.ptp(line.baseline) / line.unit < _SKEWED:
        return None
    return replace(line, baseline=np.full(len(line.knots), _densest_row(line)))


def _densest_row(line: LineInk) -> float:
    profile = line.ink.sum(axis=1, dtype=np.float32)
    profile[: len(profile) * 3 // 10] = 0
    return float(np.convolve(profile, np.ones(int(2 * line.unit) | 1), "same").argmax()) + 0.5


def curled(line: LineInk, at_start: bool, rows: float) -> LineInk:
    """With the baseline bent down by so many strip rows at one end, as at a book's gutter."""
    width = line.ink.shape[1]
    knots = np.linspace(0, width, int(width / line.unit / 15) + 2)
    from_end = (width - knots if at_start else knots) / line.unit
    bend = rows * line.unit * np.square(np.maximum(1 - from_end / CURL, 0))
    return replace(line, knots=knots, baseline=line.baseline_at(knots) + bend)


def end_of(line: LineInk, at_start: bool) -> LineInk:
    """The part that a curl moves. A line starts on the right."""
    columns = int(CURL * line.unit)
    first = max(line.ink.shape[1] - columns, 0) if at_start else 0
    ink = np.ascontiguousarray(line.ink[:, first : first + columns])
    return replace(line, ink=ink, knots=line.knots - first)


def wide_gaps(line: LineInk) -> list[int]:
    """The columns of the line's image that part it, as they part a running head from its number."""
    left, _, right = line.pieces[np.argsort(line.pieces[:, 0]), :3].T
    reach = np.maximum.accumulate(right)[:-1]
    middles = ((left[1:] + reach) / 2)[left[1:] - reach > _WIDE_GAP * line.unit]
    return (middles * line.shrink[0] + line.origin[0]).astype(int).tolist()


def _on_densest_row(line: LineInk) -> LineInk:
    """Heavy type with many tails and bars can pass for Latin, which stands on its foot."""
    if np.ptp(line.baseline) > 3 * line.unit and not is_short(line):
        return line
    row = _densest_row(line)
    baseline = np.full(len(line.knots), row)
    rows = np.full(line.ink.shape[1] + 1, row)
    return replace(
        line, baseline=baseline, unit=unit_of(measure_pieces(line.ink, SOLID, rows), rows)
    )


def alike(one: LineInk, other: LineInk) -> bool:
    apart = abs(one.baseline.sum() / len(one.knots) - other.baseline.sum() / len(other.knots))
    return bool(abs(one.unit / other.unit - 1) < 0.07 and apart < one.unit)


def standing(line: LineInk) -> LineInk:
    """As if its glyphs stood side by side on one row, without tails."""
    rows = line.baseline_at(np.arange(line.ink.shape[1] + 1))
    if is_short(line):
        rows[:] = rows.mean()
    left, top, right, bottom, *_ = line.pieces.T
    tall = bottom - top >= 0.5 * percentile(bottom - top, 90)
    row = rows[(left + right).astype(int) // 2]
    foot = float(median((bottom - row)[tall]))
    unit = max((foot - float(percentile((top - row)[tall], 15))) / _CAPITAL_HEIGHT, 0.15)
    return replace(line, baseline=rows[line.knots.astype(int)] + foot - _FOOT * unit, unit=unit)
