"""info.dat and bg.txt, read as their users write them, and the images that they name."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Grey
from detect.errors import InputError
from detect.files import read_text
from detect.result import Box

_NUMBERS = re.compile(r"(?:\s+-?\d{1,9}(?!\S))+", re.ASCII)
_WORD = re.compile(r"\S+")


class Entry(NamedTuple):
    """An image in a list."""

    path: Path
    source: Path
    line: int
    boxes: tuple[Box, ...] = ()

    @property
    def where(self) -> str:
        return f"{self.source}, line {self.line}: {self.path}"

    def load(self) -> Grey:
        pixels = load_grey(self.path, self.where)
        height, width = pixels.shape
        for box in self.boxes:
            if min(box.x, box.y) < 0 or box.right > width or box.bottom > height:
                raise InputError(
                    f"{self.where}: the box of {box.width}x{box.height} at {box.x},{box.y}"
                    f" lies outside the image, which is {width}x{height}"
                )
        return pixels


def load_grey(path: Path, where: str) -> Grey:
    """Decoded by OpenCV, so that the grey levels are those that its detector will see."""
    try:
        data = np.frombuffer(path.read_bytes(), np.uint8)
        pixels = cv2.imdecode(data, cv2.IMREAD_GRAYSCALE)
    except OSError as error:
        raise InputError(f"{where}: {error.strerror}") from None
    except cv2.error:
        pixels = None
    if pixels is None:
        raise InputError(f"{where}: not an image, or a damaged one")
    return pixels


def warn(message: str) -> None:
    print(f"haartrain: warning: {message}", file=sys.stderr, flush=True)


def read_backgrounds(path: Path, working_folder_first: bool = False) -> list[Entry]:
    """The images that exist, each once. OpenCV's tools differ in where they look first."""
    folders = [Path(), path.parent] if working_folder_first else [path.parent, Path()]
    entries = [
        Entry(_locate(name, folders), path, line)
        for line, name in enumerate(map(str.strip, read_text(path).split("\n")), 1)
        if name and not name.startswith("#")
    ]
    if not entries:
        raise InputError(f"{path}: lists no images")
    found: dict[Path, Entry] = {}
    missing = []
    for entry in entries:
        if os.path.isfile(entry.path):
            found.setdefault(entry.path, entry)
        else:
            missing.append(entry)
    if missing:
        fault = f"{missing[0].where}: no such file beside the list or in the working folder"
        if not found:
            raise InputError(f"{fault}, nor any other of its images")
        warn(f"{fault}; skipping {len(missing)} of {len(entries)} images")
    return list(found.values())


def read_info(path: Path) -> list[Entry]:
    entries = [
        Entry(_locate(name, [path.parent, Path()]), path, line, boxes)
        for name, line, boxes in _records(path)
    ]
    if not entries:
        raise InputError(f"{path}: lists no images")
    return entries


def _records(path: Path) -> Iterator[tuple[str, int, tuple[Box, ...]]]:
    """A name may hold spaces and numbers, and its boxes may run on over further lines."""
    text = re.sub(r"(?m)^#.*", "", read_text(path))
    position, line = 0, 1
    while word := _WORD.search(text, position):
        start = word.start()
        line += text.count("\n", position, start)
        record = _first_boxes(text, word.end())
        if record is None:
            shown = text[start:].partition("\n")[0][:120]
            raise InputError(
                f"{path}, line {line}: expected an image, a count n, and n times"
                f" x y width height as whole numbers, but found: {shown}"
            )
        name_end, position, boxes = record
        if empty := [box for box in boxes if min(box.width, box.height) < 1]:
            raise InputError(f"{path}, line {line}: a box is {empty[0].width}x{empty[0].height}")
        yield text[start:name_end], line, boxes
        line += text.count("\n", start, position)


def _first_boxes(text: str, start: int) -> tuple[int, int, tuple[Box, ...]] | None:
    """Where the name ends, where the record ends, and its boxes."""
    line_end = _line_end(text, start)
    for run in _NUMBERS.finditer(text, start):
        if run.start() > line_end:
            break
        words = list(_WORD.finditer(text, *run.span()))
        count, *numbers = (int(word[0]) for word in words)
        if not 0 <= 4 * count <= len(numbers):
            continue
        end = words[4 * count].end()
        if not text[end : _line_end(text, end)].strip() or 0 < 4 * count == len(numbers):
            return run.start(), end, tuple(Box(*numbers[i : i + 4]) for i in range(0, 4 * count, 4))
    return None


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def _locate(name: str, folders: list[Path]) -> Path:
    spellings = dict.fromkeys([name.strip('"').replace("\\", "/"), name])
    tried = [folder / spelling for spelling in spellings for folder in folders]
    return next((path for path in tried if os.path.isfile(path)), tried[0])
