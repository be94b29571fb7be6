"""What a PDF already has: its own text, bookmarks, labels, signatures and faults."""

import io

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pytest
from pikepdf import Array, Dictionary, Name
from PIL import Image
from support_output import (
    HEIGHT,
    WIDTH,
    block_of,
    both_engines,
    encoded,
    page_of,
    pdfium_lines,
    saved,
    written,
)

from detect.output.formats import Destination
from detect.output.pdf.font import to_unicode

LINES = ["ذهب الولد إلى السوق مبكرا", "فاشترى خبزا ولبنا ثم رجع"]
READING = page_of(block_of(LINES), dpi=72)


def blank(pages=1):
    pdf = pikepdf.new()
    for _ in range(pages):
        pdf.add_blank_page(page_size=(WIDTH, HEIGHT))
    return pdf


def typeset(pdf, texts, meaning=lambda letter: letter):
    """Content and resources that draw a bar for each letter, where `block_of` has it."""
    glyphs = [g for line in block_of(texts).lines for g in sorted(line.glyphs, key=lambda g: g.box)]
    letters = sorted({glyph.text for glyph in glyphs})
    meanings = {bytes([65 + n]): meaning(letter) for n, letter in enumerate(letters)}
    font = Dictionary(
        Type=Name.Font,
        Subtype=Name.Type3,
        FontBBox=[0, -250, 450, 750],
        FontMatrix=[0.001, 0, 0, 0.001, 0, 0],
        CharProcs={"/bar": pdf.make_stream(b"450 0 0 -250 450 750 d1 50 -200 300 900 re f")},
        Encoding={"/Differences": [65, *[Name.bar] * len(letters)]},
        FirstChar=65,
        LastChar=64 + len(letters),
        Widths=[450] * len(letters),
        ToUnicode=pdf.make_stream(to_unicode(meanings, 1)),
    )
    content = ""
    for line in block_of(texts).lines:
        words = [sorted(word.glyphs, key=lambda g: g.box) for word in reversed(line.words)]
        codes = ["".join(f"{65 + letters.index(g.text):02x}" for g in word) for word in words]
        start = f"{line.box.x} {HEIGHT - line.baseline[0][1]} Td"
        content += f"BT /F 40 Tf {start} [<{'> -350 <'.join(codes)}>] TJ ET\n"
    return content.encode(), Dictionary(Font={"/F": pdf.make_indirect(font)})


def born_digital(texts=LINES, before=b"", after=b"", **options):
    pdf = blank()
    content, pdf.pages[0].Resources = typeset(pdf, texts, **options)
    pdf.pages[0].Contents = pdf.make_stream(before + content + after)
    return pdf


def shifted(letter):
    return chr(0x628 + ord(letter) * 7 % 18)


def picture(data, number=0):
    return pdfium.PdfDocument(data)[number].render(0.5).to_numpy().copy()


def words(lines):
    return [" ".join(line.split()) for line in lines if line.strip()]


@both_engines
def test_sound_text_stays_and_beats_a_misreading(extract):
    misread = [LINES[0].replace("السوق", "الشوق"), LINES[1], "وهذا سطر في صورة"]
    result = written("pdf", [page_of(block_of(misread), dpi=72)], saved(born_digital()))
    assert sorted(words(extract(result))) == sorted([*LINES, misread[2]])


@both_engines
@pytest.mark.parametrize("meaning", [shifted, lambda _: "\ue001", lambda c: chr(97 + ord(c) % 26)])
def test_a_wrong_mapping_gives_way_and_the_page_looks_the_same(extract, meaning):
    data = saved(born_digital(meaning=meaning))
    result = written("pdf", [READING], data)
    assert words(extract(result)) == LINES
    assert picture(data).min() == 0 and np.array_equal(picture(result), picture(data))
    assert words(extract(written("pdf", [READING], result))) == LINES


@both_engines
def test_a_wrong_actual_text_goes_too(extract):
    pdf = born_digital(before=b"/Span <</ActualText (junk)>> BDC ", after=b"EMC", meaning=shifted)
    assert words(extract(written("pdf", [READING], saved(pdf)))) == LINES


@both_engines
def test_only_the_line_with_a_backward_ligature_is_replaced(extract):
    pdf = born_digital(["قرأ الولد الكالم كله", LINES[1]])
    ours = block_of(["قرأ الولد الكلام كله", LINES[1].replace("خبزا", "حبزا")], confidence=0.9)
    result = written("pdf", [page_of(ours, dpi=72)], saved(pdf))
    assert words(extract(result)) == ["قرأ الولد الكلام كله", LINES[1]]


def test_a_script_that_we_cannot_read_keeps_its_text():
    russian = ["привет большой старый город"]
    ours = block_of(["npubet bonbwon ctapbn ropog"], direction="ltr")
    result = written("pdf", [page_of(ours, dpi=72)], saved(born_digital(russian)))
    assert sorted(pdfium_lines(result)[0].split()) == sorted(russian[0].split())


@both_engines
@pytest.mark.parametrize("hiding", [{"after": b"1 g 0 0 1600 1000 re f"}, {"before": b"1 g "}])
def test_text_that_cannot_be_seen_is_replaced(extract, hiding):
    pdf = born_digital(["نص قديم تحت الصورة"], **hiding)
    pdf.pages[0].Resources.Font.H = Dictionary(
        Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica
    )
    pdf.pages[0].contents_add(b"q 1 g BT /H 20 Tf 50 50 Td (older) Tj ET Q ", prepend=True)
    assert words(extract(written("pdf", [READING], saved(pdf)))) == LINES


