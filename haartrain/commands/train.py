"""`haartrain train`"""

import argparse
from pathlib import Path

import haartrain
from detect.errors import UsageError
from detect.workers import one_thread
from haartrain.api.training import EFFORTS
from haartrain.commands import options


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
        choices=EFFORTS,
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
    if args.recipe == "paper":
        with one_thread():
            return _train_paper(args)
    if args.engine:
        raise UsageError("--engine goes with --recipe paper")
    result = haartrain.train(
        out=args.out,
        fonts=args.font,
        lines=args.lines,
        text=args.text,
        lang=args.lang,
        model=args.model,
        effort=args.effort,
        seed=args.seed,
        jobs=args.jobs,
        scheduler=args.scheduler,
    )
    for name, error in result.held_out_errors.items():
        print(f"Held out, {name}: {error:.2f}% character error")
    print(f"Wrote the model to {args.out}")
    return 0


def _train_paper(args: argparse.Namespace) -> int:
    for flag in ("lines", "model", "effort", "scheduler"):
        if getattr(args, flag):
            raise UsageError(f"--{flag} does not go with --recipe paper")
    from detect.script.glyphset import load_glyphset
    from haartrain.opencv.recipe import train_paper_recipe
    from haartrain.render.fonts import load_fonts
    from haartrain.render.installed_fonts import font_files
    from haartrain.samples.texts import training_text

    glyphset, fonts = load_glyphset(args.lang or "ara"), load_fonts(font_files(args.font))
    texts = training_text(args.text, glyphset, args.seed)
    engine = args.engine or "haartrain"
    train_paper_recipe(fonts, glyphset, texts, args.out, engine, args.jobs, args.seed)
    return 0
