from pathlib import Path

import cv2
import numpy as np
import pytest
from support_opencv import SIDE, clutter, train

from detect.errors import ModelError
from detect.opencv.cascade import read_cascade, write_cascade
from detect.opencv.scan import Judge, has_contrast, stack


@pytest.mark.parametrize(
    "flags", [{"mode": "ALL"}, {"maxDepth": 3}, {"featureType": "LBP"}], ids=str
)
def test_our_judge_agrees_with_stock_opencv(problem, tmp_path, flags):
    train(problem, tmp_path, numStages=2, maxFalseAlarmRate=0.1, **flags)
    cascade = read_cascade(tmp_path / "cascade.xml")
    scene = clutter(np.random.default_rng(4), 60, 60)
    scene[:20] = scene[:20] // 4 + 90  # too faint for Haar features
    windows = np.lib.stride_tricks.sliding_window_view(scene, (SIDE, SIDE)).reshape(-1, SIDE, SIDE)
    image, positions = stack(windows, tilted=True)
    norms = image.norms(positions, SIDE, SIDE)
    lively = np.flatnonzero(has_contrast(norms, SIDE, SIDE) | cascade.lbp)
    passed, sums = Judge(cascade)(image, positions[lively], norms[lively])
    classifier = cv2.CascadeClassifier(str(tmp_path / "cascade.xml"))
    stock = [classifier.detectMultiScale3(w, 1.1, 0, outputRejectLevels=True)[2] for w in windows]
    expected = {i: float(found[0]) for i, found in enumerate(stock) if len(found)}
    assert len(cascade.stages) == 2 and expected
    assert dict(zip(lively[passed].tolist(), sums, strict=True)) == pytest.approx(expected)


def test_a_cascade_of_opencvs_own_survives_reading_and_writing(tmp_path):
    original = Path(cv2.data.haarcascades) / "haarcascade_license_plate_rus_16stages.xml"
    write_cascade(tmp_path / "copy.xml", read_cascade(original))
    scene = clutter(np.random.default_rng(0), 300, 400)
    first, second = (
        sorted(map(tuple, cv2.CascadeClassifier(str(path)).detectMultiScale(scene, 1.1, 0)))
        for path in (original, tmp_path / "copy.xml")
    )
    assert first and first == second


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("</opencv_storage>", "", "no element found"),
        ("HAAR", "HOG", "loads only HAAR and LBP"),
        ("<width>12", "<width>3", "outside the window"),
        ("<internalNodes>0 -1", "<internalNodes>5 -1", "a child that its tree lacks"),
        ("<leafValues>", "<leafValues>1 ", "3 leaves"),
        ("stages>", "other>", "<stages> is missing"),
    ],
)
def test_a_damaged_cascade_is_refused(problem, tmp_path, old, new, cause):
    train(problem, tmp_path, numStages=1)
    path = tmp_path / "cascade.xml"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ModelError, match=f"cascade.xml.*{cause}"):
        read_cascade(path)
