"""Choosing between our reading and the text that a PDF's page already has.

Text that is seen on the page and is what it claims to be is better than any reading, so it stays
and ours gives way. Many exports of Arabic, though, have fonts whose codes stand for the wrong
letters. Our reading shows which fonts those are, and then it takes their place.
"""

import collections
import re
import statistics
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np
import pikepdf

from detect.arrays import Array
from detect.output.pdf.content import Content, Show
from detect.output.pdf.muting import drop_actual_text, is_embedded, mute
from detect.output.pdf.probe import Characters, probe
from detect.result import Box, Line, Page, Word, enclosing

_SURE = 0.8  # the confidence from which a word of ours is a witness
_LEAST_LETTERS = 3
_LEAST_LIKENESS = 0.6  # below this, on average, a font's text is not what is printed at all
_MOST_MISSES, _SPARE_MISSES = 0.12, 2  # the share and number of witnesses that may be misread
# What is typed in several ways, or only drawn: such differences are no one's error.
_ALIKE = str.maketrans("یىېکةۀہھەٱ", "يييكههههها", "ـ")
_NO_MEANING = re.compile("[\ufffd\ue000-\uf8ff\0-\x1f]")
_ARABIC = re.compile("[\u0620-\u06ff]+")
_OTHER_SCRIPT = re.compile("[\u0370-\u05ff\u0900-\ud7ff]")


class _Witness(NamedTuple):
    word: Word
    found: str  # what extractors get at its place


def settle(pdf: pikepdf.Pdf, page: pikepdf.Page, content: Content, reading: Page) -> Page:
    """Take hidden and wrong text out of `content`, and return what is left for us to write."""
    shows = list(content.shows())
    _remove_invisible(pdf, shows)
    if all(show.is_invisible for show in shows):
        return reading
    found = probe(pdf, page, (reading.width, reading.height))
    seen = set(found.shows[found.seen].tolist()) - {
        n for n, s in enumerate(shows) if s.is_invisible
    }
    hidden = set(found.shows.tolist()) - seen
    found = _only(found, seen)
    fonts = [_font_key(show) for show in shows]
    wrong_fonts = _wrong_fonts(found, fonts, reading)
    wrong = {number for number, font in enumerate(fonts) if font in wrong_fonts}
    wrong |= _in_spoilt_lines(found, wrong, reading)
    wrong = {number for number in wrong if is_embedded(shows[number].font)}
    mute(pdf, (shows[n] for n in sorted(hidden | wrong) if not shows[n].is_invisible))
    return _without_words_over(_only(found, seen - wrong), reading)


def _remove_invisible(pdf: pikepdf.Pdf, shows: list[Show]) -> None:
    """An earlier OCR's text. Where visible text follows on from it, it must keep its width."""
    mixed = {(show.content, show.text_object) for show in shows if not show.is_invisible}
    invisible = [show for show in shows if show.is_invisible]
    mute(pdf, (show for show in invisible if (show.content, show.text_object) in mixed))
    for show in invisible:
        if (show.content, show.text_object) not in mixed:
            show.content.replace(show.index)
            drop_actual_text(show)


def _font_key(show: Show) -> object:
    font = show.font
    if font is not None and font.is_indirect:
        return font.objgen
    return show.content, str(show.state.font[:1])


def _only(found: Characters, shows: set[int]) -> Characters:
    chosen = np.flatnonzero(np.isin(found.shows, list(shows)))
    text = [found.text[index] for index in chosen]
    return Characters(text, found.boxes[chosen], found.shows[chosen], found.seen[chosen])


def _under(found: Characters, box: Box, margin: float = 0) -> Array:
    """The indices of the characters whose middles are in the box, or which hold its middle."""
    left, top, right, bottom = found.boxes.T
    x, y = box.x + box.width / 2, box.y + box.height / 2
    across = np.abs((left + right) / 2 - x) <= np.maximum(box.width, right - left) / 2 + margin
    down = np.abs((top + bottom) / 2 - y) <= np.maximum(box.height, bottom - top) / 2
    return np.flatnonzero(across & down)


