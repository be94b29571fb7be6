"""Tables come out with their rows, columns and spans, and what is no table does not."""

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein
from support_layout import Sheet

from detect.errors import InputError
from detect.page.tables import grid

FIGURES = [
    ["الصنف", "العدد", "الثمن", "الباقي"],
    ["كتب", "٢٤", "٣٥٧", "١٨"],
    ["حبر أسود", "٧", "٤٦", "٠"],
    ["دفاتر", "٠", "", "٩٢"],
    ["أقلام ملونة", "٦٣", "٢٨٤", "٣"],
]


def set_table(sheet, rows, style="grid", right=30, top=2, width=7, height=2.2):
    for row, texts in enumerate(rows):
        y = top + row * height
        for column, text in enumerate(texts):
            x = right - column * width
            if text:
                sheet.write(x - 0.4, y + 1.4, 0, text=text)
            if style in ("grid", "pale"):
                sheet.frame(x - width, y, x, y + height, level=200 * (style == "pale"))
        left = right - len(texts) * width
        if style == "level rules":
            for edge in (y, y + height):
                sheet.area(left, edge, right, edge + 0.06)[:] = 0
        if style == "stripes" and row % 2 == 0:
            stripe = sheet.area(left, y, right, y + height)
            stripe[:] = stripe * 0.8
    return sheet


def only_table(page):
    [table] = [block for block in page.blocks if block.kind == "table"]
    return table


def assert_holds(table, rows):
    places = [(cell.row, cell.column) for cell in table.cells]
    assert places == list(np.ndindex(len(rows), len(rows[0])))
    for cell in table.cells:
        wanted = rows[cell.row][cell.column]
        assert Levenshtein.distance(cell.text, wanted) <= len(wanted) // 4, (cell.text, wanted)


@pytest.mark.parametrize("style", ["grid", "pale", "level rules", "stripes", "bare"])
def test_each_cell_is_read_alone_with_its_zeros_and_blanks(style):
    sheet = set_table(Sheet(32, 24).paragraph(30, 2, 28, lines=3), FIGURES, style, top=7)
    page = sheet.paragraph(30, 20.5, 28, lines=2).read()
    assert [block.kind for block in page.blocks] == ["paragraph", "table", "paragraph"]
    assert_holds(only_table(page), FIGURES)
    assert page.unread == ()


@pytest.mark.parametrize("style", ["grid", "bare"])
def test_a_skewed_table(style):
    sheet = set_table(Sheet(32, 20).paragraph(30, 2, 28, lines=3), FIGURES, style, top=7)
    assert_holds(only_table(sheet.skew(3).read()), FIGURES)


def test_a_row_is_one_line_of_the_text():
    page = set_table(Sheet(32, 15), FIGURES).read()
    assert [len(row.split("\t")) for row in page.text.split("\n")] == [4] * 5


def test_spans_across_and_down():
    rows = [["الصنف", "", "", "الباقي"], *FIGURES[1:2], ["", "٧", "٤٦", "٥"], *FIGURES[3:]]
    sheet = set_table(Sheet(32, 15), rows)
    sheet.area(15.9, 2.1, 16.2, 4.15)[:] = sheet.area(23.1, 6.3, 29.95, 6.6)[:] = 255
    cells = only_table(sheet.write(20, 3.4, 0, text="الكمية والثمن").read()).cells
    spans = [(c.row, c.column, c.row_span, c.column_span) for c in cells]
    assert [span for span in spans if span[2:] != (1, 1)] == [(0, 1, 1, 2), (1, 0, 2, 1)]
    assert len(cells) == 18


@pytest.mark.parametrize("style", ["grid", "level rules"])
def test_the_lines_of_a_cell_stay_together(style):
    sheet = set_table(Sheet(32, 22), FIGURES, style, height=3.6)
    table = only_table(sheet.write(29.6, 8.4, 0, text="من الحجم الكبير").read())
    assert [len(cell.lines) for cell in table.cells if cell.column == 0] == [1, 2, 1, 1, 1]


def test_columns_of_prose_do_not_cut_the_table_under_them():
    sheet = Sheet(32, 28, em=26).paragraph(30, 2, 13).paragraph(15, 2, 13)
    page = set_table(sheet, FIGURES, "bare", top=15.5).read()
    assert_holds(only_table(page), FIGURES)
    assert [len(block.lines) for block in page.blocks[:2]] == [8, 8]


def test_verse_and_columns_are_no_tables():
    sheet = Sheet(32, 26, em=26).paragraph(30, 2, 13).paragraph(15, 2, 13)
    for y in (17, 19, 21, 23):
        sheet.write(26, y, 8.5, fill=True).write(14.5, y, 8.5, fill=True, same_line=True)
    page = sheet.read()
    assert not any(block.cells for block in page.blocks)
    assert len(list(page.lines)) == 20


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 19)
    with pytest.raises(InputError, match="20 cells.*limit of 19"):
        set_table(Sheet(32, 15), FIGURES).lines()


def test_a_low_word_is_a_line_of_its_cell():
    sheet = set_table(Sheet(32, 22), [*FIGURES[:2], ["حيث", *FIGURES[2][1:]]], height=3.6)
    table = only_table(sheet.write(29.6, 12.1, 0, text="أكل الطعام").read())
    assert len(table.cells[8].lines) == 2


def test_a_table_in_one_of_two_columns():
    sheet = Sheet(48, 24, em=24).paragraph(46, 2, 21, lines=3).paragraph(46, 19, 21, lines=3)
    rows = [row[:3] for row in FIGURES]
    page = set_table(sheet.paragraph(23, 2, 21, lines=13), rows, "level rules", 46, 6.6).read()
    assert_holds(only_table(page), rows)
    assert [len(block.lines) for block in page.blocks] == [3, 14, 3, 13]
