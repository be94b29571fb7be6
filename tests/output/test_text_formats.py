import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from lxml import etree, html
from PIL import Image
from support import SHARED, needs_shared
from support_output import HEIGHT, WIDTH, block_of, encoded, page_of, report_page, written

from detect.loading.page_file import NamedBytes, open_pages
from detect.output.overlay import draw_overlay
from detect.output.sheet import Sheet

TEXTS = ["السلام على الأولاد", 'قال "لا" <b> & ١٩٢٠', "حاشية"]
PAGE = page_of(block_of(TEXTS[:2]), block_of(TEXTS[2:], top=700))
WORDS = [word for line in PAGE.lines for word in line.words]
BLANK = page_of(number=2)
ODD_NAME = 'a<b>&"c";\x01\udcff صفحة.png'


def schema(name):
    return etree.XMLSchema(etree.parse(SHARED / "schemas" / name))


def test_text_has_a_form_feed_between_pages():
    text = "".join(f"{line}\n" for line in TEXTS)
    assert written("txt", [PAGE, BLANK, PAGE]).decode() == f"{text}\f\f{text}"
    assert written("txt", [BLANK]) == b""


def test_json_has_a_version_and_every_glyph():
    data = json.loads(written("json", [PAGE, BLANK], name=ODD_NAME))
    assert (data["format"], data["version"]) == ("haartrain-reading", 1)
    first, second = data["pages"]
    assert (first["text"], second["number"], second["blocks"]) == (PAGE.text, 2, [])
    assert first["blocks"][0]["lines"][0]["words"][0]["glyphs"][0] == {
        "text": "ا",
        "box": [1482, 270, 18, 40],
        "confidence": 0.9,
        "form": "beh",
        "position": "start",
    }


def test_boxes_of_a_fax_are_in_its_own_pixels():
    fax = encoded(Image.new("1", (WIDTH, HEIGHT // 2)), "TIFF", dpi=(200, 100))
    (page,) = json.loads(written("json", [PAGE], fax))["pages"]
    line = page["blocks"][0]["lines"][0]
    assert (page["width"], page["height"], line["baseline"][-1]) == (1600, 500, [1500, 150])
    assert line["words"][0]["glyphs"][0]["box"] == [1482, 135, 18, 20]


def test_tsv_has_tesseracts_columns():
    text = written("tsv", [PAGE, BLANK]).decode()
    head, *rows = csv.reader(io.StringIO(text), delimiter="\t", quoting=csv.QUOTE_NONE)
    assert " ".join(head) == (
        "level page_num block_num par_num line_num word_num left top width height conf text"
    )
    assert [" ".join(row) for row in rows[:5]] == [
        "1 1 0 0 0 0 0 0 1600 1000 -1 ",
        "2 1 1 0 0 0 1174 270 326 100 -1 ",
        "3 1 1 1 0 0 1174 270 326 100 -1 ",
        "4 1 1 1 1 0 1184 270 316 40 -1 ",
        "5 1 1 1 1 1 1392 270 108 40 80.00 السلام",
    ]
    assert [row[-1] for row in rows if row[0] == "5"] == [word.text for word in WORDS]
    assert rows[-1][:2] == ["1", "2"]


def test_alto_holds_the_words_and_their_boxes():
    strings = etree.fromstring(written("alto", [PAGE], name=ODD_NAME)).findall(".//{*}String")
    sides = "HPOS", "VPOS", "WIDTH", "HEIGHT"
    found = [(s.get("CONTENT"), tuple(int(s.get(side)) for side in sides)) for s in strings]
    assert found == [(word.text, word.box) for word in WORDS]


def test_page_xml_holds_the_lines_in_reading_order():
    root = etree.fromstring(written("page", [PAGE], name=ODD_NAME))
    assert [e.text for e in root.iterfind(".//{*}TextLine/{*}TextEquiv/{*}Unicode")] == TEXTS
    order = [e.get("regionRef") for e in root.iterfind(".//{*}RegionRefIndexed")]
    assert order == [e.get("id") for e in root.iterfind(".//{*}TextRegion")]
    assert root.find(".//{*}Word/{*}Coords").get("points") == "1392,270 1500,270 1500,310 1392,310"


def test_the_date_of_page_xml_can_be_fixed(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    assert b"<Created>1970-01-02T00:00:00+00:00</Created>" in written("page", [BLANK])


@needs_shared
@pytest.mark.parametrize(
    "language", ["ara", "fas", "ckb", "urd", "pus", "uig", "snd", "my_own_alphabet"]
)
def test_alto_and_page_xml_are_valid(language):
    pages = [report_page(language=language), BLANK, report_page(number=3, rotation=90), 4]
    schema("alto-4-3.xsd").assertValid(etree.fromstring(written("alto", pages, name=ODD_NAME)))
    page_schema = schema("pagecontent.xsd")
    for page in pages:
        page_schema.assertValid(etree.fromstring(written("page", [page], name=ODD_NAME)))


def test_hocr_says_the_same_as_html_and_as_xml():
    data = written("hocr", [PAGE, BLANK], name=ODD_NAME)
    for root in (html.fromstring(data), etree.fromstring(data)):
        words = root.xpath("//*[@class='ocrx_word']")
        assert [word.text for word in words] == [word.text for word in WORDS]
        assert words[0].get("title") == "bbox 1392 270 1500 310; x_wconf 80"
        assert len(root.xpath("/*/*/*[@class='ocr_page']")) == 2


@pytest.mark.parametrize("page", [report_page(), page_of(block_of([" ".join(TEXTS)] * 6, skew=10))])
def test_hocr_check_passes(page, tmp_path):
    path = tmp_path / "page.hocr"
    path.write_bytes(written("hocr", [page], name=ODD_NAME))
    command = [sys.executable, Path(sys.executable).with_name("hocr-check"), path]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "ok" in report and "not ok" not in report


def test_the_overlay_frames_the_glyphs_on_the_upright_page():
    sideways = NamedBytes("scan", encoded(Image.new("L", (HEIGHT, WIDTH), 255)))
    with open_pages(sideways) as file:
        sheet = Sheet(page_of(*PAGE.blocks, rotation=90), file.load(1), file, True)
        picture = np.asarray(Image.open(io.BytesIO(draw_overlay(sheet))))
    box = WORDS[0].glyphs[2].box
    assert picture.shape == (HEIGHT, WIDTH, 3)
    assert picture[box.y + 10, box.x].tolist() == [0, 158, 80]
    assert picture[box.y + 10, box.x + 8].min() > 250
