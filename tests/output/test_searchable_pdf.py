import io
import re
import subprocess
import unicodedata

import numpy as np
import pikepdf
import pypdf
import pypdfium2 as pdfium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support_output import (
    HEIGHT,
    MARKS,
    WIDTH,
    block_of,
    both_engines,
    encoded,
    needs_poppler,
    page_of,
    pdfium_lines,
    poppler_lines,
    saved,
    table_of,
    written,
)

from detect.loading.page_file import NamedBytes, load_page
from detect.output.pdf import text as pdf_text

LINES = [
    "السلام على الأولاد إلا الآن",
    "في عام 1920 صدر، ثم في ١٩٢١/٣/٤ توقف.",
    "قال (في الكتاب) «نعم» [12] ثم؟ لا!",
    "نظام Windows 10 جديد و COVID-19 أيضا",
    "12 34",
    "The quick brown fox (jumps)",
    "مُحَمَّدٌ كتاباً، می\u200cخواهم ۱۴۰۲ ڵا ئێ",
    "-نسبة 50% و 3.14 (١) ﴿قل﴾",
    "انظر Journal of Old Print ص 5",
    "- ٤٧ -",
    "قال “نعم” ومضى",
    "تم",
]
PLAIN = LINES[:3]
PICTURE = np.full((HEIGHT, WIDTH, 3), 255, np.uint8)
PICTURE[100:300, 200:900] = (200, 30, 30)


def normal(lines):
    return [unicodedata.normalize("NFC", line) for line in lines]


def shown(pdf, number=0):
    page = pdfium.PdfDocument(pdf)[number]
    return np.asarray(page.render(WIDTH / page.get_width() / 4).to_pil().convert("RGB"), int)


def assert_shows(pdf, expected):
    picture = shown(pdf)
    small = expected.convert("RGB").resize(picture.shape[1::-1])
    assert np.abs(picture - np.asarray(small)).mean() < 1.5


def assert_words_are_covered(pdf, page):
    """Compares in the frame of the page as a viewer shows it."""
    sheet = pdfium.PdfDocument(pdf)[0]
    text = sheet.get_textpage()
    to_pixels = pdfium.PdfPosConv(sheet, (0, 0, page.width, page.height, 0)).to_bitmap
    matches = re.finditer(r"\S+", text.get_text_range())
    for match, word in zip(matches, [w for line in page.lines for w in line.words], strict=True):
        boxes = [text.get_charbox(index) for index in range(*match.span())]
        xs, ys = zip(*(to_pixels(*b[i : i + 2]) for b in boxes for i in (0, 2)), strict=True)
        box = word.box
        found = min(xs), min(ys), max(xs), max(ys)
        assert found == pytest.approx((box.x, box.y, box.right, box.bottom), abs=3)


@both_engines
@pytest.mark.parametrize(
    ("skew", "gap", "dpi"), [(0, 14, 1200), (2, 0, 200), (-8, 14, 72), (0, 70, None)]
)
def test_text_comes_out_in_logical_order(extract, skew, gap, dpi):
    pdf = written("pdf", [page_of(block_of(LINES, top=100, skew=skew, gap=gap), dpi=dpi)])
    assert normal(extract(pdf)) == normal(LINES)


TOKENS = [
    "لا",
    "كتاب",
    "و",
    "١٩٢٠",
    "3.5",
    "نعم،",
    "قال:",
    "(هنا)",
    "«هو»",
    "(٢)",
    "-",
    "؟",
    "Oslo",
    "New York",
]


@both_engines
@settings(max_examples=25)
@given(st.lists(st.lists(st.sampled_from(TOKENS), max_size=6), min_size=1, max_size=6))
def test_any_mix_of_words_numbers_and_brackets_comes_back(extract, rows):
    lines = [" ".join([*row[:3], "المستخرجات", *row[3:]]) for row in rows] + [LINES[0]] * 2
    assert extract(written("pdf", [page_of(block_of(lines))])) == lines


@both_engines
@pytest.mark.parametrize("gutter", [30, 300])
def test_the_right_column_comes_first(extract, gutter):
    right, left = [LINES[0]] * 5, ["ثم جاء العمود الثاني بعده"] * 5
    first = block_of(right)
    page = page_of(first, block_of(left, right=first.box.x - gutter))
    assert extract(written("pdf", [page])) == right + left


