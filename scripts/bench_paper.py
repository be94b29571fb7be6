"""The paper's recipe: its training time, its Table 4, and its pages beside the default model's."""

import argparse
import os
import time
from pathlib import Path

from common import HELD_OUT_EVERY, benchmark_parser, find_font

from detect.errors import exit_status
from detect.files import read_text
from detect.script.glyphset import GlyphSet, load_glyphset
from haartrain.opencv.recipe import train_paper_recipe

# As many fonts as the paper has documents.
TRAINING_FONTS = (
    "Amiri-Regular.ttf",
    "Amiri-Bold.ttf",
    "Scheherazade-Regular.ttf",
    "Lateef-Regular.ttf",
    "NotoNaskhArabic-Regular.ttf",
    "NotoNaskhArabic-Bold.ttf",
    "NotoSansArabic-Regular.ttf",
    "KacstBook.ttf",
    "nazli.ttf",
    "DejaVuSans.ttf",
    "XBZar-Regular.ttf",
    "XBNiloofar-Regular.ttf",
    "XBYas-Regular.ttf",
    "XBKayhan-Bold.ttf",
    "Vazirmatn-Regular.ttf",
)
_TEXT_LINES = 5000


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def train(args: argparse.Namespace, glyphset: GlyphSet) -> None:
    fonts = [find_font(name, args.shared) for name in TRAINING_FONTS]
    lines = read_text(args.shared / "data" / "text" / "ara.txt").split("\n")
    texts = [glyphset.normalise(line) for i, line in enumerate(lines) if i % HELD_OUT_EVERY]
    resumed = args.out.exists()
    began, cpu_before = time.monotonic(), cpu_seconds()
    train_paper_recipe(fonts, glyphset, texts[:_TEXT_LINES], args.out, "haartrain", 2, 0)
    if resumed:
        print(f"\n{args.out} existed, so the training was not timed.")
        return
    print(
        f"\nImages, training and testing: {(cpu_seconds() - cpu_before) / 60:.1f} min of CPU,"
        f" {(time.monotonic() - began) / 60:.1f} min on the clock with two jobs"
    )


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--out", type=Path, required=True, help="for the cascades; it resumes")
    args = parser.parse_args()
    glyphset = load_glyphset("ara")
    train(args, glyphset)
    return 0


if __name__ == "__main__":
    raise SystemExit(exit_status("bench_paper", main))
