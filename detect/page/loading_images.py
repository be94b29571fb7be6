"""Decoding image files with Pillow."""

import contextlib
import importlib
import warnings
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from PIL import Image

from detect.arrays import Grey
from detect.errors import HaartrainError, InputError
from detect.limits import MAX_PIXELS, check_pixels
from detect.page.grey import grey_of_image, orientation, upright
from detect.page.loading_tiff import TiffPages

# Pillow's name for the plugin. Naming it saves importing the forty others.
_PLUGINS = {
    "PNG": "Png",
    "JPEG": "Jpeg",
    "TIFF": "Tiff",
    "WebP": "WebP",
    "JPEG 2000": "Jpeg2K",
    "BMP": "Bmp",
    "GIF": "Gif",
    "PNM": "Ppm",
}
_LEAST_DPI, _MOST_DPI = 20, 10_000

# Pillow's own limit is under an A2 sheet. Ours is checked before any decoding.
if Image.MAX_IMAGE_PIXELS is not None:
    Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, MAX_PIXELS)
warnings.filterwarnings("ignore", ".*(EXIF|Metadata|Truncated File)", module=r"PIL\.Tiff")


class ImageFile:
    """Only TIFF has pages: further frames in the other formats are previews or animation."""

    def __init__(self, file: BinaryIO, name: str, kind: str) -> None:
        self._file = file
        self._kind = kind
        self._tiff = TiffPages(file, name) if kind == "TIFF" else None
        self.count = len(self._tiff.offsets) if self._tiff else 1

    def decode(self, number: int, name: str) -> tuple[Grey, tuple[float, float] | None]:
        with self._opened(number, name) as image:
            dpi = resolution(image)
            if self._tiff:  # Pillow turns a TIFF itself, as it loads
                turn = orientation(image)
                pixels = _decode_grey(image) if turn == 1 else grey_of_image(image)
            else:
                stored = _decode_grey(image)
                turn = orientation(image)  # a PNG may keep it after the pixels
                pixels = upright(stored, turn)
        return pixels, (dpi[1], dpi[0]) if dpi and turn > 4 else dpi

    def close(self) -> None:
        self._file.close()

    @contextlib.contextmanager
    def _opened(self, number: int, name: str) -> Iterator[Image.Image]:
        plugin = _PLUGINS[self._kind]
        module = importlib.import_module(f"PIL.{plugin}ImagePlugin")
        decoder = getattr(module, f"{plugin.replace('2K', '2k')}ImageFile")
        self._file.seek(0)
        try:
            image = decoder(self._tiff.page(number) if self._tiff else self._file)
            check_pixels(name, *image.size)
            if self._tiff:
                self._tiff.check_whole(image.tag_v2, name)
            yield image
        except (HaartrainError, MemoryError):
            raise
        except Exception as error:  # Pillow has no one class for bad data
            raise InputError(
                f"{name}: the {self._kind} file is cut off, damaged or of a rare kind ({error})"
            ) from None


def resolution(image: Image.Image) -> tuple[float, float] | None:
    try:
        across, down = map(float, image.info["dpi"])
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None
    if all(_LEAST_DPI <= dpi <= _MOST_DPI for dpi in (across, down)):
        return round(across, 1), round(down, 1)
    return None


def _decode_grey(image: Image.Image) -> Grey:
    """Grey and bilevel pages are decoded straight into the array, which saves three copies."""
    image.draft("L", None)  # a JPEG then skips its colour planes
    if image.mode not in ("1", "L") or image.format not in ("TIFF", "JPEG", "PNG"):
        return grey_of_image(image)
    if image.has_transparency_data:
        return grey_of_image(image)
    pixels = np.zeros((image.height, image.width), np.uint8)
    image.im = Image.frombuffer("L", image.size, pixels, "raw", "L", 0, 1).im
    image.load()
    return pixels
