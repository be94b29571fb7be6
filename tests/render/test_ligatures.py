import numpy as np
import pytest
from support import NASKH, SANS, typeset


@pytest.mark.parametrize("font", [NASKH, SANS], ids=lambda path: path.stem)
def test_a_tooth_arches_into_a_final_yeh_and_both_keep_their_labels(font):
    plain, arched = (typeset("حتى قال", font, arched_yeh=flag) for flag in (False, True))
    assert [g.sign for g in arched.glyphs] == [g.sign for g in plain.glyphs]
    _, tooth, yeh, space, *_ = arched.glyphs
    assert tooth.body.x - 1 <= yeh.body.right <= tooth.body.right
    assert tooth.body.width < plain.glyphs[1].body.width
    assert yeh.body.height > plain.glyphs[2].body.height
    assert space.body.width == plain.glyphs[3].body.width


@pytest.mark.parametrize("text", ["على في بيت", "حتّى", "حتـى"])
def test_other_pairs_are_set_as_ever(text):
    assert np.array_equal(typeset(text, SANS, arched_yeh=True).pixels, typeset(text, SANS).pixels)
