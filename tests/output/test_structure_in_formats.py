"""Kinds, cells, directions, pictures, unread areas and failed pages, in each format's terms."""

import io
import json

import numpy as np
import pytest
from lxml import etree, html
from PIL import Image
from support_output import HEIGHT, WIDTH, block_of, encoded, page_of, report_page, written

from detect.loading.page_file import NamedBytes, open_pages
from detect.output.overlay import draw_overlay
from detect.output.sheet import Sheet

PAGE = report_page()
KINDS = [block.kind for block in PAGE.blocks]
TEXTS = [line.text for line in PAGE.lines]
CELLS = PAGE.blocks[6].cells


def test_a_row_of_a_table_is_one_line_of_text():
    lines = written("txt", [PAGE]).decode().splitlines()
    assert lines[7:10] == ["الصنف\tالعدد والثمن", "١٢\t", "ورق <b> أبيض\t٠\t3.5"]


def test_json_adds_the_structure_beside_the_lines():
    (page,) = json.loads(written("json", [PAGE]))["pages"]
    blocks, table = page["blocks"], page["blocks"][6]
    assert [line["text"] for block in blocks for line in block["lines"]] == TEXTS
    assert [block["kind"] for block in blocks] == KINDS
    assert (blocks[5]["direction"], blocks[5]["lines"][0]["direction"]) == ("ltr", "ltr")
    assert [[table["lines"][n]["text"] for n in cell["lines"]] for cell in table["cells"]] == [
        [line.text for line in cell.lines] for cell in CELLS
    ]
    assert [table["cells"][1][key] for key in ("row", "column", "column_span")] == [0, 1, 2]
    assert page["pictures"][0]["box"] == [100, 100, 300, 200]
    assert page["unread"] == [[100, 400, 300, 50]]


def test_a_cell_is_a_paragraph_in_tsv():
    rows = [row.split("\t") for row in written("tsv", [PAGE]).decode().splitlines()]
    boxes = [tuple(map(int, row[6:10])) for row in rows if row[:3] == ["3", "1", "7"]]
    assert boxes == [cell.box for cell in CELLS]
    assert [row[-1] for row in rows if row[:4] == ["5", "1", "7", "5"]] == ["ورق", "<b>", "أبيض"]


@pytest.mark.parametrize("parse", [html.fromstring, etree.fromstring])
def test_hocr_has_a_real_table(parse):
    root = parse(written("hocr", [PAGE]))

    def titles(name):
        return root.xpath(f"//*[@class='ocr_page']/*[@class='{name}']/@title")

    areas = root.xpath("//*[@class='ocr_carea']/@title")
    assert [title.split("x_kind ")[1] for title in areas] == KINDS
    (table,) = root.xpath("//*[@class='ocr_table']")
    assert [len(row) for row in table] == [2, 2, 3]
    assert (table[0][0].get("rowspan"), table[0][1].get("colspan")) == ("2", "2")
    assert titles("ocr_photo") == ["bbox 100 100 400 300; x_kind picture"]
    assert titles("ocr_noise") == ["bbox 100 400 400 450; x_kind unread"]
    assert len(titles("ocr_header")) == 1
    assert root.xpath("//*[@class='ocr_par'][@dir='ltr']/@lang") == ["und-Latn"]


def test_alto_tags_its_blocks():
    root = etree.fromstring(written("alto", [PAGE]))
    labels = {tag.get("ID"): tag.get("LABEL") for tag in root.find("{*}Tags")}
    space = root.find(".//{*}PrintSpace")
    blocks = [block for block in space if block.get("TAGREFS") != "table-cell"]
    assert [labels[block.get("TAGREFS")] for block in blocks] == [*KINDS, "picture", "unread"]
    table = space.find("{*}ComposedBlock").get("ID")
    cells = [block for block in space if block.get("ID").startswith(f"{table}_")]
    assert [len(cell.findall("{*}TextLine")) for cell in cells] == [len(c.lines) for c in CELLS]
    assert cells[1].get("ID").endswith("_r0-0_c1-2")
    assert blocks[5].find("{*}TextLine").get("BASEDIRECTION") == "ltr"


def test_page_xml_has_typed_regions_and_cell_roles():
    root = etree.fromstring(written("page", [PAGE]))
    types = [region.get("type") for region in root.iterfind("{*}Page/{*}TextRegion")]
    assert types == ["header", "heading", *["paragraph"] * 4, "footnote"]
    table = root.find(".//{*}TableRegion")
    assert (table.get("rows"), table.get("columns")) == ("3", "3")
    roles = [tuple(map(int, role.values())) for role in table.iterfind(".//{*}TableCellRole")]
    assert roles == [(c.row, c.column, c.row_span, c.column_span) for c in CELLS]
    order = [place.get("regionRef") for place in root.iterfind(".//{*}RegionRefIndexed")]
    assert order == [region.get("id") for region in root.iter("{*}TextRegion", "{*}TableRegion")]
    directions = [line.get("readingDirection") for line in root.iter("{*}TextLine")]
    assert list(filter(None, directions)) == ["left-to-right"]
    assert root.find(".//{*}ImageRegion/{*}Coords").get("points").startswith("100,100 ")
    assert root.find(".//{*}UnknownRegion/{*}Coords").get("points").startswith("100,400 ")


def test_each_page_has_its_own_language():
    languages = ["urd", "pus", "uig", "snd", "ckb"]
    pages = [page_of(block_of(["نص"]), language=c, number=n) for n, c in enumerate(languages, 1)]
    tags = ["ur", "ps", "ug", "sd", "ckb"]
    assert etree.fromstring(written("hocr", pages)).xpath("//@lang") == tags
    assert etree.fromstring(written("alto", pages)).xpath("//@LANG") == tags


def test_the_overlay_shows_cells_and_unread_ink():
    with open_pages(NamedBytes("scan", encoded(Image.new("L", (WIDTH, HEIGHT), 255)))) as file:
        overlay = draw_overlay(Sheet(PAGE, file.load(1), file, True))
    picture = np.asarray(Image.open(io.BytesIO(overlay)), int)
    red, green, blue = picture[425, 250]
    assert red > 240 and max(green, blue) < 180
    empty = CELLS[3].box
    assert picture[empty.y, empty.x + 150].min() < 100 < picture[empty.y + 50, empty.x + 150].min()


def test_a_failed_page_keeps_its_place():
    pages = [page_of(block_of(["أول"])), 2, page_of(block_of(["ثالث"]), number=3)]
    assert written("txt", pages).decode() == "أول\n\f\fثالث\n"
    assert written("md", pages).decode() == "أول\n\n<!-- page 2 could not be read -->\n\nثالث\n"
    found = json.loads(written("json", pages))["pages"]
    assert [page.get("failed") for page in found] == [None, True, None]
    assert found[0].keys() < found[1].keys()
    rows = written("tsv", pages).decode().splitlines()
    assert [row.split("\t")[1] for row in rows if row.startswith("1\t")] == ["1", "2", "3"]
    assert len(html.fromstring(written("hocr", pages)).xpath("/*/*/*[@class='ocr_page']")) == 3
    alto = etree.fromstring(written("alto", pages))
    assert [page.get("QUALITY") for page in alto.iterfind(".//{*}Page")] == [None, "Missing", None]
