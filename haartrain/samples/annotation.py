"""Annotation files: the lines of one page, with their text and, where known, their glyph boxes."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from detect.errors import InputError
from detect.files import read_text, write_atomic
from detect.reading.result import Box

FORMAT = "haartrain-annotation"
VERSION = 1
SUFFIX = ".boxes.json"


@dataclass(frozen=True, slots=True)
class GlyphBox:
    """The box is that of the naked body, without dots; its centre is what cascades learn."""

    form: str  # a form of the glyph set, such as "beh.start" or "digit-7"
    text: str
    box: Box


@dataclass(frozen=True, slots=True)
class AnnotatedLine:
    box: Box
    text: str
    glyphs: tuple[GlyphBox, ...] = ()  # without spaces
    confirmed: bool = True  # False for a reading that no person has checked: never truth


@dataclass(frozen=True, slots=True)
class Annotation:
    """Boxes are in the pixels of the loaded image, after turning it by `rotation`."""

    image: str  # the name of a file in the same folder
    language: str
    lines: tuple[AnnotatedLine, ...]
    page: int = 1
    rotation: int = 0  # degrees anticlockwise


def annotation_path(image: Path, page: int = 1) -> Path:
    """`scan.png.boxes.json`, and `book.pdf.0012.boxes.json` for pages after the first."""
    return image.with_name(image.name + (f".{page:04}" if page > 1 else "") + SUFFIX)


def write_annotation(path: Path, annotation: Annotation) -> None:
    content = {
        "format": FORMAT,
        "version": VERSION,
        "image": annotation.image,
        "page": annotation.page,
        "rotation": annotation.rotation,
        "language": annotation.language,
        "lines": [
            {
                "box": line.box,
                "text": line.text,
                "confirmed": line.confirmed,
                "glyphs": [{"form": g.form, "text": g.text, "box": g.box} for g in line.glyphs],
            }
            for line in annotation.lines
        ],
    }
    write_atomic(path, json.dumps(content, ensure_ascii=False) + "\n")


def read_annotation(path: Path) -> Annotation:
    try:
        content = json.loads(read_text(path))
        if content["format"] != FORMAT:
            raise ValueError(f"its format is {content['format']!r}")
        if _typed(content["version"], int) > VERSION:
            raise InputError(
                f"{path}: annotation version {content['version']} is newer than this program;"
                " upgrade haartrain"
            )
        return Annotation(
            image=_typed(content["image"], str),
            language=_typed(content["language"], str),
            lines=tuple(map(_line, content["lines"])),
            page=_typed(content.get("page", 1), int),
            rotation=_typed(content.get("rotation", 0), int),
        )
    except KeyError as error:
        raise InputError(f"{path}: the annotation lacks {error}") from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: not an annotation file: {error}") from None


def _line(content: dict[str, Any]) -> AnnotatedLine:
    glyphs = tuple(
        GlyphBox(_typed(glyph["form"], str), _typed(glyph["text"], str), _box(glyph["box"]))
        for glyph in content.get("glyphs", ())
    )
    text = _typed(content["text"], str)
    return AnnotatedLine(_box(content["box"]), text, glyphs, _typed(content["confirmed"], bool))


def _box(numbers: list[int]) -> Box:
    box = Box(*(_typed(number, int) for number in numbers))
    if box.width < 1 or box.height < 1:
        raise ValueError(f"the box {list(box)} is empty")
    return box


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError(f"{value!r} is not of type {kind.__name__}")
    return value
