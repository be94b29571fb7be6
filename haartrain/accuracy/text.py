"""Compare a reading with its transcription."""

import re

from rapidfuzz.distance import Levenshtein

from detect.script.glyphset import HALF_SPACE, GlyphSet

_SAME = str.maketrans("٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹,;?–—“”", '01234567890123456789،؛؟--""')
_SPACED_PUNCTUATION = re.compile(r" ?([^\w\s\u064b-\u0670]) ?")


def fold(text: str, glyphset: GlyphSet, vowels: bool = False) -> str:
    """Even out what transcribers write inconsistently. Dots, hamzas and word gaps still count."""
    text = glyphset.normalise(glyphset.spelled_out(text))
    text = text.replace(HALF_SPACE, "").translate(_SAME)
    text = "".join("•" if glyphset.symbols.get(c) == "bullet" else c for c in text)
    if not vowels:
        text = " ".join(glyphset.without_vowels(text).split())
    return _SPACED_PUNCTUATION.sub(r"\1", text)


def character_errors(truth: str, reading: str) -> int:
    """The edit distance between two folded texts."""
    return Levenshtein.distance(truth, reading)
