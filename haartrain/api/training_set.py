"""Gather what `train` learns from: a user's fonts, transcribed lines and text."""

import dataclasses
import sys
from pathlib import Path

from detect.cascade.model import Model, load_model
from detect.errors import InputError
from detect.reading.line_reader import LineReader
from detect.script.glyphset import GlyphSet
from detect.strips.styles import NASKH, STYLES
from haartrain.api.remarks import Remarks
from haartrain.boosting.characters import count_language
from haartrain.boosting.training import TrainingSet
from haartrain.render.fonts import Font, load_fonts, usable_fonts
from haartrain.render.installed_fonts import font_files
from haartrain.samples.printed import printed_line
from haartrain.samples.rendered import FontSource, sample_lines
from haartrain.samples.style_finder import StyleFinder
from haartrain.samples.texts import training_text
from haartrain.truth.lines import load_lines
from haartrain.truth.truth_line import TruthLine

_MANY_FONTS, _MANY_LINES = 5, 500


def gather(
    font_names: list[Path],
    truth: list[Path],
    text_files: list[Path],
    glyphset: GlyphSet,
    base: Model,
    seed: int,
    remarks: Remarks,
) -> TrainingSet:
    """A model is trained for one style of type: that of the lines, or else of most fonts.

    `base` aligns the lines, and lends its character model unless the user gives text.
    """
    code = glyphset.language
    fonts = usable_fonts(load_fonts(font_files(font_names)), glyphset)
    found = _transcribed_lines(truth, glyphset, base, remarks) if truth else []
    texts = training_text(text_files, glyphset, seed) if fonts or text_files else []
    styles = _font_styles(fonts, glyphset, texts)
    aligner = StyleFinder(base, glyphset).model_for([n.pixels for n in found]) if found else base
    style = aligner.style if found else max(STYLES, key=list(styles.values()).count)
    if style != NASKH:
        print(f"The type is {style.title()}, so the model is trained for that", file=sys.stderr)
    for font in (font for font in fonts if styles[font] != style):
        own = styles[font].title()
        remarks.report(
            InputError(f"{font.name}: it is {own}, and this model is for {style.title()}")
        )
    fonts = [font for font in fonts if styles[font] == style]
    sources = [(FontSource(fonts, glyphset, texts, style=style), 1.0)] if fonts else []
    lines = [printed_line(line, glyphset, style) for line in found]
    if code in base.languages and not text_files:
        language = dataclasses.replace(base.languages[code], glyphset=glyphset)
    else:
        language = count_language(glyphset, [*texts, *(line.text for line in lines)])
    lines_share = min(len(lines) / 200, 1.5)
    return TrainingSet({code: language}, sources, lines, lines_share, aligner, style=style)


def usual_effort(training_set: TrainingSet) -> int:
    fonts = sum(len(source.faces) for source, _ in training_set.fonts)
    return 3 if fonts >= _MANY_FONTS or len(training_set.lines) >= _MANY_LINES else 2


def _transcribed_lines(
    truth: list[Path], glyphset: GlyphSet, base: Model, remarks: Remarks
) -> list[TruthLine]:
    reader = LineReader(base, glyphset.language) if glyphset.language in base.languages else None
    if not (lines := list(load_lines(truth, glyphset, reader, remarks.report, remarks.tell))):
        raise InputError(f"{truth[0]}: holds no usable transcribed line")
    return lines


def _font_styles(fonts: list[Font], glyphset: GlyphSet, texts: list[str]) -> dict[Font, str]:
    """By the shipped model, since a user's own may know one style only."""
    if not fonts:
        return {}
    finder = StyleFinder(load_model(), glyphset)
    return {
        font: finder.model_for([n.pixels for n in sample_lines(font, glyphset, texts)]).style
        for font in fonts
    }
