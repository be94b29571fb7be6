"""From a scan to a straight sheet that holds only the prompts and the handwriting."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.errors import InputError
from haartrain.forms import sheet as layout
from haartrain.forms.sheet import Area, Sheet, window

# Lengths are in millimetres. The paper's filters are 220 and 200 pixels long at 600 dpi.
_ACROSS = 220 / 600 * layout.INCH
_DOWN = 200 / 600 * layout.INCH
_SKEW_SLACK = 1.3  # rules are thickened by this, so that the filters still fit at 8 degrees
_RULE_SEARCH = 1.5
_SEARCH_MM = 150 / layout.INCH  # pixels a millimetre
_FINEST_MM = 300 / layout.INCH  # ample for characters of 32 pixels
_COARSEST_DPI = 90
_PAGE_SHARES = (1.0, 0.7, 0.5)  # how much of the image's width the sheet may fill
_PRINT = 185  # darker than this is print, once the paper is white
_WRONG_BARS = 2
_FEWEST_RULES = 0.8


class StraightSheet(NamedTuple):
    sheet: Sheet
    pixels: Grey  # the whole page, at the scan's resolution or 300 dpi if that is less


def straighten(scan: Grey, sheets: Sequence[Sheet], name: str) -> StraightSheet:
    """Works on any quarter turn. The resolution comes from the frame, as tags are often wrong."""
    problem = "no form found: its fields must all be on the scan, and skewed by at most 8 degrees"
    for share in _PAGE_SHARES:
        mm = share * (scan.size / (layout.WIDTH * layout.HEIGHT)) ** 0.5
        reduction = min(_SEARCH_MM / mm, 1)
        if mm * layout.INCH < _COARSEST_DPI / 2 or min(scan.shape) < 100 * mm:
            break
        small = _whiten(_shrink(scan, reduction), mm * reduction)
        corners = _corners(small, mm * reduction)
        if corners is None:
            continue
        for turn in range(4):
            turned = np.roll(corners, turn, axis=0)
            pixels = _warp(small, turned, _SEARCH_MM / 2)
            if _share_of_rules(pixels) < _FEWEST_RULES:
                continue
            if sheet := _identify(pixels, sheets):
                return StraightSheet(sheet, _clean(scan, (turned + 0.5) / reduction - 0.5, name))
            problem = (
                "the bars above the fields match no sheet of this glyph set: they are damaged,"
                " or the form was printed from another --lang"
            )
    raise InputError(f"{name}: {problem}")


def pixels_per_mm(straight: Grey) -> float:
    return straight.shape[1] / layout.WIDTH


def _field_masks(ink: Grey, mm: float, slack: float) -> tuple[Grey, Grey]:
    """The horizontal and the vertical rules, thickened by `slack`: an opening with each filter."""
    thick = max(round(slack * mm), 1) | 1

    def rules(filter_shape: tuple[int, int], thickening: tuple[int, int]) -> Grey:
        thickened = cv2.dilate(ink, np.ones(thickening, np.uint8))
        return cv2.morphologyEx(thickened, cv2.MORPH_OPEN, np.ones(filter_shape, np.uint8))

    across, down = round(_ACROSS * mm) | 1, round(_DOWN * mm) | 1
    return rules((1, across), (thick, 3)), rules((down, 1), (3, thick))


def _shrink(pixels: Grey, factor: float) -> Grey:
    if factor >= 1:
        return pixels
    return cv2.resize(pixels, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)


def _whiten(pixels: Grey, mm: float) -> Grey:
    """Divide by the paper's own grey, which also removes shadows and a dark scanner lid."""
    coarse = _shrink(pixels, 2 / mm)
    paper = cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, np.ones((9, 9), np.uint8))
    paper = cv2.resize(np.maximum(paper, 1), pixels.shape[::-1])
    return cv2.divide(pixels, paper, scale=255)


def _corners(pixels: Grey, mm: float) -> Array | None:
    """Clockwise from the top left: the field mask's pixels nearest to the corners, in L1."""
    ink = (pixels < _PRINT).astype(np.uint8)
    mask = cv2.bitwise_or(*_field_masks(ink, mm, _SKEW_SLACK))
    outlines, _ = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    fields = np.zeros_like(ink)
    for outline in outlines:
        # This drops the header and the paper's edges, neither of which is shaped like a field.
        short, long = sorted(side / mm for side in cv2.minAreaRect(outline)[1])
        if 9 < short < 24 and 40 < long < 120:
            cv2.drawContours(fields, [outline], 0, (1,), cv2.FILLED)
    y, x = np.nonzero(fields & ink)
    if not len(x):
        return None
    nearest = [np.argmin(x + y), np.argmin(y - x), np.argmax(x + y), np.argmax(y - x)]
    corners = np.stack([x[nearest], y[nearest]], axis=1).astype(np.float32)
    return corners if cv2.contourArea(corners) > (80 * mm) ** 2 else None


