"""TIFF pages that Pillow refuses or gets wrong: deep samples, and big-endian BigTIFF."""

import contextlib
import itertools
from ctypes import c_float, c_uint32
from typing import BinaryIO

import numpy as np
from PIL import Image

from detect.arrays import Array
from detect.limits import MAX_PIXELS, check_pixels
from detect.loading.grey import eight_bits, upright
from detect.loading.libtiff import Tiff

DEEP_BITS = 16, 32, 64
_WIDTH, _HEIGHT, _BITS, _PHOTOMETRIC, _ORIENTATION, _SAMPLES = 256, 257, 258, 262, 274, 277
_ROWS_PER_STRIP, _RESOLUTION, _PLANAR, _UNIT, _SAMPLE_FORMAT = 278, (282, 283), 284, 296, 339
_TILE_WIDTH, _TILE_HEIGHT = 322, 323
_WHITE_IS_ZERO, _LAB = 0, 8
_MODES = {_WHITE_IS_ZERO: "L", 1: "L", 2: "RGB", 5: "CMYK", _LAB: "L"}  # of Lab, the lightness
_NUMBER_KINDS = {1: "u", 2: "i", 3: "f"}
_PER_INCH = {2: 1.0, 3: 2.54}
_MOST_BYTES = 8 * MAX_PIXELS  # 16-bit RGBA


def open_rare_tiff(file: BinaryIO, name: str) -> Image.Image:
    """The first page, upright and in 8 bits."""
    with contextlib.closing(Tiff(file)) as tiff:
        width, height = tiff.tag(_WIDTH, c_uint32), tiff.tag(_HEIGHT, c_uint32)
        check_pixels(name, width, height)
        orientation = tiff.tag(_ORIENTATION) or 1
        if tiff.tag(_BITS) in DEEP_BITS:
            pixels, mode = _as_bytes(_samples(tiff, width, height), tiff.tag(_PHOTOMETRIC))
        elif tiff.tag(_BITS) <= 8:
            pixels, mode = tiff.read_rgba(width, height, orientation), "RGBa"
        else:
            raise ValueError(f"samples of {tiff.tag(_BITS)} bits")
        dpi = [tiff.tag(each, c_float) * _PER_INCH.get(tiff.tag(_UNIT), 0) for each in _RESOLUTION]
    pixels = np.ascontiguousarray(upright(pixels, orientation))
    image = Image.frombytes(mode, pixels.shape[1::-1], pixels.data)
    image = image.convert("RGBA") if mode == "RGBa" else image
    image.info["dpi"] = dpi[::-1] if orientation > 4 else dpi
    return image


def _samples(tiff: Tiff, width: int, height: int) -> Array:
    """Rows by columns by channels, from strips or tiles that are interleaved or in planes."""
    if tiff.tag(_SAMPLE_FORMAT) not in _NUMBER_KINDS:
        raise ValueError("its samples are not real numbers")
    dtype = np.dtype(f"{_NUMBER_KINDS[tiff.tag(_SAMPLE_FORMAT)]}{tiff.tag(_BITS) // 8}")
    channels, tile_width = tiff.tag(_SAMPLES), tiff.tag(_TILE_WIDTH, c_uint32)
    across = tile_width or width
    down = min(tiff.tag(_TILE_HEIGHT if tile_width else _ROWS_PER_STRIP, c_uint32), height)
    if max(across, width) * height * channels * dtype.itemsize > _MOST_BYTES:
        raise ValueError(f"more than {_MOST_BYTES // 10**9} GB of samples")
    deep = 1 if tiff.tag(_PLANAR) == 2 else channels
    samples, segment = (
        np.empty(shape, dtype) for shape in ((height, width, channels), (down, across, deep))
    )
    corners = range(0, channels, deep), range(0, height, down), range(0, width, across)
    for index, (channel, y, x) in enumerate(itertools.product(*corners)):
        target = samples[y : y + down, x : x + across, channel : channel + deep]
        tiff.read_segment(index, segment[: len(target)], bool(tile_width))
        target[:] = segment[: len(target), : target.shape[1]]
    return samples


def _as_bytes(samples: Array, photometric: int) -> tuple[Array, str]:
    """The pixels and their Pillow mode. Alpha may use more bits than colour, so is scaled alone."""
    mode = _MODES.get(photometric)
    if mode is None or samples.shape[2] < len(mode):
        raise ValueError("deep samples that are not grey, RGB, CMYK or Lab")
    pixels = eight_bits(samples[..., : len(mode)])
    if photometric == _WHITE_IS_ZERO:
        pixels = 255 - pixels
    if photometric != _LAB and mode != "CMYK" and samples.shape[2] > len(mode):
        return np.dstack([pixels, eight_bits(samples[..., len(mode)])]), mode + "A"
    return pixels, mode
