"""Word files, as python-docx opens them."""

import io

import docx
import pytest
from support_output import block_of, page_of, report_page, table_of, written

from detect.output.formats import STREAM, Destination


def opened(*pages, to=STREAM):
    return docx.Document(io.BytesIO(written("docx", pages, to=to)))


def test_each_kind_has_its_style_and_direction():
    found = [
        (p.style.name, p.text, bool(p._p.xpath("w:pPr/w:bidi")))
        for p in opened(report_page()).paragraphs
        if p.text
    ]
    assert found == [
        ("Header", "مجلة الحقل ٤٧", True),
        ("Heading 2", "تقرير السنة", True),
        ("Normal", "زاد المحصول في هذه السنة عن التي قبلها.", True),
        ("List Bullet", "القمح", True),
        ("List", "2. الشعير", True),
        ("Normal", "The café sold 12 sacks.", False),
        ("footnote text", "(١) من دفتر المخزن", True),
    ]


@pytest.mark.parametrize("marker", ["٣-", "(ب)", "12.", "iv)", "۴ ـ", "هـ)"])
def test_a_numbered_item_keeps_its_number_and_gets_no_bullet(marker):
    (item,) = opened(page_of(block_of([f"{marker} بند"], kind="list-item"))).paragraphs
    assert item.text == f"{marker} بند" and not item._p.xpath(".//w:numPr")


def test_a_table_starts_on_the_right_and_keeps_its_spans():
    (table,) = opened(report_page()).tables
    assert table._tbl.xpath("w:tblPr/w:bidiVisual")
    assert [[cell.text for cell in row.cells] for row in table.rows] == [
        ["الصنف", "العدد والثمن", "العدد والثمن"],
        ["الصنف", "١٢", ""],
        ["ورق <b> أبيض", "٠", "3.5"],
    ]


def test_a_narrow_column_has_room_for_its_longest_word():
    cells = [(["المستشفيات" if n == 3 else "٠"], 0, n) for n in range(12)]
    widths = [column.width.pt for column in opened(page_of(table_of(cells))).tables[0].columns]
    assert widths[3] > 60 > widths[0] and sum(widths) == pytest.approx(482, abs=1)


def test_a_centred_title_stays_centred():
    body = block_of(["هذا سطر طويل يملأ عرض العمود كله"])
    title = block_of(["عنوان"], right=body.box.x + body.box.width // 2 + 45, top=200)
    assert [p.alignment for p in opened(page_of(title, body)).paragraphs] == [1, None]


def test_latin_words_get_a_run_of_their_own_and_numbers_do_not():
    (paragraph,) = opened(page_of(block_of(["سنة 1920 في New York (هناك) & <ثم>"]))).paragraphs
    assert [(run.text, bool(run.font.rtl)) for run in paragraph.runs] == [
        ("سنة 1920 في ", True),
        ("New York", False),
        (" (هناك) & <ثم>", True),
    ]


def test_each_page_has_its_language_and_the_first_gives_the_document_its_own():
    text = block_of(["کتاب"])
    document = opened(1, page_of(text, language="fas"), page_of(text, language="urd"))
    assert document.element.xpath("//w:r//w:lang/@w:bidi") == ["fa-IR", "ur-PK"]
    assert document.styles.element.xpath("w:docDefaults//w:lang/@w:bidi") == ["fa-IR"]
    assert document.core_properties.language == "fa-IR"


def test_blank_and_failed_pages_keep_their_places():
    table = table_of([(["خلية"], 0, 0)])
    document = opened(page_of(block_of(["أول", "ثان"])), page_of(), 3, page_of(table, table))
    starts = [p.text for p in document.paragraphs if p.paragraph_format.page_break_before]
    assert starts == ["أول ثان", "", "", ""]
    assert not document.element.xpath("//w:tbl/following-sibling::*[1][not(self::w:p)]")


def test_a_table_too_wide_for_word_keeps_its_text_and_is_reported():
    warnings = []
    table = table_of([([str(n)], 0, n) for n in range(64)])
    document = opened(page_of(table), to=Destination(warn=warnings.append))
    assert not document.tables
    assert document.paragraphs[0].text == "\t".join(map(str, range(64)))
    (warning,) = warnings
    assert warning.startswith("scan.png, page 1: ") and "63 columns" in warning
