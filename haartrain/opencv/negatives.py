"""Mine the background images for windows that the cascade so far still accepts.

Every window gets a random key, and a stage takes the accepted windows with the lowest keys.
That is a fair draw without repeats, whatever is cached and however many threads work.
"""

import itertools
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from detect.arrays import Array, Grey
from detect.errors import InputError
from detect.opencv.scan import Integrals, Judge, has_contrast, stack
from haartrain.opencv.lists import Entry, warn
from haartrain.opencv.settings import Settings
from haartrain.opencv.splits import Mapper

_SCALE_STEP = 2**0.25
_SHEET_PIXELS = 1 << 20
_KEYS = 2**32
_GOLDEN = np.uint32(2654435761)  # its multiples spread evenly over the keys
_BATCH = 8
# A stage looks at this many images or windows even if the first few would fill it.
_SPREAD_IMAGES = 256
_SPREAD_WINDOWS = 30_000_000


class Mined(NamedTuple):
    windows: Array
    acceptance: float  # the share of the windows with contrast that the cascade accepts


@dataclass
class _Sheet:
    """Some of an image's scales in one picture; or, once few windows are left, only those."""

    pixels: Array
    places: Array  # of the windows not yet rejected, in the original picture
    total: int

    @property
    def size(self) -> int:
        return self.pixels.nbytes + self.places.nbytes

    def windows(self, chosen: Array, shape: tuple[int, int]) -> Array:
        if self.pixels.ndim == 3:
            return self.pixels[chosen]
        rows, columns = np.divmod(self.places[chosen], self.pixels.shape[1] + 1)
        return sliding_window_view(self.pixels, shape)[rows, columns]

    def sift(self, judge: Judge, salt: np.uint32, cutoff: int) -> tuple[Array, Array]:
        """Judge the windows with keys below the cutoff: the keys and indices of those that pass."""
        tried = np.flatnonzero(self.places * _GOLDEN + salt < cutoff)
        if not len(tried):
            return self.places[:0], tried
        if self.pixels.ndim == 3:
            image, positions = stack(self.pixels[tried], judge.tilted)
        else:
            image, positions = Integrals(self.pixels, judge.tilted), self.places[tried]
        passed = tried[
            judge(image, positions, image.norms(positions, judge.width, judge.height))[0]
        ]
        found = self.places[passed]
        alive = np.ones(len(self.places), bool)
        alive[tried] = False
        alive[passed] = True
        if np.count_nonzero(alive) * judge.width * judge.height < self.pixels.size:
            self.pixels = self.windows(alive, (judge.height, judge.width))
        self.places = self.places[alive]
        return found * _GOLDEN + salt, np.searchsorted(self.places, found)


