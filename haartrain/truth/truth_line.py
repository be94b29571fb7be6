"""One line of ground truth, whatever format it came from."""

from dataclasses import dataclass

from detect.arrays import Grey
from detect.page.line_image import LineImage
from haartrain.annotation import GlyphBox
from haartrain.truth.truth_page import TruthPage


@dataclass(frozen=True)
class TruthLine:
    name: str  # for messages
    pixels: Grey
    text: str  # normalised
    glyphs: tuple[GlyphBox, ...] = ()  # in `pixels`
    page: TruthPage | None = None  # its image, page number and rotation
    place: LineImage | None = None  # its box on that page, and the way back to page pixels
