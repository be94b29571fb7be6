"""`haartrain measure`: how well a model reads images whose text is known."""

import argparse
import json
from pathlib import Path

from detect.errors import InputError, UsageError
from haartrain.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "paths",
        type=Path,
        nargs="+",
        metavar="DIR",
        help="images with NAME.gt.txt, PAGE XML, ALTO or annotations; or single images",
    )
    add("--model", type=Path, metavar="DIR", help="default: the shipped model")
    add("--lang", default="ara", help="the model's language to read in (default: ara)")
    add("--line", action="store_true", help="each image is one line; cut pages into their lines")
    add("--vowels", action="store_true", help="read vowel marks, and score them")
    add("--cascades", action="store_true", help="also measure each cascade without the merge")
    add("--json", action="store_true", help="print the figures as JSON")
    add("--report", type=Path, metavar="FILE.html", help="also write a report with pictures")
    options.add_jobs(parser)


def run(args: argparse.Namespace) -> int:
    if args.report and args.report.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{args.report}: the report is HTML, so its name must end in .html")

    from detect.workers import one_thread

    with one_thread():
        return _measure(args)


def _measure(args: argparse.Namespace) -> int:
    from detect.cascade.model import load_model
    from detect.files import write_atomic
    from detect.reading.line_reader import LineReader
    from haartrain.accuracy import summary
    from haartrain.accuracy.cascades import feature_pictures
    from haartrain.accuracy.readings import Examiner
    from haartrain.accuracy.report import write_up
    from haartrain.truth.lines import find_truth
    from haartrain.truth.pages import warn

    skipped: list[str] = []

    def report(problem: InputError) -> None:
        skipped.append(str(problem))
        warn(problem)

    model = load_model(args.model)
    glyphset = model.glyphset(args.lang)
    truths = find_truth(args.paths, glyphset, report)
    reader = LineReader(model, args.lang, args.vowels)
    examiner = Examiner(reader, args.line, args.cascades, pictures=bool(args.report))
    score = examiner.score_all(truths, args.jobs, report)
    names = ", ".join(map(str, args.paths))
    if not score.images:
        raise InputError(f"{names}: no image could be measured")
    if args.json:
        data = summary.as_data(score, args.lang, args.vowels)
        print(json.dumps({**data, "skipped": skipped}, indent=1))
    else:
        print(summary.as_text(score))
    if args.report:
        features = feature_pictures(examiner.line_images(truths), reader)
        page = write_up(f"Accuracy on {names}", score, glyphset, features)
        write_atomic(args.report, page.encode(errors="replace"))  # file names need not be UTF-8
    return InputError.exit_code if skipped else 0
