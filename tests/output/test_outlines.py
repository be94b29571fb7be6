"""What the consumers of ALTO and PAGE rely on. scripts/check_xml_consumers.py asks them too."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from lxml import etree
from PIL import Image
from support_output import HEIGHT, WIDTH, block_of, page_of, written

from detect.output.formats import Destination
from detect.result import Box

LINES = ["السلام على الأولاد في هذا الصباح الجميل من أيام الربيع"] * 3


def points(text):
    return np.array([pair.split(",") for pair in text.split()], np.int32)


def outlines_and_baselines(format, root):
    for line in root.iterfind(".//{*}TextLine"):
        if format == "alto":
            outline, baseline = line.find("{*}Shape/{*}Polygon").get("POINTS"), line.get("BASELINE")
        else:
            outline, baseline = (
                line.find(f"{{*}}{t}").get("points") for t in ("Coords", "Baseline")
            )
        yield points(outline), points(baseline)


def holds(outline, inner):
    return all(cv2.pointPolygonTest(outline, point, False) >= 0 for point in inner.tolist())


@pytest.mark.parametrize("format", ["alto", "page"])
def test_a_skewed_line_holds_its_baseline_and_not_its_neighbour(format):
    block = block_of(LINES, skew=6)
    overlong = tuple(
        replace(n, baseline=(n.baseline[0], (WIDTH + 9, 400))) for n in block.lines[:1]
    )
    page = page_of(replace(block, lines=overlong + block.lines[1:]))
    lines = list(outlines_and_baselines(format, etree.fromstring(written(format, [page]))))
    assert all(holds(*line) for line in lines)
    assert lines[0][0].max() == WIDTH - 1
    assert (
        cv2.intersectConvexConvex(lines[1][0], lines[2][0])[0] < cv2.contourArea(lines[1][0]) / 10
    )


@pytest.mark.parametrize("format", ["alto", "page"])
@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("corner", [(0, 0), (WIDTH - 3, HEIGHT - 3)])
def test_a_lone_dot_in_a_corner_has_a_baseline_and_stays_in_the_image(format, rotation, corner):
    block, box = block_of(["٠"]), Box(*corner, 3, 3)
    word = replace(block.lines[0].words[0], box=box)
    baseline = (box.x, box.bottom), (box.right, box.bottom)
    line = replace(block.lines[0], words=(word,), box=box, baseline=baseline)
    page = page_of(replace(block, lines=(line,), box=box), rotation=rotation)
    ((outline, baseline),) = outlines_and_baselines(
        format, etree.fromstring(written(format, [page]))
    )
    size = (HEIGHT, WIDTH) if rotation % 180 else (WIDTH, HEIGHT)
    assert outline.min() >= 0 and all(outline.max(0) < size)
    assert holds(outline, baseline) and np.linalg.norm(baseline[1] - baseline[0]) >= 5


@pytest.mark.parametrize("format", ["alto", "page"])
@pytest.mark.parametrize(("rotation", "clockwise"), [(90, "-90"), (180, "180"), (270, "90")])
def test_a_turned_page_is_measured_in_the_image_as_it_lies(format, rotation, clockwise):
    page = page_of(block_of(["كلمة"]), rotation=rotation)
    box = page.blocks[0].box
    upright = np.zeros((HEIGHT, WIDTH), np.uint8)
    upright[box.y : box.bottom, box.x : box.right] = 1
    upright[box.y : box.bottom, box.x : box.x + 5] = 2
    image = np.ascontiguousarray(np.rot90(upright, -rotation // 90))
    root = etree.fromstring(written(format, [page]))
    ((outline, baseline),) = outlines_and_baselines(format, root)
    x, y, width, height = cv2.boundingRect(image)
    assert [*outline.min(0), *outline.max(0)] == [x, y, x + width, y + height]
    x, y = baseline[0]
    assert image[y - 1 : y + 1, x - 1 : x + 1].max() == 2
    stated = root.find(".//{*}Page")
    if format == "alto":
        size = stated.get("HEIGHT"), stated.get("WIDTH")
        assert root.find(".//{*}TextBlock").get("ROTATION") == str(360 - rotation)
    else:
        size = stated.get("imageHeight"), stated.get("imageWidth")
        assert stated.get("orientation") == clockwise
    assert tuple(map(int, size)) == image.shape


@pytest.mark.parametrize("format", ["alto", "page"])
@pytest.mark.parametrize(("out", "name"), [("scans", "ص ١.png"), ("out/a", "../../scans/ص ١.png")])
def test_the_image_is_named_from_the_files_folder(format, out, name, tmp_path):
    image = tmp_path / "scans" / "ص ١.png"
    image.parent.mkdir()
    Image.new("1", (WIDTH, HEIGHT)).save(image)
    root = etree.fromstring(written(format, [page_of()], image, to=Destination(tmp_path / out)))
    assert root.xpath("//@imageFilename | //*[local-name()='fileName']/text()") == [name]
