import codecs
import pickle
import unicodedata
from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image
from support import ROOT
from support_measure import ARA, TEXTS, page, read_as

from detect.errors import InputError
from detect.script.glyphset import load_glyphset
from haartrain.annotation import Annotation, annotation_path, write_annotation
from haartrain.truth.lines import load_lines
from haartrain.truth.pages import find_pages
from haartrain.truth.pairing import pair_lines


def load(*paths, glyphset=ARA, reader=None):
    problems = []
    lines = list(load_lines(paths, glyphset, reader, problems.append))
    return lines, " ".join(map(str, problems))


def transcribe(folder, image="a.png", truth="a.gt.txt", text=TEXTS[1], printed=TEXTS[1:2]):
    cv2.imwrite(str(folder / image), page(printed).pixels)
    (folder / truth).write_bytes(text.encode() if isinstance(text, str) else text)


@pytest.mark.parametrize("image", ["a.png", "a.bin.png", "a.nrm.png", "a.JPG", "a.tif"])
def test_a_line_is_found_by_its_folder_image_or_text(tmp_path, image):
    transcribe(tmp_path, image)
    transcribe(tmp_path, "a.b.png", "a.b.gt.txt", TEXTS[0])
    assert len(load(tmp_path, tmp_path / image)[0]) == 2
    for path in (tmp_path / image, tmp_path / "a.gt.txt"):
        (line,), problems = load(path)
        assert (line.text, line.page.image, problems) == (TEXTS[1], tmp_path / image, "")
        assert line.pixels.shape == page(TEXTS[1:2]).pixels.shape
        assert pickle.loads(pickle.dumps(line)).text == line.text


def test_light_print_on_dark_comes_dark_on_light(tmp_path):
    transcribe(tmp_path)
    cv2.imwrite(str(tmp_path / "a.png"), 255 - page(TEXTS[1:2]).pixels)
    assert np.array_equal(load(tmp_path)[0][0].pixels, page(TEXTS[1:2]).pixels)


def test_two_versions_of_an_image_count_once(tmp_path):
    transcribe(tmp_path, "a.bin.png")
    transcribe(tmp_path, "a.nrm.png")
    assert len(load(tmp_path)[0]) == 1


PLAIN = "سأل علي: كيف لا"


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + PLAIN.encode(),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("cp1256"),
        f"\r\n {PLAIN}\t\r\n\r\n",
        unicodedata.normalize("NFD", PLAIN),
        "\ufeb3\ufe84\ufedd \ufecb\ufee0\ufef2: \ufedb\ufef4\ufed2 \ufefb",
        f"\u202b{PLAIN}\u200f\u202c",
        PLAIN.replace("ي", "ی").replace("ك", "ک"),
        PLAIN + "\n\f",
    ],
)
def test_every_way_of_saving_gives_the_same_text(tmp_path, saved):
    transcribe(tmp_path, text=saved)
    (line,), problems = load(tmp_path)
    assert (line.text, problems) == (PLAIN, "")


def test_code_points_follow_the_language(tmp_path):
    transcribe(tmp_path, text="يك".encode("cp1256"))
    assert load(tmp_path, glyphset=load_glyphset("fas"))[0][0].text == "\u06cc\u06a9"


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda folder: (folder / "b.png").unlink(), "b.gt.txt: no image"),
        (lambda folder: (folder / "b.png").write_bytes(b"\x89PNG"), "b.png"),
        (lambda folder: (folder / "b.gt.txt").write_text(" \n"), "b.gt.txt: the transcription is"),
        (lambda folder: (folder / "b.gt.txt").write_bytes(PLAIN.encode()[:-1]), "save it as UTF-8"),
        (lambda folder: (folder / "b.gt.txt").write_text("كلمة " * 200), "too long for one line"),
    ],
)
def test_a_bad_pair_is_reported_and_the_rest_is_loaded(tmp_path, damage, cause):
    transcribe(tmp_path)
    transcribe(tmp_path, "b.png", "b.gt.txt")
    damage(tmp_path)
    lines, problems = load(tmp_path)
    assert [line.page.image.name for line in lines] == ["a.png"]
    assert cause in problems


