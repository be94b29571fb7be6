"""From a page's pixels to images of its text lines, in reading order."""

from dataclasses import replace

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.errors import InputError
from detect.page.binarise import darkness_of, ink_of, with_banners_inverted
from detect.page.clutter import clear_clutter, clear_halftones, is_smudge
from detect.page.flatten import Flattening, find_flattening
from detect.page.line_image import LineImage
from detect.page.order import arrange
from detect.page.ownership import Share, share_out
from detect.page.pieces import Pieces, box_kernel, runs, text_size
from detect.page.segments import Segment, find_segments
from detect.page.survey import Survey, survey_page

MAX_LINES = 5000
_WIDEST_GAP = 1.6  # text sizes; wider ones are closed up to this in a line's image
_PAPER_GRAIN = 0.08


def find_lines(pixels: Grey) -> list[list[LineImage]]:
    """Blocks of line images, both in reading order, for a page that stands upright."""
    survey = survey_page(pixels)
    return lines_of(survey) if survey else []


def lines_of(survey: Survey) -> list[list[LineImage]]:
    size = survey.sizes[0]
    darkness = darkness_of(with_banners_inverted(survey.pixels, size), size)
    clear_halftones(darkness, size)
    x, y, width, height = cv2.boundingRect(ink_of(darkness))
    if not width:
        return []
    left, top = max(x - round(size), 0), max(y - round(size), 0)
    darkness = darkness[top : y + height + round(size), left : x + width + round(size)]
    flattening = find_flattening(darkness, size, survey.skews[0])
    darkness = flattening.apply(darkness, cv2.INTER_CUBIC if size < 20 else cv2.INTER_LINEAR)
    flattening = flattening.shifted(left, top)
    ink = ink_of(darkness)
    pieces = Pieces.of(ink)
    if clear_clutter(darkness, ink, pieces, size):
        del pieces  # its labels are the largest array here
        pieces = Pieces.of(ink)
    letters = pieces.bodies(0.7 * size)
    size = text_size(pieces.width[letters], pieces.height[letters])
    segments = find_segments(pieces, size) if size else []
    segments = [segment for segment in segments if not is_smudge(darkness, segment)]
    if not segments:
        return []
    blocks = arrange(_marked_at_edge(segments, flattening, survey.pixels.shape[1], size), size)
    rows = [row for block in blocks for row in block]
    if len(rows) > MAX_LINES:
        raise InputError(
            f"the page has {len(rows)} lines, past the limit of {MAX_LINES:,}; cut it up"
        )

    shares = iter(share_out(pieces, rows, size))
    found = []
    for block in blocks:
        cuts = [
            _cut(darkness, pieces, share, row.size)
            for row, share in zip(block, shares, strict=False)
            if len(share.pieces)
        ]
        found.append([_placed(*cut, flattening, survey) for cut in cuts])
    return [block for block in found if block]


def _marked_at_edge(
    segments: list[Segment], flattening: Flattening, width: int, size: float
) -> list[Segment]:
    left, right, y = np.array([(s.left, s.right, s.y) for s in segments]).T
    room = np.minimum(flattening.source(left, y)[:, 0], width - flattening.source(right, y)[:, 0])
    return [replace(s, at_edge=r < 0.5 * size) for s, r in zip(segments, room, strict=True)]


def _cut(darkness: Grey, pieces: Pieces, share: Share, size: float) -> tuple[Grey, Array, int]:
    """A line's own ink on white, the x of each of its columns, and the y of its top."""
    margin = max(round(0.25 * size), 2)
    lefts = pieces.left[share.pieces]
    rights = lefts + pieces.width[share.pieces]
    left, top = max(lefts.min() - margin, 0), max(share.top.min() - margin, 0)
    window = np.s_[top : share.bottom.max() + margin, left : rights.max() + margin]
    labels = pieces.labels[window]
    whole = share.bottom - share.top == pieces.height[share.pieces]
    is_own = np.zeros(len(pieces) + 1, np.uint8)
    is_own[share.pieces[whole] + 1] = 255
    own = is_own.take(labels)
    for index in np.flatnonzero(~whole):
        part = np.s_[share.top[index] - top : share.bottom[index] - top]
        own[part][labels[part] == share.pieces[index] + 1] = 255

    # Faint dots and soft edges lie outside the pieces, so all that is near the line is kept.
    foreign = ink_of(darkness[window]) & ~own
    fringe = cv2.subtract(cv2.dilate(foreign, box_kernel(5, 5)), cv2.dilate(own, box_kernel(3, 3)))
    near = cv2.dilate(own, box_kernel(2 * margin, 3 * margin))
    kept = darkness[window] & near & ~(fringe | foreign)

    columns = np.ones(kept.shape[1], bool)
    half = round(_WIDEST_GAP * size / 2)
    gaps = runs(own.max(0) == 0)
    for start, end in gaps[gaps[:, 1] - gaps[:, 0] > 2 * half]:
        columns[start + half : end - half] = False
    if not columns.all():
        kept = np.ascontiguousarray(kept[:, columns])
    black = max(int(kept.max()), 1)
    tones = np.interp(np.arange(256), [_PAPER_GRAIN * black, black], [255, 0]).astype(np.uint8)
    return cv2.LUT(kept, tones), left + np.flatnonzero(columns), top


def _placed(pixels: Grey, xs: Array, top: int, flattening: Flattening, survey: Survey) -> LineImage:
    corners = np.append(xs, xs[-1] + 1)
    scale = np.divide(survey.page_size, survey.pixels.shape[::-1])
    top_edge, bottom_edge = (
        flattening.source(corners, np.full(len(corners), y)) * scale
        for y in (top, top + len(pixels))
    )
    return LineImage(pixels, top_edge, (bottom_edge - top_edge) / len(pixels), survey.page_size)
