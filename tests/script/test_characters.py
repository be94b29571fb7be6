import numpy as np
import pytest
from support import example_lines, shipped_model

from detect.script.bidi import as_scanned
from detect.script.characters import ORDER, STEPS, follow, follow_again
from detect.script.glyphset import load_glyphset
from haartrain.boosting.characters import count_language
from haartrain.samples.texts import sample_text

GLYPHSET = load_glyphset("ara")
MODEL = count_language(GLYPHSET, example_lines() * 2).characters


def context_after(text):
    context = 0
    for symbol in MODEL.symbols(text):
        context = follow(MODEL.table, context, symbol)[1]
    return context


def plain_cost(history, symbol):
    entries = {entry >> 16: entry for entry in MODEL.entries.tolist()}
    history, cost = history[1 - ORDER :], 0
    while (gram := int.from_bytes(bytes([*history, symbol]), "big")) not in entries:
        cost += entries.get(gram >> 8, 0) & 255
        history = history[1:]
    return (cost + (entries[gram] >> 8 & 255)) / STEPS


@pytest.mark.parametrize("history", ["", "في خزائن الم", "ظظظ", "الحرف Q"])
def test_costs_are_those_of_plain_back_off_and_sum_to_one(history):
    symbols = [*range(1, len(MODEL.alphabet) + 1), 255]
    costs = [follow(MODEL.table, context_after(history), symbol)[0] for symbol in symbols]
    assert costs == [plain_cost(MODEL.symbols(history), symbol) for symbol in symbols]
    assert np.exp(-np.array(costs)).sum() == pytest.approx(1, abs=0.12)


def cost(model, scanned):
    total = context = 0
    for symbol in model.symbols(scanned):
        more, context = follow(model.table, context, symbol)
        total += more
    return total


def test_the_model_does_not_learn_how_long_numbers_are():
    model = count_language(GLYPHSET, ["بلغ 12,345 رجلا"] * 600).characters
    assert cost(model, "بلغ 00,00 ") < cost(model, "بلغ 000,00 ") + 1


def test_a_corpus_without_brackets_still_allows_a_bracketed_number():
    model = count_language(GLYPHSET, ["بلغ عددهم ألف رجل"] * 3000).characters
    bracketed, bare = (as_scanned(text, True) for text in ("بلغ [٠٠] عددهم", "بلغ ٠٠٠٠ عددهم"))
    assert cost(model, bracketed) < cost(model, bare) + 6


def test_text_sampled_from_the_shipped_model_has_common_words():
    words = " ".join(sample_text(shipped_model().languages["ara"], 60, np.random.default_rng(1)))
    assert {"في", "من", "على"} <= set(words.split())


def test_remembered_answers_equal_fresh_ones():
    rng, recent, context = np.random.default_rng(0), np.zeros(64, np.int64), 0
    for symbol in rng.choice([*range(1, len(MODEL.alphabet) + 1), 255], 3000).tolist():
        fresh = follow(MODEL.table, context, symbol)
        assert [follow_again(MODEL.table, recent, context, symbol) for _ in "12"] == [fresh] * 2
        context = fresh[1]
