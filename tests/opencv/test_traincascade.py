import re
import shutil

import cv2
import numpy as np
import pytest
from support import needs_shared
from support_opencv import CARS, SIDE, accepted, clutter, ring, tool, train

from detect.opencv.cascade import read_cascade
from haartrain.opencv.distortion import resize
from haartrain.opencv.lists import read_backgrounds, read_info

REFERENCE = CARS / "reference"
CAR_FLAGS = {"vec": REFERENCE / "train.vec", "bg": REFERENCE / "bg-train.txt", "numThreads": 1}
CAR_FLAGS |= {"numPos": 400, "numNeg": 800, "w": 40, "h": 16, "mode": "ALL"}


@pytest.mark.parametrize(
    "flags",
    [
        {"mode": "BASIC", "bt": "GAB"},
        {"mode": "CORE", "bt": "DAB"},
        {"mode": "ALL", "bt": "RAB", "weightTrimRate": 1},
        {"bt": "LB", "maxDepth": 3},
        {"featureType": "LBP"},
        {"featureType": "LBP", "bt": "DAB", "maxDepth": 2},
    ],
    ids=str,
)
def test_stock_opencv_finds_new_objects_with_the_cascade(problem, tmp_path, flags):
    assert train(problem, tmp_path / "new" / "data", **flags) == 0
    cascade = tmp_path / "new" / "data" / "cascade.xml"
    random = np.random.default_rng(1)
    assert accepted(cascade, [resize(ring(random), SIDE, SIDE) for _ in range(100)]) >= 80
    assert accepted(cascade, [clutter(random, SIDE, SIDE) for _ in range(100)]) <= 20
    nodes = [len(tree.nodes) for stage in read_cascade(cascade).stages for tree in stage.trees]
    assert (max(nodes) > 1) == ("maxDepth" in flags)


def test_each_stage_meets_its_targets(problem, tmp_path, capsys):
    train(problem, tmp_path, minHitRate=0.95, maxFalseAlarmRate=0.05, numStages=2)
    ends = re.findall(r"\| *([\d.]+)\| *([\d.]+)\|\n\+", capsys.readouterr().out)
    assert len(ends) == 2
    assert all(float(hit) >= 0.95 and float(false) <= 0.05 for hit, false in ends)


@pytest.mark.parametrize(("words", "least", "most"), [((), 0, 0.8), (("--no-margins",), 0.8, 1)])
def test_a_stage_aims_below_the_false_alarm_rate(problem, tmp_path, capsys, words, least, most):
    """The rate is set just above what the first useful tree reaches."""

    def rates(folder, rate):
        train(problem, tmp_path / folder, *words, numStages=1, maxFalseAlarmRate=rate)
        return [float(r) for r in re.findall(r"([\d.]+)\|\n", capsys.readouterr().out)]

    rate = 1.1 * rates("first", 0.99)[-1]
    assert least * rate <= rates("second", rate)[-1] <= most * rate


def test_resuming_threads_and_cache_change_nothing(problem, tmp_path, capsys):
    flags = {"numStages": 3, "maxFalseAlarmRate": 0.1}
    train(problem, tmp_path / "whole", **flags)
    assert "time left" in capsys.readouterr().out
    shutil.copytree(tmp_path / "whole", tmp_path / "broken")
    (tmp_path / "broken" / "cascade.xml").unlink()
    (tmp_path / "broken" / "stage1.xml").unlink()
    train(problem, tmp_path / "broken", numThreads=3, precalcValBufSize=0, precalcIdxBufSize=0)
    assert "stages 0-0 are loaded" in capsys.readouterr().out
    whole, resumed = (read_cascade(tmp_path / name / "cascade.xml") for name in ("whole", "broken"))
    assert len(whole.stages) == 3 and whole == resumed


def test_the_cascade_is_written_after_every_stage(problem, tmp_path, monkeypatch):
    from haartrain.opencv import training

    def interrupt_second_stage(*args, boost=training.boost_stage):
        if (tmp_path / "stage0.xml").exists():
            raise KeyboardInterrupt
        return boost(*args)

    monkeypatch.setattr(training, "boost_stage", interrupt_second_stage)
    assert train(problem, tmp_path, numStages=9) == 130
    assert len(read_cascade(tmp_path / "cascade.xml").stages) == 1


def test_a_resume_with_other_settings_is_refused(problem, tmp_path, capsys):
    train(problem, tmp_path, numStages=1, minHitRate=0.99)
    assert train(problem, tmp_path, numStages=1, minHitRate=0.99) == 0
    assert train(problem, tmp_path, minHitRate=0.9, bt="RAB") == 2
    assert "-bt GAB, not RAB; -minHitRate 0.99, not 0.9" in capsys.readouterr().err


def test_it_goes_on_with_the_positives_that_are_left(problem, tmp_path, capsys):
    assert train(problem, tmp_path, numPos=120, minHitRate=0.9, maxFalseAlarmRate=0.1) == 0
    assert re.search(r"going on with the \d+ that are left", capsys.readouterr().out)
    assert len(read_cascade(tmp_path / "cascade.xml").stages) > 1


