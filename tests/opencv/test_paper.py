"""The paper's recipe on an alphabet of three letters, and reading with its cascades."""

import json
import os
import pickle
import shutil
import sys

import cv2
import numpy as np
import pytest
from support import NASKH

from detect.cascade.model import load_model
from detect.cli import main as detect
from detect.errors import HaartrainError, ModelError, UsageError
from detect.loading.page_file import PageImage
from detect.opencv.cascade import read_cascade, write_cascade
from detect.opencv.reader import OpenCVReader, is_opencv_folder
from detect.script.glyphset import load_glyphset, split_form
from haartrain.accuracy.text import character_errors
from haartrain.opencv.export import to_opencv
from haartrain.opencv.lists import read_backgrounds, read_info
from haartrain.opencv.phrases import letter_forms
from haartrain.opencv.recipe import Size, train_paper_recipe
from haartrain.render.fonts import load_fonts
from haartrain.render.sheets import stack
from haartrain.render.typeset import Style, set_line

ALPHABET = """
version = 1
language = "tiny"
marks = ["one-below", "two-above"]
[shapes]
alef = ["isolated", "end"]
beh = ["isolated", "start", "middle", "end"]
[letters]
"ا" = { shape = "alef" }
"ب" = { shape = "beh", mark = "one-below" }
"ت" = { shape = "beh", mark = "two-above" }
"""
LINES = ["باب تاب بات ابتات", "تبت بابا اب باتا", "بتات تابت باب"]
SIZE = Size(phrases=40, images=160, negatives=300, stages=10)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    alphabet = tmp_path_factory.mktemp("alphabet") / "tiny.toml"
    alphabet.write_text(ALPHABET)

    def run(out, engine="haartrain", seed=0):
        fonts, glyphset = load_fonts([NASKH]), load_glyphset(alphabet)
        train_paper_recipe(fonts, glyphset, LINES, out, engine, 2, seed, SIZE)

    return run


@pytest.fixture(scope="module")
def trained(run, tmp_path_factory):
    out = tmp_path_factory.mktemp("paper")
    run(out)
    return out


def page(em, degrees=0):
    glyphset, fonts = load_glyphset("ara"), load_fonts([NASKH])
    lines = [set_line(text, fonts, glyphset, Style(em=em)) for text in LINES]
    return stack(lines, glyphset, 2 * em, em).rotated(degrees)


def put_on_path(folder, script, monkeypatch):
    program = folder / "opencv_traincascade"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


def test_arabic_has_the_papers_61_forms():
    positions = [split_form(form)[1] for form in letter_forms(load_glyphset("ara"))]
    assert [positions.count(p) for p in ("isolated", "start", "middle", "end")] == [20, 11, 11, 19]


def test_the_recipe_trains_and_tests_every_form(trained):
    table = json.loads((trained / "table4.json").read_text())
    assert sorted(table["forms"]) == sorted(path.stem for path in trained.glob("*.xml"))
    assert len(table["forms"]) == 6 and "Mean TP" in (trained / "table4.txt").read_text()
    assert all(p["tp"]["mean"] > 80 and p["fp"]["mean"] < 25 for p in table["positions"].values())
    for cascade in map(read_cascade, trained.glob("*.xml")):
        assert 35 <= cascade.width + cascade.height <= 50


def test_a_quarter_is_held_out_before_rotating(trained):
    folder = trained / "work" / "alef.end"
    training, testing = read_info(folder / "info.dat"), read_info(folder / "held-out.dat")
    negatives = read_backgrounds(folder / "bg.txt")
    assert (len(training), len(testing), len(negatives)) == (120, 40, 160)
    originals = [{e.path.name[:5] for e in part} for part in (training + negatives, testing)]
    assert len(originals[1]) < len(testing) and originals[0].isdisjoint(originals[1])
    assert any("without-alef.end" in entry.path.name for entry in negatives)


