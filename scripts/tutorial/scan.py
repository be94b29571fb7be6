"""Typeset and wear docs/tutorial/scan.pdf, which has no text layer. Needs the `dev` extra."""

from pathlib import Path

import cv2
import fontpkg_amiri
import numpy as np
from PIL import Image

from detect.script.glyphset import load_glyphset
from haartrain.render.fonts import load_fonts
from haartrain.render.sheets import break_lines
from haartrain.render.typeset import Style, set_line
from haartrain.render.wear import press
from scripts.make_example import PARAGRAPHS

SCAN = Path(__file__).parents[2] / "docs" / "tutorial" / "scan.pdf"
TABLE_TITLE = "ما فى الخزانة"
TABLE_TEXT = (
    "أحصينا ما فى خزانة المدرسة من المطبوعات، وما صور منها فى هذه السنة، فكان كما ترى فى"
    " الجدول الآتي."
)
TABLE = (
    ("النوع", "العدد", "المصور"),
    ("الكتب", "٤٢٧٥", "٨٦٣"),
    ("المجلات", "٩١٨", "٢٤٦"),
    ("الصحف", "٣٥٢", "١٧٤"),
)
LAST_TEXT = "ونرجو أن يتم تصوير الباقي فى السنة القادمة، وأن يوضع بين أيدي الباحثين."
DPI, WIDTH, HEIGHT, MARGIN = 200, 1165, 1654, 110  # A5
EM, PITCH = 40, 76
BLOT = (868, 392), (13, 11)  # its centre and radii: something for the reader to correct


class Page:
    """Is filled from the top."""

    def __init__(self) -> None:
        self.pixels = np.full((HEIGHT, WIDTH), 255, np.uint8)
        self._baseline = 2 * MARGIN - 20
        self._glyphset = load_glyphset("ara")
        self._fonts = load_fonts([Path(fontpkg_amiri.__file__).parent / "files/Amiri-Regular.ttf"])

    def heading(self, text: str) -> None:
        self._print(text, WIDTH - MARGIN, self._baseline, em=round(1.5 * EM))
        self._baseline += PITCH + 50

    def paragraph(self, text: str) -> None:
        for line in break_lines(text.split(), self._fonts[0], (WIDTH - 2 * MARGIN) / EM):
            self._print(line, WIDTH - MARGIN, self._baseline)
            self._baseline += PITCH
        self._baseline += PITCH // 2

    def table(self, rows: tuple[tuple[str, ...], ...]) -> None:
        width, height = (WIDTH - 2 * MARGIN) // len(rows[0]), PITCH + 10
        for cells in rows:
            top = self._baseline - 52
            for column, text in enumerate(cells):
                right = WIDTH - MARGIN - column * width
                self._print(text, right - EM, self._baseline)
                cv2.rectangle(self.pixels, (right - width, top), (right, top + height), (0,), 2)
            self._baseline += height
        self._baseline += PITCH

    def _print(self, text: str, right: int, baseline: int, em: int = EM) -> None:
        line = set_line(text, self._fonts, self._glyphset, Style(em=em))
        top, (rows, columns) = baseline - round(line.baseline), line.pixels.shape
        place = self.pixels[top : top + rows, right - columns : right]
        np.minimum(place, line.pixels, out=place)

    def scanned(self, seed: int) -> Image.Image:
        ink = press(255 - self.pixels, EM, np.random.default_rng(seed), strength=0.4)
        return Image.fromarray(ink < 110)


def main() -> None:
    first, second = Page(), Page()
    first.heading(PARAGRAPHS[0])
    for text in PARAGRAPHS[1:]:
        first.paragraph(text.replace("في ", "فى "))  # as much old print has it
    cv2.ellipse(first.pixels, *BLOT, 20, 0, 360, (0,), cv2.FILLED)
    second.heading(TABLE_TITLE)
    second.paragraph(TABLE_TEXT)
    second.table(TABLE)
    second.paragraph(LAST_TEXT)
    undated = {"creationDate": None, "modDate": None}  # the same bytes at each run
    first.scanned(1).save(
        SCAN, save_all=True, append_images=[second.scanned(2)], resolution=DPI, **undated
    )


if __name__ == "__main__":
    main()