def test_a_path_without_truth_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no ground truth"):
        load(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        load(tmp_path / "absent")


def test_a_page_is_paired_with_its_transcription(tmp_path):
    transcribe(tmp_path, text="\n\n".join(TEXTS), printed=TEXTS)
    lines, problems = load(tmp_path)
    assert ([line.text for line in lines], problems) == (list(TEXTS), "")
    for line, printed in zip(lines, page().lines, strict=True):
        assert line.place.box.y < printed.box.y + printed.box.height / 2 < line.place.box.bottom


@pytest.mark.parametrize("typed", [TEXTS[1:], (*TEXTS[1:], TEXTS[0])], ids=["fewer", "shifted"])
def test_a_page_with_other_lines_is_never_mispaired(tmp_path, typed):
    transcribe(tmp_path, text="\n".join(typed), printed=TEXTS)
    lines, problems = load(tmp_path)
    assert not lines
    assert "no sure match" in problems and "4 found" in problems


def test_a_reader_pairs_a_page_whose_transcription_omits_and_adds_lines(tmp_path):
    class Reader:
        def read(self, images, one_page):
            return [read_as(text.replace("ب", "ي")) for text in TEXTS]

    transcribe(tmp_path, text="\n".join([*TEXTS[1:], "حاشية المحقق"]), printed=TEXTS)
    lines, problems = load(tmp_path, reader=Reader())
    assert [line.text for line in lines] == list(TEXTS[1:])
    assert lines[0].place.box.y > page().lines[0].box.y + 40
    assert "line 4: no sure match" in problems


def test_an_unreadable_line_is_paired_between_anchors_only_if_its_width_fits():
    images = [page((text,)).pixels for text in TEXTS]
    readings = [TEXTS[0], "", *TEXTS[2:]]
    assert pair_lines(images, TEXTS, readings) == [(0, 0), (1, 1), (2, 2), (3, 3)]
    other = [TEXTS[0], "سطر آخر " * 6, *TEXTS[2:]]
    assert pair_lines(images, other, readings) == [(0, 0), (2, 2), (3, 3)]


def test_pages_of_one_file_are_parted_by_form_feeds(tmp_path):
    first, second = (Image.fromarray(page(texts).pixels) for texts in (TEXTS[:2], TEXTS[2:]))
    first.save(tmp_path / "a.tif", save_all=True, append_images=[second])
    (tmp_path / "a.gt.txt").write_text("{}\n{}\f{}\n{}".format(*TEXTS), "utf-8")
    assert [line.page.number for line in load(tmp_path)[0]] == [1, 1, 2, 2]
    (tmp_path / "a.gt.txt").write_text("\n".join(TEXTS), "utf-8")
    problems = []
    with pytest.raises(InputError):
        find_pages([tmp_path], ARA, problems.append)
    assert "form feed" in str(problems[0])


def annotate(image, confirmed, **settings):
    lines = tuple(replace(a, confirmed=b) for a, b in zip(page().lines, confirmed, strict=True))
    write_annotation(annotation_path(image), Annotation(image.name, "ara", lines, **settings))


def test_only_confirmed_lines_are_truth_and_they_come_before_a_transcription(tmp_path):
    transcribe(tmp_path, text="نص قديم", printed=TEXTS)
    annotate(tmp_path / "a.png", [False, True, False, True])
    lines, _ = load(tmp_path)
    assert [line.text for line in lines] == [TEXTS[1], TEXTS[3]]
    assert not lines[0].page.complete
    annotate(tmp_path / "a.png", [False] * 4)
    assert [each.text for each in find_pages([tmp_path], ARA)] == ["نص قديم"]


def test_an_annotation_turns_its_image(tmp_path):
    cv2.imwrite(str(tmp_path / "a.png"), np.rot90(page().pixels, -1))
    annotate(tmp_path / "a.png", [True] * 4, rotation=90)
    x, y, width, height = page().lines[1].box
    assert (load(tmp_path)[0][1].pixels == page().pixels[y : y + height, x : x + width]).all()


@pytest.mark.parametrize("degrees", [-12, 7])
def test_lines_of_a_skewed_page_come_level_with_their_glyphs(tmp_path, degrees):
    page().rotated(degrees).write(tmp_path / "a.png", "ara")
    for line, printed in zip(load(tmp_path)[0], page().lines, strict=True):
        x, y, width, height = printed.box
        level = page().pixels[y : y + height, x : x + width]
        assert np.corrcoef(level.ravel(), line.pixels.ravel())[0, 1] > 0.85
        expected = [(glyph.box.x - x, glyph.box.y - y) for glyph in printed.glyphs]
        assert np.abs(np.subtract([g.box[:2] for g in line.glyphs], expected)).max() <= 1


def test_the_example_page_agrees_with_its_text():
    lines, problems = load(ROOT / "annotations")
    typed = (ROOT / "annotations" / "example.gt.txt").read_text("utf-8").splitlines()
    assert ([line.text for line in lines], problems) == (typed, "")
    for line in lines:
        for x, y, width, height in (glyph.box for glyph in line.glyphs):
            assert line.pixels[y : y + height, x : x + width].min() < 128
