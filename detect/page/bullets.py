"""Know the arrows, ticks and flowers that begin a list's items by their coming again."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array
from detect.page.directions import Drafts, rightward_share
from detect.page.pieces import runs
from detect.page.regions import FoundLine
from detect.reading.assembly import Draft
from detect.reading.merge import WORD_SPACE
from detect.script.glyphset import Reading

_SURE, _SURE_AS_A_LETTER = 0.93, 0.75
_FIRST_LIGATURE = "\ufb00"
_LEAST_GAP = 0.3  # text sizes
_THUMBNAIL = 10, 10
_MOST_UNLIKE = 30  # grey levels, on average
_SURENESS = 0.85


class _Mark(NamedTuple):
    line: FoundLine
    box: tuple[int, int, int, int]  # in the line's image
    thumbnail: Array
    at_right: bool


def with_bullets(lines: list[FoundLine], drafts: Drafts, alphabet: Sequence[Reading]) -> Drafts:
    """New drafts for the lines that begin with the same unknown sign as another does."""
    marks = [mark for n in lines if n in drafts and (mark := _opening_mark(n, drafts[n]))]
    bullet = next((reading for reading in alphabet if reading.text == "•"), None) if marks else None
    return {
        mark.line: _with_bullet(drafts[mark.line], mark, bullet)
        for mark in marks
        if bullet and any(_alike(mark, other) for other in marks if other is not mark)
    }


def _opening_mark(line: FoundLine, draft: Draft) -> _Mark | None:
    """A squarish shape that stands apart at the start, and was not surely read as anything."""
    share = rightward_share([draft])
    if share is None or len(draft.readings) < 3:
        return None
    at_right, size = share > 0.5, line.size
    reach = round(4.5 * size)
    start = max(len(line.xs) - reach, 0) if at_right else 0
    ink = line.image.pixels[:, start : start + reach] < 128
    spans = runs(ink.max(0))[:: -1 if at_right else 1] + start
    if len(spans) < 2 or np.abs(spans[0][:, None] - spans[1]).min() < _LEAST_GAP * size:
        return None
    left, right = spans[0].tolist()
    rows = np.flatnonzero(ink[:, left - start : right - start].any(1))
    top, height = int(rows[0]), int(rows[-1] - rows[0]) + 1
    if not (0.3 * size < height < 1.7 * size and 0.68 < (right - left) / height < 1.5):
        return None
    own = _on(draft, left, right)
    texts = [draft.readings[index].text for index in np.flatnonzero(own).tolist()]
    if own.all() or texts and _is_what_it_seems(texts, float(draft.confidences[own].mean())):
        return None
    shape = line.image.pixels[top : top + height, left:right]
    thumbnail = cv2.resize(shape, _THUMBNAIL, interpolation=cv2.INTER_AREA).astype(int)
    return _Mark(line, (left, top, right - left, height), thumbnail, at_right)


def _is_what_it_seems(texts: list[str], sureness: float) -> bool:
    """Lines may well begin with the same short word, but not with an honorific or most signs."""
    letters = sum(text.isalpha() and text < _FIRST_LIGATURE for text in texts)
    if letters:
        return letters > 1 or sureness > _SURE_AS_A_LETTER
    return sureness > _SURE and all(text.isdigit() or text in "«»*٭" for text in texts)


def _on(draft: Draft, left: int, right: int) -> Array:
    middles = draft.boxes[:, 0] + draft.boxes[:, 2] / 2
    return (middles > left - 2) & (middles < right + 2)


def _alike(one: _Mark, other: _Mark) -> bool:
    apart = np.abs(one.thumbnail - other.thumbnail).mean()
    return abs(one.box[2] - other.box[2]) <= 0.25 * one.box[2] and bool(apart < _MOST_UNLIKE)


def _with_bullet(draft: Draft, mark: _Mark, bullet: Reading) -> Draft:
    kept = np.flatnonzero(~_on(draft, mark.box[0], mark.box[0] + mark.box[2])).tolist()
    at = 0 if mark.at_right else len(kept)  # drafts run from the right
    readings, separators = [draft.readings[i] for i in kept], [draft.separators[i] for i in kept]
    vowels = [draft.vowels[i] for i in kept if draft.vowels]
    readings.insert(at, bullet)
    separators[0] = draft.separators[0]
    separators.insert(max(at, 1), WORD_SPACE)
    if vowels:
        vowels.insert(at, ())
    boxes = np.insert(draft.boxes[kept], at, mark.box, axis=0)
    confidences = np.insert(draft.confidences[kept], at, _SURENESS)
    return Draft(readings, separators, boxes, confidences, draft.baseline, vowels)