@both_engines
@pytest.mark.parametrize("skew", [-8, 8])
def test_a_short_block_on_a_steep_page_keeps_its_turn(extract, skew):
    texts = [" ".join([LINES[0]] * 2), "ثم قال:", " ".join([LINES[0]] * 2)]
    blocks = (block_of([text], top=300 + 70 * n, skew=skew) for n, text in enumerate(texts))
    assert extract(written("pdf", [page_of(*blocks)])) == texts


@both_engines
def test_a_page_may_need_several_fonts(extract, monkeypatch):
    monkeypatch.setattr(pdf_text, "_MOST_CODES", 50)
    assert extract(written("pdf", [page_of(block_of(PLAIN))])) == PLAIN


TABLE = [["الشمال", "١٦", "٠٫٥"], ["رقم الطلب", "62.50", "VAT 5%"], ["الجنوب", "٢٠١", "٧"]] * 2


def pypdf_lines(pdf):
    return MARKS.sub("", pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text()).splitlines()


def table_pdf():
    cells = [([text], r, c) for r, row in enumerate(TABLE) for c, text in enumerate(row)]
    return written("pdf", [page_of(table_of(cells, top=100))])


def test_pdfium_gives_a_table_row_by_row_from_the_right():
    assert pdfium_lines(table_pdf()) == [" ".join(row) for row in TABLE]


@pytest.mark.parametrize("extract", [pypdf_lines, pytest.param(poppler_lines, marks=needs_poppler)])
def test_cells_are_neither_fused_nor_broken(extract):
    words = " ".join(cell for row in TABLE for cell in row).split()
    assert sorted(" ".join(extract(table_pdf())).split()) == sorted(words)


def test_pypdf_keeps_numbers_and_sentences_in_order():
    lines = [*LINES[:2], "مات سنة ٦١ للهجرة. وقيل: ۱۴۰۲، والله أعلم"]
    assert pypdf_lines(written("pdf", [page_of(block_of(lines))])) == lines


@pytest.mark.parametrize("gap", [14, 70])
def test_a_line_has_no_jump_at_which_pdfjs_would_cut_it(gap):
    """It follows the pen, but gives direction marks no width and ignores where spaces are."""
    lines = [*PLAIN, "زار New York City سنة ٦١، ثم عاد."]
    layer = pdf_text.text_layer(page_of(block_of(lines, gap=gap)), 1)
    (font,) = layer.fonts
    meanings = re.findall(r"<(\w{4})><(\w+)>", font.to_unicode.decode())
    meaning = {code: bytes.fromhex(text).decode("utf-16-be") for code, text in meanings}
    ranges = np.array(font.widths.split(), int).reshape(-1, 3)
    width = {f"{n:04x}": w for first, last, w in ranges for n in range(first, last + 1)}
    for line in layer.content.decode().split("BT")[1:]:
        (_, strings), jump = line.split("Tm"), 0
        for codes, move in re.findall(r"<(\w+)>|(-?\d+)", strings):
            jump -= int(move or 0)
            for code in re.findall("....", codes):
                if meaning[code] == " ":
                    jump += width[code]
                elif not MARKS.match(meaning[code]):
                    assert 0 <= jump < 600
                    jump = 0


def test_a_phrase_with_a_number_and_a_comma_can_be_searched_for():
    page = pdfium.PdfDocument(written("pdf", [page_of(block_of(LINES))]))[0]
    assert page.get_textpage().search("عام 1920 صدر، ثم").get_next()


@pytest.mark.parametrize("skew", [0, 6])
def test_the_text_spans_each_word(skew):
    page = page_of(block_of(PLAIN, skew=skew))
    assert_words_are_covered(written("pdf", [page]), page)


