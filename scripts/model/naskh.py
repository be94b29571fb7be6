"""The cascades for Naskh, from fonts and from real lines."""

import dataclasses
from functools import cached_property
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from detect.cascade.model import Language, Model, pack_language
from detect.workers import workers
from haartrain.boosting.channels import most_used, with_outer_channels
from haartrain.boosting.plans import PLANS
from haartrain.boosting.training import TrainingSet
from haartrain.boosting.trees import BLOCK
from haartrain.samples.printed import PrintedLine, PrintSource, align_lines
from haartrain.samples.rendered import FontSource
from scripts.model import sources
from scripts.model.steps import CHANNELS, Build, plan_of
from scripts.model.tuning import Trial, fitted, tight

# Of a round's lines.
_SHARES = {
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
_REAL_SHARE, _LATE_REAL_SHARE = 0.36, 0.62
_SEED_LINES = 250  # of each book, for the second small model
_DRAWN_CHANNELS = 896
_ALIGNING = PLANS[2]._replace(held_out=0, realign_before=())
_EARLY = plan_of(
    (10_000, 12, 0.55, 3),
    (11_000, 22, 0.4, 6),
    *[(13_000, 28, 0.32, 24)] * 6,
    (13_000, 26, 0.25, 30),
    realign_before=(4,),
)
_LATE = plan_of(*[(13_000, 30, 0.27, 24)] * 4, (13_000, 16, 0.28, 20))
_CLEAN_SHARES = _SHARES | {"ara": 0.22, "ara_vowelled": 0.14, "ckb": 0.14, "pus": 0.05, "snd": 0.05}
_CLEAN_SHARE, _CLEAN_REAL_SHARE = 0.45, 0.5
_OUTER_BLOCKS = 4
_CLEAN = plan_of(*[(12_000, 26, 0.32, 14)] * 3, fresh_blocks=_OUTER_BLOCKS)
# For choosing the weights and fitting the confidences: lines of each late book, and rendered ones.
_TRIED_LINES = dict(zip(sources.LATE_BOOKS, (360, 140, 280, 280), strict=True))
_TRIED_RENDERED = {"ara": 120, "fas": 72, "ckb": 48, "latin": 144}
_TRIED_IN_UNSEEN_FACES = {"urd": 96, "pus": 120, "uig": 48, "snd": 96}


class Naskh:
    """Fonts and books are loaded only if a step that needs them has yet to run."""

    def __init__(self, build: Build) -> None:
        self._build = build

    def model(self, languages: dict[str, Language], trial_languages: dict[str, Language]) -> Model:
        """`trial_languages` are counted without the late books."""
        trial = self._build.trained("naskh-trial", self._early_set, _EARLY)
        settings = self._build.made("naskh-settings", lambda: self._fitted(trial, trial_languages))
        late = self._build.trained("naskh", lambda: self._late_set(trial), _LATE)
        final = self._build.trained("naskh-clean", lambda: self._clean_set(late), _CLEAN)
        return dataclasses.replace(
            tight(final),
            languages=languages,
            weights=settings.weights,
            calibration=settings.calibration,
        )

    @cached_property
    def _fonts(self) -> list[tuple[FontSource, float]]:
        with workers(self._build.jobs):
            loaded = Parallel()(delayed(_font_source)(self._build.data, name) for name in _SHARES)
        return list(zip(loaded, _SHARES.values(), strict=True))

    @cached_property
    def _books(self) -> dict[str, list[PrintedLine]]:
        folders = self._build.books
        with workers(self._build.jobs):
            loaded = Parallel()(delayed(sources.book)(folder) for folder in folders)
        return dict(zip((folder.name for folder in folders), loaded, strict=True))

    @property
    def _alphabets(self) -> dict[str, Language]:
        return {own.glyphset.language: pack_language(own.glyphset, {}) for own, _ in self._fonts}

    def _aligner(self) -> Model:
        few = TrainingSet({code: self._alphabets[code] for code in ("ara", "fas")}, self._fonts[:1])
        first = self._build.trained("fonts", lambda: few, _ALIGNING)
        books = self._books.values()
        some = [line for book in books for line in book[:: max(len(book) // _SEED_LINES, 1)]]
        more = dataclasses.replace(few, lines=some, lines_share=0.3, aligner=first)
        return self._build.trained(
            "aligner", lambda: more, _ALIGNING._replace(channels=_DRAWN_CHANNELS)
        )

    def _early_set(self) -> TrainingSet:
        if not self._books:
            return TrainingSet(self._alphabets, self._fonts)
        aligner = self._aligner()
        pool = most_used(aligner.pool, aligner.cascades.values(), CHANNELS)
        start = dataclasses.replace(aligner, pool=pool, cascades={})
        books = [book for name, book in self._books.items() if name not in sources.LATE_BOOKS]
        lines = [line for book in books for line in book]
        return TrainingSet(self._alphabets, self._fonts, lines, _REAL_SHARE, aligner, start)

    def _late_set(self, trial: Model) -> TrainingSet:
        lines = [
            dataclasses.replace(
                line, weight=(1 + (name in sources.LATE_BOOKS)) * _rarity(line.text)
            )
            for name, book in self._books.items()
            for line in book
        ]
        return TrainingSet(self._alphabets, self._fonts, lines, _LATE_REAL_SHARE, trial, trial)

    def _clean_set(self, late: Model) -> TrainingSet:
        """The late rounds were mostly of old print. These make up for it with office type.

        The pool gains the channels that marks need, so the marks' cascades learn most here.
        """
        for source, _ in self._fonts:
            source.clean_share = _CLEAN_SHARE
        fonts = [
            (own, _CLEAN_SHARES[name]) for name, (own, _) in zip(_SHARES, self._fonts, strict=True)
        ]
        lines = self._late_set(late).lines[::2]
        pool = with_outer_channels(late.pool, self._aligner().pool, _OUTER_BLOCKS * BLOCK)
        start = dataclasses.replace(late, pool=pool)
        return TrainingSet(self._alphabets, fonts, lines, _CLEAN_REAL_SHARE, late, start)

    def _fitted(self, trial: Model, languages: dict[str, Language]) -> Model:
        data, rng = self._build.data, np.random.default_rng(0)
        lines = [
            line
            for name, count in _TRIED_LINES.items()
            for folder in self._build.books
            if folder.name == name
            for line in sources.book(folder, count)
        ]
        # Latin lines are read as any language's.
        rendered = [
            (name[:3].replace("lat", "ara"), _font_source(data, name).batches(count, rng, True))
            for name, count in _TRIED_RENDERED.items()
        ]
        unseen = sources.fonts_named(data, sources.UNSEEN_FACES)
        for code, count in _TRIED_IN_UNSEEN_FACES.items():
            glyphset = sources.glyphset_of(code)
            fonts = [font for font in unseen if sources.sets_alphabet(font, glyphset)]
            source = FontSource(fonts, glyphset, sources.texts_of(data, code))
            rendered.append((code, source.batches(count, rng, held_out=True)))
        with workers(self._build.jobs):
            aligned = PrintSource(align_lines(lines, trial), strength=0.2)
        worn = aligned.batches(len(lines), rng) if lines else []
        model = dataclasses.replace(trial, languages=languages)
        # These lines' dots are worn or moved, which would teach the merge to doubt clean ones.
        return fitted(model, Trial(lines, rendered, [("ara", worn)]), self._build, fixed=["mark"])


def _rarity(text: str) -> float:
    """Books have few digits and signs, and metal type draws them unlike any font."""
    return 3.0 if any(character.isdecimal() or character in "*()" for character in text) else 1.0


def _font_source(data: Path, name: str) -> FontSource:
    glyphset, texts = sources.glyphset_of(name), sources.texts_of(data, name)
    latin, spare = sources.latin_fonts(data), sources.spare_fonts(data)
    quoted = sources.texts_of(data, "latin")[::8]
    if name == "latin":
        return FontSource(latin, glyphset, texts, (), spare, quoted)
    if name == "fas":  # typists leave out the hamza on a final heh, which books print
        texts = [text.replace("ه ", "ۀ ", 1) for text in texts]
    return FontSource(sources.naskh_fonts(data, glyphset), glyphset, texts, latin, spare, quoted)
