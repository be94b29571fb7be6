"""Our own PAGE and ALTO, of this release and of 1.0, go with the right page and turn."""

import json
import shutil

import numpy as np
import pytest
from PIL import Image
from support_measure import ARA
from support_promises import STORED

import detect.cli
from haartrain.cli import main
from haartrain.truth.lines import load_lines

UPRIGHT = Image.open(STORED / "page.png").copy()
SUFFIXES = {"alto": ".xml", "page": ".page.xml"}


def save(folder, name):
    """The inputs from which release 1.0 wrote the stored files."""
    if name == "book":
        blank = Image.new("L", (300, 200), 255)
        blank.save(folder / "book.tif", save_all=True, append_images=[UPRIGHT.copy()])
    else:
        turn = int(name.removeprefix("turned")) if name != "page" else 0
        UPRIGHT.rotate(turn, expand=True).save(folder / f"{name}.png")


def write_xml(folder, name, format, release):
    if release == "now":
        words = [str(folder), "--format", format, "--out-dir", str(folder), "--jobs", "1"]
        assert detect.cli.main(words) == 0
        return
    for file in (STORED / "readings").glob(f"{name}.*xml"):
        if file.name.endswith(".page.xml") == (format == "page"):
            shutil.copy(file, folder)


@pytest.mark.parametrize("release", ["1.0", "now"])
@pytest.mark.parametrize("format", SUFFIXES)
@pytest.mark.parametrize("name", ["page", "turned90", "turned180", "turned270", "book"])
def test_lines_are_cut_from_the_right_page_the_right_way_up(tmp_path, name, format, release):
    save(tmp_path, name)
    write_xml(tmp_path, name, format, release)
    problems = []
    lines = list(load_lines([tmp_path], ARA, None, problems.append))
    assert len(lines) == 5 and not problems
    assert np.array_equal(lines[0].page.load(), UPRIGHT)
    for line, true in zip(lines, load_lines([STORED / "page.png"], ARA), strict=True):
        assert np.abs(np.subtract(line.place.box, true.place.box)).max() < 25


def measured(folder, capsys, status=0):
    capsys.readouterr()
    assert main(["measure", str(folder), "--json", "--jobs", "1"]) == status
    out, err = capsys.readouterr()
    return json.loads(out or "{}"), err


def test_one_page_of_many_keeps_its_number(tmp_path, capsys):
    save(tmp_path, "book")
    words = ["--pages", "2", "--format", "alto", "--out-dir", str(tmp_path / "out")]
    assert detect.cli.main([str(tmp_path / "book.tif"), *words]) == 0
    figures, said = measured(tmp_path / "out", capsys)
    assert figures["character_accuracy"] == 100
    assert "which haartrain wrote" in said and "no truth for page 1" in said


@pytest.mark.parametrize("format", ["alto", "page", "txt"])
def test_reading_a_folder_into_itself_does_not_change_its_measure(tmp_path, capsys, format):
    save(tmp_path, "page")
    typed = (STORED / "page.gt.txt").read_text("utf-8").replace("ال", "بن")
    (tmp_path / "page.gt.txt").write_text(typed, "utf-8")
    before, _ = measured(tmp_path, capsys)
    write_xml(tmp_path, "page", format, "now")
    after, said = measured(tmp_path, capsys)
    assert after["character_errors"] == before["character_errors"] > 15
    assert "page.gt.txt counts as its truth, not" in said


@pytest.mark.parametrize("format", SUFFIXES)
def test_outlines_fit_a_smaller_copy_but_not_another_shape(tmp_path, capsys, format):
    write_xml(tmp_path, "page", format, "1.0")
    UPRIGHT.resize((UPRIGHT.width * 3 // 4, UPRIGHT.height * 3 // 4)).save(tmp_path / "page.png")
    assert measured(tmp_path, capsys)[0]["character_accuracy"] > 90
    UPRIGHT.crop((0, 0, UPRIGHT.width, 300)).save(tmp_path / "page.png")
    assert "has another shape" in measured(tmp_path, capsys, status=1)[1]
