"""ALTO 4.3, measured in pixels."""

from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.sources import Source
from detect.output.formats import write_joined
from detect.output.markup import DECLARATION, element, language_tag, start_tag, text_element
from detect.output.sheet import Sheet
from detect.result import Box, Line
from detect.version import __version__

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"


def render(sheet: Sheet) -> str:
    page = sheet.page
    script = {
        "LANG": language_tag(page.language),
        "BASEDIRECTION": "rtl" if sheet.right_to_left else "ltr",
    }
    blocks = []
    for b, block in enumerate(page.blocks, 1):
        name = f"p{page.number}_b{b}"
        lines = [_line(line, f"{name}_l{n}") for n, line in enumerate(block.lines, 1)]
        blocks.append(element("TextBlock", {"ID": name, **_place(block.box), **script}, *lines))
    return element(
        "Page",
        {
            "ID": f"p{page.number}",
            "PHYSICAL_IMG_NR": page.number,
            "WIDTH": page.width,
            "HEIGHT": page.height,
        },
        element("PrintSpace", _place(Box(0, 0, page.width, page.height)), *blocks),
    )


def write(parts: Iterable[str], file: BinaryIO, source: Source) -> None:
    software = element(
        "processingSoftware",
        {},
        text_element("softwareName", {}, "haartrain"),
        text_element("softwareVersion", {}, __version__),
    )
    description = element(
        "Description",
        {},
        text_element("MeasurementUnit", {}, "pixel"),
        element("sourceImageInformation", {}, text_element("fileName", {}, str(source))),
        element("Processing", {"ID": "ocr"}, software),
    )
    root = start_tag("alto", {"xmlns": _NAMESPACE, "SCHEMAVERSION": "4.3"})
    head = f"{DECLARATION}{root}\n{description}<Layout>\n"
    write_joined(parts, file, head, tail="</Layout>\n</alto>\n")


def _line(line: Line, name: str) -> str:
    words = [
        element(
            "String",
            {
                "ID": f"{name}_w{w}",
                **_place(word.box),
                "CONTENT": word.text,
                "WC": f"{word.confidence:.4f}",
            },
        )
        for w, word in enumerate(line.words, 1)
    ]
    baseline = " ".join(f"{x},{y}" for x, y in line.baseline)
    attributes = {"ID": name, **_place(line.box), "BASELINE": baseline}
    return element("TextLine", attributes, element("SP", {}).join(words))


def _place(box: Box) -> dict[str, object]:
    return {"HPOS": box.x, "VPOS": box.y, "WIDTH": box.width, "HEIGHT": box.height}
