"""OCR for printed Arabic script. All that `__all__` does not name is internal."""

from detect.api import read
from detect.errors import HaartrainError
from detect.result import Block, Box, Cell, Document, Glyph, Line, Page, Word
from detect.version import __version__ as __version__

__all__ = [
    "Block",
    "Box",
    "Cell",
    "Document",
    "Glyph",
    "HaartrainError",
    "Line",
    "Page",
    "Word",
    "read",
]
