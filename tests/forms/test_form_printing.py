import string
from collections import Counter

import pypdfium2
import pytest
from support import AMIRI

from detect.script.glyphset import load_glyphset
from haartrain.cli import main
from haartrain.forms import printing
from haartrain.forms.characters import Character, alphabet, character_for, characters_of, field_text
from haartrain.forms.sheet import plan_sheets

SETS = ("ara", "fas", "ckb", "pol", "num", "urd", "pus", "uig", "snd")


def test_polish_codes_are_the_papers():
    texts = "".join(character.text for character in alphabet(load_glyphset("pol")))
    assert texts == string.digits + string.ascii_letters + "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ+-:;$!?@."
    assert len(texts) == 89


@pytest.mark.parametrize("lang", SETS)
def test_every_form_and_mark_is_asked_for_three_times(lang):
    glyphset = load_glyphset(lang)
    sheets = plan_sheets(glyphset)
    asked = Counter(c for sheet in sheets for field in sheet.fields for c in field.characters)
    assert min(asked.values()) >= 3
    readings = {Character(reading.form, reading.text) for reading in glyphset.readings}
    readings = {c for c in readings if c.text not in glyphset.print_only}
    assert set(asked) == {c for c in readings if character_for(c.prompt, glyphset) == c}


@pytest.mark.parametrize("lang", SETS)
def test_a_fields_text_spells_its_characters_in_their_order_on_the_paper(lang):
    glyphset = load_glyphset(lang)
    for field in (field for sheet in plan_sheets(glyphset) for field in sheet.fields):
        text = field_text(field.characters, glyphset)
        assert characters_of(text, glyphset) == list(field.characters), text
    assert [character_for(c.prompt, glyphset) for c in alphabet(glyphset)] == alphabet(glyphset)


def test_positional_forms_are_shown_with_kashidas():
    prompts = [c.prompt for c in alphabet(load_glyphset("ara")) if c.text == "ع"]
    assert prompts == ["ع", "عـ", "ـعـ", "ـع"]


def test_the_bars_tell_all_shipped_sheets_well_apart():
    sheets = {sheet for lang in SETS for sheet in plan_sheets(load_glyphset(lang))}
    codes = [sheet.code for sheet in sheets]
    for i, code in enumerate(codes):
        assert all(sum(map(bool.__ne__, code, other)) > 4 for other in codes[:i])


def test_printed_forms_stay_readable():
    """Paper already in people's hands has these bars."""
    code = plan_sheets(load_glyphset("pol"))[0].code
    assert "".join("1" if bar else "0" for bar in code) == "10101110000001100100011010010001"


def test_an_installed_font_serves_when_none_is_given(tmp_path, monkeypatch):
    (tmp_path / "a-broken.ttf").write_bytes(b"not a font")
    (tmp_path / "good.ttf").write_bytes(AMIRI.read_bytes())
    monkeypatch.setattr(printing, "installed_files", lambda: list(tmp_path.glob("*.ttf")))
    assert main(["forms", "print", "--lang", "pol", "--out", str(tmp_path / "form.pdf")]) == 0
    with pypdfium2.PdfDocument(tmp_path / "form.pdf") as pdf:
        assert len(pdf) == 2
        assert pdf[0].get_size() == pytest.approx((595.3, 841.9), abs=0.2)


def test_characters_that_no_font_has_are_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(printing, "installed_files", list)
    glyphset = tmp_path / "own.toml"
    glyphset.write_text(
        'version = 1\nlanguage = "own"\n[symbols]\na = "a"\n"ᚠ" = "fehu"\n', "utf-8"
    )
    out = tmp_path / "form.pdf"
    words = ["forms", "print", "--lang", str(glyphset), "--font", str(AMIRI), "--out", str(out)]
    assert main(words) == 1
    assert "can set ᚠ; give one with --font" in capsys.readouterr().err
    assert not out.exists()
