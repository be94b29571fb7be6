"""Read again, by themselves, the lines that are in another type than the rest of their page."""

import cv2
import numpy as np

from detect.page.directions import rightward_share
from detect.page.regions import FoundLine
from detect.page.unread import looks_like_text, passed_over
from detect.reading.assembly import Draft
from detect.reading.attempts import LOST, worth
from detect.reading.line_reader import LineReader

_SURE_IN_LATIN = 0.93
_WIDENING = 1.4  # makes condensed Latin type, which has no joins to measure, as wide as the usual
_PATIENCE = 3  # failures for each success


def reread(drafts: dict[FoundLine, Draft | None], reader: LineReader) -> None:
    """Replace the drafts that the page's size and width have spoiled, for as long as that helps."""
    credit = _PATIENCE
    for line in sorted(drafts, key=lambda line: -line.letters):
        if credit <= 0 or line.letters < 3:
            break
        draft = drafts[line]
        if line.on_picture or not _is_doubtful(line, draft) or not looks_like_text(line):
            continue
        ink = reader.measure(line.image.pixels)
        other = _read_alone(
            line, reader, _WIDENING if ink and ink.stands or _is_latin(draft) else 1
        )
        if (
            other
            and worth(other.confidences) > max(worth(draft.confidences) if draft else 0, 0) + 0.2
        ):
            drafts[line], credit = other, credit + _PATIENCE
        else:
            credit -= 1


def _is_latin(draft: Draft | None) -> bool:
    share = rightward_share([draft])
    return share is not None and share < 0.5


def _is_doubtful(line: FoundLine, draft: Draft | None) -> bool:
    if not draft or (sureness := draft.confidences.mean()) < LOST:
        return True
    return sureness < _SURE_IN_LATIN and _is_latin(draft) or bool(passed_over(line, draft))


def _read_alone(line: FoundLine, reader: LineReader, widening: float) -> Draft | None:
    [draft] = reader.draft([cv2.resize(line.image.pixels, None, fx=widening, fy=1)])
    if not draft:
        return None
    boxes = np.ceil(draft.boxes / (widening, 1, widening, 1)).astype(int)
    return draft._replace(boxes=boxes, baseline=draft.baseline / (widening, 1))
