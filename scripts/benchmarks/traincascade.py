"""`haartrain traincascade` on the cars, beside the recorded run of opencv_traincascade."""

import argparse
import contextlib
import io
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2

from detect.errors import HaartrainError, exit_status
from detect.files import read_text
from haartrain.measure.tables import Table
from haartrain.opencv.distortion import resize
from haartrain.opencv.folder import TrainingFolder
from haartrain.opencv.lists import read_backgrounds, read_info
from haartrain.opencv.training import Job, train_cascade

FLAGS = (
    "-vec train.vec -bg bg-train.txt -numPos 400 -numNeg 800 -numStages 6 -w 40 -h 16 -mode ALL"
    " -precalcValBufSize 3000 -precalcIdxBufSize 1500 -numThreads 1"
)


def held_out(folder: Path, reference: Path) -> list[str]:
    """Stages, cars accepted and raw false alarms, in stock OpenCV."""
    classifier = cv2.CascadeClassifier(str(folder / "cascade.xml"))
    cars = [resize(entry.load(), 40, 16) for entry in read_info(reference / "test.info")]
    others = [entry.load() for entry in read_backgrounds(reference / "bg-test.txt")]
    accepted = sum(len(classifier.detectMultiScale(car, 1.1, 0)) > 0 for car in cars)
    false = sum(len(classifier.detectMultiScale(image, 1.1, 0)) for image in others)
    return [str(len(list(folder.glob("stage*.xml")))), f"{accepted}/{len(cars)}", str(false)]


def timed_run(out: Path, reference: Path) -> list[str]:
    """CPU seconds and peak MB of the whole process."""
    command = [sys.executable, "-m", "haartrain", "traincascade", "-data", str(out), *FLAGS.split()]
    process = subprocess.Popen(command, cwd=reference, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise HaartrainError("the training failed")
    return [f"{usage.ru_utime + usage.ru_stime:.1f}", f"{usage.ru_maxrss / 1024:.0f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the data folder")
    parser.add_argument("--seeds", type=int, default=0, help="further runs, on other random draws")
    args = parser.parse_args()
    reference = args.shared / "data" / "opencv" / "cars" / "reference"
    log = read_text(reference / "train.log")
    seconds, peak = re.findall(r"user ([\d.]+) s, peak (\d+) kB", log)[0]
    recorded = [seconds, f"{int(peak) / 1024:.0f}", *held_out(reference / "out", reference)]
    rows = [["opencv_traincascade (recorded)", *recorded]]
    with tempfile.TemporaryDirectory() as scratch:
        timed_run(Path(scratch, "compiling"), reference)
        out = Path(scratch, "timed")
        rows.append(["haartrain", *timed_run(out, reference), *held_out(out, reference)])
        for seed in range(1, args.seeds + 1):
            out = Path(scratch, str(seed))
            folder = TrainingFolder(out, {"width": 40, "height": 16, "mode": "ALL"}, False)
            files = reference / "train.vec", reference / "bg-train.txt"
            with contextlib.redirect_stdout(io.StringIO()):
                train_cascade(folder, Job(*files, 400, 800, 6, -1, 1 << 28, 1, seed))
            rows.append([f"haartrain, seed {seed}", "", "", *held_out(out, reference)])
    print(Table(FLAGS, ["Trainer", "CPU s", "MB", "Stages", "Hits", "False alarms"], rows))
    return 0


if __name__ == "__main__":
    raise SystemExit(exit_status("bench_traincascade", main))
