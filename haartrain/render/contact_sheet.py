"""One picture with a few examples of every form, to see at a glance that the boxes are right."""

from collections.abc import Iterable

import cv2
import numpy as np

from detect.arrays import Array, Grey
from haartrain.annotation import GlyphBox

_EXAMPLES = 8
_CELL = 56
_LABEL = 140
_COLUMNS = 3
_BOX_COLOUR = (0, 0, 230)


class ContactSheet:
    """Keeps an even random choice of each form's glyphs, however many are added."""

    def __init__(self, forms: Iterable[str], seed: int) -> None:
        self._cells: dict[str, list[tuple[float, Array]]] = {form: [] for form in forms}
        self._rng = np.random.default_rng(seed)

    def add(self, pixels: Grey, glyphs: Iterable[GlyphBox], em: int) -> None:
        for glyph in (glyph for glyph in glyphs if glyph.form in self._cells):
            cells, lot = self._cells[glyph.form], self._rng.random()
            if len(cells) < _EXAMPLES or lot < cells[-1][0]:
                cells[_EXAMPLES - 1 :] = [(lot, _cell(pixels, glyph, em))]
                cells.sort(key=lambda cell: cell[0])

    def picture(self) -> Array:
        shown = {form: cells for form, cells in self._cells.items() if cells}
        rows = max(-(-len(shown) // _COLUMNS), 1)
        width = _LABEL + _EXAMPLES * _CELL
        sheet = np.full((rows * _CELL, _COLUMNS * width, 3), 235, np.uint8)
        for i, (form, cells) in enumerate(shown.items()):
            x, y = i // rows * width, i % rows * _CELL
            at = x + 6, y + _CELL // 2 + 4
            cv2.putText(sheet, form, at, cv2.FONT_HERSHEY_SIMPLEX, 0.42, (0, 0, 0), 1, cv2.LINE_AA)
            for k, (_, cell) in enumerate(cells):
                left = x + _LABEL + k * _CELL
                sheet[y : y + len(cell), left : left + len(cell)] = cell
        return sheet


def _cell(pixels: Grey, glyph: GlyphBox, em: int) -> Array:
    x, y, width, height = glyph.box
    side, size = max(round(1.3 * em), width + 4, height + 4), _CELL - 2
    patch = cv2.getRectSubPix(pixels, (side, side), (x + (width - 1) / 2, y + (height - 1) / 2))
    cell = cv2.resize(patch, (size, size), interpolation=cv2.INTER_AREA)
    cell = cv2.cvtColor(cell, cv2.COLOR_GRAY2BGR)
    half = np.array([width, height]) * size / side / 2
    low, high = (np.floor(size / 2 + reach).astype(int).tolist() for reach in (-half - 0.5, half))
    return cv2.rectangle(cell, low, high, _BOX_COLOUR)