class Negatives:
    """The cascade may only gain stages between calls: what it has rejected is forgotten."""

    def __init__(
        self, entries: list[Entry], settings: Settings, cache_bytes: int, mapper: Mapper
    ) -> None:
        self._entries, self._settings, self._map = entries, settings, mapper
        self._shape = settings.height, settings.width
        self._cache: dict[int, list[_Sheet]] = {}
        self._room = cache_bytes
        self._lock = threading.Lock()

    def mine(self, judge: Judge, count: int, random: np.random.Generator) -> Mined:
        """Fewer than `count` windows means that the images hold no more."""
        order = random.permutation(len(self._entries)).tolist()
        salts = random.integers(_KEYS, size=len(order), dtype=np.uint32)
        draw = _Draw(count, self._shape)
        for first in range(0, len(order), _BATCH):
            jobs = [(i, judge, salts[i], draw.cutoff, count) for i in order[first : first + _BATCH]]
            draw.merge(list(self._map(lambda job: self._mine_image(*job), jobs)))
            spread = first + _BATCH >= _SPREAD_IMAGES or draw.total >= _SPREAD_WINDOWS
            if spread and len(draw.keys) == count:
                break
        tried = max(draw.total * draw.cutoff / _KEYS, len(draw.keys), 1)
        return Mined(draw.windows, len(draw.keys) / tried)

    def _mine_image(
        self, index: int, judge: Judge, salt: np.uint32, cutoff: int, count: int
    ) -> "_Draw":
        with self._lock:
            cached = self._cache.pop(index, None)
            self._room += sum(sheet.size for sheet in cached or ())
        draw = _Draw(count, self._shape, cutoff)
        kept: list[_Sheet] = []
        size = 0
        for sheet in self._sheets(self._entries[index]) if cached is None else cached:
            keys, found = sheet.sift(judge, salt, draw.cutoff)
            lowest = np.argpartition(keys, count)[: count + 1] if len(keys) > count else slice(None)
            draw.add(keys[lowest], sheet.windows(found[lowest], self._shape), sheet.total)
            size += sheet.size
            kept.append(sheet)
            if size > max(self._room, 0):
                kept.clear()
                size = _KEYS**2
        with self._lock:
            if size <= self._room:
                self._cache[index] = kept
                self._room -= size
        return draw

    def _sheets(self, entry: Entry) -> Iterator[_Sheet]:
        try:
            pixels = entry.load()
        except InputError as error:
            warn(f"{error}; skipping it")
            return
        group: list[Grey] = []
        for band in self._bands(pixels):
            if group and group[0].shape[1] * sum(map(len, [*group, band])) > _SHEET_PIXELS:
                yield self._sheet(group)
                group = []
            group.append(band)
        if group:
            yield self._sheet(group)

    def _bands(self, pixels: Grey) -> Iterator[Grey]:
        """Every scale, resized as the detector does it, in overlapping bands of bounded size."""
        height, width = self._shape
        for step in itertools.count():
            rows, columns = (round(side / _SCALE_STEP**step) for side in pixels.shape)
            if rows < height or columns < width:
                return
            level = cv2.resize(pixels, (columns, rows), interpolation=cv2.INTER_LINEAR_EXACT)
            advance = max(_SHEET_PIXELS // columns, height)
            for top in range(0, rows - height + 1, advance):
                yield level[top : top + advance + height - 1]

    def _sheet(self, bands: list[Grey]) -> _Sheet:
        height, width = self._shape
        pixels = np.zeros((sum(map(len, bands)), bands[0].shape[1]), np.uint8)
        starts = np.zeros((len(pixels), pixels.shape[1] + 1), bool)
        top = 0
        for band in bands:
            rows, columns = band.shape
            pixels[top : top + rows, :columns] = band
            starts[top : top + rows - height + 1, : columns - width + 1] = True
            top += rows
        places = np.flatnonzero(starts).astype(np.uint32)
        if not self._settings.lbp:
            norms = Integrals(pixels, tilted=False).norms(places, width, height)
            places = places[has_contrast(norms, width, height)]
        return _Sheet(pixels, places, len(places))


class _Draw:
    """The windows with the lowest keys so far. No key from `cutoff` up can be among them."""

    def __init__(self, count: int, shape: tuple[int, int], cutoff: int = _KEYS) -> None:
        self.count, self.cutoff, self.total = count, cutoff, 0
        self.keys, self.windows = np.empty(0, np.uint32), np.empty((0, *shape), np.uint8)

    def add(self, keys: Array, windows: Array, total: int) -> None:
        self.total += total
        if not len(keys):
            return
        self.keys = np.concatenate([self.keys, keys])
        self.windows = np.concatenate([self.windows, windows])
        if len(self.keys) > self.count:
            order = np.argsort(self.keys, kind="stable")
            self.cutoff = min(self.cutoff, int(self.keys[order[self.count]]))
            lowest = order[: self.count]
            self.keys, self.windows = self.keys[lowest], self.windows[lowest]

    def merge(self, others: list["_Draw"]) -> None:
        self.cutoff = min(self.cutoff, *(other.cutoff for other in others))
        self.add(
            np.concatenate([other.keys for other in others]),
            np.concatenate([other.windows for other in others]),
            sum(other.total for other in others),
        )
