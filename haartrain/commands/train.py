"""`haartrain train`"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from detect.errors import InputError, UsageError
from detect.workers import one_thread
from haartrain.commands import options

if TYPE_CHECKING:
    from haartrain.boosting.training import TrainingSet

_MANY_FONTS, _MANY_LINES = 5, 500


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for flag, metavar, purpose in (
        ("--font", "FONT", options.FONTS),
        ("--lines", "DIR", "images with transcriptions, PAGE or ALTO files, or annotations"),
        ("--text", "FILE", "text to set and to count (default: sampled from the shipped model)"),
    ):
        parser.add_argument(
            flag, type=Path, nargs="+", action="extend", default=[], metavar=metavar, help=purpose
        )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the model's folder")
    options.add_language(parser)
    options.add_model(parser, "the model that first aligns --lines")
    parser.add_argument(
        "--effort",
        type=int,
        choices=(1, 2, 3, 4),
        help="1 is a rough trial and 4 the shipped model's (default: 2, or 3 with much data)",
    )
    options.add_seed(parser)
    options.add_jobs(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run the jobs on this Dask cluster")
    paper = parser.add_argument_group("the published method")
    paper.add_argument(
        "--recipe",
        choices=("default", "paper"),
        default="default",
        help="paper: one OpenCV cascade for each of the 61 forms, from --font",
    )
    paper.add_argument(
        "--engine",
        choices=("haartrain", "opencv"),
        help="opencv: run the paper recipe's jobs with opencv_traincascade from PATH",
    )


def run(args: argparse.Namespace) -> int:
    if not args.font and not args.lines:
        raise UsageError("give --font, --lines or both")
    with one_thread():
        return _train_paper(args) if args.recipe == "paper" else _train(args)


def _train(args: argparse.Namespace) -> int:
    if args.engine:
        raise UsageError("--engine goes with --recipe paper")
    from haartrain.boosting.plans import PLANS
    from haartrain.boosting.training import train

    training_set = _course(args)
    fonts = sum(len(source.faces) for source, _ in training_set.fonts)
    effort = args.effort or (
        3 if fonts >= _MANY_FONTS or len(training_set.lines) >= _MANY_LINES else 2
    )
    errors = train(training_set, PLANS[effort], args.out, args.seed, args.jobs, args.scheduler)
    for name, error in errors.items():
        print(f"Held out, {name}: {error:.2f}% character error")
    print(f"Wrote the model to {args.out}")
    return 0


def _course(args: argparse.Namespace) -> "TrainingSet":
    import dataclasses

    from detect.cascade.model import load_model
    from detect.reading.line_reader import LineReader
    from haartrain.boosting.characters import count_language
    from haartrain.boosting.training import TrainingSet
    from haartrain.render.fonts import load_fonts, usable_fonts
    from haartrain.render.installed_fonts import font_files
    from haartrain.samples.printed import printed_line
    from haartrain.samples.rendered import FontSource
    from haartrain.samples.texts import training_text
    from haartrain.truth.lines import load_lines

    base = load_model(args.model)
    glyphset = options.glyphset_for(args.lang, base)
    fonts = usable_fonts(load_fonts(font_files(args.font)), glyphset)
    code = glyphset.language
    lines = []
    if args.lines:
        reader = LineReader(base, code) if code in base.languages else None
        lines = [printed_line(line, glyphset) for line in load_lines(args.lines, glyphset, reader)]
        if not lines:
            raise InputError(f"{args.lines[0]}: holds no usable transcribed line")
    texts = training_text(args.text, glyphset, args.seed) if fonts or args.text else []
    sources = [(FontSource(fonts, glyphset, texts), 1.0)] if fonts else []
    if code in base.languages and not args.text:
        language = dataclasses.replace(base.languages[code], glyphset=glyphset)
    else:
        language = count_language(glyphset, [*texts, *(line.text for line in lines)])
    return TrainingSet({code: language}, sources, lines, min(len(lines) / 200, 1.5), base)


def _train_paper(args: argparse.Namespace) -> int:
    for flag in ("lines", "model", "effort", "scheduler"):
        if getattr(args, flag):
            raise UsageError(f"--{flag} does not go with --recipe paper")
    from detect.script.glyphset import load_glyphset
    from haartrain.opencv.recipe import train_paper_recipe
    from haartrain.render.fonts import load_fonts
    from haartrain.render.installed_fonts import font_files
    from haartrain.samples.texts import training_text

    glyphset, fonts = load_glyphset(args.lang), load_fonts(font_files(args.font))
    texts = training_text(args.text, glyphset, args.seed)
    engine = args.engine or "haartrain"
    train_paper_recipe(fonts, glyphset, texts, args.out, engine, args.jobs, args.seed)
    return 0
