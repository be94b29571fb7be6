"""The text and outline of each line in a PAGE XML or ALTO file."""

import re
from pathlib import Path, PureWindowsPath
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from detect.errors import InputError
from detect.files import read_text

Outline = tuple[tuple[float, float], ...]

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_LARGEST_COORDINATE = 1e7


class Layout(NamedTuple):
    image: str  # a bare file name, or empty
    size: tuple[float, float] | None  # of the page, in the unit of the outlines
    lines: list[tuple[str, Outline]]  # in reading order


def read_layout(path: Path) -> list[Layout]:
    """One for each page; none if the file is XML of another kind, such as METS."""
    return parse_layout(read_text(path), str(path))


def parse_layout(text: str, name: str) -> list[Layout]:
    try:
        root = ElementTree.fromstring(_DECLARATION.sub("", text))
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        if root.tag == "PcGts":
            return [_page(page) for page in root.findall("Page")]
        if root.tag == "alto":
            return [_alto(page, root) for page in root.findall("Layout/Page")]
        return []
    except DefusedXmlException:
        raise InputError(f"{name}: declares XML entities, which are never resolved") from None
    except ParseError as error:
        raise InputError(f"{name}: not well-formed XML: {error}") from None
    except KeyError as error:
        raise InputError(f"{name}: a line has no outline: it lacks {error}") from None
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _page(page: Element) -> Layout:
    ranks = {name: rank for rank, name in enumerate(_reading_order(page))}
    regions = [element for element in page.iter() if element.find("TextLine") is not None]
    regions.sort(key=lambda region: ranks.get(region.get("id", ""), len(ranks)))
    lines = [
        (_page_text(line), _page_outline(line))
        for region in regions
        for line in region.findall("TextLine")
    ]
    size = _size(page.get("imageWidth"), page.get("imageHeight"))
    return Layout(_file_name(page.get("imageFilename", "")), size, lines)


def _reading_order(page: Element) -> list[str]:
    names = []
    waiting = page.findall("ReadingOrder")
    while waiting:
        group = waiting.pop()
        if name := group.get("regionRef"):
            names.append(name)
        waiting += sorted(group, key=_index)[::-1]
    return names


def _index(element: Element) -> float:
    return _number(element.get("index", "0"))


def _page_text(element: Element) -> str:
    """Of several readings, the one with the lowest index is the main one."""
    readings = sorted(element.findall("TextEquiv"), key=_index)
    text = readings[0].findtext("Unicode", "") if readings else ""
    if text.strip() or element.tag == "Word":
        return text
    return " ".join(map(_page_text, element.findall("Word")))


def _page_outline(line: Element) -> Outline:
    coords = line.find("Coords")
    if coords is None:
        raise KeyError("Coords")
    listed = " ".join(f"{p.attrib['x']},{p.attrib['y']}" for p in coords.findall("Point"))
    return _points(coords.get("points", listed))


def _alto(page: Element, root: Element) -> Layout:
    size = _size(page.get("WIDTH"), page.get("HEIGHT"))
    unit = root.findtext("Description/MeasurementUnit", "pixel").strip()
    if unit != "pixel" and size is None:
        raise ValueError(f"its unit is {unit!r}, but the page has no WIDTH and HEIGHT")
    lines = [(_alto_text(line), _alto_outline(line)) for line in page.iter("TextLine")]
    image = root.findtext("Description/sourceImageInformation/fileName", "")
    return Layout(_file_name(image), size, lines)


def _alto_text(line: Element) -> str:
    gaps = {"String": " ", "HYP": ""}
    return "".join(gaps[part.tag] + part.get("CONTENT", "") for part in line if part.tag in gaps)


def _alto_outline(line: Element) -> Outline:
    if (polygon := line.find("Shape/Polygon")) is not None:
        return _points(polygon.attrib["POINTS"])
    x, y, width, height = (_number(line.attrib[k]) for k in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
    return (x, y), (x + width, y), (x + width, y + height), (x, y + height)


def _points(text: str) -> Outline:
    numbers = [_number(word) for word in re.findall(r"[^\s,()]+", text)]
    if len(numbers) % 2 or len(numbers) < 4:
        raise ValueError(f"the outline {text[:40]!r} is not two or more x,y points")
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def _number(text: str) -> float:
    try:
        if abs(number := float(text)) < _LARGEST_COORDINATE:
            return number
    except ValueError:
        pass
    raise ValueError(f"{text[:20]!r} is not a coordinate")


def _size(width: str | None, height: str | None) -> tuple[float, float] | None:
    size = _number(width or "0"), _number(height or "0")
    return size if min(size) >= 1 else None


def _file_name(path: str) -> str:
    """The folders are those of the machine that wrote the file."""
    return PureWindowsPath(path.strip()).name
