"""Other guesses at a line's size and baseline, for when the first reads badly.

The first comes from the line's own ink, which misleads if the line is short, has no tall letters,
or holds only digits or Latin letters.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from detect.strips.geometry import LineInk

# In strip pixels.
_SHORT = 260
_CAPITAL_HEIGHT = 20
_FOOT = 1.5  # digits and Latin letters stand this far below the Arabic baseline's middle

_SAME_SIZE = 0.2  # lines whose measures differ by less than this share are taken to be alike
_TRUST_IN_PAGE = 0.7


def is_short(line: LineInk) -> bool:
    return line.ink.shape[1] < _SHORT * line.unit


def page_unit(lines: Sequence[LineInk]) -> float | None:
    """In the pixels of the lines' images; None if too few lines are long enough to tell."""
    units = [line.unit * line.shrink[1] for line in lines if not is_short(line) and not line.stands]
    return float(np.median(units)) if len(units) >= 3 else None


def first_guess(line: LineInk, usual: float | None) -> LineInk:
    """The page's other lines outvote the accidents of this one's words."""
    line = _standing(line) if line.stands else line
    ratio = usual / line.shrink[1] / line.unit if usual else 1.0
    if abs(np.log(ratio)) > _SAME_SIZE * (2 if is_short(line) else 1):
        return line
    return replace(line, unit=line.unit * ratio ** (1 if is_short(line) else _TRUST_IN_PAGE))


def other_guesses(line: LineInk, usual: float | None, lost: bool) -> Iterator[LineInk]:
    """The likeliest first. `lost` says that the first guess read next to nothing."""
    if line.sloping:  # its measures scatter more
        if usual:
            yield replace(line, unit=usual / line.shrink[1])
        unit = usual / line.shrink[1] if usual and is_short(line) else line.unit
        ways = (2, -2, 4.5, -4.5) if lost or is_short(line) else (1.5, -1.5)
        yield from (replace(line, unit=unit, baseline=line.baseline + w * unit) for w in ways)
        yield from (replace(line, unit=line.unit * ratio) for ratio in (0.86, 1.16))
    elif lost or is_short(line) or line.stands:
        standing = _standing(line)
        yield standing
        if usual:
            yield replace(standing, unit=usual / line.shrink[1])
            yield replace(line, unit=usual / line.shrink[1])
        yield from (replace(line, unit=line.unit * ratio) for ratio in (1.0, 1.3, 1.7, 0.8))
        yield replace(standing, unit=standing.unit * 1.25)
    else:
        yield from (replace(line, unit=line.unit * ratio) for ratio in (0.87, 1.13))
        yield from (
            replace(line, baseline=line.baseline + way * 1.2 * line.unit) for way in (1, -1)
        )


def alike(one: LineInk, other: LineInk) -> bool:
    apart = abs(one.baseline.mean() - other.baseline.mean())
    return bool(abs(one.unit / other.unit - 1) < 0.07 and apart < one.unit)


def _standing(line: LineInk) -> LineInk:
    """As if its glyphs stood side by side on one row, without tails."""
    rows = line.baseline_at(np.arange(line.ink.shape[1] + 1))
    if is_short(line):
        rows[:] = rows.mean()
    left, top, right, bottom, *_ = line.pieces.T
    tall = bottom - top >= 0.5 * np.percentile(bottom - top, 90)
    row = rows[(left + right).astype(int) // 2]
    foot = float(np.median((bottom - row)[tall]))
    unit = max((foot - float(np.percentile((top - row)[tall], 15))) / _CAPITAL_HEIGHT, 0.15)
    return replace(line, baseline=rows[line.knots.astype(int)] + foot - _FOOT * unit, unit=unit)
