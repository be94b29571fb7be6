"""Any Pillow image or array as upright 8-bit grey, with what is transparent filled in."""

import numpy as np
from PIL import Image

from detect.arrays import Array, Grey
from detect.errors import InputError
from detect.limits import check_pixels

_ORIENTATION = 0x0112
_PHOTOMETRIC, _WHITE_IS_ZERO = 262, 0
_LIGHT_INK = 170


def orientation(image: Image.Image) -> int:
    """The EXIF orientation from 1 to 8. What is missing or invalid counts as 1."""
    try:
        value = image.getexif().get(_ORIENTATION)
    except Exception:  # damaged EXIF fails in many ways, and says nothing about the pixels
        return 1
    return value if isinstance(value, int) and 1 <= value <= 8 else 1


def upright(pixels: Grey, exif_orientation: int) -> Grey:
    if exif_orientation == 1:
        return pixels
    import cv2

    if exif_orientation > 4:
        pixels = cv2.transpose(pixels)
    flip = {2: 1, 3: -1, 4: 0, 6: 1, 7: -1, 8: 0}.get(exif_orientation)
    return pixels if flip is None else cv2.flip(pixels, flip)


def grey_of_image(image: Image.Image) -> Grey:
    if image.mode.startswith(("I", "F")):
        pixels = _eight_bits(np.asarray(image))
        # Pillow honours this tag only up to 8 bits.
        inverted = getattr(image, "tag_v2", {}).get(_PHOTOMETRIC) == _WHITE_IS_ZERO
        return 255 - pixels if inverted and image.mode != "F" else pixels
    if image.mode == "LAB":
        return np.array(image.getchannel("L"))
    if image.has_transparency_data:
        image = image if image.mode in ("LA", "RGBA") else image.convert("RGBA")
        return _flatten(np.array(image.convert("L")), np.asarray(image.getchannel("A")))
    return np.array(image if image.mode == "L" else image.convert("L"))


def grey_of_array(array: Array, name: str) -> Grey:
    """Rows by columns, with one to four channels: grey or RGB, and then alpha."""
    channels = array.shape[2] if array.ndim == 3 else 1
    if array.ndim not in (2, 3) or not 1 <= channels <= 4 or array.dtype.kind not in "buif":
        raise InputError(
            f"{name}: needs numbers in the shape (height, width) or (height, width, 1 to 4),"
            f" not {array.dtype} in the shape {array.shape}"
        )
    check_pixels(name, array.shape[1], array.shape[0])
    pixels = _eight_bits(array)
    if channels == 1:
        return np.ascontiguousarray(pixels.reshape(array.shape[:2]))
    return grey_of_image(Image.fromarray(pixels))


def _eight_bits(values: Array) -> Array:
    """White is 1, 255, or the top of the fewest bits that hold the values, as in 12-bit scans."""
    if values.dtype == np.uint8:
        return values
    if values.dtype.kind == "f":
        values = np.nan_to_num(values, posinf=0)
    top = float(values.max())
    white = 1.0 if top < 2 else 2.0 ** max(8, int(top).bit_length()) - 1
    pixels = np.empty(values.shape, np.uint8)
    for row in range(0, len(values), 256):  # in bands, as floats are four times the size
        band = values[row : row + 256] * np.float32(255 / white)
        pixels[row : row + 256] = np.clip(band + 0.5, 0, 255)
    return pixels


def _flatten(grey: Grey, alpha: Array) -> Grey:
    """Lay the picture on white, or on black where it is nothing but light lettering."""
    if alpha.min() == 255:
        return grey
    import cv2

    shown = alpha > alpha.max() // 2
    dark = np.count_nonzero(shown & (grey < _LIGHT_INK))
    count = np.count_nonzero(shown)
    if count < shown.size / 2 and dark < 0.01 * count:
        return cv2.multiply(grey, alpha, scale=1 / 255)
    return 255 - cv2.multiply(255 - grey, alpha, scale=1 / 255)
