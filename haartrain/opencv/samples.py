"""The four things that opencv_createsamples does."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from detect.arrays import Grey
from detect.errors import InputError
from detect.files import write_atomic
from detect.result import Box
from haartrain.opencv.distortion import Distortion, Sprite, resize
from haartrain.opencv.lists import load_grey, read_backgrounds, read_info, warn
from haartrain.opencv.vec import read_vec, write_vec
from haartrain.render.glyph_images import png, write_info

_SHEET_SAMPLES = 400
_USUAL_SHARE = 0.7  # of a background, that the largest object covers without -maxscale
_PATCHES = 8  # from each background that is loaded


def crop_samples(info: Path, vec: Path, count: int, width: int, height: int) -> int:
    entries = [entry for entry in read_info(info) if entry.boxes]
    listed = sum(len(entry.boxes) for entry in entries)
    if not listed:
        raise InputError(f"{info}: lists no boxes")
    if listed > count:
        warn(f"{info}: -num {count} leaves out {listed - count} of its {listed} boxes")

    def crops() -> Iterator[Grey]:
        for entry in entries:
            pixels = entry.load()
            for box in entry.boxes:
                yield resize(pixels[box.y : box.bottom, box.x : box.right], width, height)

    return write_vec(vec, itertools.islice(crops(), count))


class Distorter:
    """Makes samples and test images from one picture of the object."""

    def __init__(
        self, image: Path, distortion: Distortion, width: int, height: int, seed: int
    ) -> None:
        self._random = np.random.default_rng(seed % 2**64)
        self._sprite = Sprite(load_grey(image, str(image)), distortion, self._random)
        if not self._sprite.opaque.any():
            raise InputError(
                f"{image}: every grey level is within -bgthresh {distortion.tolerance} of"
                f" -bgcolor {distortion.background}, so the whole object is transparent"
            )
        self._width, self._height = width, height
        self._plain = np.full((height, width), np.clip(distortion.background, 0, 255), np.uint8)

    def write_samples(self, vec: Path, backgrounds: Path | None, count: int) -> int:
        patches = self._patches(backgrounds) if backgrounds else itertools.repeat(self._plain)
        samples = (self._sprite.lay_over(patch, whole=False) for patch in patches)
        return write_vec(vec, itertools.islice(samples, count))

    def write_test_images(
        self, info: Path, backgrounds: Path, count: int, max_scale: float, suffix: str
    ) -> int:
        """One for each background at most, beside `info`, which lists them."""
        listed = []
        for number, pixels in enumerate(itertools.islice(self._images(backgrounds), count), 1):
            room = self._room(pixels)
            largest = min(max_scale, room) if max_scale >= 0 else _USUAL_SHARE * room
            box = self._place(pixels, self._random.uniform(1, max(largest, 1)))
            region = pixels[box.y : box.bottom, box.x : box.right]
            region[:] = self._sprite.lay_over(region, whole=True)
            name = "_".join(f"{value:04}" for value in (number, *box)) + suffix
            write_atomic(info.parent / name, cv2.imencode(suffix, pixels)[1].tobytes())
            listed.append((name, [box]))
        if len(listed) < count:
            warn(f"{backgrounds}: has {len(listed)} usable images, and each gives one test image")
        write_info(info, listed)
        return len(listed)

    def _room(self, pixels: Grey) -> float:
        return min(pixels.shape[0] / self._height, pixels.shape[1] / self._width)

    def _place(self, pixels: Grey, scale: float) -> Box:
        width, height = int(scale * self._width), int(scale * self._height)
        y, x = self._random.integers(np.subtract(pixels.shape, (height, width)) + 1).tolist()
        return Box(x, y, width, height)

    def _images(self, backgrounds: Path, repeat: bool = False) -> Iterator[Grey]:
        """The usable ones, in random order."""
        entries = read_backgrounds(backgrounds)
        while True:
            usable = []
            for index in self._random.permutation(len(entries)):
                try:
                    pixels = entries[index].load()
                except InputError as error:
                    warn(f"{error}; skipping it")
                    continue
                if self._room(pixels) >= 1:
                    usable.append(entries[index])
                    yield pixels
            if not usable:
                size = f"{self._width}x{self._height}"
                raise InputError(f"{backgrounds}: no image is as large as the window, {size}")
            if not repeat:
                return
            entries = usable

    def _patches(self, backgrounds: Path) -> Iterator[Grey]:
        for pixels in self._images(backgrounds, repeat=True):
            for _ in range(_PATCHES):
                box = self._place(pixels, self._room(pixels) ** self._random.random())
                patch = pixels[box.y : box.bottom, box.x : box.right]
                yield resize(patch, self._width, self._height)


def write_sheet(vec: Path, width: int, height: int, scale: float) -> Path:
    """The first samples side by side, in place of the original's window on the screen."""
    windows = np.array(read_vec(vec, width, height)[:_SHEET_SAMPLES], np.uint8)
    columns = math.ceil(math.sqrt(len(windows)))
    padding = (0, -len(windows) % columns), (1, 1), (1, 1)
    cells = np.pad(windows, padding, constant_values=128)
    sheet = np.vstack([np.hstack(row) for row in cells.reshape(-1, columns, *cells.shape[1:])])
    scale = min(scale, 8000 / max(sheet.shape))
    path = vec.with_name(f"{vec.name}.png")
    write_atomic(path, png(cv2.resize(sheet, None, None, scale, scale, cv2.INTER_NEAREST)))
    return path