def _warp(pixels: Grey, corners: Array, mm: float) -> Grey:
    left, top, right, bottom = layout.FRAME.grown(layout.RULE / 2)
    target = np.array([(left, top), (right, top), (right, bottom), (left, bottom)]) * mm - 0.5
    matrix = cv2.getPerspectiveTransform(corners.astype(np.float32), target.astype(np.float32))
    size = round(layout.WIDTH * mm), round(layout.HEIGHT * mm)
    return cv2.warpPerspective(pixels, matrix, size, borderValue=(255,))


def _identify(straight: Grey, sheets: Sequence[Sheet]) -> Sheet | None:
    mm = pixels_per_mm(straight)
    bars = [straight[window(bar.box(mm))].mean() < _PRINT for bar in layout.BARS]
    wrong = {sheet.number: np.not_equal(sheet.code, bars).sum() for sheet in sheets}
    best = min(sheets, key=lambda sheet: wrong[sheet.number])
    return best if wrong[best.number] <= _WRONG_BARS else None


def _sides(field: Area) -> tuple[list[Area], list[Area]]:
    """Where to look for the rules of a field's row, and for those at its ends."""
    left, top, right, bottom = field
    reach = _RULE_SEARCH
    return (
        [Area(left, y - reach, right, y + reach) for y in (top, bottom)],
        [Area(x - reach, top, x + reach, bottom) for x in (left, right)],
    )


def _share_of_rules(straight: Grey) -> float:
    """How many of the rules lie where they should; few do if a corner was mistaken."""
    mm = pixels_per_mm(straight)
    sides = (side for field in layout.FIELDS for side in _sides(field)[0])
    darkest = [straight[window(side.box(mm))].min(axis=0) for side in sides]
    return float(np.mean([np.mean(row < (_PRINT + 255) / 2) > 0.7 for row in darkest]))


def _clean(scan: Grey, corners: Array, name: str) -> Grey:
    mm = float(np.linalg.norm(corners[1] - corners[0])) / (layout.FRAME.right - layout.FRAME.left)
    if mm * layout.INCH < _COARSEST_DPI:
        raise InputError(f"{name}: {mm * layout.INCH:.0f} dpi is too coarse; scan at 200 or more")
    reduction = min(_FINEST_MM / mm, 1)
    mm *= reduction
    pixels = _warp(_whiten(_shrink(scan, reduction), mm), (corners + 0.5) * reduction - 0.5, mm)
    pixels[: round(layout.HEADER * mm)] = 255
    horizontal, vertical = _field_masks((pixels < _PRINT).astype(np.uint8), mm, 0)
    for field in layout.FIELDS:
        rows, ends = _sides(field)
        for side in rows:
            where = window(side._replace(left=side.left - 1, right=side.right + 1).box(mm))
            _erase_rule(pixels[where], horizontal[where], mm)
        for side in ends:
            where = window(side.box(mm))
            _erase_rule(pixels[where].T, vertical[where].T, mm)
    pixels[pixels > 235] = 255  # the grain of the paper would treble the file
    return pixels


def _erase_rule(band: Grey, mask: Grey, mm: float) -> None:
    """Remove the rule that runs along a band, in place, and mend the strokes that cross it."""
    profile = mask.mean(axis=1)
    first = last = int(profile.argmax()) if profile.any() else len(profile) // 2
    while first > 0 and profile[first - 1] > 0.05:
        first -= 1
    while last < len(profile) - 1 and profile[last + 1] > 0.05:
        last += 1
    blur = max(round(0.15 * mm), 1)
    above, below = max(first - blur - 1, 0), min(last + blur + 1, len(profile) - 1)
    slant = np.ones((1, (below - above) | 1), np.uint8)
    edges = cv2.erode(np.stack([band[above], band[below]]), slant)
    band[above + 1 : below] = np.maximum(edges.max(axis=0), np.minimum(band[above], band[below]))
