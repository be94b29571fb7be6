import contextlib
import re
import shutil

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support_measure import ARA, TEXTS, page
from support_promises import STORED

from detect.errors import InputError
from haartrain.render.rotation import Rotation
from haartrain.truth.layout_xml import parse_layout
from haartrain.truth.lines import load_lines

PAGE = """<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
<Page imageFilename="C:\\scans\\leaf.png" imageWidth="200" imageHeight="100">
<ReadingOrder><OrderedGroup id="g">
<RegionRefIndexed index="1" regionRef="low"/><RegionRefIndexed index="0" regionRef="high"/>
</OrderedGroup></ReadingOrder>
<TextRegion id="low"><TextLine><Coords points="10,60 110,60 110,90 10,90"/>
<Word><TextEquiv><Unicode>سطر</Unicode></TextEquiv></Word>
<Word><TextEquiv><Unicode>&lt;ثان&gt;</Unicode></TextEquiv></Word></TextLine></TextRegion>
<TextRegion id="high"><TextLine><Coords points="10,10 110,10 110,40 60,40 60,25 10,25"/>
<TextEquiv index="2"><Unicode>خطأ</Unicode></TextEquiv>
<TextEquiv index="1"><Unicode>سطر أول</Unicode></TextEquiv></TextLine></TextRegion>
</Page></PcGts>"""

ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Description>
<MeasurementUnit>mm10</MeasurementUnit>
<sourceImageInformation><fileName>leaf.png</fileName></sourceImageInformation></Description>
<Layout><Page WIDTH="400" HEIGHT="200"><PrintSpace><TextBlock>
<TextLine><Shape><Polygon POINTS="20 20 220 20 220 80 120 80 120 50 20 50"/></Shape>
<String CONTENT="سطر أول"/></TextLine>
<TextLine HPOS="20" VPOS="120" WIDTH="200.0" HEIGHT="60">
<String CONTENT="سطر"/><SP/><String CONTENT="&lt;ثان&gt;"/></TextLine>
</TextBlock></PrintSpace></Page></Layout></alto>"""


@pytest.fixture
def folder(tmp_path):
    pixels = np.full((100, 200), 220, np.uint8)
    pixels[15:20, 20:100] = pixels[30:38, 20:50] = 0  # the second is outside the first outline
    cv2.imwrite(str(tmp_path / "leaf.png"), pixels)
    return tmp_path


def load(folder):
    problems = []
    with contextlib.suppress(InputError):
        return list(load_lines([folder], ARA, report=problems.append)), problems
    return [], problems


@pytest.mark.parametrize("xml", [PAGE, ALTO], ids=["page", "alto"])
@pytest.mark.parametrize(("name", "encoding"), [("a.xml", "utf-8"), ("page/a.xml", "utf-16")])
def test_lines_come_in_reading_order_and_masked(folder, xml, name, encoding):
    (folder / "page").mkdir()
    (folder / "mets.xml").write_text("<mets/>")
    (folder / name).write_text(xml, encoding)
    (first, second), problems = load(folder)
    assert (first.text, second.text, problems) == ("سطر أول", "سطر <ثان>", [])
    assert (first.place.box, second.place.box) == ((10, 10, 100, 30), (10, 60, 100, 30))
    assert (first.pixels[5:10, 10:90] == 0).all()
    assert (first.pixels[10:] == 220).all()


def test_a_slanted_outline_is_levelled(tmp_path):
    pixels = page(TEXTS[:1]).pixels
    height, width = pixels.shape
    turn = Rotation(pixels.shape, 6)
    cv2.imwrite(str(tmp_path / "leaf.png"), turn.image(pixels))
    corners = turn.points(np.array([(0, 30), (width, 30), (width, height - 30), (0, height - 30)]))
    (tmp_path / "leaf.xml").write_text(
        f'<PcGts><Page><TextRegion><TextLine><Coords points="{" ".join(map(str, corners.flat))}"/>'
        "<TextEquiv><Unicode>نص</Unicode></TextEquiv></TextLine></TextRegion></Page></PcGts>",
        "utf-8",
    )
    (line,), _ = load(tmp_path)
    assert np.corrcoef(line.pixels.ravel(), pixels[30:-30].ravel())[0, 1] > 0.85


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "note.txt">]>' + ALTO.replace("أول", "&e;"), "entities"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>' + ALTO.replace("أول", "&e;"), "entities"),
        (PAGE[:400], "not well-formed"),
        (PAGE.replace("10,60", "10,nan"), "'nan' is not a coordinate"),
        (ALTO.replace('HPOS="20"', ""), "lacks 'HPOS'"),
        (ALTO.replace('WIDTH="400"', ""), "mm10"),
        (ALTO.replace("leaf", "other"), "other.png is not beside it"),
        (ALTO.replace('VPOS="120"', 'VPOS="900"'), "line 2 lies outside"),
    ],
)
def test_faults_are_named(folder, xml, cause):
    (folder / "a.xml").write_text(xml, "utf-8")
    (problem,) = load(folder)[1]
    assert "a.xml" in str(problem) and cause in str(problem)


VALUES = st.one_of(
    st.text(max_size=8),
    st.floats().map(str),
    st.lists(st.integers(-300, 300).map(str), max_size=10).map(" ".join),
)


@settings(max_examples=150)
@given(st.sampled_from([PAGE, ALTO]), st.data())
def test_any_attribute_value_gives_lines_or_a_clear_error(folder, xml, data):
    start, end = data.draw(st.sampled_from([m.span(1) for m in re.finditer('="(.*?)"', xml)]))
    (folder / "a.xml").write_text(xml[:start] + data.draw(VALUES) + xml[end:], "utf-8")
    lines, problems = load(folder)
    assert all(line.text and 1 < min(line.pixels.shape) <= 300 for line in lines)
    assert all("a.xml" in str(problem) for problem in problems)


@settings(max_examples=200)
@given(st.sampled_from([PAGE, ALTO]), st.data())
def test_any_missing_tag_or_stretch_gives_lines_or_a_clear_error(xml, data):
    spans = [m.span() for m in re.finditer(r"<(\w+)[^>]*?(/>|>.*?</\1>)| \w+=\".*?\"", xml)]
    anywhere = st.lists(st.integers(0, len(xml)), min_size=2, max_size=2).map(sorted)
    start, end = data.draw(st.sampled_from(spans) | anywhere)
    try:
        layouts = parse_layout(xml[:start] + xml[end:], "a.xml")
    except InputError as error:
        assert str(error).startswith("a.xml: ")
    else:
        assert all(
            len(outline) >= 2
            for layout in layouts
            for _, _, outline, fault in layout.lines
            if not fault
        )


@settings(max_examples=150)
@given(st.sampled_from(sorted((STORED / "readings").glob("*.xml"))), st.data())
def test_any_damage_to_our_own_xml_gives_lines_or_a_clear_error(tmp_path, file, data):
    xml = file.read_text("utf-8")
    values = [m.span(1) for m in re.finditer('="(.*?)"', xml)][:40]
    start, end = data.draw(st.sampled_from(values))
    others = st.sampled_from(["source {page:0; rotation:45;}", "../..", "/", "1e400", "0", "٣"])
    (tmp_path / "page.xml").write_text(
        xml[:start] + data.draw(VALUES | others) + xml[end:], "utf-8"
    )
    shutil.copy(STORED / "page.png", tmp_path)
    lines, problems = load(tmp_path)
    assert all(line.text and line.pixels.size for line in lines)
    assert all("page." in str(problem) for problem in problems)


@pytest.mark.parametrize("coords", ['<Coords points=""/>', '<Coords points="5,5"/>', ""])
def test_a_line_without_an_outline_is_named_and_the_others_count(folder, coords):
    (folder / "a.xml").write_text(
        PAGE.replace(
            '<TextLine><Coords points="10,60 110,60 110,90 10,90"/>', f'<TextLine id="l7">{coords}'
        ),
        "utf-8",
    )
    (line,), (problem,) = load(folder)
    assert line.text == "سطر أول" and not line.page.complete
    assert "a.xml: line 2 (l7) has no outline" in str(problem)


@pytest.mark.parametrize("number", [0, 1, 57])
def test_a_library_s_page_number_is_not_a_page_of_the_image(folder, number):
    (folder / "a.xml").write_text(
        ALTO.replace("<Page ", f'<Page PHYSICAL_IMG_NR="{number}" '), "utf-8"
    )
    lines, problems = load(folder)
    assert len(lines) == 2 and not problems
