"""The cascades of `haartrain export`, whose scores are log-odds and which count dots themselves."""

import dataclasses
from pathlib import Path

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import REJECTED, UNIT
from detect.errors import ModelError
from detect.opencv.cascade import OpenCVCascade, read_cascade
from detect.opencv.scan import Integrals, Judge, has_contrast
from detect.reading.hits import Candidates, count_dots, find_hits, marks_wanted
from detect.reading.inventory import Inventory
from detect.script.glyphset import SPACE
from detect.strips.strip import HEIGHT, WINDOW

# Common enough for every line to hold some, and far cheaper to search for than all forms.
_SCOUTS = ("alef.isolated", "alef.end", "lam.start", "beh.start", "beh.middle", "reh.end")


def is_exported(forms: dict[str, OpenCVCascade], files: dict[str, Path]) -> bool:
    return SPACE in files and all((c.width, c.height) == (WINDOW, HEIGHT) for c in forms.values())


class ExportedCascades:
    """The scouts search the page at all scales; the rest run along the lines that they reveal."""

    def __init__(
        self, forms: dict[str, OpenCVCascade], files: dict[str, Path], inventory: Inventory
    ) -> None:
        self._inventory = inventory
        scouts = [name for name in _SCOUTS if name in forms] or list(forms)
        self.scouts = [Judge(forms[name]) for name in scouts]
        self._forms = [_scorer(cascade) for cascade in forms.values()]
        self._space = _scorer(_read_sized(files[SPACE]))
        self._marks = [_scorer(_read_sized(files[name])) for name in inventory.marks]

    def scan(self, pixels: Grey) -> tuple[Candidates, Array]:
        """A strip's candidates, and for each column the log-odds of a word space."""
        image = Integrals(pixels, tilted=True)
        positions = image.grid(WINDOW, HEIGHT)
        norms = image.norms(positions, WINDOW, HEIGHT)
        lively = has_contrast(norms, WINDOW, HEIGHT)

        def scores(judge: Judge, wanted: Array) -> Array:
            row = np.full(pixels.shape[1], REJECTED, np.int16)
            passed, sums = judge(image, positions[wanted], norms[wanted])
            centres = positions[wanted][passed] + WINDOW // 2
            row[centres] = np.clip(sums * UNIT, REJECTED, -REJECTED - 1)
            return row

        hits = find_hits(np.stack([scores(judge, lively) for judge in self._forms]))
        needed = marks_wanted(hits, self._inventory, pixels.shape[1])[:, positions + WINDOW // 2]
        marks = np.array(list(map(scores, self._marks, needed)), np.int16)
        spaces = np.clip(scores(self._space, lively) / UNIT, -9, 6)
        spaces[positions[~lively] + WINDOW // 2] = 6
        return count_dots(hits, marks.reshape(-1, pixels.shape[1]), self._inventory), spaces


def _read_sized(path: Path) -> OpenCVCascade:
    cascade = read_cascade(path)
    if (cascade.width, cascade.height) != (WINDOW, HEIGHT):
        raise ModelError(
            f"{path}: its window is {cascade.width}x{cascade.height}, and that of the other"
            f" cascades is {WINDOW}x{HEIGHT}"
        )
    return cascade


def _scorer(cascade: OpenCVCascade) -> Judge:
    """Without the last threshold, because the merge weighs weak hits too."""
    *early, last = cascade.stages
    return Judge(dataclasses.replace(cascade, stages=(*early, last._replace(threshold=-np.inf))))
