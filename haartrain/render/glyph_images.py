"""Positive and negative images of each form, listed as OpenCV's tools want them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import cv2
import numpy as np

from detect.arrays import Grey
from detect.files import read_bytes, write_atomic
from detect.result import Box
from haartrain.annotation import GlyphBox

_MASK_MARGIN = 1  # for the soft edge of the ink


def png(pixels: Grey) -> bytes:
    return cv2.imencode(".png", pixels)[1].tobytes()


def mask_out(pixels: Grey, boxes: Iterable[Box]) -> Grey:
    """A copy with the boxes painted white, which turns a positive image into a negative one."""
    masked = pixels.copy()
    for box in boxes:
        top, left = max(box.y - _MASK_MARGIN, 0), max(box.x - _MASK_MARGIN, 0)
        masked[top : box.bottom + _MASK_MARGIN, left : box.right + _MASK_MARGIN] = 255
    return masked


def write_info(path: Path, positives: Iterable[tuple[str, Sequence[Box]]]) -> None:
    """An info.dat: each image's name, relative to the list, and its boxes."""
    rows = ([name, len(boxes), *(n for box in boxes for n in box)] for name, boxes in positives)
    write_atomic(path, "".join(" ".join(map(str, row)) + "\n" for row in rows))


def write_backgrounds(path: Path, names: Iterable[str]) -> None:
    """A bg.txt."""
    write_atomic(path, "".join(f"{name}\n" for name in names))


class FormImages:
    """Fills `out/words/` with images, and `out/FORM/` with the lists that sort them for a form."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._names: list[str] = []
        self._positives: dict[str, dict[str, list[Box]]] = {}

    def add(self, pixels: Grey, glyphs: Iterable[GlyphBox]) -> None:
        name = f"words/{len(self._names) + 1:06}.png"
        write_atomic(self._out / name, png(pixels))
        self._names.append(name)
        for glyph in glyphs:
            self._positives.setdefault(glyph.form, {}).setdefault(name, []).append(glyph.box)

    def write_lists(self) -> list[str]:
        """Returns the forms. One that is in most images is masked out of some, for negatives."""
        for form, positives in self._positives.items():
            negatives = [f"../{name}" for name in self._names if name not in positives]
            wanted = max(len(positives) - len(negatives), 0)
            for name in sorted(positives, key=lambda n: len(positives[n]))[:wanted]:
                masked = f"masked/{Path(name).name}"
                encoded = np.frombuffer(read_bytes(self._out / name), np.uint8)
                pixels = np.asarray(cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE))
                write_atomic(self._out / form / masked, png(mask_out(pixels, positives[name])))
                negatives.append(masked)
            listed = ((f"../{name}", boxes) for name, boxes in positives.items())
            write_info(self._out / form / "info.dat", listed)
            write_backgrounds(self._out / form / "bg.txt", negatives)
        return list(self._positives)
