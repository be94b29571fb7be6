"""Run a cascade in stock OpenCV over marked images, and count as opencv_performance does."""

import dataclasses
import math
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import cv2

from detect.arrays import Grey
from detect.errors import HaartrainError
from detect.files import write_atomic
from detect.opencv.cascade import read_cascade, write_cascade
from detect.result import Box
from haartrain.accuracy.forms import Counts
from haartrain.render.glyph_images import png


class Tolerance(NamedTuple):
    size: float = 1.5
    position: float = 0.3

    def matches(self, found: Box, true: Box) -> bool:
        size, true_size = (math.hypot(b.width, b.height) / math.sqrt(2) for b in (found, true))
        centres = [(b.x + b.width / 2, b.y + b.height / 2) for b in (found, true)]
        near = math.dist(*centres) < self.position * true_size
        return near and true_size / self.size < size < true_size * self.size


class Detection(NamedTuple):
    box: Box
    neighbours: int


def require_stock_detector() -> None:
    """All of OpenCV's wheels install as `cv2`, and from 5.0 only the contrib ones have cascades."""
    if not hasattr(cv2, "CascadeClassifier"):
        raise HaartrainError(
            f"OpenCV {cv2.__version__} here has no CascadeClassifier: another OpenCV wheel has"
            " replaced the contrib one; run `pip uninstall opencv-python opencv-python-headless`"
            " and then `pip install --force-reinstall --no-deps opencv-contrib-python-headless`"
        )


def stock_classifier(path: Path) -> Any:
    require_stock_detector()
    return cv2.CascadeClassifier(str(path))


class Detector:
    def __init__(self, path: Path, stages: int | None = None) -> None:
        """Our reader checks the file first: OpenCV's trusts it, and can crash."""
        whole = read_cascade(path)
        self.cascade = dataclasses.replace(whole, stages=whole.stages[:stages])
        with tempfile.TemporaryDirectory() as folder:
            write_cascade(Path(folder, "cascade.xml"), self.cascade)
            self._classifier = stock_classifier(Path(folder, "cascade.xml"))

    def detect(self, pixels: Grey, scale_factor: float, min_neighbours: int) -> list[Detection]:
        boxes, members = self._classifier.detectMultiScale2(pixels, scale_factor, min_neighbours)
        return [Detection(Box(*map(int, b)), int(n)) for b, n in zip(boxes, members, strict=True)]


def count(found: Sequence[Detection], truth: Sequence[Box], tolerance: Tolerance) -> Counts:
    """Matching is not one to one, so a second detection of an object costs nothing."""
    hits = sum(any(tolerance.matches(d.box, true) for d in found) for true in truth)
    false = sum(not any(tolerance.matches(d.box, true) for true in truth) for d in found)
    return Counts(len(truth), hits, false)


def total(counts: Sequence[Counts]) -> Counts:
    return Counts(*(sum(each[i] for each in counts) for i in range(3)))


def draw(path: Path, pixels: Grey, found: Sequence[Detection]) -> None:
    """Writes det-NAME beside the image; as PNG, unless it is a JPEG or BMP."""
    picture = cv2.cvtColor(pixels, cv2.COLOR_GRAY2BGR)
    for box, _ in found:
        cv2.rectangle(picture, box, (0, 0, 255), 1 + min(pixels.shape) // 300)
    if path.suffix.lower() in (".png", ".jpg", ".jpeg", ".bmp"):
        data = cv2.imencode(path.suffix, picture)[1].tobytes()
        write_atomic(path.with_name(f"det-{path.name}"), data)
    else:
        write_atomic(path.with_name(f"det-{path.name}.png"), png(picture))