def test_it_resumes_and_the_opencv_engine_runs_the_same_job(
    run, trained, tmp_path, monkeypatch, capsys
):
    out = shutil.copytree(trained, tmp_path / "out")
    (out / "alef.end.xml").unlink()
    shutil.rmtree(out / "work" / "alef.end" / "data")
    put_on_path(tmp_path, "echo no negatives", monkeypatch)
    with pytest.raises(HaartrainError, match="alef.end failed: no negatives"):
        run(out, "opencv")
    stand_in = (
        f'echo "$@" >> {tmp_path}/calls; exec {sys.executable} -m haartrain traincascade'
        ' --no-margins "$@"'
    )
    put_on_path(tmp_path, stand_in, monkeypatch)
    run(out, "opencv")
    [call] = (tmp_path / "calls").read_text().splitlines()
    assert "-bt GAB -minHitRate 0.995" in call and "Table 4" in capsys.readouterr().out
    assert (out / "alef.end.xml").read_text() == (trained / "alef.end.xml").read_text()


def test_other_inputs_or_a_missing_engine_are_refused(run, trained, monkeypatch):
    with pytest.raises(UsageError, match=r"other inputs \(seed\)"):
        run(trained, seed=1)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(UsageError, match="no opencv_traincascade on PATH"):
        run(trained, "opencv")


@pytest.mark.parametrize(("em", "degrees"), [(42, 0), (75, 4)])
def test_lines_dots_and_spaces_are_read(trained, em, degrees):
    sheet = page(em, degrees)
    reader = pickle.loads(pickle.dumps(OpenCVReader(trained)))
    read = reader.read_page(PageImage(sheet.pixels))
    assert len(list(read.lines)) == 3 and character_errors(sheet.text, read.text) <= 4
    first, true = next(next(read.lines).glyphs), next(sheet.glyphs)
    assert abs(first.box.x - true.box.x) < em / 4 and abs(first.box.y - true.box.y) < em / 2


def test_detect_takes_the_folders_that_traincascade_leaves(trained, tmp_path, capsys):
    for path in trained.glob("*.xml"):
        shutil.copytree(trained / "work" / path.stem / "data", tmp_path / "model" / path.stem)
    cv2.imwrite(str(tmp_path / "page.png"), page(42).pixels)
    command = [str(tmp_path / "page.png"), "--model", str(tmp_path / "model"), "--jobs", "1"]
    assert detect([*command, "--scale-factor", "1.15"]) == 0
    assert character_errors("\n".join(LINES), capsys.readouterr().out.strip()) <= 4
    assert detect([*command, "--min-neighbours", "10000"]) == 0
    assert not capsys.readouterr().out.strip()


@pytest.mark.parametrize("shape", [(1, 1), (3, 500), (200, 300)])
def test_a_blank_page_has_no_lines(trained, shape):
    assert not OpenCVReader(trained).read_page(PageImage(np.full(shape, 255, np.uint8))).blocks


def test_exported_cascades_read_a_grey_skewed_page(tmp_path):
    model = load_model()
    marks = ("mark-beh-one-below", "mark-beh-two-above")
    for name, cascade in model.cascades.items():
        if name.startswith(("alef.", "beh.", "space", *marks)):
            write_cascade(tmp_path / f"{name}.xml", to_opencv(cascade, model.pool))
    sheet = page(50, -3)
    read = OpenCVReader(tmp_path).read_page(PageImage(sheet.pixels // 2 + 70))
    assert len(list(read.lines)) == 3 and character_errors(sheet.text, read.text) <= 6


def test_bad_folders_and_settings(trained, tmp_path):
    assert is_opencv_folder(trained) and not is_opencv_folder(tmp_path)
    shutil.copy(trained / "alef.end.xml", tmp_path / "cascade.xml")
    with pytest.raises(ModelError, match="no cascade is named after a form"):
        OpenCVReader(tmp_path)
    with pytest.raises(UsageError, match="--scale-factor"):
        OpenCVReader(trained, scale_factor=1.0)
