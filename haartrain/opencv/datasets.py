"""Each form's positive, negative and held-out images, as the paper prepares them."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from detect.files import make_folder
from detect.result import Box
from haartrain.opencv.phrases import Phrase
from haartrain.render.glyph_images import mask_out, png, write_backgrounds, write_info
from haartrain.render.rotation import Rotation, box_muller

HELD_OUT_SHARE = 0.25
WINDOW_SUMS = (35, 50)
_PIXELS_PER_EM = 29  # of a window, where WINDOW_SUMS allows
_MARGIN = 0.2  # ems round the glyph's body, in which a start form shows that nothing joins it
_MOST_COPIES = 16  # the paper made 106,324 positive images from 6,657
_COMMON = 0.4  # a form in this share of the images is masked out of some, for more negatives
_MOST_MASKED = 2


class Datasets:
    """Writes `images/`, and for each form a folder with info.dat, bg.txt and held-out.dat."""

    def __init__(
        self, folder: Path, phrases: Sequence[Phrase], images: int, random: np.random.Generator
    ) -> None:
        self._folder, self._phrases, self._images, self._random = folder, phrases, images, random
        self._rotations: dict[tuple[int, int], Rotation] = {}
        make_folder(folder / "images")

    def write(self, form: str) -> tuple[int, int]:
        """Returns the form's window."""
        order = self._random.permutation(len(self._phrases)).tolist()
        positives = [i for i in order if self._phrases[i].of(form)]
        negatives = [i for i in order if not self._phrases[i].of(form)]
        window = _window([self._phrases[i] for i in positives], form)
        # The split comes first, so that no rotated copy of a held-out image is trained on.
        held_out = math.ceil(HELD_OUT_SHARE * len(positives))
        testing, training = positives[:held_out], positives[held_out:]
        test_count = round(HELD_OUT_SHARE * self._images)
        for name, originals, count in (
            ("info.dat", training, self._images - test_count),
            ("held-out.dat", testing, test_count),
        ):
            listed = [self._positive(*copy, form, window) for copy in _copies(originals, count)]
            write_info(self._folder / form / name, listed)
        names = []
        share = len(positives) / len(order)
        if share >= _COMMON:
            few = [i for i in training if len(self._phrases[i].of(form)) <= _MOST_MASKED]
            names = [self._masked(i, form) for i in few[: round(share * self._images / 2)]]
        names += [self._rotated(*copy)[0] for copy in _copies(negatives, self._images - len(names))]
        write_backgrounds(self._folder / form / "bg.txt", names)
        return window

    def _rotated(self, index: int, copy: int) -> tuple[str, Rotation]:
        """Forms share these images."""
        name = f"images/{index:05}-{copy:02}.png"
        if (index, copy) not in self._rotations:
            pixels = self._phrases[index].pixels
            self._rotations[index, copy] = self._save(name, pixels)
        return f"../{name}", self._rotations[index, copy]

    def _masked(self, index: int, form: str) -> str:
        name, phrase = f"images/{index:05}-without-{form}.png", self._phrases[index]
        self._save(name, mask_out(phrase.pixels, [glyph.ink for glyph in phrase.of(form)]))
        return f"../{name}"

    def _save(self, name: str, pixels: np.ndarray) -> Rotation:
        rotation = Rotation(pixels.shape, box_muller(self._random))
        # Not atomic, which would be slow: the recipe's manifest is written after the last one.
        (self._folder / name).write_bytes(png(rotation.image(pixels, nearest=True)))
        return rotation

    def _positive(
        self, index: int, copy: int, form: str, window: tuple[int, int]
    ) -> tuple[str, list[Box]]:
        name, rotation = self._rotated(index, copy)
        phrase = self._phrases[index]
        height, width = phrase.pixels.shape
        canvas = rotation.box(Box(0, 0, width, height))
        frames = [_frame(rotation.moved(g.body), phrase.em, window) for g in phrase.of(form)]
        return name, [_inside(frame, canvas) for frame in frames]


def _copies(originals: list[int], count: int) -> list[tuple[int, int]]:
    return [(index, copy) for copy in range(_MOST_COPIES) for index in originals][:count]


def _window(phrases: Sequence[Phrase], form: str) -> tuple[int, int]:
    sizes = [np.divide(glyph.body[2:], p.em) for p in phrases for glyph in p.of(form)]
    width, height = np.median(sizes, 0) + 2 * _MARGIN
    total = round(np.clip((width + height) * _PIXELS_PER_EM, *WINDOW_SUMS))
    across = round(total * width / (width + height))
    return across, total - across


def _frame(body: Box, em: int, window: tuple[int, int]) -> Box:
    """A box of the window's shape about the body, with the area of the body and its margin."""
    width, height = window
    area = (body.width + 2 * _MARGIN * em) * (body.height + 2 * _MARGIN * em)
    scale = max(math.sqrt(area / (width * height)), 1)
    x, y = body.x + (body.width - scale * width) / 2, body.y + (body.height - scale * height) / 2
    return Box(round(x), round(y), round(scale * width), round(scale * height))


def _inside(box: Box, canvas: Box) -> Box:
    width, height = min(box.width, canvas.width), min(box.height, canvas.height)
    x, y = min(max(box.x, 0), canvas.width - width), min(max(box.y, 0), canvas.height - height)
    return Box(x, y, width, height)