def _wrong_fonts(found: Characters, fonts: list[object], reading: Page) -> set[object]:
    witnesses = collections.defaultdict(list)
    for word in (word for line in reading.lines for word in line.words):
        under = _under(found, word.box)
        if len(under) and len(_letters(word.text)) >= _LEAST_LETTERS:
            font = statistics.mode(fonts[number] for number in found.shows[under])
            near = _under(found, word.box, margin=word.box.height / 2)
            witnesses[font].append(_Witness(word, "".join(found.text[index] for index in near)))
    exact = reading.likelier_language is None
    return {font for font, words in witnesses.items() if _is_wrong(words, exact)}


def _is_wrong(words: list[_Witness], exact: bool) -> bool:
    """Only Arabic script is held to be `exact`: it is what exports get slightly wrong."""
    if sum(bool(_NO_MEANING.search(word.found)) for word in words) > len(words) / 2:
        return True
    sure = [
        (_letters(word.text), _letters(found))
        for word, found in words
        # Greek or Russian may well be right, whatever Latin letters we took it for.
        if word.confidence >= _SURE
        and (_ARABIC.search(word.text) or not _OTHER_SCRIPT.search(found))
    ]
    if len(sure) < min(len(words) / 4, 3):  # a face that we cannot read, we cannot judge
        return False
    if statistics.fmean(_likeness(*pair) for pair in sure) < _LEAST_LIKENESS:
        return True
    misses = [ours not in theirs for ours, theirs in sure if _ARABIC.fullmatch(ours)]
    return exact and sum(misses) > _MOST_MISSES * len(misses) + _SPARE_MISSES


def _letters(text: str) -> str:
    """Without marks, hamzas and the shapes of presentation forms."""
    plain = unicodedata.normalize("NFKD", text).casefold().translate(_ALIKE)
    return "".join(filter(str.isalpha, plain))


def _likeness(ours: str, theirs: str) -> float:
    """The share of our letters that they have, in the same order."""
    matches = SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
    return sum(match.size for match in matches) / len(ours)


def _in_spoilt_lines(found: Characters, wrong: set[int], reading: Page) -> set[int]:
    """A line is replaced whole, or its digits in a sound font would be extracted apart from it."""
    replaced = np.zeros(len(found.text), bool)
    is_wrong = np.isin(found.shows, list(wrong))
    for line in reading.lines:
        under = np.concatenate([_under(found, w.box, w.box.height / 4) for w in line.words])
        if len(under) and (is_wrong[under].mean() > 0.5 or _is_scrambled(found, line)):
            replaced[under] = True
    share = np.bincount(found.shows, replaced) / np.bincount(found.shows).clip(1)
    return set(np.flatnonzero(share > 0.5).tolist())


def _is_scrambled(found: Characters, line: Line) -> bool:
    """Whether a word has our letters in another order, as when a ligature's map is backwards.

    No misreading does that, so one such word is proof.
    """
    for word in line.words if line.confidence >= _SURE else ():
        ours = _letters(word.text)
        theirs = _letters("".join(found.text[index] for index in _under(found, word.box)))
        if ours != theirs and sorted(ours) == sorted(theirs) and _ARABIC.fullmatch(ours):
            return True
    return False


def _without_words_over(kept: Characters, reading: Page) -> Page:
    def rest(lines: tuple[Line, ...]) -> Iterator[Line]:
        for line in lines:
            words = tuple(word for word in line.words if not _is_covered(word, kept))
            if len(words) == len(line.words):
                yield line
            elif words:
                yield replace(line, words=words, box=enclosing(word.box for word in words))

    blocks = (
        replace(
            block,
            lines=tuple(rest(block.lines)),
            cells=tuple(replace(cell, lines=tuple(rest(cell.lines))) for cell in block.cells),
        )
        for block in reading.blocks
    )
    return replace(reading, blocks=tuple(block for block in blocks if block.lines))


def _is_covered(word: Word, kept: Characters) -> bool:
    """A watermark's large letters lie over many words, and stand for none of them."""
    boxes = kept.boxes[_under(kept, word.box)]
    boxes = boxes[boxes[:, 3] - boxes[:, 1] < 3 * word.box.height]
    return len(boxes) > 0 and boxes[:, 2].max() - boxes[:, 0].min() > word.box.width / 3
