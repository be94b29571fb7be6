"""Train the shipped model from fonts, text and real lines.

Each step writes a model into the work folder, so that after a kill the same command goes on:

1. Two small models place the glyphs of the real lines: one from fonts alone, and one from the
   lines that this could align. The second also shows which Haar features are worth keeping.
2. The Naskh cascades are trained without a few books. The merge's weights and the confidences are
   fitted on those, and then the last rounds take them in too.
3. The Nastaliq cascades are trained likewise, at first without one of the fonts.
"""

import argparse
import dataclasses
import re
import resource
import sys
import time
from pathlib import Path

from joblib import Parallel, delayed

from detect.cascade.model import MANIFEST, Model, load_model, pack_language
from detect.errors import exit_status
from detect.files import data_folder
from detect.script.glyphset import GlyphSet, load_glyphset
from detect.strips.styles import NASTALIQ
from detect.workers import one_thread, workers
from haartrain.boosting.channels import most_used
from haartrain.boosting.plans import PLANS, Plan
from haartrain.boosting.rounds import Round
from haartrain.boosting.training import TrainingSet, train
from haartrain.samples.printed import PrintedLine
from haartrain.samples.rendered import FontSource
from scripts.model import sources

# Of a round's lines.
SHARES = {
    "ara": 0.17,
    "ara_vowelled": 0.06,
    "fas": 0.07,
    "ckb": 0.11,
    "urd": 0.04,
    "pus": 0.035,
    "uig": 0.035,
    "snd": 0.04,
    "latin": 0.11,
}
NASTALIQ_SHARES = {"urd": 0.78, "fas": 0.22}
REAL_SHARE, LATE_REAL_SHARE = 0.36, 0.62
LATE_BOOKS = ("mena-958946", "amriki-kifayat", "adab", "hayawan")
_SEED_LINES = 250  # of each book, for the second small model
_DRAWN_CHANNELS, _KEPT_CHANNELS = 896, 384


def _rounds(*rows: tuple[int, int, float, float]) -> list[Round]:
    """From rows of lines, trees, rate and damping."""
    return [Round(*row[:3], 60_000, 10_000, 16, damping=row[3]) for row in rows]


_ALIGNING = PLANS[2]._replace(held_out=0, realign_before=())
_EARLY = Plan(
    _KEPT_CHANNELS,
    _rounds(
        (10_000, 12, 0.55, 3),
        (11_000, 22, 0.4, 6),
        *[(13_000, 28, 0.32, 24)] * 6,
        (13_000, 26, 0.25, 30),
    ),
    realign_before=(4,),
    held_out=0,
)
_LATE = Plan(
    _KEPT_CHANNELS,
    _rounds(*[(13_000, 30, 0.27, 24)] * 4, (13_000, 16, 0.28, 20)),
    realign_before=(),
    held_out=0,
)
_NASTALIQ_EARLY = Plan(
    _KEPT_CHANNELS,
    _rounds((3000, 12, 0.55, 3), (4000, 22, 0.4, 6), *[(6000, 32, 0.35, 12)] * 3),
    realign_before=(),
    held_out=0,
)
_NASTALIQ_LATE = _NASTALIQ_EARLY._replace(
    rounds=_rounds(*[(7000, 34, 0.32, 14)] * 3, (7000, 16, 0.28, 14))
)


def glyphset_of(name: str) -> GlyphSet:
    if name == "latin":
        return load_glyphset(data_folder("glyphsets") / "parts" / "latin-text.toml")
    return load_glyphset(name[:3])


def texts_of(data: Path, name: str) -> list[str]:
    corpora = ("eng", "fra", "fra") if name == "latin" else (name,)
    return [line for own in corpora for line in sources.corpus(data, own, glyphset_of(name))]


def _font_source(data: Path, name: str) -> FontSource:
    glyphset, texts = glyphset_of(name), texts_of(data, name)
    latin, spare = sources.latin_fonts(data), sources.spare_fonts(data)
    quoted = texts_of(data, "latin")[::8]
    if name == "latin":
        return FontSource(latin, glyphset, texts, (), spare, quoted)
    if name == "fas":  # typists leave out the hamza on a final heh, which books print
        texts = [text.replace("ه ", "ۀ ", 1) for text in texts]
    return FontSource(sources.naskh_fonts(data, glyphset), glyphset, texts, latin, spare, quoted)


