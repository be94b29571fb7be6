"""The whole result tree as one line of JSON."""

import json
from collections.abc import Iterable
from typing import Any, BinaryIO

from detect.loading.sources import Source
from detect.output.formats import write_joined
from detect.output.markup import SOFTWARE, printable
from detect.output.sheet import Sheet
from detect.result import Glyph, Line, Word

FORMAT = "haartrain-reading"
VERSION = 1


def render(sheet: Sheet) -> str:
    page = sheet.page
    return _dump(
        {
            "number": page.number,
            "width": page.width,
            "height": page.height,
            "dpi": page.dpi,
            "rotation": page.rotation,
            "language": page.language,
            "text": page.text,
            "blocks": [{"box": b.box, "lines": list(map(_line, b.lines))} for b in page.blocks],
        }
    )


def write(parts: Iterable[str], file: BinaryIO, source: Source) -> None:
    about = {"format": FORMAT, "version": VERSION, "software": SOFTWARE}
    head = _dump({**about, "source": printable(str(source)), "pages": []}).removesuffix("]}")
    write_joined(parts, file, head, ",", "]}\n")


def _line(line: Line) -> dict[str, Any]:
    return {**_common(line), "baseline": line.baseline, "words": list(map(_word, line.words))}


def _word(word: Word) -> dict[str, Any]:
    glyphs = [{**_common(g), "form": g.form, "position": g.position} for g in word.glyphs]
    return {**_common(word), "glyphs": glyphs}


def _common(item: Line | Word | Glyph) -> dict[str, Any]:
    return {"text": item.text, "box": item.box, "confidence": round(item.confidence, 4)}


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
