"""PAGE XML 2019. A file holds one page."""

import datetime
import os
from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.sources import Source
from detect.output.formats import write_joined
from detect.output.markup import DECLARATION, SOFTWARE, element, escape, start_tag, text_element
from detect.output.sheet import Sheet
from detect.result import Block, Box, Line, Word

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_LANGUAGES = {"ara": "Arabic", "fas": "Persian", "ckb": "Kurdish", "urd": "Urdu", "uig": "Uighur"}


def render(sheet: Sheet) -> str:
    page = sheet.page
    attributes = {
        "imageFilename": sheet.file.name,
        "imageWidth": page.width,
        "imageHeight": page.height,
        "custom": f"source {{page:{page.number}; rotation:{page.rotation};}}",
        "primaryLanguage": _LANGUAGES.get(page.language, "other"),
    }
    direction = "right-to-left" if sheet.right_to_left else "left-to-right"
    regions = [_region(block, f"b{b}", direction) for b, block in enumerate(page.blocks, 1)]
    if not regions:
        return element("Page", attributes)
    places = [
        element("RegionRefIndexed", {"index": index, "regionRef": f"b{index + 1}"})
        for index in range(len(regions))
    ]
    order = element("ReadingOrder", {}, element("OrderedGroup", {"id": "order"}, *places))
    return element("Page", attributes, order, *regions)


def write(parts: Iterable[str], file: BinaryIO, source: Source) -> None:
    now = _timestamp()
    metadata = element(
        "Metadata",
        {},
        text_element("Creator", {}, SOFTWARE),
        text_element("Created", {}, now),
        text_element("LastChange", {}, now),
    )
    head = f"{DECLARATION}{start_tag('PcGts', {'xmlns': _NAMESPACE})}\n{metadata}"
    write_joined(parts, file, head, tail="</PcGts>\n")


def _timestamp() -> str:
    """The schema demands one. SOURCE_DATE_EPOCH is the usual way to fix it."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH", "")
    if fixed.isdecimal() and len(fixed) <= 11:
        return datetime.datetime.fromtimestamp(int(fixed), datetime.UTC).isoformat()
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


def _region(block: Block, name: str, direction: str) -> str:
    lines = [_line(line, f"{name}_l{n}") for n, line in enumerate(block.lines, 1)]
    text = "\n".join(escape(line.text) for line in block.lines)
    return element(
        "TextRegion",
        {"id": name, "readingDirection": direction},
        _outline(block.box),
        *lines,
        element("TextEquiv", {}, f"<Unicode>{text}</Unicode>\n"),
    )


def _line(line: Line, name: str) -> str:
    words = [
        element("Word", {"id": f"{name}_w{w}"}, _outline(word.box), _text(word))
        for w, word in enumerate(line.words, 1)
    ]
    baseline = element("Baseline", _points(line.baseline))
    return element("TextLine", {"id": name}, _outline(line.box), baseline, *words, _text(line))


def _text(item: Line | Word) -> str:
    unicode = text_element("Unicode", {}, item.text)
    return element("TextEquiv", {"conf": f"{item.confidence:.4f}"}, unicode)


def _outline(box: Box) -> str:
    corners = (box.x, box.y), (box.right, box.y), (box.right, box.bottom), (box.x, box.bottom)
    return element("Coords", _points(corners))


def _points(points: Iterable[tuple[int, int]]) -> dict[str, object]:
    return {"points": " ".join(f"{max(x, 0)},{max(y, 0)}" for x, y in points)}
