"""A small problem for the OpenCV tools: rings among other shapes."""

import cv2
import numpy as np
from support import SHARED

from haartrain.cli import main

CARS = SHARED / "opencv" / "cars"
SIDE = 12


def clutter(random, height=48, width=64):
    image = random.integers(90, 160, (height, width)).astype(np.uint8)
    for _ in range(height * width // 80):
        x, y, dx, dy = random.integers((width, height, 14, 14)).tolist()
        draw = (cv2.line, cv2.rectangle)[random.integers(2)]
        draw(image, (x, y), (x + dx - 7, y + dy - 7), int(random.integers(256)), 1 + dx % 2)
    return cv2.GaussianBlur(image, (3, 3), 0)


def ring(random):
    """Twice the window's size."""
    image = cv2.resize(clutter(random, SIDE, SIDE), None, None, 2, 2)
    centre = (random.integers(-1, 2, 2) + SIDE).tolist()
    cv2.circle(image, centre, int(random.integers(7, 10)), int(random.integers(70)), 3)
    return image


def write_problem(folder, positives=120, backgrounds=12):
    random = np.random.default_rng(0)
    (folder / "images").mkdir(parents=True)
    for name, count, make in (("ring", positives, ring), ("bg", backgrounds, clutter)):
        for i in range(count):
            cv2.imwrite(str(folder / "images" / f"{name}{i}.png"), make(random))
    info = "".join(f"images/ring{i}.png 1 0 0 24 24\n" for i in range(positives))
    (folder / "info.dat").write_text(info)
    (folder / "bg.txt").write_text("".join(f"images/bg{i}.png\n" for i in range(backgrounds)))
    assert (
        tool("createsamples", info=folder / "info.dat", vec=folder / "a.vec", w=SIDE, h=SIDE) == 0
    )
    return folder


def tool(command, *words, **flags):
    """The exit status."""
    pairs = [str(word) for name, value in flags.items() for word in (f"-{name}", value)]
    try:
        return main([command, *pairs, *words])
    except SystemExit as stop:
        return stop.code


def train(problem, data, *words, **flags):
    usual = {"vec": problem / "a.vec", "bg": problem / "bg.txt", "numPos": 100, "numNeg": 150}
    usual |= {"numStages": 3, "w": SIDE, "h": SIDE, "numThreads": 1}
    return tool("traincascade", *words, data=data, **(usual | flags))


def accepted(cascade, windows):
    """How many windows stock OpenCV accepts."""
    classifier = cv2.CascadeClassifier(str(cascade))
    return sum(len(classifier.detectMultiScale(window, 1.1, 0)) > 0 for window in windows)
