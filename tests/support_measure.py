"""Small pages with known truth, and readings made up from text."""

from functools import cache

from support import AMIRI, NASKH

from detect.result import Box, Glyph, Line, Word
from detect.script.glyphset import SPACE, load_glyphset, split_form
from detect.script.joining import spell
from haartrain.render.fonts import load_fonts
from haartrain.render.sheets import stack
from haartrain.render.typeset import Style, set_line

ARA = load_glyphset("ara")
TEXTS = (
    "خرج المعلم من بيته في الصباح الباكر إلى المدرسة",
    "وكان الطريق طويلا",
    "فجلس تحت شجرة كبيرة يقرأ في كتاب قديم عن النجوم",
    "ثم قام وتابع سيره حتى وصل قبل الظهر",
)


@cache
def page(texts=TEXTS, em=36):
    fonts = load_fonts([NASKH, AMIRI])
    lines = [set_line(text, fonts, ARA, Style(em=em)) for text in texts]
    return stack(lines, ARA, pitch=2 * em, margin=em)


def read_as(text, confidences=None):
    """The line that a reader would give for this text. `confidences` are by word."""
    box = Box(0, 0, 10, 10)
    words = []
    for i, word in enumerate(text.split()):
        confidence = confidences[i] if confidences else 1.0
        glyphs = tuple(
            Glyph(word[sign.start : sign.end], *split_form(sign.form), box, confidence)
            for sign in sorted(spell(word, ARA), key=lambda sign: sign.start)
            if sign.form != SPACE
        )
        words.append(Word(glyphs, box, confidence))
    return Line(tuple(words), box, ((0, 5), (10, 5)), 1.0)
