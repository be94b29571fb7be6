"""hOCR 1.2, as XHTML that is also HTML."""

import itertools
from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.sources import Source
from detect.output.formats import write_joined
from detect.output.markup import (
    DECLARATION,
    SOFTWARE,
    element,
    language_tag,
    start_tag,
    text_element,
)
from detect.output.sheet import Sheet
from detect.result import Box, Line

_CAPABILITIES = "ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrp_lang ocrp_dir ocrp_wconf"
_MOST_OVERLAP = 0.2  # of the larger box


def render(sheet: Sheet) -> str:
    page = sheet.page
    script = {"lang": language_tag(page.language), "dir": "rtl" if sheet.right_to_left else "ltr"}
    line_boxes = iter(_kept_apart([line.box for line in page.lines]))
    block_boxes = _kept_apart([block.box for block in page.blocks])
    areas = []
    for b, (block, box) in enumerate(zip(page.blocks, block_boxes, strict=True), 1):
        name = f"{page.number}_{b}"
        lines = [
            _line(line, next(line_boxes), f"{name}_{n}") for n, line in enumerate(block.lines, 1)
        ]
        paragraph = element("p", {**_about("ocr_par", f"par_{name}", box), **script}, *lines)
        areas.append(element("div", _about("ocr_carea", f"block_{name}", box), paragraph))
    # Readers split the title at every semicolon and end the name at any quote.
    image = sheet.file.name.replace(";", "%3B").replace('"', "%22")
    properties = [f'image "{image}"', f"ppageno {page.number - 1}"]
    if page.dpi:
        across = page.dpi * page.width / sheet.as_read.width
        down = page.dpi * page.height / sheet.as_read.height
        properties.append(f"scan_res {across:.0f} {down:.0f}")
    whole = Box(0, 0, page.width, page.height)
    return element("div", _about("ocr_page", f"page_{page.number}", whole, *properties), "", *areas)


def write(parts: Iterable[str], file: BinaryIO, source: Source) -> None:
    head = element(
        "head",
        {},
        element("meta", {"http-equiv": "Content-Type", "content": "text/html; charset=utf-8"}),
        text_element("title", {}, str(source)),
        element("meta", {"name": "ocr-system", "content": SOFTWARE}),
        element("meta", {"name": "ocr-capabilities", "content": _CAPABILITIES}),
    )
    root = start_tag("html", {"xmlns": "http://www.w3.org/1999/xhtml"})
    opening = f"{DECLARATION}<!DOCTYPE html>\n{root}\n{head}<body>\n"
    write_joined(parts, file, opening, tail="</body>\n</html>\n")


def _line(line: Line, box: Box, name: str) -> str:
    (left, left_y), (right, right_y) = line.baseline[0], line.baseline[-1]
    slope = (right_y - left_y) / max(right - left, 1)
    baseline = f"baseline {slope:.4f} {round(left_y + slope * (box.x - left) - box.bottom)}"
    words = [
        text_element(
            "span",
            _about(
                "ocrx_word", f"word_{name}_{w}", word.box, f"x_wconf {100 * word.confidence:.0f}"
            ),
            word.text,
        )
        for w, word in enumerate(line.words, 1)
    ]
    return element("span", _about("ocr_line", f"line_{name}", box, baseline), *words)


def _about(kind: str, name: str, box: Box, *properties: str) -> dict[str, object]:
    title = "; ".join([f"bbox {box.x} {box.y} {box.right} {box.bottom}", *properties])
    return {"class": kind, "id": name, "title": title}


def _kept_apart(boxes: list[Box]) -> list[Box]:
    """hOCR lets lines and areas overlap little, which upright boxes on a skewed page do not heed.

    Those lose height about their middle. The words keep their boxes.
    """
    boxes = list(boxes)
    crowded = True
    while crowded:
        crowded = False
        for i, j in itertools.combinations(range(len(boxes)), 2):
            while _overlap_much(boxes[i], boxes[j]):
                boxes[i], boxes[j] = _lower(boxes[i]), _lower(boxes[j])
                crowded = True
    return boxes


def _overlap_much(a: Box, b: Box) -> bool:
    down = min(a.y + a.height, b.y + b.height) - max(a.y, b.y)
    if down <= 0 or max(a.height, b.height) <= 2:
        return False
    across = min(a.right, b.right) - max(a.x, b.x)
    return across * down > _MOST_OVERLAP * max(a.width * a.height, b.width * b.height)


def _lower(box: Box) -> Box:
    return box._replace(y=box.y + 1, height=box.height - 2) if box.height > 2 else box
