"""Train the shipped model from fonts, text and the real lines in lines/train.

Two small models come first, only to place the glyphs of the real lines: one from fonts alone, and
one from the lines that this could align. Run it again after a kill, and it goes on.
"""

import argparse
import dataclasses
import re
import resource
import shutil
import sys
import time
from pathlib import Path

from joblib import Parallel, delayed

from detect.cascade.model import MANIFEST, Language, Model, load_model
from detect.errors import exit_status
from detect.files import read_text
from detect.script.glyphset import GlyphSet, load_glyphset
from detect.workers import workers
from haartrain.boosting.characters import count_language
from haartrain.boosting.plans import PLANS
from haartrain.boosting.training import TrainingSet, train
from haartrain.render.fonts import load_fonts
from haartrain.samples.printed import PrintedLine, printed_line
from haartrain.samples.rendered import FontSource
from haartrain.truth.lines import load_lines
from scripts.model.sources import (
    book_folders,
    corpus,
    font_paths,
    latin_font_paths,
    vowelled_corpus,
)

SHARES = {"ara": 0.22, "vowelled": 0.11, "fas": 0.11, "ckb": 0.18, "real": 0.38}
_SEED_LINES = 350  # of each book, for the second small model
# These transcribers typed an undotted final yeh as a Persian letter, and ornaments as symbols.
_UNDOTTED_YEH = re.compile("[\u06cc\u06d2](?![\u064b-\u0652]*[\u0621-\u064a\u06a9\u06cc])")
_AS_PRINTED = str.maketrans("🟌☸🞾🞽?", "****؟")


class _Transcribed(GlyphSet):
    def normalise(self, text: str) -> str:
        return super().normalise(_UNDOTTED_YEH.sub("ى", text).translate(_AS_PRINTED))


def _book(folder: Path) -> list[PrintedLine]:
    glyphset = _Transcribed(load_glyphset("ara").table)
    return [printed_line(line, glyphset) for line in load_lines([folder], glyphset)]


def _with_ezafes(text: str) -> str:
    """Typists leave out the hamza on a final heh, which books print."""
    return text.replace("ه ", "ۀ ", 1)


def _language(data: Path, code: str, real: bool) -> tuple[Language, list[tuple[FontSource, float]]]:
    glyphset = load_glyphset(code)
    texts = corpus(data, glyphset)
    fonts = load_fonts(font_paths(data, code))
    latin = load_fonts(latin_font_paths(data))
    printed = list(map(_with_ezafes, texts)) if code == "fas" else texts
    sources = [(FontSource(fonts, glyphset, printed, latin), SHARES[code])]
    if code == "ara":
        vowelled = vowelled_corpus(data, glyphset)
        sources.append((FontSource(fonts, glyphset, vowelled, latin), SHARES["vowelled"]))
        typed = [path for book in book_folders(data) for path in sorted(book.glob("*.gt.txt"))]
        texts = [*texts, *vowelled, *(glyphset.normalise(read_text(p)) for p in typed if real)]
    return count_language(glyphset, texts), sources


def _step(name: str, training_set: TrainingSet, effort: int, out: Path, jobs: int | None) -> Model:
    if not (out / MANIFEST).exists():
        print(f"Training {name}", file=sys.stderr)
        train(training_set, PLANS[effort]._replace(held_out=0, realign_before=()), out, jobs=jobs)
    return load_model(out)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the data folder")
    parser.add_argument("--out", type=Path, default=Path("cascades"))
    parser.add_argument("--fonts-only", action="store_true", help="use no real lines")
    parser.add_argument("--effort", type=int, choices=PLANS, default=4)
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    data, began = args.shared / "data", time.monotonic()

    codes = ("ara", "fas", "ckb")
    folders = [] if args.fonts_only else book_folders(data)
    with workers(args.jobs):
        loaded = Parallel()(
            [delayed(_language)(data, code, bool(folders)) for code in codes]
            + [delayed(_book)(folder) for folder in folders]
        )
    languages = {code: language for code, (language, _) in zip(codes, loaded, strict=False)}
    fonts = [source for _, sources in loaded[: len(codes)] for source in sources]
    books = loaded[len(codes) :]
    training_set = TrainingSet(languages, fonts)
    steps = args.out / "aligners"
    if books:
        arabic = TrainingSet({"ara": languages["ara"]}, fonts[:1])
        first = _step("an aligner from fonts", arabic, 2, steps / "fonts", args.jobs)
        some = [line for book in books for line in book[:: max(len(book) // _SEED_LINES, 1)]]
        arabic = dataclasses.replace(arabic, lines=some, lines_share=0.5, aligner=first)
        second = _step("an aligner from real lines", arabic, 2, steps / "lines", args.jobs)
        lines = [line for book in books for line in book]
        training_set = TrainingSet(languages, fonts, lines, SHARES["real"], second)
    for name, error in train(training_set, PLANS[args.effort], args.out, jobs=args.jobs).items():
        print(f"Held out, {name}: {error:.2f}% character error")
    shutil.rmtree(steps, ignore_errors=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{(time.monotonic() - began) / 60:.1f} min; the main process peaked at {peak:.1f} GB")
    return 0


if __name__ == "__main__":
    sys.exit(exit_status("build_model", main))
