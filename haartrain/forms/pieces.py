"""Find the characters in the fields of a straight sheet, and say when they cannot be trusted."""

import unicodedata
from collections.abc import Sequence

import cv2
import numpy as np

from detect.arrays import Grey
from detect.reading.result import Box, enclosing
from detect.script.glyphset import NO_MARK, GlyphSet
from haartrain.forms import sheet as layout
from haartrain.forms.characters import Character
from haartrain.forms.scan import pixels_per_mm
from haartrain.forms.sheet import Field, window
from haartrain.forms.signs import pen_width

# Lengths are in millimetres.
_OVERRUN = 1.3  # how far outside its field a stroke is followed
_INSET = 0.6  # ink that stays nearer than this to a rule is a remnant of it
_DUST = 0.25
_DUST_SHARE = 0.65  # of the pen's width: the pen itself cannot make a smaller mark
_DOT = 1.3
_DOT_REACH = 3.0  # above or below its letter
_SKIP = 0.6  # of a pen within a stroke
_WIDEST_BREAK = 2.0  # within one character
_BREAK_SHARE = 0.3  # of the usual gap between the field's characters
_WIDEST = 1.15 * layout.PITCH
_LEAST_CONTRAST = 60
_DOT_LETTERS = "٠۰"


def handwriting(straight: Grey) -> Grey:
    """1 for ink. The threshold follows the pen, which may be much paler than the print."""
    mm = pixels_per_mm(straight)
    smooth = cv2.GaussianBlur(straight, (0, 0), 0.06 * mm)
    inside = np.zeros(smooth.shape, np.uint8)
    for field in layout.FIELDS:
        inside[window(field.grown(-_INSET).box(mm))] = 1
    written = smooth[(smooth < 255 - _LEAST_CONTRAST) & (inside > 0)]
    pen = float(np.percentile(written, 20)) if len(written) else 0.0
    ink = (smooth < min(pen + 0.55 * (255 - pen), 255 - 0.7 * _LEAST_CONTRAST)).astype(np.uint8)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    dust = max(_DUST * mm, _DUST_SHARE * pen_width(ink & inside))
    kept = (stats[:, cv2.CC_STAT_AREA] >= dust**2).astype(np.uint8)
    kept[0] = 0
    return kept[np.asarray(labels, np.int32)]


def find_pieces(ink: Grey, field: Field, glyphset: GlyphSet) -> list[Box]:
    """In the field's direction. Parts that overlap in x, or nearly do, are one piece."""
    mm = pixels_per_mm(ink)
    parts = _parts(ink, field, mm)
    dots_asked = any(map(_may_be_dot, field.characters))
    if not dots_asked:
        parts = _without_specks(parts, mm, _DOT * mm, _DOT_REACH * mm)
    columns = _joined(parts, 0)
    gaps = sorted(b.x - a.right for a, b in zip(columns, columns[1:], strict=False))
    # The count only sets the scale. Cutting at the widest gaps would make every count right.
    usual = np.median(gaps[-(len(field.characters) - 1) :]) if gaps else 0
    pieces = _joined(columns, min(_BREAK_SHARE * float(usual), _WIDEST_BREAK * mm))
    pieces = [piece for piece in pieces if dots_asked or not _is_dot(piece, mm)]
    if field.right_to_left:
        pieces.reverse()
    if len(pieces) != len(field.characters):
        return pieces
    return [
        _trimmed(piece, parts, mm) if _is_dotless(character, glyphset) else piece
        for piece, character in zip(pieces, field.characters, strict=True)
    ]


def fault(pieces: Sequence[Box], characters: Sequence[Character], mm: float) -> str | None:
    """Why these pieces should not get these labels. Two errors can cancel in the count."""
    if len(pieces) != len(characters):
        return f"{len(pieces)} piece{'s' * (len(pieces) != 1)} for {len(characters)} characters"
    for piece, character in zip(pieces, characters, strict=True):
        if piece.width > _WIDEST * mm:
            return f"the piece for {character.prompt} is wide enough for two characters"
        if _is_dot(piece, mm) and not _may_be_dot(character):
            return f"the piece for {character.prompt} is only a dot"
    return None


def _parts(ink: Grey, field: Field, mm: float) -> list[Box]:
    outer, inner = field.area.grown(_OVERRUN).box(mm), field.area.grown(-_INSET).box(mm)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink[window(outer)])
    inside = labels[window(inner._replace(x=inner.x - outer.x, y=inner.y - outer.y))]
    boxes = stats[np.unique(inside[inside > 0]), :4] + (outer.x, outer.y, 0, 0)
    return sorted(Box(*box) for box in boxes.tolist())


def _without_specks(parts: list[Box], mm: float, beside: float, above: float) -> list[Box]:
    """A dot belongs to a character only if it is near one."""
    bodies = [part for part in parts if not _is_dot(part, mm)]

    def near(part: Box, body: Box) -> bool:
        across = max(body.x - part.right, part.x - body.right)
        down = max(body.y - part.bottom, part.y - body.bottom)
        return across < beside and down < above

    return [part for part in parts if any(near(part, body) for body in bodies)]


def _trimmed(piece: Box, parts: list[Box], mm: float) -> Box:
    """Without its dots, except those so near that they are the rest of a broken stroke."""
    own = [part for part in parts if piece.x <= part.x < piece.right]
    return enclosing(_without_specks(own, mm, _SKIP * mm, _SKIP * mm) or own)


def _joined(boxes: list[Box], gap: float) -> list[Box]:
    joined: list[Box] = []
    for box in boxes:
        if joined and box.x - joined[-1].right <= gap:
            joined[-1] = enclosing([joined[-1], box])
        else:
            joined.append(box)
    return joined


def _is_dot(box: Box, mm: float) -> bool:
    return max(box.width, box.height) < _DOT * mm


def _is_dotless(character: Character, glyphset: GlyphSet) -> bool:
    """False where the glyph set does not say."""
    text = character.text
    if letter := glyphset.letters.get(text):
        return letter.look(character.position)[1] == NO_MARK
    return text.isdecimal() or (text.isascii() and text.isalpha() and text not in "ij")


def _may_be_dot(character: Character) -> bool:
    return character.text in _DOT_LETTERS or unicodedata.category(character.text[0])[0] in "PSM"
