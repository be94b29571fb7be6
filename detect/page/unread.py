"""Account for the ink that gave no text: what looks like text is unread, the rest a picture."""

import numpy as np

from detect.arrays import Array
from detect.page.pieces import Pieces, clusters, groups
from detect.page.regions import FoundLine
from detect.reading.assembly import Draft
from detect.result import Box, enclosing

_FEWEST_LETTERS = 3
_SHORTEST = 2.5  # text sizes


def stray_text(pieces: Pieces, spare: Array, size: float) -> list[Box]:
    """Boxes round the runs of letters among the spare pieces."""
    fill = pieces.area / (pieces.width * pieces.height)
    shaped = (pieces.height < 3 * size) & (pieces.width > 0.1 * size) & (fill > 0.1)
    letters = np.flatnonzero(spare & pieces.bodies(size) & shaped)
    if len(letters) < _FEWEST_LETTERS:
        return []
    boxes = []
    for band in groups(clusters(pieces.y[letters], pieces.y[letters], 0.6 * size)):
        row = letters[band]
        for run in groups(clusters(pieces.left[row], pieces.right[row], 1.2 * size)):
            box = pieces.box(row[run])
            if len(run) >= _FEWEST_LETTERS and box.width > _SHORTEST * size:
                boxes.append(box)
    return boxes


def looks_like_text(line: FoundLine) -> bool:
    """Letters side by side, drawn with a pen's strokes."""
    box = line.box
    if not line.letters or box.width < max(line.size, 0.9 * box.height):
        return False
    pieces = Pieces.of((line.image.pixels < 128).view(np.uint8))
    blobs = (pieces.area > 0.6 * pieces.width * pieces.height) & (pieces.crossings < 1.15)
    blobs &= pieces.height < 2 * pieces.width
    inked = np.count_nonzero(line.image.pixels.min(0) < 128) / len(line.xs)
    penned = (
        0.04 < line.weight / line.size < 0.35 and pieces.area[blobs].sum() < 0.6 * pieces.area.sum()
    )
    return bool(penned and inked > 0.25)


def passed_over(line: FoundLine, draft: Draft) -> list[Box]:
    """The stretches of a line that hold a word's worth of ink, but no glyph."""
    x, width = draft.boxes[np.argsort(draft.boxes[:, 0]), ::2].T
    starts, ends = np.append(0, np.maximum.accumulate(x + width)), np.append(x, len(line.xs))
    wide = ends - starts > _SHORTEST * line.size
    boxes = []
    for start, end in zip(starts[wide], ends[wide], strict=True):
        inked = line.xs[start:end][line.image.pixels[:, start:end].min(0) < 128]
        rows = np.count_nonzero(line.image.pixels[:, start:end].min(1) < 128)
        ink = np.count_nonzero(line.image.pixels[:, start:end] < 128)
        # A kashida has no glyph either, but no more ink than its one stroke.
        if (
            len(inked) > 2 * line.size
            and rows > 0.7 * line.size
            and ink > 1.5 * line.weight * len(inked)
        ):
            boxes.append(line.box._replace(x=int(inked[0]), width=int(inked[-1] - inked[0]) + 1))
    return boxes


def merged(boxes: list[Box]) -> list[Box]:
    """With those that overlap made one."""
    done: list[Box] = []
    for box in boxes:
        while touching := [other for other in done if overlap(box, other)]:
            done = [other for other in done if other not in touching]
            box = enclosing([box, *touching])
        done.append(box)
    return done


def overlap(one: Box, other: Box) -> int:
    """The area that two boxes share."""
    width = min(one.right, other.right) - max(one.x, other.x)
    height = min(one.bottom, other.bottom) - max(one.y, other.y)
    return max(width, 0) * max(height, 0)
