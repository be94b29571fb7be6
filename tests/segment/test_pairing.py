import numpy as np
import pytest
from support import NASKH

from detect.script.glyphset import SPACE, load_glyphset
from haartrain.render.fonts import load_fonts
from haartrain.render.typeset import Style, set_line
from haartrain.segment.pairing import pair_pieces
from haartrain.truth.truth_line import TruthLine

ARABIC = load_glyphset("ara")
FONTS = load_fonts([NASKH])
TEXT = "خرج الصياد من بيته سنة ١٩٣٧ قبل طلوع الشمس."

pytestmark = pytest.mark.parametrize("method", ["contour", "labels"])


def paired(transcription, method, printed=TEXT):
    pixels = set_line(printed, FONTS, ARABIC, Style(em=50)).pixels
    return pair_pieces(TruthLine("line", pixels, transcription), ARABIC, method)


def test_every_glyph_gets_its_form_text_and_box(method):
    (run,) = paired(TEXT, method)
    truth = [g for g in set_line(TEXT, FONTS, ARABIC, Style(em=50)).glyphs if g.sign.form != SPACE]
    assert run.text == TEXT
    for glyph, (sign, body, _, _) in zip(run.glyphs, truth, strict=True):
        assert (glyph.form, glyph.text) == (sign.form, TEXT[sign.start : sign.end])
        assert np.abs(np.subtract(glyph.box, body)).max() <= 7
        assert run.box.x <= glyph.box.x < glyph.box.right <= run.box.right


@pytest.mark.parametrize("mistake", ["بيتهم", "بته", "لكله", "بيت中"])
def test_a_word_that_disagrees_is_left_out(method, mistake):
    runs = paired(TEXT.replace("بيته", mistake), method)
    assert [run.text for run in runs] == TEXT.split(" بيته ")


def test_a_run_never_spans_ink_that_the_text_omits(method):
    runs = paired(TEXT.replace("بيته ", ""), method)
    assert [run.text for run in runs] == TEXT.split(" بيته ")


def test_a_space_that_print_lacks_does_no_harm(method):
    text = TEXT.replace(".", " .")
    assert [run.text for run in paired(text, method)] == [text]


def test_the_text_of_another_line_gives_nothing(method):
    assert paired("كانت السفينة تحمل القمح والزيت إلى مدينة بعيدة", method) == []


def test_no_ink_or_no_text_gives_nothing(method):
    blank = np.full((40, 200), 255, np.uint8)
    assert pair_pieces(TruthLine("blank", blank, TEXT), ARABIC, method) == []
    assert paired("", method) == []
