"""The lists, `createsamples` and `performance`."""

import re
import struct
from pathlib import Path

import cv2
import numpy as np
import pytest
from support import needs_shared
from support_opencv import CARS, SIDE, clutter, ring, tool, train

from detect.errors import InputError
from detect.result import Box
from haartrain.opencv.lists import read_backgrounds, read_info
from haartrain.opencv.performance import Detection, Tolerance, count
from haartrain.opencv.vec import read_vec

BOX = Box(1, 2, 3, 4)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a.png 1 1 2 3 4\r\n\r\nb.png\t0\r\n", [("a.png", 1, 1), ("b.png", 3, 0)]),
        ("sub\\my scan 2 b.png 1 1 2 3 4", [("sub/my scan 2 b.png", 1, 1)]),
        ("take 0 x.png 2 1 2 3 4 1 2 3 4", [("take 0 x.png", 1, 2)]),
        ('\ufeff# note\n"a b.png"  1  1 2 3 4 ', [("a b.png", 2, 1)]),
        ("a.png\n2\n1 2 3 4\n1 2 3 4\nb.png 1 1 2 3 4", [("a.png", 1, 2), ("b.png", 5, 1)]),
        ("a.png 1 1 2 3 4 b.png 1 1 2 3 4", [("a.png", 1, 1), ("b.png", 1, 1)]),
        ("1.png 1 1 2 3 4\n2 b.png 1 1 2 3 4", [("1.png", 1, 1), ("2 b.png", 2, 1)]),
    ],
)
def test_info_lists_as_users_write_them(tmp_path, monkeypatch, text, expected):
    monkeypatch.chdir(tmp_path.parent)
    (tmp_path / "info.dat").write_bytes(text.encode())
    entries = [(e.path, e.line, e.boxes) for e in read_info(tmp_path / "info.dat")]
    assert entries == [(tmp_path / name, line, (BOX,) * n) for name, line, n in expected]


@pytest.mark.parametrize(
    "record",
    ["b.png", "b.png 1 1 2 3", "b.png 1 1 2 3.5 4", "b.png 1 1 2 0 4", "b.png 1 1 2 3 4 1 2 3 4"]
    + ["b.png 2 0 0 5 0", "b.png 2 1 2 3 4 1 2 3 4 1 2 3 4", "b.png 3 1 2 3 1 1 2 3 4"],
)
def test_a_faulty_record_names_its_line(tmp_path, record):
    (tmp_path / "info.dat").write_text(f"a.png 1 1 2 3 4\n{record}\nc.png 1 1 2 3 4\n")
    with pytest.raises(InputError, match="info.dat, line 2"):
        read_info(tmp_path / "info.dat")


