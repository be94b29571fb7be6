"""Read with a folder of OpenCV cascades as the paper does: scan first, and find lines after."""

import dataclasses
import math
from pathlib import Path

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import Cascade
from detect.cascade.model import MANIFEST, Weights, load_model
from detect.errors import ModelError, UsageError
from detect.loading.page_file import PageImage
from detect.opencv.cascade import read_cascade
from detect.opencv.dots import count_dots, dot_area, find_clusters
from detect.opencv.exported import ExportedCascades, is_exported
from detect.opencv.hit_lines import HitLine, Sightings, full_ink, infer_lines, line_ink
from detect.opencv.scan import Judge
from detect.opencv.search import Groups, search
from detect.reading.assembly import Draft, assemble
from detect.reading.boxes import baseline_points, glyph_boxes
from detect.reading.confidence import confidence, glyph_cues
from detect.reading.hits import Candidates, Hits
from detect.reading.inventory import JOINS_AFTER, Inventory
from detect.reading.merge import BestPath, merge
from detect.result import Block, Line, Page, enclosing
from detect.script.glyphset import split_form
from detect.strips.strip import BASELINE, Strip, cut_strip

SCALE_FACTOR = 1.1
MIN_NEIGHBOURS = 1
# Lengths are in pixels of a strip, which has about 34 to the em.
_WINDOW_MARGIN = 13  # by which a window is first taken to be wider than its glyph
_TALL = ("alef", "lam", "kaf", "keheh", "tah", "lamalef")
_TAILED = ("hah", "reh", "seen", "sad", "ain", "qaf", "lam", "meem", "noon", "waw", "yeh")
_WORD_GAP = 7.5
_SURE_MEMBERS = 30
_WEIGHTS = Weights(bonus=5.0, mark=1.2, gap=1.1, broken_join=4.0, space=0.45, space_bonus=1.0)
_PER_MEMBERS, _PER_WIDTH, _BASE = 1.5, 0.15, 3.0  # a hit's score; chosen on pages that we set


def cascade_files(folder: Path) -> dict[str, Path]:
    """By name: NAME.xml, or NAME/cascade.xml as traincascade leaves it."""
    nested = {path.parent.name: path for path in folder.glob("*/cascade.xml")}
    return nested | {path.stem: path for path in folder.glob("*.xml")}


def is_opencv_folder(path: Path) -> bool:
    return path.is_dir() and not (path / MANIFEST).exists() and bool(cascade_files(path))


