import contextlib
import struct
import zlib

import numpy as np
import pikepdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support_output import encoded, saved

from detect.errors import InputError
from detect.limits import MAX_PAGES, check_pixels
from detect.loading.page_file import NamedBytes, load_page, open_pages, page_count

NOISE = Image.fromarray(np.random.default_rng(0).integers(0, 256, (40, 60), np.uint8))
FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "JPEG2000", "GIF", "PDF", "AVIF")
WHOLE = {
    **{name: encoded(NOISE, name) for name in FORMATS},
    "deep": encoded(Image.fromarray(np.asarray(NOISE) * np.uint16(257)), "TIFF"),
    "G4": encoded(NOISE.convert("1"), "TIFF", compression="group4"),
    "pages": encoded(NOISE.resize((6, 4)), "TIFF", save_all=True, append_images=[NOISE.copy()] * 2),
}


@pytest.mark.parametrize("kind", WHOLE)
@pytest.mark.parametrize("share", [0.02, 0.5, 0.9])
def test_a_cut_off_file_is_refused(kind, share):
    source = NamedBytes("scan", WHOLE[kind][: int(share * len(WHOLE[kind]))])
    with pytest.raises(InputError, match="^scan.*cut off"):
        load_page(source, page_count(source))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"<!DOCTYPE html><title>404</title>", "looks like a web page"),
        ("نص عادي\n".encode(), "looks like text"),
        (b"PK\x03\x04\x14\0", "looks like a ZIP archive"),
        (b"\0\0\0\x18ftypisom", "looks like a video"),
        (b"\1\2\3\4", "not an image or PDF"),
    ],
)
def test_a_mislabelled_file_is_called_what_it_is(content, cause, tmp_path):
    path = tmp_path / "page.png"
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"page.png: .*{cause}"):
        load_page(path)


def test_damage_inside_a_fax_is_an_error_and_libtiff_keeps_quiet(capfd):
    data = bytearray(encoded(NOISE.resize((300, 300)).convert("1"), "TIFF", compression="group4"))
    data[500:900] = b"\x02\x03" * 200
    with pytest.raises(InputError, match="^scan: .*damaged"):
        load_page(NamedBytes("scan", bytes(data)))
    assert capfd.readouterr().err == ""


def test_foreign_bytes_inside_a_jpeg_are_an_error():
    data = bytearray(encoded(NOISE.resize((300, 300)), "JPEG"))
    data[3000:5000] = np.random.default_rng(0).bytes(2000)
    with pytest.raises(InputError, match="^scan: .*damaged"):
        load_page(NamedBytes("scan", bytes(data)))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="gone.png: No such file"):
        load_page(tmp_path / "gone.png")


@pytest.mark.parametrize("size", [(16_000, 16_000), (100_000, 10)])
def test_too_many_pixels_are_refused_from_the_header_alone(size):
    header = b"IHDR" + struct.pack(">II", *size) + WHOLE["PNG"][24:29]
    data = WHOLE["PNG"][:12] + header + struct.pack(">I", zlib.crc32(header)) + WHOLE["PNG"][33:]
    with pytest.raises(InputError, match=f"{size[0]} x {size[1]} pixels is past the limit"):
        load_page(NamedBytes("huge", data))


def test_an_a2_sheet_at_600_dpi_is_within_the_limit():
    check_pixels("A2", 9921, 14031)
    assert Image.MAX_IMAGE_PIXELS > 9921 * 14031


def blank_pdf(count):
    pdf = pikepdf.new()
    page = {"/Type": pikepdf.Name.Page, "/Parent": pdf.Root.Pages, "/MediaBox": [0, 0, 9, 9]}
    pdf.Root.Pages.Kids = [pdf.make_indirect(pikepdf.Dictionary(page)) for _ in range(count)]
    pdf.Root.Pages.Count = count
    return NamedBytes("book", saved(pdf))


def test_2000_pages_pass_and_more_than_the_limit_do_not():
    assert load_page(blank_pdf(2000), 2000).number == 2000
    with pytest.raises(InputError, match="more pages than the limit of 10,000"):
        page_count(blank_pdf(MAX_PAGES + 1))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=400)
@given(
    st.sampled_from(sorted(WHOLE)),
    st.lists(st.tuples(st.integers(-120, 200), st.binary(min_size=1, max_size=2)), max_size=4),
)
def test_a_mangled_file_gives_pixels_or_a_clear_error(kind, changes):
    data = bytearray(WHOLE[kind])
    for place, replacement in changes:
        start = place % len(data)
        data[start : start + len(replacement)] = replacement
    with contextlib.suppress(InputError), open_pages(NamedBytes("scan", bytes(data))) as pages:
        pixels = pages.load(pages.count).pixels
        assert pixels.dtype == np.uint8 and pixels.ndim == 2 and pixels.size
