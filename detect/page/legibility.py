"""Judge by its reading whether a line is text. Stains and drawings are read too, but doubtfully."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from detect.arrays import Array, Grey
from detect.page.regions import FoundLine
from detect.reading.assembly import Draft
from detect.reading.merge import WORD_SPACE
from detect.result import Box, Line, enclosing

BULLETS = "•-–—_*٭"
_DOTS_AND_STROKES = "اأإ1١۱lIi|٠۰ه.،,:"
_SMALLEST_ALONE = 0.025  # of the image, for a sign or two with no other text
_FAR = 2  # times the height of a word
# Mean confidences of glyphs.
_LEGIBLE = 0.3
_LEGIBLE_WHEN_SHORT = 0.55
_LEGIBLE_ON_A_PICTURE = 0.8


def merit(drafts: Iterable[Draft | None]) -> float:
    """The mean confidence. A few lucky glyphs prove little, so three worthless ones count too."""
    return float(np.concatenate([np.zeros(3), *(d.confidences for d in drafts if d)]).mean())


def legible(
    drafts: dict[FoundLine, Draft | None],
    cells: set[FoundLine],
    among: Iterable[FoundLine] | None = None,
) -> dict[FoundLine, Draft]:
    """Those of a page's lines, or of some `among` them, that are text. `cells` may be one sign."""
    heights = [draft.height for draft in drafts.values() if draft]
    oversize, usual = 2 * statistics.median(heights or [0]), merit(drafts.values())

    sure = [n for n, draft in drafts.items() if draft and _is_plainly_text(draft)]
    text_block = enclosing(line.box for line in sure) if sure else None

    def is_kept(line: FoundLine, draft: Draft) -> bool:
        texts, sureness = draft.texts, draft.confidences.mean()
        if line.on_picture and (len(texts) < 4 or sureness < _LEGIBLE_ON_A_PICTURE):
            return False
        if len(texts) < 3 and line not in cells and _is_speck(line, texts, text_block):
            return False
        if len(texts) < 6 and sureness < 0.9 and line not in cells and _is_scrollwork(texts):
            return False
        if draft.height > oversize:
            # Large type reads nearly as well as the rest, so what is large and doubtful is drawn.
            repeats = len(texts) + draft.separators.count(WORD_SPACE) > 3 and len(set(texts)) == 1
            if repeats or sureness < (0.75 if len(texts) < 8 else 0.55) * usual:
                return False
        if line in cells:
            return bool(sureness >= _LEGIBLE)
        if is_text(texts, draft.confidences) and _covers(draft, line.image.pixels):
            return True
        worded = sureness >= _LEGIBLE and any(text.isalnum() for text in texts)
        return bool(worded) and any(_continues(line, other) for other in sure if other is not line)

    return {n: draft for n in among or drafts if (draft := drafts[n]) and is_kept(n, draft)}


def _is_plainly_text(draft: Draft) -> bool:
    return len(draft.readings) >= 8 and bool(draft.confidences.mean() > _LEGIBLE_WHEN_SHORT)


def _continues(line: FoundLine, other: FoundLine) -> bool:
    """A paragraph's last word or a short item lies next to a sure line, and starts as it does."""
    size = other.size
    flush = min(abs(line.box.right - other.box.right), abs(line.box.x - other.box.x)) < 2.5 * size
    alike = 0.5 < line.box.height / size < 2.5 and 0.6 < line.weight / other.weight < 1.7
    return flush and alike and size < abs(line.y - other.y) < 4 * size and line.letters > 0


def _is_scrollwork(texts: Sequence[str]) -> bool:
    """The ornament at a frame's corner reads as a few upright strokes."""
    return len(texts) > 1 and not "".join(texts).strip("الأإ!|lI")


def _is_speck(line: FoundLine, texts: Sequence[str], text_block: Box | None) -> bool:
    """Dust, staples and the edge of the paper read well, as a dot or a stroke."""
    if text_block is None:  # in a crop of one character, that is all there is
        return line.image.box.height < _SMALLEST_ALONE * max(line.image.page_size)
    if texts[0] in "٠۰" and texts[-1] in "١۱":
        return False  # a ten
    beside = line.box.right < text_block.x or line.box.x > text_block.right
    return all(text in _DOTS_AND_STROKES for text in texts) and (beside or texts[0] not in "1١۱")


def is_text(texts: Sequence[str], confidences: Array) -> bool:
    letters = Counter(filter(str.isalpha, texts))
    if letters.total() >= 8 and max(letters.values()) > 0.7 * len(texts):
        return False  # a patterned border or a coarse screen
    least = np.interp(len(texts), [3, 15], [_LEGIBLE_WHEN_SHORT, _LEGIBLE])
    return bool(confidences.mean() >= least) and any(text[:1].isalnum() for text in texts)


def without_specks(line: Line) -> Line:
    """Drop a doubtful scrap that lies far from the rest of its line."""
    words = list(line.words)
    far = _FAR * statistics.median(word.box.height for word in words)
    for end, inner in ((0, 1), (-1, -2)):
        if len(words) > 2 and not (end == 0 and words[0].text in BULLETS):
            scrap, beside, glyphs = words[end].box, words[inner].box, words[end].glyphs
            if max(scrap.x - beside.right, beside.x - scrap.right) > far and len(glyphs) <= 3:
                confidences = np.array([glyph.confidence for glyph in glyphs])
                if not is_text([glyph.text for glyph in glyphs], confidences):
                    del words[end]
    if len(words) == len(line.words):
        return line
    return replace(line, words=tuple(words), box=enclosing(word.box for word in words))


def _covers(draft: Draft, pixels: Grey) -> bool:
    """A drawing may hold a good letter or two, but they leave most of its ink unexplained."""
    starts = [i for i, separator in enumerate(draft.separators) if separator == WORD_SPACE]
    if len(starts) > 2:
        return True
    ink = pixels < 128
    total = np.count_nonzero(ink)
    for x, _, width, _ in (enclosing(word.tolist()) for word in np.split(draft.boxes, starts)):
        ink[:, x : x + width] = False  # with its vowel marks, which may be as much ink again
    return bool(np.count_nonzero(ink) <= 0.3 * total)