class OpenCVReader:
    """The shipped model lends its glyph set, spacing and character model to the merge."""

    def __init__(
        self,
        folder: Path,
        lang: str = "ara",
        scale_factor: float | None = None,
        min_neighbours: int | None = None,
    ) -> None:
        self.scale_factor = SCALE_FACTOR if scale_factor is None else scale_factor
        self.min_neighbours = MIN_NEIGHBOURS if min_neighbours is None else min_neighbours
        if not 1.001 <= self.scale_factor <= 4:
            raise UsageError(f"--scale-factor must be from 1.001 to 4, not {scale_factor}")
        if self.min_neighbours < 0:
            raise UsageError(f"--min-neighbours must be 0 or more, not {min_neighbours}")
        self.lang = lang
        files = cascade_files(folder)
        model = dataclasses.replace(load_model(), cascades=dict.fromkeys(files, Cascade()))
        self.inventory = Inventory(dataclasses.replace(model, weights=_WEIGHTS), lang)
        if not self.inventory.readings:
            raise ModelError(
                f"{folder}: no cascade is named after a form of {self.inventory.glyphset.name},"
                " as beh.start.xml or beh.start/cascade.xml would be"
            )
        cascades = {form: read_cascade(files[form]) for form in self.inventory.forms}
        self._exported = None
        if is_exported(cascades, files):
            self._exported = ExportedCascades(cascades, files, self.inventory)
            self._judges = self._exported.scouts
        else:
            self._judges = [Judge(cascade) for cascade in cascades.values()]

    def read_page(self, image: PageImage) -> Page:
        # Exported cascades, unlike OpenCV's own, depend on the paper being white.
        pixels = 255 - full_ink(image.pixels) if self._exported else image.pixels
        groups = search(pixels, self._judges, self.scale_factor, self.min_neighbours)
        lines = self.read_lines(image.pixels, groups)
        blocks = (Block(lines, enclosing(line.box for line in lines)),) if lines else ()
        height, width = image.pixels.shape
        return Page(blocks, width, height, self.lang, image.number, image.dpi)

    def read_lines(self, pixels: Grey, groups: Groups) -> tuple[Line, ...]:
        # Finer steps of scale give a glyph more raw hits.
        members = groups.members * math.log(self.scale_factor, SCALE_FACTOR)
        groups = groups._replace(members=members)
        lines = infer_lines(self._sightings(groups))
        if self._exported:
            strips = self._strips(pixels, groups, lines)
            scans = [self._exported.scan(strip.pixels) for _, strip in strips]
        else:
            strips, scans = self._scan_lines(pixels, groups, lines)
            if stretch := self._stretch(scans):
                lines = [line._replace(unit=line.unit * stretch) for line in lines]
                strips, scans = self._scan_lines(pixels, groups, lines)
        read = (
            self._to_line(
                strip, candidates, merge(candidates, spaces, self.inventory), pixels.shape
            )
            for (_, strip), (candidates, spaces) in zip(strips, scans, strict=True)
        )
        return tuple(line for line in read if line)

    def _sightings(self, groups: Groups) -> Sightings:
        window = np.array([(judge.width, judge.height) for judge in self._judges])[groups.cascade]
        if self._exported:
            unit, drop = groups.scale, BASELINE - window[:, 1] / 2
        else:
            usual = self._usual_widths()[groups.cascade]
            unit = groups.scale * window[:, 0] / (usual + _WINDOW_MARGIN)
            drop = np.array([_drop(form) for form in self.inventory.forms])[groups.cascade]
        weight = np.minimum(groups.members / _SURE_MEMBERS, 1)
        return Sightings(groups.x, groups.y + drop * unit, unit, weight)

    def _usual_widths(self) -> Array:
        first = self.inventory.first_readings[:-1]
        return self.inventory.widths[np.minimum(first, len(self.inventory.widths) - 1)]

    @staticmethod
    def _strips(pixels: Grey, groups: Groups, lines: list[HitLine]) -> list[tuple[HitLine, Strip]]:
        inks = ((line, line_ink(pixels, line, groups.x[line.hits])) for line in lines)
        return [(line, cut_strip(ink)) for line, ink in inks if ink]

    def _scan_lines(
        self, pixels: Grey, groups: Groups, lines: list[HitLine]
    ) -> tuple[list[tuple[HitLine, Strip]], list[tuple[Candidates, Array]]]:
        """For each line its strip; and its hits with their dots, and the evidence for spaces."""
        strips = self._strips(pixels, groups, lines)
        clusters = [find_clusters(strip) for _, strip in strips]
        dot = dot_area([cluster for own in clusters for cluster in own])
        scans = []
        for (line, strip), own in zip(strips, clusters, strict=True):
            found = groups.take(line.hits[np.argsort(-groups.x[line.hits])])
            x = np.clip(strip.from_image(found.x), 0, strip.pixels.shape[1] - 1).astype(np.int64)
            # OpenCV's cascades give no odds. A wide glyph must outweigh the narrow ones inside it.
            score = _PER_MEMBERS * np.log(found.members / _SURE_MEMBERS) + _BASE
            score += _PER_WIDTH * self._usual_widths()[found.cascade]
            candidates = count_dots(Hits(x, found.cascade, score), own, dot, self.inventory)
            scans.append((candidates, _gaps(strip.pixels)))
        return strips, scans

    def _stretch(self, scans: list[tuple[Candidates, Array]]) -> float | None:
        """How much further apart joined glyphs are than is usual: windows only hint at the size."""
        ratios: list[float] = []
        for candidates, spaces in scans:
            chosen = merge(candidates, spaces, self.inventory).candidate
            readings = candidates.reading[chosen]
            widths = self.inventory.widths[readings]
            ratio = -2 * np.diff(candidates.x[chosen]) / (widths[:-1] + widths[1:] - 2)
            ratios += ratio[self.inventory.table[readings[:-1], JOINS_AFTER] > 0].tolist()
        return float(np.clip(np.median(ratios), 0.6, 2)) if len(ratios) >= 5 else None

    def _to_line(
        self, strip: Strip, candidates: Candidates, path: BestPath, size: tuple[int, ...]
    ) -> Line | None:
        if not len(path.candidate):
            return None
        xs, numbers = candidates.x[path.candidate], candidates.reading[path.candidate]
        draft = Draft(
            [self.inventory.readings[number] for number in numbers.tolist()],
            path.separator.tolist(),
            glyph_boxes(strip, xs, self.inventory.widths[numbers], size),
            confidence(glyph_cues(candidates, path), {}, "glyph"),
            baseline_points(strip, xs, size),
        )
        return assemble(draft, self.inventory.glyphset, {})


def _drop(form: str) -> float:
    """How far the baseline usually lies below the centre of a form's body."""
    shape, position = split_form(form)
    if shape in _TAILED and position in ("isolated", "end"):
        return 6 if shape == "lam" else -2
    return 9 if shape in _TALL else 3


def _gaps(pixels: Grey) -> Array:
    """For each column, the log-odds of a word space, from the blank stretch that it lies in."""
    blank = pixels[BASELINE - 16 : BASELINE + 6].min(axis=0) > 128
    stretch = np.cumsum(~blank)
    length = np.bincount(stretch, blank)[stretch] * blank
    return np.clip(1.5 * (length - _WORD_GAP), -9, 6)