def test_a_form_that_pages_share_changes_only_where_it_was_read():
    pdf = blank(2)
    content, resources = typeset(pdf, LINES, shifted)
    form = pdf.make_stream(content, Subtype=Name.Form, BBox=[0, 0, WIDTH, HEIGHT])
    form.Resources = resources
    shared = pdf.make_indirect(Dictionary(XObject={"/Body": form}))
    for page in pdf.pages:
        page.Resources, page.Contents = shared, pdf.make_stream(b"/Body Do")
    data = saved(pdf)
    result = written("pdf", [READING, 2], data)
    assert words(pdfium_lines(result)) == LINES + pdfium_lines(data)[2:]
    assert all(np.array_equal(picture(result, n), picture(data, n)) for n in (0, 1))


@both_engines
@pytest.mark.parametrize(
    "fault", [b"q 500 0 0 500 0 0 cm q", b"9 0 0 9 0 0 cm q 0 0 1 1 re W n q", b"/P BMC BT"]
)
def test_a_page_that_leaves_its_state_open_does_not_move_our_text(extract, fault):
    pdf = blank()
    pdf.pages[0].Contents = pdf.make_stream(fault)
    result = written("pdf", [READING], saved(pdf))
    assert extract(result) == LINES
    left, _, _, top = pdfium.PdfDocument(result)[0].get_textpage().get_charbox(0)
    assert (left, HEIGHT - top) == pytest.approx((1482, 270), abs=2)


def book():
    """Five pages that list each other's pictures, and lead to each other in every way."""
    pdf = blank(5)
    pages = [page.obj for page in pdf.pages]
    forms = {
        f"/P{n}": pdf.make_stream(b"%%secret %d\n" % n, Subtype=Name.Form, BBox=[0, 0, 1, 1])
        for n in range(1, 6)
    }
    shared = pdf.make_indirect(Dictionary(XObject=forms))
    for n, page in enumerate(pages, 1):
        page.Resources, page.Contents = shared, pdf.make_stream(b"/P%d Do" % n)
    names = pikepdf.NameTree.new(pdf)
    names["first"], names["last"] = Array([pages[0], Name.Fit]), Array([pages[4], Name.Fit])
    pdf.Root.Names = Dictionary(Dests=names.obj)
    with pdf.open_outline() as outline:
        chapter = pikepdf.OutlineItem("chapter", 0)
        chapter.children += [pikepdf.OutlineItem("gone", 2), pikepdf.OutlineItem("section", 3)]
        outline.root += [pikepdf.OutlineItem("named", pikepdf.String("first")), chapter]
    links = ({"/S": Name.GoTo, "/D": name} for name in ("first", "last"))
    pages[1].Annots = [Dictionary(Subtype=Name.Link, Rect=[0, 0, 9, 9], A=a) for a in links]
    field = pdf.make_indirect(Dictionary(Subtype=Name.Widget, FT=Name.Tx, T="a", V="secret 0"))
    pages[0].Annots, pdf.Root.AcroForm = [field], Dictionary(Fields=[field])
    pdf.Root.OpenAction = [pages[0], Name.Fit]
    pdf.Root.PageLabels = Dictionary(Nums=[0, {"/S": Name.r}, 2, {"/S": Name.D, "/St": 101}])
    return pdf


def test_pages_left_out_leave_nothing_behind_and_shift_nothing():
    result = written("pdf", [page_of(number=n) for n in (2, 4, 5)], saved(book()))
    with pikepdf.open(io.BytesIO(result)) as pdf:
        plain = b"".join(
            item.read_bytes() if isinstance(item, pikepdf.Stream) else item.unparse(True)
            for item in pdf.objects
            if isinstance(item, pikepdf.Object)
        )
        assert [n for n in range(6) if b"secret %d" % n in plain] == [2, 4, 5]
        assert [page.label for page in pdf.pages] == ["ii", "102", "103"]
        assert [str(link.A.D) for link in pdf.pages[0].Annots] == ["last"]
        assert list(pikepdf.NameTree(pdf.Root.Names.Dests).keys()) == ["last"]
        assert "/OpenAction" not in pdf.Root
    marks = list(pdfium.PdfDocument(result).get_toc())
    assert [mark.get_title() for mark in marks] == ["chapter", "section"]
    assert marks[1].get_dest().get_index() == 1


def test_a_lost_signature_is_reported():
    pdf, warnings = blank(), []
    to = Destination(warn=warnings.append)
    field = pdf.make_indirect(Dictionary(FT=Name.Sig, T="clerk"))
    pdf.Root.AcroForm = Dictionary(Fields=[Dictionary(Kids=[field])], SigFlags=3)
    written("pdf", [READING], saved(pdf), "deed.pdf", to)
    assert warnings == []
    field.V = Dictionary(ByteRange=[0, 1, 2, 3], Contents="00")
    assert b"ByteRange" not in written("pdf", [READING], saved(pdf), "deed.pdf", to)
    (warning,) = warnings
    assert warning.startswith("deed.pdf: ") and "signed" in warning


@pytest.mark.parametrize("format", ["PDF", "TIFF"])
def test_a_page_that_failed_keeps_its_place(format):
    black = Image.new("1", (WIDTH, HEIGHT))
    data = encoded(black, format, save_all=True, append_images=[black])
    result = written("pdf", [1, page_of(block_of(LINES), number=2)], data)
    texts = [page.get_textpage().count_chars() > 0 for page in pdfium.PdfDocument(result)]
    assert texts == [False, True]
    assert picture(result).max() == (0 if format == "PDF" else 255)