def test_backgrounds_are_found_beside_the_list_or_in_the_working_folder(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    Path("lists/my images").mkdir(parents=True)
    for name in ("lists/my images/a b.png", "here.png", "whole.png"):
        Path(name).touch()
    listed = f"# mine\r\nmy images\\a b.png \r\n\r\ngone.png\r\nhere.png\r\n{tmp_path}/whole.png"
    Path("lists/bg.txt").write_bytes(listed.encode())
    found = [entry.path.name for entry in read_backgrounds(Path("lists/bg.txt"))]
    assert found == ["a b.png", "here.png", "whole.png"]
    assert "bg.txt, line 4: lists/gone.png: no such file" in capsys.readouterr().err


def test_a_box_outside_its_image(problem, tmp_path, capsys):
    info = tmp_path / "info.dat"
    info.write_text(f"\n{problem}/images/bg0.png 1 50 0 30 20\n")
    assert tool("createsamples", info=info, vec=tmp_path / "a.vec") == 1
    assert re.search(r"info.dat, line 2: .*bg0.png.* 30x20 .* 64x48", capsys.readouterr().err)
    assert not (tmp_path / "a.vec").exists()


def test_a_vec_is_as_long_as_its_file(problem, tmp_path):
    data = (problem / "a.vec").read_bytes()
    (tmp_path / "a.vec").write_bytes(struct.pack("<i", 1000) + data[4:])
    assert len(read_vec(tmp_path / "a.vec", SIDE, SIDE)) == 120
    (tmp_path / "a.vec").write_bytes(data[:-7])
    with pytest.raises(InputError, match="cut off"):
        read_vec(tmp_path / "a.vec", SIDE, SIDE)


@needs_shared
def test_crops_equal_the_real_tools(tmp_path):
    info = CARS / "reference" / "train.info"
    assert tool("createsamples", info=info, vec=tmp_path / "a.vec", num=440, w=40, h=16) == 0
    assert (tmp_path / "a.vec").read_bytes() == (CARS / "reference" / "train.vec").read_bytes()


@pytest.fixture
def logo(tmp_path):
    image = np.full((48, 48), 255, np.uint8)
    image[12:36, 8:40] = 60
    cv2.imwrite(str(tmp_path / "logo.png"), image)
    return {"img": tmp_path / "logo.png", "bgcolor": 255, "w": SIDE, "h": SIDE}


def test_distorted_copies(problem, logo, tmp_path):
    def copies(*words, **flags):
        assert tool("createsamples", *words, vec=tmp_path / "a.vec", num=20, **logo, **flags) == 0
        return np.array(read_vec(tmp_path / "a.vec", SIDE, SIDE))

    still = {"maxxangle": 0, "maxyangle": 0, "maxzangle": 0, "maxidev": 0}
    upright = cv2.resize(cv2.imread(str(logo["img"]), 0), (SIDE, SIDE), None, 0, 0, cv2.INTER_AREA)
    assert (copies(**still) == upright).all()
    assert (copies("-inv", **still)[:, 6, 6] == 195).all()
    assert set(copies("-randinv", **still)[:, 6, 6]) == {60, 195}
    varied = copies(bg=problem / "bg.txt")
    assert len(set(map(bytes, varied))) == 20 and varied[:, 0, 0].mean() < 200
    assert 20 <= varied[:, 6, 6].min() < varied[:, 6, 6].max() <= 100
    assert (copies(bg=problem / "bg.txt") == varied).all()
    assert (copies(bg=problem / "bg.txt", rngseed=1) != varied).any()


def test_test_images_show_the_object_in_their_box(problem, logo, tmp_path):
    info = tmp_path / "test" / "info.dat"
    assert tool("createsamples", info=info, bg=problem / "bg.txt", num=99, maxidev=0, **logo) == 0
    entries = read_info(info)
    assert len(entries) == 12
    for entry in entries:
        x, y, width, height = entry.boxes[0]
        assert entry.path.name.endswith(f"_{x:04}_{y:04}_{width:04}_{height:04}.jpg")
        assert abs(int(entry.load()[y + height // 2, x + width // 2]) - 60) < 12


@pytest.mark.parametrize("words", [["-pngoutput"], ["-pngoutput", "info"]], ids=" ".join)
def test_test_images_may_be_png(problem, logo, tmp_path, words):
    info = tmp_path / "info.dat"
    assert tool("createsamples", *words, "-num", "3", info=info, bg=problem / "bg.txt", **logo) == 0
    assert [entry.path.read_bytes()[1:4] for entry in read_info(info)] == [b"PNG"] * 3


def test_a_background_colour_beyond_white_makes_nothing_transparent(problem, logo, tmp_path):
    still = {"maxxangle": 0, "maxyangle": 0, "maxzangle": 0, "maxidev": 0, "num": 5}
    flags = logo | still | {"vec": tmp_path / "a.vec", "bgcolor": 256, "bgthresh": 0}
    for backgrounds in ({}, {"bg": problem / "bg.txt"}):
        assert tool("createsamples", **flags, **backgrounds) == 0
        assert (np.array(read_vec(tmp_path / "a.vec", SIDE, SIDE))[:, 1, 1] == 255).all()


def test_an_opencv_without_cascades_is_explained(problem, tmp_path, capsys, monkeypatch):
    monkeypatch.delattr(cv2, "CascadeClassifier")
    assert train(problem, tmp_path, numStages=1) == 0
    assert tool("performance", "-ni", data=tmp_path, info=problem / "info.dat") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "no CascadeClassifier" in line and "opencv-contrib-python-headless" in line


def test_a_vec_alone_is_shown_as_a_picture(problem, tmp_path):
    (tmp_path / "a.vec").write_bytes((problem / "a.vec").read_bytes())
    assert tool("createsamples", "-show", "1", vec=tmp_path / "a.vec", w=SIDE, h=SIDE) == 0
    sheet = cv2.imread(str(tmp_path / "a.vec.png"), 0)
    assert (sheet[1:13, 15:27] == read_vec(tmp_path / "a.vec", SIDE, SIDE)[1]).all()


def test_createsamples_refuses_what_makes_no_sense(logo, tmp_path, capsys):
    assert tool("createsamples", **logo) == 2
    assert tool("createsamples", vec=tmp_path / "a.vec", bgthresh=255, **logo) == 1
    assert "the whole object is transparent" in capsys.readouterr().err


def test_matching_is_by_centre_and_size_and_not_one_to_one():
    truth = [Box(0, 0, 20, 20), Box(100, 0, 20, 20)]
    boxes = [(5, 0, 20, 20), (-4, -4, 28, 28), (106, 0, 20, 20), (95, -5, 30, 30)]
    assert count([Detection(Box(*box), 2) for box in boxes], truth, Tolerance()) == (2, 1, 2)


def test_performance_counts_and_draws(problem, tmp_path, capsys):
    train(problem, tmp_path / "data", numStages=5, maxFalseAlarmRate=0.1)
    random = np.random.default_rng(5)
    scene = clutter(random, 60, 90)
    scene[20:44, 30:54] = ring(random)
    cv2.imwrite(str(tmp_path / "scene.png"), scene)
    cv2.imwrite(str(tmp_path / "blank.png"), scene * 0)
    (tmp_path / "test.dat").write_text(
        "blank.png 0\nscene.png 1 30 20 24 24\nblank.png 1 0 0 24 24"
    )

    def totals(*words):
        assert tool("performance", *words, data=tmp_path / "data", info=tmp_path / "test.dat") == 0
        return [
            *map(int, re.findall(r"Total\| *(\d+)\| *(\d+)\| *(\d+)", capsys.readouterr().out)[0])
        ]

    with_one_stage = totals("-ni", "-nos", "1")
    assert not list(tmp_path.glob("det-*"))
    hits, missed, false = totals("-sf", "1.1")
    assert (hits, missed) == (1, 1) and false < with_one_stage[2]
    assert (cv2.imread(str(tmp_path / "det-scene.png")) == (0, 0, 255)).all(2).any()
