"""Larger files that release 1.0 wrote. Each count of errors is what that release measured."""

import json
import shutil

import numpy as np
import pytest
from support import SHARED
from support_promises import STORED

from detect.script.glyphset import load_glyphset
from haartrain.cli import main
from haartrain.forms.database import read_database

RELEASED = SHARED / "released-1.0"
BOOKS = SHARED / "lines" / "test"

pytestmark = pytest.mark.skipif(not RELEASED.is_dir(), reason="../shared is absent")


@pytest.fixture
def errors(capsys):
    def measure(model, *words):
        options = ["--model", str(RELEASED / model), "--json", "--jobs", "1"]
        assert main(["measure", *map(str, words), *options]) == 0
        return json.loads(capsys.readouterr().out)["character_errors"]

    return measure


def no_more_than(released):
    """Any change to the search moves a few errors either way."""
    return released + max(2, released // 50)


def test_the_arabic_model_reads_real_lines_as_well_as_it_did(errors):
    lines = [n for book in BOOKS.iterdir() for n in sorted(book.glob("*.gt.txt"))[:40]]
    assert errors("model", *lines, "--line") <= no_more_than(2115)


def test_the_arabic_model_reads_a_real_page_as_well_as_it_did(errors):
    page = min((SHARED / "pages" / "ara-muqtabas").glob("*.tif"))
    assert errors("model", page) <= no_more_than(153)


def test_the_urdu_model_reads_as_well_as_it_did(errors):
    """Release 1.0 rendered the lines in Noto Nastaliq Urdu, the model's font."""
    assert errors("model-urd", STORED / "nastaliq", "--line", "--lang", "urd") <= no_more_than(1)


def test_the_digits_model_reads_its_forms_as_well_as_it_did(errors):
    assert errors("model-digits", RELEASED / "forms-digits", "--lang", "num") <= no_more_than(0)


def test_the_urdu_glyph_set_keeps_the_letters_that_its_model_was_trained_with():
    manifest = json.loads((RELEASED / "model-urd" / "model.json").read_bytes())
    trained = manifest["languages"]["urd"]["glyphset"]
    glyphset = load_glyphset(str(RELEASED / "urd.toml"))
    assert set(trained["letters"]) <= set(glyphset.letters)
    assert trained["symbols"].items() <= glyphset.symbols.items()
    assert {name for name in manifest["cascades"] if "." in name} <= set(glyphset.forms)


def test_the_forms_database_is_rebuilt_the_same(tmp_path):
    stored = read_database(RELEASED / "forms-digits")
    copy = shutil.copytree(RELEASED / "forms-digits", tmp_path / "forms")
    assert main(["forms", "extract", "--lang", "num", "--out", str(copy)]) == 0
    rebuilt = read_database(copy)
    assert np.array_equal(rebuilt.labels, stored.labels)
    assert np.abs(rebuilt.signs - stored.signs.astype(int)).mean() < 2
    assert rebuilt.dictionary == stored.dictionary
