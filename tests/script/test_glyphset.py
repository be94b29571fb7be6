import unicodedata
from collections import Counter

import pytest

from detect.errors import InputError
from detect.files import data_folder
from detect.script.glyphset import load_glyphset, split_form
from detect.script.joining import spell

ARA, FAS, CKB = map(load_glyphset, ("ara", "fas", "ckb"))


def test_the_61_naked_forms():
    forms = [split_form(form) for form in ARA.forms]
    counts = Counter(at for shape, at in forms if shape not in ("keheh", "knot") and at != "other")
    assert counts == {"isolated": 20, "start": 11, "middle": 11, "end": 19}


@pytest.mark.parametrize(
    ("glyphset", "text", "expected"),
    [
        (
            ARA,
            "بنيق",
            "beh.start/one-below beh.middle/one-above beh.middle/two-below qaf.end/two-above",
        ),
        (ARA, "لِلْأَب", "lam.start/none lamalef.end/hamza-above beh.isolated/one-below"),
        (
            ARA,
            "ـهـ (12)",
            "heh.middle/none space/none right-parenthesis/none digit-2/none digit-1/none"
            " left-parenthesis/none",
        ),
        (FAS, "می\u200cگ", "meem.start/none yeh.end/none keheh.isolated/bar"),
        (CKB, "ڵاێە", "lamalef.isolated/v-above beh.start/v-above-two-below heh.end/none"),
    ],
)
def test_spelling(glyphset, text, expected):
    assert " ".join(f"{sign.form}/{sign.mark}" for sign in spell(text, glyphset)) == expected


@pytest.mark.parametrize(
    ("glyphset", "typed", "expected"),
    [
        (ARA, "\u06a9ب\u06ccر", "\u0643ب\u064aر"),
        (FAS, "\u0643ب\u064aر", "\u06a9ب\u06ccر"),
        (ARA, "\ufefb \ufe91\ufe8e\ufe8f", "لا باب"),
        (ARA, unicodedata.normalize("NFD", "أَكل سؤال"), "أَكل سؤال"),
        (ARA, "\u200fبـــاب\u202c \t ﴿ب﴾\r", "باب ﴿ب﴾"),
        (ARA, "ب\u200cب", "بب"),
        (FAS, "می\u200c\u200cرود در\u200cآمد خانه\u0654\u200c", "می\u200cرود درآمد خانۀ"),
        (CKB, "هه\u200cوڵه", "ھەوڵە"),
    ],
)
def test_normalising(glyphset, typed, expected):
    assert glyphset.normalise(typed) == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_glyph_set_as_windows_saves_it(tmp_path, encoding):
    text = (data_folder("glyphsets") / "fas.toml").read_text("utf-8")
    path = tmp_path / "copy.toml"
    path.write_bytes(unicodedata.normalize("NFD", text).replace("\n", "\r\n").encode(encoding))
    assert load_glyphset(path).readings == FAS.readings


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("version = 3", "newer"),
        ('language = "x"', "lacks 'version'"),
        ("version = 1\nletters = [", "not valid TOML"),
        ('version = 1\nlanguage = "x"\ninclude = ["bad"]', "includes itself"),
        ('version = 1\nlanguage = "x"\ninclude = ["none"]', "cannot find none.toml"),
        ('version = 1\nlanguage = "x"\n[letters]\n"ب" = { shape = "b" }', "unknown shape 'b'"),
        ('version = 1\nlanguage = "x"\n[symbols]\na = "../a"', "may hold only"),
        ('version = 1\nlanguage = "x"\nmark = []', "unknown key 'mark'"),
    ],
)
def test_a_faulty_glyph_set_is_named_with_its_fault(tmp_path, content, cause):
    (tmp_path / "bad.toml").write_text(content, "utf-8")
    with pytest.raises(InputError, match=f"bad.toml: .*{cause}"):
        load_glyphset(tmp_path / "bad.toml")
