"""Shapes that many typefaces have and few open fonts do, made up from a font's own glyphs.

One is a tooth that arches into a final yeh. It is made from the tooth and the isolated yeh, whose
head rises as the ligature's does. The other is the hollow zero of Persian print.
"""

import itertools

import cv2
import numpy as np

from detect.result import Box
from detect.script.joining import Sign
from haartrain.render.fonts import Bitmap, Font, Stamp

_OVERLAP = 0.025  # ems


def hollowed(zero: Bitmap) -> Bitmap:
    """A ring round the place of a dot."""
    side = round(1.45 * max(zero.body.width, zero.body.height)) | 1
    ink, stroke = np.zeros((side, side), np.uint8), max(round(side / 5), 1)
    cv2.circle(ink, (side // 2, side // 2), (side - stroke) // 2, [255], stroke, cv2.LINE_AA)
    height, width = zero.ink.shape
    left, top = zero.left + (width - side) // 2, zero.top + (height - side) // 2
    return Bitmap(ink, left, top, Box(0, 0, side, side), side * side // 2)


def with_arched_yehs(
    stamps: list[Stamp], text: str, signs: list[Sign], font: Font, em: int
) -> list[Stamp]:
    """`stamps` run from left to right. Pairs with vowel marks, or in one glyph, stay."""
    for before, sign in itertools.pairwise(signs):
        if (before.form, sign.form, sign.end - before.start) == ("beh.middle", "yeh.end", 2):
            stamps = _arched(stamps, sign.start, _alone(text, sign.start, font, em), em)
    return stamps


def _alone(text: str, character: int, font: Font, em: int) -> list[Stamp]:
    return [
        Stamp(bitmap, round(x * em) + bitmap.left, round(-y * em) + bitmap.top, character, step > 0)
        for glyph, _, x, y, step in font.shape(text[character], True)
        if (bitmap := font.bitmap(glyph, em))
    ]


def _arched(stamps: list[Stamp], yeh: int, alone: list[Stamp], em: int) -> list[Stamp]:
    old = [i for i, stamp in enumerate(stamps) if stamp.character == yeh]
    teeth = [i for i, stamp in enumerate(stamps) if stamp.character == yeh - 1 and stamp.advances]
    bared = _without_lead(stamps[teeth[0]].bitmap) if len(teeth) == 1 else None
    if not old or not alone or bared is None:
        return stamps
    tooth = stamps[teeth[0]]._replace(bitmap=bared)
    head = max(stamp.x + stamp.bitmap.body.right for stamp in alone)
    move = tooth.x + bared.body.x + round(_OVERLAP * em) - head
    closing = min(stamp.x for stamp in alone) + move - min(stamps[i].x for i in old)
    return [
        *(stamp._replace(x=stamp.x + closing) for stamp in stamps[: old[0]]),
        *(stamp._replace(x=stamp.x + move) for stamp in alone),
        *(tooth if i == teeth[0] else stamps[i] for i in range(old[-1] + 1, len(stamps))),
    ]


def _without_lead(tooth: Bitmap) -> Bitmap | None:
    """Without the stroke that leads to the next letter. None if no upright stands out."""
    x, y, width, height = tooth.body
    tops = (tooth.ink[y : y + height, x : x + width] > 128).argmax(axis=0)
    lead = tops[min(1, width - 1)]
    rising = np.flatnonzero(tops[1:] < 0.6 * lead) + 1
    if lead < 0.3 * height or not len(rising):
        return None
    stem, ink = int(rising[0]), tooth.ink.copy()
    ink[y + lead // 2 : y + height + 1, : x + stem] = 0
    return tooth._replace(ink=ink, body=Box(x + stem, y, width - stem, height))