@needs_poppler
def test_poppler_too_finds_the_words_at_their_boxes():
    page = page_of(block_of(LINES[:1]), dpi=72)
    command = ["pdftotext", "-bbox", "-", "-"]
    done = subprocess.run(command, input=written("pdf", [page]), capture_output=True, check=True)
    found = re.findall(r'xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)"', done.stdout.decode())
    boxes = sorted((w.box.x, w.box.y, w.box.right, w.box.bottom) for w in next(page.lines).words)
    assert np.abs(np.array(sorted(tuple(map(float, f)) for f in found)) - boxes).max() < 2


@pytest.mark.parametrize(
    ("mode", "format"),
    [("RGB", "PNG"), ("P", "PNG"), ("RGBA", "PNG"), ("L", "TIFF"), ("CMYK", "JPEG"), ("1", "TIFF")],
)
def test_the_picture_is_kept_and_the_text_is_invisible(mode, format):
    image = Image.fromarray(PICTURE).convert(mode, dither=Image.Dither.NONE)
    pdf = written("pdf", [page_of(block_of(PLAIN, top=500))], encoded(image, format))
    assert_shows(pdf, image)
    assert pikepdf.open(io.BytesIO(pdf)).check_pdf_syntax() == []
    assert pdfium.PdfDocument(pdf)[0].get_size() == (576, 360)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_jpeg_goes_in_unchanged_and_stands_upright(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    data = encoded(Image.fromarray(PICTURE[::4, ::4, 1]), "JPEG", exif=exif)
    rotation = 90 * (orientation % 4)
    upright = np.rot90(load_page(NamedBytes("a", data)).pixels, rotation // 90)
    height, width = upright.shape
    pdf = written("pdf", [page_of(width=width, height=height, rotation=rotation)], data)
    assert data in pdf
    assert_shows(pdf, Image.fromarray(upright))


def original(pages=1):
    image = Image.fromarray(PICTURE[:, :, 1] > 127)
    data = encoded(image, "PDF", resolution=200, save_all=True, append_images=[image] * (pages - 1))
    return pikepdf.open(io.BytesIO(data))


@both_engines
@pytest.mark.parametrize(("stated", "found"), [(0, 0), (90, 90), (270, 0), (0, 180), (180, 270)])
def test_a_pdf_keeps_its_page_however_it_was_turned(extract, stated, found):
    pdf = original()
    pdf.Root.Pages.Rotate = stated
    pdf.pages[0].obj.CropBox = [20, 10, 560, 350]
    data = saved(pdf)
    upright = np.rot90(load_page(NamedBytes("a", data)).pixels, found // 90)
    height, width = upright.shape
    page = page_of(block_of(PLAIN, right=900), width=width, height=height, rotation=found)
    result = written("pdf", [page], data)
    assert extract(result) == PLAIN
    assert_words_are_covered(result, page)
    assert_shows(result, Image.fromarray(upright))
    (scan,) = pdf.pages[0].Resources.XObject.values()
    assert scan.read_raw_bytes() in result


def test_a_pdf_keeps_its_title_and_only_the_pages_read():
    pdf = original(pages=4)
    pdf.docinfo.Title = "كتاب"
    pages = [page_of(block_of([LINES[n]]), number=n + 2) for n in range(2)]
    result = written("pdf", pages, saved(pdf))
    assert pdfium_lines(result) == LINES[:2]
    with pikepdf.open(io.BytesIO(result)) as reopened:
        assert (len(reopened.pages), reopened.docinfo.Title) == (2, "كتاب")


@both_engines
def test_an_earlier_ocr_is_replaced(extract):
    first = written("pdf", [page_of(block_of(LINES[3:]))])
    second = written("pdf", [page_of(block_of(LINES[:1]))], first)
    assert extract(written("pdf", [page_of(block_of(PLAIN))], second)) == PLAIN


def test_visible_text_of_the_original_stays():
    pdf = original()
    font = {"/Type": pikepdf.Name.Font, "/Subtype": pikepdf.Name.Type1}
    pdf.pages[0].Resources.Font = {"/H": {**font, "/BaseFont": pikepdf.Name.Helvetica}}
    pdf.pages[0].contents_add(b"q BT /H 9 Tf 3 Tr 9 50 Td (old) Tj ET Q BT /H 9 Tf (stamp) Tj ET")
    assert pdfium_lines(written("pdf", [page_of()], saved(pdf))) == ["stamp"]
