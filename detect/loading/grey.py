"""Any Pillow image or array as upright 8-bit grey or RGB, with what is transparent filled in."""

import numpy as np
from PIL import Image

from detect.arrays import Array, Grey
from detect.errors import InputError
from detect.limits import MAX_COLOUR_PIXELS, check_pixels

_ORIENTATION = 0x0112
_PHOTOMETRIC, _WHITE_IS_ZERO = 262, 0
_LIGHT_INK = 150
_GREY_MODES = ("1", "L", "LA", "La")


def orientation(image: Image.Image) -> int:
    """The EXIF orientation from 1 to 8. What is missing or invalid counts as 1."""
    try:
        value = image.getexif().get(_ORIENTATION)
    except Exception:  # damaged EXIF fails in many ways, and says nothing about the pixels
        return 1
    return value if isinstance(value, int) and 1 <= value <= 8 else 1


def upright(pixels: Array, exif_orientation: int) -> Array:
    if exif_orientation == 1:
        return pixels
    import cv2

    if exif_orientation > 4:
        pixels = cv2.transpose(pixels)
    flip = {2: 1, 3: -1, 4: 0, 6: 1, 7: -1, 8: 0}.get(exif_orientation)
    return pixels if flip is None else cv2.flip(pixels, flip)


def pixels_of_image(image: Image.Image) -> Array:
    """Grey, or RGB if the image is of a kind that can hold colour."""
    if image.mode.startswith(("I", "F")):
        pixels = eight_bits(np.asarray(image))
        # Pillow honours this tag only up to 8 bits.
        inverted = getattr(image, "tag_v2", {}).get(_PHOTOMETRIC) == _WHITE_IS_ZERO
        return 255 - pixels if inverted else pixels
    if image.mode == "LAB":
        return np.array(image.getchannel("L"))
    grey = image.mode in _GREY_MODES or image.width * image.height > MAX_COLOUR_PIXELS
    mode = "L" if grey or _has_grey_palette(image) else "RGB"
    if image.has_transparency_data:
        image = image if image.mode in ("LA", "RGBA") else image.convert("RGBA")
        return _flatten(np.array(image.convert(mode)), np.asarray(image.getchannel("A")))
    return np.array(image if image.mode == mode else image.convert(mode))


def _has_grey_palette(image: Image.Image) -> bool:
    palette = image.getpalette() if image.mode == "P" else None
    return palette is not None and palette[0::3] == palette[1::3] == palette[2::3]


def pixels_of_array(array: Array, name: str) -> Array:
    """Rows by columns, with one to four channels: grey or RGB, and then alpha."""
    channels = array.shape[2] if array.ndim == 3 else 1
    if array.ndim not in (2, 3) or not 1 <= channels <= 4 or array.dtype.kind not in "buif":
        raise InputError(
            f"{name}: needs numbers in the shape (height, width) or (height, width, 1 to 4),"
            f" not {array.dtype} in the shape {array.shape}"
        )
    check_pixels(name, array.shape[1], array.shape[0])
    pixels = eight_bits(array)
    if channels == 1:
        return np.ascontiguousarray(pixels.reshape(array.shape[:2]))
    return pixels_of_image(Image.fromarray(pixels))


def eight_bits(values: Array) -> Array:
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


def _flatten(pixels: Array, alpha: Array) -> Array:
    """Lay the picture on white, or on black where it is light lettering."""
    if alpha.min() == 255:
        return pixels
    import cv2

    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    cover = alpha if pixels.ndim == 2 else cv2.merge([alpha] * 3)
    if _is_light_lettering(grey, alpha > alpha.max() // 2):
        return cv2.multiply(pixels, cover, scale=1 / 255)
    return 255 - cv2.multiply(255 - pixels, cover, scale=1 / 255)


def _is_light_lettering(grey: Grey, shown: Array) -> bool:
    """Light letters may have a dark outline or shadow, but hardly a piece is dark all through."""
    import cv2

    light = shown & (grey >= _LIGHT_INK)
    shown_area, light_area = np.count_nonzero(shown), np.count_nonzero(light)
    if light_area > 0.99 * shown_area:
        return bool(shown_area < shown.size / 2)
    if light_area <= 0.1 * shown_area or shown_area > 0.8 * shown.size:
        return False
    rim = shown & (cv2.erode(shown.view(np.uint8), np.ones((3, 3), np.uint8)) == 0)
    if np.count_nonzero(rim & light) > 0.7 * np.count_nonzero(rim):
        return False  # dark letters with a light outline, or a sheet of paper
    count, labels = cv2.connectedComponents(shown.view(np.uint8))
    return bool(np.count_nonzero(np.bincount(labels[light])) > 0.8 * (count - 1))