def test_exhausted_negatives_end_the_training(problem, tmp_path, capsys):
    cv2.imwrite(str(tmp_path / "only.png"), clutter(np.random.default_rng(2), 20, 20))
    (tmp_path / "bg.txt").write_text("only.png\nonly.png\n")
    assert train(problem, tmp_path, bg=tmp_path / "bg.txt", numNeg=500, numStages=20) == 0
    out = capsys.readouterr().out
    assert int(re.findall(r"acceptanceRatio +(\d+)", out)[0]) <= 81 + 36 + 9 + 1
    assert "Training stopped: the negatives are exhausted" in out


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ({"numStages": 20, "acceptanceRatioBreakValue": 0.6}, "-acceptanceRatioBreakValue 0.6"),
        ({"numStages": 2, "maxFalseAlarmRate": 0.9}, "leaf false alarm rate is achieved"),
    ],
)
def test_it_says_why_it_stopped(problem, tmp_path, capsys, flags, reason):
    assert train(problem, tmp_path, **flags) == 0
    assert reason in capsys.readouterr().out


def test_the_old_format_detects_the_same(problem, tmp_path):
    scene = clutter(np.random.default_rng(3), 90, 90)
    found = []
    for words in ((), ("-baseFormatSave",)):
        train(problem, tmp_path, *words, numStages=1, maxDepth=2, mode="ALL")
        boxes = cv2.CascadeClassifier(str(tmp_path / "cascade.xml")).detectMultiScale(scene, 1.1, 0)
        found.append(sorted(map(tuple, boxes)))
    assert "opencv-haar-classifier" in (tmp_path / "cascade.xml").read_text()
    assert found[0] and found[0] == found[1]


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ({"featureType": "HOG"}, 2, "OpenCV cannot load HOG"),
        ({"nonsym": 1}, 2, "-nonsym"),
        ({"width": 12}, 2, "-width is an unknown flag"),
        ({"minHitRate": 1.5}, 2, "-minHitRate must be above 0 and at most 1"),
        ({"numNeg": 0}, 2, "must be at least 1"),
        ({"w": 24, "h": 20}, 1, "144 pixels (6x24, 8x18, 9x16, 12x12"),
        ({"vec": "absent.vec"}, 1, "absent.vec: No such file"),
        ({"bg": "absent.txt"}, 1, "absent.txt: No such file"),
    ],
)
def test_bad_flags_fail_clearly(problem, tmp_path, capsys, flags, status, message):
    assert train(problem, tmp_path, **flags) == status
    assert message in capsys.readouterr().err
    assert not (tmp_path / "cascade.xml").exists()


def test_blank_backgrounds_are_a_failure(problem, tmp_path, capsys):
    cv2.imwrite(str(tmp_path / "blank.png"), np.full((40, 40), 200, np.uint8))
    (tmp_path / "bg.txt").write_text("blank.png\n")
    assert train(problem, tmp_path, bg=tmp_path / "bg.txt") == 1
    assert "no image holds a window of 12x12" in capsys.readouterr().err


def test_a_damaged_stage_file_is_named(problem, tmp_path, capsys):
    train(problem, tmp_path, numStages=1)
    stage = tmp_path / "stage0.xml"
    stage.write_text(re.sub(r"0 -1 \d+", "0 -1 99999999", stage.read_text()))
    assert train(problem, tmp_path) == 3
    assert "stage0.xml" in capsys.readouterr().err


@needs_shared
def test_it_resumes_from_the_real_tools_stages(tmp_path):
    for name in ["params.xml", *(f"stage{i}.xml" for i in range(6))]:
        shutil.copyfile(REFERENCE / "out" / name, tmp_path / name)
    assert tool("traincascade", data=tmp_path, numStages=6, **CAR_FLAGS) == 0
    assert read_cascade(tmp_path / "cascade.xml") == read_cascade(REFERENCE / "out" / "cascade.xml")
    assert tool("traincascade", data=tmp_path, numStages=8, **CAR_FLAGS) == 0
    assert len(read_cascade(tmp_path / "cascade.xml").stages) > 6


@needs_shared
def test_the_cars_are_found_as_well_as_by_the_real_tool(tmp_path):
    assert tool("traincascade", data=tmp_path, numStages=6, **CAR_FLAGS) == 0
    cars = [resize(entry.load(), 40, 16) for entry in read_info(REFERENCE / "test.info")]
    assert accepted(tmp_path / "cascade.xml", cars) >= 98
    classifier = cv2.CascadeClassifier(str(tmp_path / "cascade.xml"))
    others = [entry.load() for entry in read_backgrounds(REFERENCE / "bg-test.txt")]
    assert sum(len(classifier.detectMultiScale(image, 1.1, 0)) for image in others) <= 774
