"""Read the cells that hold one dot or one dash, which only their table can tell from a speck."""

from collections import Counter
from collections.abc import Sequence

import cv2
import numpy as np

from detect.page.directions import Drafts
from detect.page.regions import FoundLine, Table
from detect.reading.assembly import Draft
from detect.script.glyphset import Reading

_ZEROS = "٠۰"
_SURENESS = 0.85


def lone_signs(table: Table, drafts: Drafts, alphabet: Sequence[Reading]) -> Drafts:
    """A dot is a zero, if the table has Eastern digits. Alone, it has no baseline to tell by."""
    lone = [c.lines[0] for c in table.cells if len(c.lines) == 1 and not c.lines[0].letters]
    if not lone:
        return {}
    texts = (text for line in table.lines if line in drafts for text in drafts[line].texts)
    zeros = Counter(chr(ord(text) - int(text)) for text in texts if text.isdecimal())
    zero = max(_ZEROS, key=zeros.__getitem__)
    readings = {reading.text: reading for reading in alphabet}
    found = {}
    for line in lone:
        width, height = line.box[2:]
        if width > 2 * height and height < 0.25 * line.size:
            text = "-"
        elif max(width, height) < 1.7 * min(width, height) and zeros[zero] >= zeros["0"]:
            text = zero
        else:
            continue
        if text in readings:
            found[line] = _draft(line, readings[text])
    return found


def _draft(line: FoundLine, reading: Reading) -> Draft:
    x, y, width, height = cv2.boundingRect((line.image.pixels < 128).view(np.uint8))
    baseline = np.array([[x, y + height], [x + width, y + height]])
    return Draft([reading], [0], np.array([[x, y, width, height]]), np.array([_SURENESS]), baseline)
