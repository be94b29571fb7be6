"""Find the characters in the fields of a straight sheet, and say when they cannot be trusted."""

import unicodedata
from collections.abc import Sequence

import cv2
import numpy as np

from detect.arrays import Grey
from detect.result import Box, enclosing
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
_DIRT = 0.8
_DOT = 1.3
_LARGEST_DOT = 4.0
_DOT_REACH = 3.0  # above or below its letter
_SKIP = 0.6  # of a pen within a stroke
_WIDEST_BREAK = 2.0  # within one character
_BREAK_SHARE = 0.3  # of the usual gap between the field's characters
_WIDEST = 1.15 * layout.PITCH
_LEAST_CONTRAST = 60
_DOTS = ".٠۰"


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
    columns = _joined([part for part in parts if not _is_dot(part, mm)], 0)
    gaps = sorted(b.x - a.right for a, b in zip(columns, columns[1:], strict=False))
    # The count only sets the scale. Cutting at the widest gaps would make every count right.
    usual = np.median(gaps[-(len(field.characters) - 1) :]) if gaps else 0
    bodies = _joined(columns, min(_BREAK_SHARE * float(usual), _WIDEST_BREAK * mm))
    dots = [part for part in parts if _is_dot(part, mm)]
    pieces, loose = _attached(dots, bodies, _DOT * mm, _DOT_REACH * mm)
    body_of = dict(zip(pieces, bodies, strict=True))
    if any(map(_may_be_dot, field.characters)):
        pieces += _written_dots(loose, len(field.characters) - len(pieces), mm)
    pieces.sort(reverse=field.right_to_left)
    if len(pieces) != len(field.characters):
        return pieces
    # Of a dotless character's dots, only the nearest stay: they are the rest of a broken stroke.
    return [
        _attached(dots, [body_of[piece]], _SKIP * mm, _SKIP * mm)[0][0]
        if piece in body_of and _is_dotless(character, glyphset)
        else piece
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
        if character.text in _DOTS and piece.height > _LARGEST_DOT * mm:
            return f"the piece for {character.prompt} is too large for a dot"
    return None


def _parts(ink: Grey, field: Field, mm: float) -> list[Box]:
    outer, inner = field.area.grown(_OVERRUN).box(mm), field.area.grown(-_INSET).box(mm)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink[window(outer)])
    inside = labels[window(inner._replace(x=inner.x - outer.x, y=inner.y - outer.y))]
    boxes = stats[np.unique(inside[inside > 0]), :4] + (outer.x, outer.y, 0, 0)
    return sorted(Box(*box) for box in boxes.tolist())


def _attached(
    dots: list[Box], bodies: list[Box], beside: float, above: float
) -> tuple[list[Box], list[Box]]:
    """Each body with its dots, and the dots that are near none. No dot can join two bodies."""
    pieces, loose = list(bodies), []
    for dot in dots:
        across, nearest = min(
            (
                (max(body.x - dot.right, dot.x - body.right), i)
                for i, body in enumerate(bodies)
                if max(body.y - dot.bottom, dot.y - body.bottom) < above
            ),
            default=(beside, 0),
        )
        if across < beside:
            pieces[nearest] = enclosing([pieces[nearest], dot])
        else:
            loose.append(dot)
    return pieces, loose


def _written_dots(loose: list[Box], wanted: int, mm: float) -> list[Box]:
    """The largest groups, as many as are wanted, and any other that is too large to be dirt."""
    groups = sorted(_joined(loose, _SKIP * mm), key=lambda box: -box.width * box.height)
    return [box for i, box in enumerate(groups) if i < wanted or max(box[2:]) > _DIRT * mm]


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
    """Whether all its parts may be as small as dots."""
    text = character.text
    if text.isascii():
        return text in ".,:;'\"`-"
    return text in _DOTS or unicodedata.category(text[0])[0] in "PSM"
