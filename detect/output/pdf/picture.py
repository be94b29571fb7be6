"""An image file's page as a PDF image, without loss: a JPEG goes in as it is."""

import io
import struct
from typing import NamedTuple

from PIL import Image, ImageOps

from detect.loading.grey import orientation
from detect.loading.images import ImageFile
from detect.output.sheet import Sheet

_SPACES = {"1": "/DeviceGray", "L": "/DeviceGray", "RGB": "/DeviceRGB"}
_FILTERS = {"JPEG": "/DCTDecode", "JPEG2000": "/JPXDecode"}
_COLOURED = ("RGB", "RGBA", "RGBX", "P", "PA", "CMYK", "YCbCr")
# By EXIF orientation: the matrix that sets the stored picture upright in the unit square.
_MATRICES = {
    1: "1 0 0 1 0 0",
    2: "-1 0 0 1 1 0",
    3: "-1 0 0 -1 1 1",
    4: "1 0 0 -1 0 1",
    5: "0 -1 -1 0 1 1",
    6: "0 -1 1 0 0 1",
    7: "0 1 1 0 0 0",
    8: "0 1 -1 0 1 0",
}
_BY_ROTATION = {0: 1, 90: 8, 180: 3, 270: 6}


class Picture(NamedTuple):
    entries: str  # of the stream's dictionary
    data: bytes
    placing: str  # operators that stand it upright in the unit square


def picture_of(sheet: Sheet, file: ImageFile) -> Picture:
    turn = 1
    with file.opened(sheet.image.number, sheet.file.page_name(sheet.image.number)) as image:
        if image.format in _FILTERS and image.mode in _SPACES:
            entries = f"{_size(image)} /Filter {_FILTERS[image.format]}"
            turn, data = orientation(image), file.content()
        elif image.mode == "1" and not image.has_transparency_data:
            entries, data = _fax(_upright(image))
        elif image.mode in _COLOURED:
            entries, data = _deflated(_on_white(_upright(image)))
        else:
            entries, data = _deflated(Image.fromarray(sheet.image.pixels))
    rotation = _MATRICES[_BY_ROTATION[sheet.as_read.rotation]]
    return Picture(entries, data, f"{rotation} cm {_MATRICES[turn]} cm")


def _upright(image: Image.Image) -> Image.Image:
    image.load()
    if image.format != "TIFF" and orientation(image) != 1:
        ImageOps.exif_transpose(image, in_place=True)
    return image


def _on_white(image: Image.Image) -> Image.Image:
    if not image.has_transparency_data:
        return image.convert("RGB")
    white = Image.new("RGBA", image.size, "white")
    return Image.alpha_composite(white, image.convert("RGBA")).convert("RGB")


def _size(image: Image.Image) -> str:
    return (
        f"/Width {image.width} /Height {image.height} /ColorSpace {_SPACES[image.mode]}"
        f" /BitsPerComponent {1 if image.mode == '1' else 8}"
    )


def _fax(image: Image.Image) -> tuple[str, bytes]:
    """The one strip of a Group 4 TIFF."""
    from PIL.TiffImagePlugin import STRIPBYTECOUNTS, STRIPOFFSETS, TiffImageFile

    file = io.BytesIO()
    plain = image.copy()  # without the tags of the file that it came from
    plain.info.clear()
    plain.save(file, "TIFF", compression="group4", strip_size=image.width * image.height + 8)
    file.seek(0)
    tags = TiffImageFile(file).tag_v2
    (start,), (length,) = tags[STRIPOFFSETS], tags[STRIPBYTECOUNTS]
    parameters = f"/K -1 /Columns {image.width} /Rows {image.height} /BlackIs1 true"
    entries = f"{_size(image)} /Filter /CCITTFaxDecode /DecodeParms <<{parameters}>>"
    return entries, file.getvalue()[start : start + length]


def _deflated(image: Image.Image) -> tuple[str, bytes]:
    """The data chunks of a PNG."""
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=3, icc_profile=None)
    file.seek(8)
    chunks = []
    while header := file.read(8):
        length, kind = struct.unpack(">I4s", header)
        content = file.read(length + 4)[:length]
        if kind == b"IDAT":
            chunks.append(content)
    parameters = f"/Predictor 15 /Colors {len(image.getbands())} /Columns {image.width}"
    return f"{_size(image)} /Filter /FlateDecode /DecodeParms <<{parameters}>>", b"".join(chunks)
