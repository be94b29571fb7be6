"""The choice of reader: a model of ours, or a folder of OpenCV cascades."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from detect.cascade.model import MANIFEST, load_model
from detect.errors import InputError, UsageError
from detect.loading.page_file import PageImage
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.result import Page

if TYPE_CHECKING:
    from detect.opencv.reader import OpenCVReader


@dataclass(frozen=True)
class Recogniser:
    """Pickled, it carries the whole model."""

    reader: "LineReader | OpenCVReader"
    right_to_left: bool
    line: bool

    def read(self, image: PageImage, name: str) -> Page:
        try:
            if isinstance(self.reader, LineReader):
                return read_page(image, self.reader, self.line)
            return self.reader.read_page(image)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def warm_up(self) -> None:
        """Load or compile the kernels now, so that forked workers need not each do so."""
        if isinstance(self.reader, LineReader):
            self.read(PageImage(_made_up_print(1 if self.line else 2)), "")


def load_recogniser(
    model: Path | None,
    lang: str | None,
    line: bool,
    vowels: bool,
    scale_factor: float | None = None,
    min_neighbours: int | None = None,
) -> Recogniser:
    if model is not None and not (model / MANIFEST).exists():
        from detect.opencv.reader import OpenCVReader, is_opencv_folder

        if is_opencv_folder(model):
            if vowels:
                raise UsageError(f"{model}: OpenCV cascades read no vowel marks")
            return Recogniser(
                OpenCVReader(model, lang or "ara", scale_factor, min_neighbours), True, line
            )
    loaded = load_model(model)
    if scale_factor is not None or min_neighbours is not None:
        raise UsageError("--scale-factor and --min-neighbours need a --model of OpenCV cascades")
    reader = LineReader(loaded, lang or loaded.default_language, vowels)
    return Recogniser(reader, reader.glyphset.right_to_left, line)


def _made_up_print(lines: int) -> np.ndarray:
    """Rows of strokes that stand on a baseline, enough like words to reach every kernel."""
    word = np.full((60, 60), 255, np.uint8)
    word[36:40, 8:52] = word[14:40, 8:12] = word[28:40, 30:33] = word[26:40, 49:52] = 0
    word[44:48, 38:42] = 0
    return np.pad(np.tile(word, (lines, 3)), 10, constant_values=255)
