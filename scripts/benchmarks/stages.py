"""Where a page's time goes, the trees for each window, and our scan beside OpenCV's."""

import gc
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import cv2

from detect.arrays import Grey
from detect.cascade.model import load_model
from detect.cascade.scanner import Scanner
from detect.loading.page_file import load_page
from detect.opencv.cascade import write_cascade
from detect.page import page_reader as pages
from detect.page.layout import find_lines
from detect.reading import line_reader as lines
from detect.reading.line_reader import LineReader
from detect.strips.geometry import measure_line
from detect.strips.strip import HEIGHT, WINDOW, cut_strip
from detect.workers import one_thread
from haartrain.opencv.export import to_opencv
from scripts.benchmarks.common import benchmark_parser


def stages(reader: LineReader, scans: list[Path]) -> None:
    spent: dict[str, float] = defaultdict(float)

    def timed(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments)
            spent[name] += time.perf_counter() - start
            return result

        return wrapper

    pages.read_page(load_page(scans[0]), reader)
    letters, symbols, marks = reader.letter_scanner, reader.symbol_scanner, reader.mark_scanner
    letters.blocks_run = letters.trees_run = symbols.trees_run = marks.trees_run = 0
    for name, owner, attribute in (
        ("layout", pages, "survey_page"),
        ("layout", pages, "lines_of"),
        ("strips", lines, "measure_line"),
        ("strips", lines, "cut_strip"),
        ("features", type(reader.model.pool), "compute"),
        ("letter cascades", letters, "scan"),
        ("symbol cascades", symbols, "scan"),
        ("mark cascades", marks, "scan"),
        ("hits", lines, "find_hits"),
        ("hits", lines, "together"),
        ("hits", lines, "count_dots"),
        ("merge", lines, "merge"),
        ("boxes and words", reader, "to_draft"),
        ("boxes and words", reader, "write"),
    ):
        patch.object(owner, attribute, timed(name, getattr(owner, attribute))).start()
    start = time.perf_counter()
    for scan in scans:
        pages.read_page(timed("decoding", load_page)(scan), reader)
    total = time.perf_counter() - start
    patch.stopall()
    for name, seconds in [
        *spent.items(),
        ("the rest", total - sum(spent.values())),
        ("all", total),
    ]:
        print(f"{name:16} {1000 * seconds / len(scans):6.1f} ms a page")
    run = (letters.trees_run + symbols.trees_run + marks.trees_run) / letters.blocks_run
    held = sum(map(len, reader.model.cascades.values()))
    print(f"Trees for each block of 64 windows, so at most for each window: {run:.0f} of {held}")


def beside_opencv(reader: LineReader, strips: list[Grey]) -> None:
    """OpenCV steps two pixels, so it judges half of the windows that we do."""
    model, theirs = reader.model, 0.0
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "cascade.xml")
        for form in [*reader.inventory.forms, "space"]:
            write_cascade(path, to_opencv(model.cascades[form], model.pool))
            classifier = cv2.CascadeClassifier(str(path))
            start = time.perf_counter()
            for strip in strips:
                classifier.detectMultiScale(strip, 2, 0, maxSize=(WINDOW, HEIGHT))
            theirs += time.perf_counter() - start
    scanner = Scanner([model.cascades[form] for form in [*reader.inventory.forms, "space"]])
    start = time.perf_counter()
    for strip in strips:
        scanner.scan(model.pool.compute(strip))
    ours = time.perf_counter() - start
    print(
        f"{len(strips)} strips: our scan {ours:.3f} s, OpenCV {theirs:.2f} s, {theirs / ours:.0f}x"
    )


def main() -> None:
    gc.set_threshold(100_000)  # as the command does
    args = benchmark_parser(__doc__).parse_args()
    scans = sorted((args.shared / "data" / "pages" / "ara-muqtabas").glob("*.tif"))
    reader = LineReader(load_model(args.model))
    with one_thread():
        stages(reader, scans)
        images = (line.pixels for block in find_lines(load_page(scans[0]).pixels) for line in block)
        beside_opencv(reader, [cut_strip(ink).pixels for ink in map(measure_line, images) if ink])


if __name__ == "__main__":
    main()
