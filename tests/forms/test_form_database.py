import json
import shutil
from collections import Counter
from pathlib import Path

import cv2
import numpy as np
import pytest

from detect.errors import InputError
from detect.script.glyphset import SPACE, load_glyphset
from detect.script.joining import spell
from haartrain.forms.characters import alphabet
from haartrain.forms.database import Sample, Writer, is_database, read_database, write_database
from haartrain.forms.sheet import window
from haartrain.forms.signs import fit_sign
from haartrain.truth.database_lines import database_lines
from haartrain.truth.lines import load_lines

POL = load_glyphset("pol")


def block(code):
    """A solid sign whose size says its code."""
    sign = np.zeros((32, 32), np.uint8)
    sign[4 : 9 + code // 16, 7 : 10 + code % 16] = 255
    return sign


def make(folder, glyphset, writer=None):
    texts = [character.prompt for character in alphabet(glyphset)]
    samples = [Sample(code, block(code), writer or Writer()) for code in range(len(texts))]
    write_database(folder, samples[::-1], texts)
    return folder


@pytest.fixture
def database(tmp_path):
    return make(tmp_path / "db", POL, Writer(1994, "K", "1A"))


@pytest.mark.parametrize(
    ("height", "width", "box"),
    [(96, 30, (11, 0, 10, 32)), (50, 100, (6, 11, 20, 10)), (4, 4, (6, 6, 20, 20))],
)
def test_a_character_is_fitted_to_20_by_32_and_centred(height, width, box):
    sign = fit_sign(np.pad(np.ones((height, width), np.uint8), ((3, 40), (25, 1))))
    assert sign.shape == (32, 32) and sign.max() == 255
    assert cv2.boundingRect(sign) == box


def test_a_fine_pen_survives_binarizing():
    ring = cv2.circle(np.zeros((200, 200), np.uint8), (100, 100), 90, 1, 2)
    paper_regions = (
        cv2.connectedComponents((fit_sign(ring) <= 127).astype(np.uint8), None, 4)[0] - 1
    )
    assert paper_regions == 2


def test_the_layout_is_the_papers(database):
    arrays = database / "ocr_files"
    signs, labels = np.load(arrays / "signs.npy"), np.load(arrays / "labels_int.npy")
    packed = np.load(arrays / "binarized_signs.npy")
    assert (signs.shape, labels.shape, packed.shape) == ((89, 32, 32), (89,), (89, 128))
    assert signs.dtype == labels.dtype == packed.dtype == np.uint8
    assert np.array_equal(signs, [block(code) for code in labels])
    assert packed[0, 16:18].tolist() == [0b00000001, 0b11000000]
    assert json.loads((arrays / "dictionary.json").read_bytes().decode("cp1250"))["62"] == "ą"
    picture = database / "phsf/characters/png/47/47_0000_94_K_1A.png"
    assert np.array_equal(cv2.imread(str(picture), cv2.IMREAD_UNCHANGED), block(47))
    assert sorted(path.name for path in database.iterdir()) == ["ocr_files", "phsf"]


@pytest.mark.parametrize(
    ("name", "tag"),
    [("a_1994_K_1A.png", "94_K_1A"), ("a_X_M_XX.pdf", "XX_M_XX"), ("scan_2026.png", "XX_X_XX")],
)
def test_a_scans_name_may_say_who_wrote_it(name, tag):
    assert Writer.from_name(Path(name)).tag == tag


def test_more_than_256_codes_do_not_wrap(tmp_path):
    write_database(tmp_path, [Sample(299, block(0), Writer())], [chr(i + 200) for i in range(300)])
    assert read_database(tmp_path).labels.tolist() == [299]


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("by_character", [False, True])
def test_dictionaries_from_elsewhere(database, encoding, by_character):
    expected = read_database(database).dictionary
    table = {text: code for code, text in expected.items()} if by_character else expected
    content = json.dumps(table, ensure_ascii=False).encode(encoding)
    (database / "ocr_files" / "dictionary.json").write_bytes(content)
    assert read_database(database).dictionary == expected


def contents(path):
    signs, labels, _ = read_database(path)
    return sorted((int(code), sign.tobytes()) for code, sign in zip(labels, signs, strict=True))


def test_any_one_copy_of_the_signs_is_enough(database):
    expected = contents(database)
    assert contents(database / "ocr_files") == contents(database / "phsf") == expected
    (database / "ocr_files" / "signs.npy").unlink()
    assert contents(database) == expected
    shutil.rmtree(database / "ocr_files")
    (database / "phsf" / "characters").rename(database / "znaki")
    for file in database.rglob("*.png"):
        cv2.imwrite(str(file), 255 - cv2.imread(str(file)))
    assert contents(database) == expected
    assert Counter("".join(line.text for line in database_lines(database, POL)))["Ż"] == 1
    assert is_database(database) and not is_database(database.parent)


class Unpickled:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("signs.npy", np.array([Unpickled()]), "signs.npy: not a whole NumPy array"),
        ("signs.npy", b"", "signs.npy: not a whole NumPy array"),
        ("signs.npy", np.zeros((89, 28, 28), np.uint8), "signs.npy: holds uint8 .89, 28, 28."),
        ("labels_int.npy", np.zeros(89), "labels_int.npy: holds float64"),
        ("labels_int.npy", np.zeros(5, np.uint8), "89 signs but 5 labels"),
        ("labels_int.npy", np.full(89, 200, np.uint8), "no character is known for the code 200"),
        ("dictionary.json", b"[1, 2]", "dictionary.json: not a JSON table"),
        ("dictionary.json", b"\x81\x98", "dictionary.json: not a JSON table"),
        ("format.json", b'{"version": 2}', "newer than this program"),
    ],
)
def test_a_damaged_database_is_refused(database, name, content, message):
    file = database / "ocr_files" / name
    if isinstance(content, bytes):
        file.write_bytes(content)
    else:
        np.save(file, content)
    with pytest.raises(InputError, match=message):
        list(database_lines(database, POL))


@pytest.mark.parametrize("lang", ["pol", "ara", "ckb"])
def test_lines_hold_every_character_in_its_own_box_and_spell_it(tmp_path, lang):
    glyphset = load_glyphset(lang)
    codes = {character: code for code, character in enumerate(alphabet(glyphset))}
    seen = set()
    for line in load_lines([make(tmp_path, glyphset)], glyphset):
        signs = [sign for sign in spell(line.text, glyphset) if sign.form != SPACE]
        for sign, glyph in zip(signs, line.glyphs, strict=True):
            code = codes[glyph.form, glyph.text]
            assert glyph.box[2:] == (3 + code % 16, 5 + code // 16)
            assert line.pixels[window(glyph.box)].max() == 0
            assert sign.form == glyph.form
            seen.add(code)
    assert len(seen) == len(codes)


def test_a_smaller_glyph_set_takes_its_share_and_says_so(database):
    problems = []
    (line,) = database_lines(database, load_glyphset("num"), problems.append)
    assert sorted(line.text.replace(" ", "")) == list("0123456789")
    assert "lacks a b c" in str(problems[0])
