import io
import struct

import numpy as np
import pytest
from PIL import Image, ImageOps, TiffImagePlugin
from support_output import encoded

from detect.errors import InputError
from detect.loading.grey import pixels_of_array
from detect.loading.page_file import NamedBytes, load_page, page_count, page_image

PIXELS = np.full((48, 80), 255, np.uint8)
PIXELS[8:16, 8:64] = PIXELS[8:40, 56:64] = 0
GREY = Image.fromarray(PIXELS)
INK = ImageOps.invert(GREY)


def load(data, number=1):
    return load_page(NamedBytes("scan", data), number)


def grey_of_array(array, name):
    return page_image(pixels_of_array(array, name), None, 1, name).pixels


def exif(orientation):
    tags = Image.Exif()
    tags[0x0112] = orientation
    return tags


def with_alpha(colour):
    image = Image.new("RGBA", GREY.size, colour)
    image.putalpha(INK)
    return image


def palette_with_black_transparent():
    image = Image.fromarray((PIXELS > 0).astype(np.uint8)).convert("P")
    image.putpalette([0, 0, 0, 1, 1, 1])
    return encoded(image, transparency=1)


def sixteen_bits(white):
    return Image.fromarray((PIXELS // 255).astype(np.uint16) * white)


FILES = {
    "png": lambda: encoded(GREY),
    "png 1 bit": lambda: encoded(GREY.convert("1")),
    "png 16 bits": lambda: encoded(sixteen_bits(65535)),
    "png palette": lambda: encoded(GREY.convert("P")),
    "png palette with a clear colour": palette_with_black_transparent,
    "png black on clear": lambda: encoded(with_alpha("black")),
    "png grey and alpha": lambda: encoded(with_alpha("black").convert("LA")),
    "jpeg": lambda: encoded(GREY.convert("RGB"), "JPEG"),
    "jpeg progressive": lambda: encoded(GREY, "JPEG", progressive=True),
    "jpeg cmyk": lambda: encoded(GREY.convert("CMYK"), "JPEG"),
    "jpeg of untransformed rgb": lambda: encoded(GREY.convert("RGB"), "JPEG", keep_rgb=True),
    "webp": lambda: encoded(GREY, "WEBP", quality=95),
    "webp clear": lambda: encoded(with_alpha("black"), "WEBP", lossless=True),
    "bmp": lambda: encoded(GREY.convert("RGB"), "BMP"),
    "bmp 1 bit": lambda: encoded(GREY.convert("1"), "BMP"),
    "gif": lambda: encoded(GREY, "GIF"),
    "pgm": lambda: encoded(GREY, "PPM"),
    "jp2": lambda: encoded(GREY, "JPEG2000"),
    "j2k": lambda: encoded(GREY.convert("RGB"), "JPEG2000", no_jp2=True),
    "tiff": lambda: encoded(GREY, "TIFF"),
    "tiff 1 bit": lambda: encoded(GREY.convert("1"), "TIFF"),
    "tiff g4": lambda: encoded(GREY.convert("1"), "TIFF", compression="group4"),
    "tiff white is zero": lambda: encoded(GREY.convert("1"), "TIFF", tiffinfo={262: 0}),
    "tiff lzw cmyk": lambda: encoded(GREY.convert("CMYK"), "TIFF", compression="tiff_lzw"),
    "tiff jpeg": lambda: encoded(GREY.convert("RGB"), "TIFF", compression="jpeg"),
    "tiff 16 bits": lambda: encoded(sixteen_bits(65535), "TIFF"),
    "tiff 12 of 16 bits": lambda: encoded(sixteen_bits(4095), "TIFF"),
    "tiff floats": lambda: encoded(Image.fromarray(PIXELS / np.float32(255)), "TIFF"),
    "bigtiff": lambda: encoded(GREY, "TIFF", big_tiff=True),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_kind_of_file_gives_the_clean_page(kind, tmp_path):
    path = tmp_path / "صفحة.dat"
    path.write_bytes(FILES[kind]())
    for source in (path, NamedBytes("scan", path.read_bytes())):
        pixels = load_page(source).pixels
        assert pixels.dtype == np.uint8
        assert np.abs(pixels.astype(int) - PIXELS).max() < 20


def test_white_lettering_on_a_clear_ground_stays_visible():
    assert np.array_equal(load(encoded(with_alpha("white"))).pixels, 255 - PIXELS)


@pytest.mark.parametrize("format", ["PNG", "JPEG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_rotation_is_applied(format, orientation):
    data = encoded(GREY, format, exif=exif(orientation))
    expected = ImageOps.exif_transpose(Image.open(io.BytesIO(data))).convert("L")
    assert np.abs(load(data).pixels.astype(int) - np.asarray(expected)).max() <= 1


@pytest.mark.parametrize("format", ["JPEG", "PNG", "TIFF"])
@pytest.mark.parametrize("orientation", [0, 9, 65535])
def test_an_invalid_exif_rotation_is_ignored(format, orientation):
    pixels = load(encoded(GREY, format, exif=exif(orientation))).pixels
    assert np.abs(pixels.astype(int) - PIXELS).max() < 20


@pytest.mark.filterwarnings("ignore:Corrupt EXIF")
def test_damaged_exif_is_ignored():
    assert load(encoded(GREY, "JPEG", exif=b"Exif\0\0II*\0\xff\xff\xff\x7f")).pixels.shape == (
        48,
        80,
    )


def test_a_fax_gets_square_pixels():
    image = load(encoded(GREY, "TIFF", dpi=(200, 100)))
    assert (image.pixels.shape, image.dpi, image.stored_size) == ((96, 80), 200, (80, 48))


def test_a_turned_fax_is_stretched_along_the_right_side():
    image = load(encoded(GREY, "TIFF", dpi=(200, 100), exif=exif(6)))
    assert image.pixels.shape == (80, 96)


@pytest.mark.parametrize("dpi", [(1, 1), (300, 1), (3000, 72)])
def test_a_senseless_resolution_is_ignored(dpi):
    image = load(encoded(GREY, dpi=dpi))
    assert (image.pixels.shape, image.dpi) == ((48, 80), None)


def many_pages(pages):
    file = io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(file) as writer:
        for image, options in pages:
            image.save(writer, "TIFF", **options)
            writer.newFrame()
    return file.getvalue()


def test_pages_of_a_tiff_keep_their_own_size_mode_and_resolution(tmp_path):
    path = tmp_path / "book.tif"
    path.write_bytes(
        many_pages(
            [
                (GREY.convert("1"), {"compression": "group4", "dpi": (300, 300)}),
                (GREY.resize((20, 12)), {"tiffinfo": {254: 1}}),  # a thumbnail
                (INK.convert("RGB").crop((0, 0, 70, 48)), {"compression": "tiff_lzw"}),
                (GREY, {"dpi": (150, 150)}),
            ]
        )
    )
    assert page_count(path) == 3
    first, second, third = (load_page(path, number) for number in (1, 2, 3))
    assert [page.dpi for page in (first, second, third)] == [300, None, 150]
    assert np.array_equal(first.pixels, PIXELS) and np.array_equal(third.pixels, PIXELS)
    assert np.array_equal(second.pixels, 255 - PIXELS[:, :70])
    with pytest.raises(InputError, match="has no page 4; its last is 3"):
        load_page(path, 4)


def test_a_tiff_whose_chain_loops_ends():
    data = bytearray(encoded(GREY, "TIFF"))
    (entries,) = struct.unpack_from("<H", data, 8)
    struct.pack_into("<I", data, 10 + 12 * entries, 8)
    assert page_count(NamedBytes("loop", bytes(data))) == 1


def test_a_tiff_that_lost_its_last_pages_is_not_taken_for_a_shorter_one():
    data = many_pages([(GREY, {})] * 3)
    with pytest.raises(InputError, match="cut off"):
        page_count(NamedBytes("book", data[: len(data) // 2]))


@pytest.mark.parametrize(
    "array",
    [
        PIXELS,
        PIXELS > 0,
        PIXELS / 255,
        PIXELS.astype(np.float32),
        PIXELS.astype(np.int64),
        PIXELS.astype(np.uint16) * 257,
        PIXELS[:, :, None],
        np.dstack([PIXELS] * 3),
        np.asarray(with_alpha("black")),
        np.asfortranarray(PIXELS),
    ],
)
def test_arrays_of_any_usual_type_give_the_clean_page(array):
    assert np.array_equal(grey_of_array(array, "array"), PIXELS)


@pytest.mark.parametrize(
    "array", [np.zeros(5), np.zeros((0, 5)), np.zeros((3, 9, 9)), np.array([["a"]])]
)
def test_an_array_that_is_no_picture_is_refused(array):
    with pytest.raises(InputError, match="^array: "):
        grey_of_array(array, "array")
