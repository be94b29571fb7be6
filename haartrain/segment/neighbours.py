"""The OCR of Yaseen and Hassani: cut the characters out, and name each by its nearest neighbour."""

import random
import string
from collections import defaultdict
from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.errors import InputError
from detect.script.bidi import logical_order, scan_order
from detect.script.glyphset import SPACE, GlyphSet, Letter
from haartrain.render.fonts import Font
from haartrain.render.typeset import settable_words
from haartrain.segment.page import segment_line, segment_page
from haartrain.segment.result import Baseline, Blob, CutLine, Piece, united
from haartrain.segment.scoring import TrueLine, render_page

_EMS = (25, 30, 42, 66)  # pixels; small print cuts differently, and that is learnt too
_LINES_PER_FONT = 48
_WORDS_PER_LINE = 14
_VOTERS = 7
_BODY_GRID = 12
_MARK_GRID = 6


class NeighbourReader:
    """Learns from the pieces that `method` cuts from made-up words in the fonts.

    A piece that holds two letters, or half of one, is learnt as that.
    """

    def __init__(self, fonts: Sequence[Font], glyphset: GlyphSet, method: str = "labels") -> None:
        self._glyphset, self._method = glyphset, method
        samples = [sample for font in fonts for sample in self._samples(font, fonts)]
        self._texts = [text for text, _ in samples]
        self._features = np.array([features for _, features in samples])
        self._norms = np.square(self._features).sum(axis=1)

    def read(self, pixels: Grey) -> list[str]:
        """The text of each line of a page."""
        return [self.read_line(line) for line in segment_page(pixels, self._method)]

    def read_line(self, line: CutLine) -> str:
        firsts = {word[0][0].body for word in line.words[1:]}
        scanned, previous = "", 0.0
        for piece, text in zip(line.characters, self._names(line), strict=True):
            # Digits have one width, so a thin one leaves a gap that is no space.
            close = previous - piece.body.centre < line.baseline.ascent
            in_number = close and text[:1].isdigit() and scanned[-1:].isdigit()
            scanned += " " * (piece.body in firsts and not in_number) + text
            previous = piece.body.centre
        ordered = logical_order(scanned, self._glyphset.right_to_left)
        return self._glyphset.normalise("".join(character for _, character in ordered))

    def _names(self, line: CutLine) -> Iterator[str]:
        """Near neighbours vote, as a sample may have lost its dots to the letter beside it."""
        features = np.array(list(_describe(line)))
        norms = np.square(features).sum(axis=1, keepdims=True)
        for distances in norms + self._norms - 2 * (features @ self._features.T):
            votes: dict[str, float] = defaultdict(float)
            for near in np.argpartition(distances, _VOTERS)[:_VOTERS]:
                votes[self._texts[near]] += 1 / (distances[near] + 1) ** 2
            yield max(votes, key=votes.__getitem__)

    def _samples(self, font: Font, fallbacks: Sequence[Font]) -> Iterator[tuple[str, Array]]:
        glyphset, fonts = self._glyphset, [font, *fallbacks]
        letters = [t for t, v in glyphset.letters.items() if t == v.reads and len(t) == 1]
        letters = [letter for letter in letters if font.can_set(letter, glyphset)]
        if "ا" not in letters or not font.sets_language(glyphset):
            raise InputError(f"{font.name}: the font cannot set {glyphset.name} in Arabic script")
        rng = random.Random(0)
        for number in range(_LINES_PER_FONT):
            text = settable_words(_made_up_line(letters, glyphset, rng), fonts, glyphset)
            page = render_page([text], fonts, glyphset, _EMS[number % len(_EMS)])
            if line := segment_line(page.pixels, self._method):
                yield from zip(self._true_texts(line, page.lines[0]), _describe(line), strict=True)

    def _true_texts(self, line: CutLine, true: TrueLine) -> list[str]:
        """Each glyph goes to the piece that has most of it."""
        extents = [true.extent(line, [character.body]) for character in line.characters]
        lefts, rights = np.array([(box.x, box.right) for box in extents]).T
        shown = dict(scan_order(true.line.text, self._glyphset.right_to_left))
        texts = [""] * len(extents)
        for sign, body, _, _ in true.line.glyphs:
            if sign.form != SPACE:
                shared = np.minimum(rights, body.right) - np.maximum(lefts, body.x)
                owner = int((shared - 0.1 * (rights - lefts)).argmax())
                texts[owner] += "".join(shown[i] for i in range(sign.start, sign.end))
        return texts


def _made_up_line(letters: list[str], glyphset: GlyphSet, rng: random.Random) -> str:
    """Alef is frequent in every language of the script, and the line's scale is taken from it."""
    plain = [letter for letter in letters if not _is_rare(glyphset.letters[letter])]
    pool = [*letters, *plain * 3, *"ا" * 20, *"ل" * 8]
    words = ["".join(rng.choices(pool, k=rng.randint(1, 6))) for _ in range(_WORDS_PER_LINE)]
    digits = glyphset.digits if glyphset.digits and rng.random() < 0.6 else string.digits
    words.insert(rng.randrange(1, len(words)), "".join(rng.choices(digits, k=4)))
    for mark in rng.sample('..،،؛:؟!()«»-"/', 3):
        words[rng.randrange(len(words))] += mark * (mark in glyphset.symbols)
    return glyphset.normalise(" ".join(words))


def _is_rare(letter: Letter) -> bool:
    return letter.shape == "alef" or (letter.mark == "hamza-above" and not letter.joins_after)


def _describe(line: CutLine) -> Iterator[Array]:
    for subword in line.subwords:
        for i, piece in enumerate(subword):
            joins = 3.0 * np.array([i > 0, i < len(subword) - 1])
            yield np.concatenate([joins, *_features(piece, line.baseline)], dtype=np.float32)


def _features(piece: Piece, baseline: Baseline) -> Iterator[Array]:
    """The shape and size of the body, of the marks above it and of the marks below it."""
    body = piece.body
    yield _grid(body, _BODY_GRID)
    yield 4 * np.array([baseline.rise(body), baseline.drop(body), body.box.width / baseline.ascent])
    for above in (True, False):
        marks = [mark for mark in piece.marks if (mark.box.y < baseline.top) == above]
        if marks:
            whole = united(marks)
            yield 1.3 * _grid(whole, _MARK_GRID)
            yield np.array([2, *(7 * np.divide(whole.box[2:], baseline.ascent))])
        else:
            yield np.zeros(_MARK_GRID**2 + 3)


def _grid(blob: Blob, size: int) -> Array:
    shrunk = cv2.resize(blob.mask.astype(np.float32), (size, size), interpolation=cv2.INTER_AREA)
    return cv2.GaussianBlur(shrunk, (3, 3), size / 16).ravel()
