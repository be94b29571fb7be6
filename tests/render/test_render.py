import cv2
import numpy as np
import pytest
from support import AMIRI, NASKH, SANS
from support_measure import ARA, TEXTS

from haartrain.annotation import read_annotation
from haartrain.cli import main
from haartrain.truth.lines import load_lines


@pytest.fixture
def render(tmp_path):
    def run(*flags, text=TEXTS, fonts=(AMIRI,), out="out", status=0):
        words = ["render", "--font", *fonts, "--out", tmp_path / out, *flags]
        if text:
            (tmp_path / "text.txt").write_text("\n".join(text), "utf-8")
            words += ["--text", tmp_path / "text.txt"]
        assert main(list(map(str, words))) == status
        return tmp_path / out

    return run


def texts(folder):
    return [path.read_text("utf-8").strip() for path in sorted(folder.glob("*.gt.txt"))]


def annotations(folder):
    return [read_annotation(path) for path in sorted(folder.glob("*.boxes.json"))]


def test_pages_come_with_their_text_and_boxes_on_the_ink(render):
    out = render("--count", 6, "--size", 40, 50, fonts=(AMIRI, SANS))
    assert texts(out) == ["\n".join(TEXTS)] * 6
    assert len(list(out.glob("Amiri-Regular-*.png"))) == 3
    lines = list(load_lines([out], ARA))
    assert len(lines) == 6 * len(TEXTS)
    for line in lines:
        assert "".join(glyph.text for glyph in line.glyphs) == line.text.replace(" ", "")
        ink = line.pixels < 128
        boxed = np.zeros_like(ink)
        for x, y, width, height in (glyph.box for glyph in line.glyphs):
            boxed[y : y + height, x : x + width] = True
        assert ink[boxed].sum() > 0.65 * ink.sum()


def test_a_long_paragraph_flows_over_pages_with_no_word_lost(render):
    words = [f"كلمة{number}" for number in range(300)]
    pages = texts(render("--count", 2, "--size", 16, text=[" ".join(words)]))
    assert len(pages[0].split("\n")) == 20
    assert " ".join(pages).split() == words


def test_the_seed_decides_every_byte(render):
    def files(out, seed):
        folder = render("--count", 2, "--line", "--sheet", "--seed", seed, out=out)
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    assert files("a", 1) == files("b", 1) != files("c", 2)


def test_lines_vary_in_size_stretch_and_binarisation(render):
    out = render("--count", 24, "--line", text=TEXTS[:1])
    images = [cv2.imread(str(path), 0) for path in out.glob("*.png")]
    assert {len(np.unique(image)) <= 3 for image in images} == {True, False}
    assert np.ptp([len(image) for image in images]) > 25
    assert texts(out) == [TEXTS[0]] * 24
    assert 0 < max(abs(notes.lines[0].skew) for notes in annotations(out)) < 1.5


def test_the_angle_is_settable(render):
    out = render("--count", 1, "--sigma", 0, "--mu", 8, "--clean")
    assert {line.skew for line in annotations(out)[0].lines} == {-8}


def test_each_form_gets_positives_and_negatives(render):
    out = render("--count", 1, "--forms", "--clean", "--sigma", 0, text=["باب دار ناب ماء"])

    def listed(form, name):
        return [row.split() for row in (out / "forms" / form / name).read_text().splitlines()]

    assert [row[:2] for row in listed("dal.isolated", "info.dat")] == [["../words/000002.png", "1"]]
    assert listed("dal.isolated", "bg.txt") == [[f"../words/00000{n}.png"] for n in (1, 3, 4)]
    folder = out / "forms" / "alef.end"
    positives, negatives = listed("alef.end", "info.dat"), listed("alef.end", "bg.txt")
    assert (len(positives), len(negatives)) == (3, 3)
    x, y, width, height = map(int, positives[0][2:])
    before, masked = (cv2.imread(str(folder / r[0]), 0) for r in (positives[0], negatives[1]))
    assert before[y : y + height, x : x + width].min() == masked.min() == 0
    assert masked[y : y + height, x : x + width].min() == 255


def test_the_contact_sheet_boxes_every_form(render):
    out = render("--count", 1, "--sheet", text=["باب"])
    red = (cv2.imread(str(out / "contact-sheet.png")) == (0, 0, 230)).all(2)
    assert cv2.connectedComponents(red.astype(np.uint8))[0] - 1 == 3


def test_what_a_font_cannot_set_is_left_out_and_named(render, capsys):
    out = render("--count", 1, text=["قال 漢字 له"], fonts=(NASKH,))
    assert texts(out) == ["قال له"]
    assert "left out 1 word(s) that it cannot set: 字 漢" in capsys.readouterr().err


def test_without_text_it_makes_some_up_in_the_language(render):
    made_up = "".join(texts(render("--count", 3, "--line", "--lang", "ckb", text=None)))
    assert "ە" in made_up and "\u064a" not in made_up


def test_a_font_without_the_letters_is_refused(render, tmp_path, capsys):
    (tmp_path / "el.toml").write_text(
        'version = 1\nlanguage = "el"\nname = "Greek"\n[symbols]\n"λ" = "lambda"\n"ξ" = "xi"',
        "utf-8",
    )
    render("--lang", tmp_path / "el.toml", text=["λξ"], fonts=(NASKH,), status=1)
    assert f"{NASKH}: lacks most Greek letters" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "settings", "status", "cause"),
    [
        (["--count", 0], {}, 2, "--count"),
        (["--size", 5000], {}, 2, "--size"),
        (["--sigma", "nan"], {}, 2, "--sigma"),
        (["--lang", "xx"], {}, 1, "no glyph set 'xx'"),
        ([], {"fonts": [__file__]}, 1, "not a font"),
        ([], {"text": ["only English"]}, 1, "holds no Arabic text"),
        ([], {"text": ["ب漢"]}, 1, "can set no word"),
        ([], {"out": "text.txt"}, 4, "cannot create"),
    ],
)
def test_bad_input_is_named(render, capsys, flags, settings, status, cause):
    render(*flags, **settings, status=status)
    assert cause in capsys.readouterr().err