def _nastaliq_source(data: Path, name: str, faces: re.Pattern[str]) -> FontSource:
    glyphset = glyphset_of(name)
    fonts = sources.fonts_named(data, faces)
    latin, spare = sources.latin_fonts(data), sources.spare_fonts(data)
    quoted = texts_of(data, "latin")[::8]
    return FontSource(fonts, glyphset, texts_of(data, name), latin, spare, quoted, NASTALIQ)


def step(name: str, training_set: TrainingSet, plan: Plan, args: argparse.Namespace) -> Model:
    folder = args.work / name
    if not (folder / MANIFEST).exists():
        print(f"Training {name}", file=sys.stderr)
        train(training_set, plan, folder, seed=len(name), jobs=args.jobs)
    return load_model(folder)


def _naskh(args: argparse.Namespace) -> Model:
    data = args.shared / "data"
    folders = sources.book_folders(data)
    with workers(args.jobs):
        loaded = Parallel()(
            [delayed(_font_source)(data, name) for name in SHARES]
            + [delayed(sources.book)(folder) for folder in folders]
        )
    fonts = list(zip(loaded, SHARES.values(), strict=False))
    books: dict[str, list[PrintedLine]] = dict(
        zip((folder.name for folder in folders), loaded[len(fonts) :], strict=True)
    )
    languages = {own.glyphset.language: pack_language(own.glyphset, {}) for own, _ in fonts}
    few = TrainingSet({code: languages[code] for code in ("ara", "fas")}, fonts[:1])
    first = step("fonts", few, _ALIGNING, args)
    some = [line for book in books.values() for line in book[:: max(len(book) // _SEED_LINES, 1)]]
    few = dataclasses.replace(few, lines=some, lines_share=0.3, aligner=first)
    second = step("aligner", few, _ALIGNING._replace(channels=_DRAWN_CHANNELS), args)

    pool = most_used(second.pool, second.cascades.values(), _KEPT_CHANNELS)
    start = dataclasses.replace(second, pool=pool, cascades={})
    early = [line for name, book in books.items() if name not in LATE_BOOKS for line in book]
    whole = TrainingSet(languages, fonts, early, REAL_SHARE, second, start)
    trial = step("naskh-trial", whole, _EARLY, args)
    lines = [
        dataclasses.replace(line, weight=(1 + (name in LATE_BOOKS)) * _rarity(line.text))
        for name, book in books.items()
        for line in book
    ]
    whole = TrainingSet(languages, fonts, lines, LATE_REAL_SHARE, trial, trial)
    return step("naskh", whole, _LATE, args)


def _rarity(text: str) -> float:
    """Books have few digits and signs, and metal type draws them unlike any font."""
    return 3.0 if any(character.isdecimal() or character in "*()" for character in text) else 1.0


def _nastaliq(args: argparse.Namespace) -> Model:
    data = args.shared / "data"

    def training_set(faces: re.Pattern[str], start: Model | None) -> TrainingSet:
        fonts = [(_nastaliq_source(data, code, faces), s) for code, s in NASTALIQ_SHARES.items()]
        languages = {code: pack_language(glyphset_of(code), {}) for code in NASTALIQ_SHARES}
        return TrainingSet(languages, fonts, start=start, style=NASTALIQ)

    early = training_set(sources.EARLY_NASTALIQ_FACES, None)
    trial = step("nastaliq-trial", early, _NASTALIQ_EARLY, args)
    return step("nastaliq", training_set(sources.NASTALIQ_FACES, trial), _NASTALIQ_LATE, args)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the data folder")
    parser.add_argument("--out", type=Path, default=Path("cascades"))
    parser.add_argument("--work", type=Path, default=Path("build/model"), help="for the steps")
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    began = time.monotonic()
    with one_thread():
        _naskh(args)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{(time.monotonic() - began) / 60:.1f} min; the main process peaked at {peak:.1f} GB")
    return 0


if __name__ == "__main__":
    sys.exit(exit_status("build", main))
