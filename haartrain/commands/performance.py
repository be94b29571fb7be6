"""`haartrain performance`: opencv_performance's flags and table."""

import argparse
import time
from pathlib import Path

from detect.errors import OutputError
from haartrain.opencv.flags import opencv_flags, real, side, whole

_RULE = "+================================+======+======+======+"
_MIN_NEIGHBOURS = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags = opencv_flags(parser)
    flags.add_argument("-data", type=Path, required=True, help="a cascade's XML, or its folder")
    flags.add_argument("-info", type=Path, required=True, help="the images and their true boxes")
    for flag, kind, default, purpose in (
        ("-maxSizeDiff", real(1), 1.5, "a hit's size may differ by this factor"),
        ("-maxPosDiff", real(0), 0.3, "its centre may be off by this share of the size"),
        ("-sf", real(1.001), 1.2, "the factor between scales"),
        ("-nos", int, -1, "how many stages to use; -1 is all"),
        ("-rs", whole(0), 40, "the most rows of the ROC table"),
    ):
        flags.add_argument(
            flag, type=kind, default=default, metavar="N", help=f"{purpose} (default {default})"
        )
    flags.add_argument("-ni", action="store_true", help="write no det-NAME pictures of the hits")
    for flag in ("-w", "-h"):
        flags.add_argument(flag, type=side(flag), help="ignored: the cascade knows its window")


def run(args: argparse.Namespace) -> int:
    from haartrain.accuracy.forms import Counts
    from haartrain.opencv.lists import read_info, warn
    from haartrain.opencv.performance import Detector, Tolerance, count, draw, total

    def print_row(name: str, counts: Counts) -> None:
        missed = counts.true - counts.hits
        print(f"|{name[-32:]:>32}|{counts.hits:6}|{missed:6}|{counts.false:6}|", flush=True)

    path = args.data / "cascade.xml" if args.data.is_dir() else args.data
    detector = Detector(path, args.nos if args.nos > 0 else None)
    tolerance = Tolerance(args.maxSizeDiff, args.maxPosDiff)
    entries = read_info(args.info)
    drawing = not args.ni
    results = []
    began = time.monotonic()
    print(f"{_RULE}\n|{'File Name':^32}| Hits |Missed| False|\n{_RULE}")
    for entry in entries:
        pixels = entry.load()
        found = detector.detect(pixels, args.sf, _MIN_NEIGHBOURS)
        results.append((found, entry.boxes))
        print_row(entry.path.name, count(found, entry.boxes, tolerance))
        try:
            if drawing:
                draw(entry.path, pixels, found)
        except OutputError as error:
            warn(f"{error}; going on as with -ni")
            drawing = False
    print(_RULE)
    print_row("Total", total([count(found, truth, tolerance) for found, truth in results]))
    stages = detector.cascade.stages
    print(f"{_RULE}\nNumber of stages: {len(stages)}")
    print(f"Number of weak classifiers: {sum(len(stage.trees) for stage in stages)}")
    print(f"Total time: {time.monotonic() - began:.3f}")
    levels = sorted({d.neighbours for found, _ in results for d in found})[: args.rs]
    print("ROC: hits, false, both as shares of the true boxes, and the fewest neighbours")
    for least in levels:
        kept = [([d for d in found if d.neighbours >= least], truth) for found, truth in results]
        true, hits, false = total([count(found, truth, tolerance) for found, truth in kept])
        print(f"\t{hits}\t{false}\t{hits / max(true, 1):f}\t{false / max(true, 1):f}\t{least}")
    return 0
