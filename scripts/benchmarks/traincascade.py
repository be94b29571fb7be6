"""`haartrain traincascade` on the cars, beside the recorded run of opencv_traincascade."""

import argparse
import contextlib
import io
import os
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from detect.errors import HaartrainError, exit_status
from detect.files import read_text
from detect.opencv.cascade import read_cascade
from haartrain.accuracy.tables import Table
from haartrain.opencv.distortion import resize
from haartrain.opencv.folder import TrainingFolder
from haartrain.opencv.lists import read_backgrounds, read_info
from haartrain.opencv.performance import stock_classifier
from haartrain.opencv.training import Job, train_cascade

FLAGS = (
    "-vec train.vec -bg bg-train.txt -numPos 400 -numNeg 800 -numStages 6 -w 40 -h 16 -mode ALL"
    " -precalcValBufSize 3000 -precalcIdxBufSize 1500 -numThreads 1"
)


def held_out(folder: Path, reference: Path) -> list[int]:
    """Stages, trees, cars accepted and raw false alarms, in stock OpenCV."""
    classifier = stock_classifier(folder / "cascade.xml")
    stages = read_cascade(folder / "cascade.xml").stages
    cars = [resize(entry.load(), 40, 16) for entry in read_info(reference / "test.info")]
    others = [entry.load() for entry in read_backgrounds(reference / "bg-test.txt")]
    accepted = sum(len(classifier.detectMultiScale(car, 1.1, 0)) > 0 for car in cars)
    false = sum(len(classifier.detectMultiScale(image, 1.1, 0)) for image in others)
    return [len(stages), sum(len(stage.trees) for stage in stages), accepted, false]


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
    parser.add_argument("--seeds", type=int, default=9, help="runs, each on another random draw")
    args = parser.parse_args()
    reference = args.shared / "data" / "opencv" / "cars" / "reference"
    log = read_text(reference / "train.log")
    seconds, peak = re.findall(r"user ([\d.]+) s, peak (\d+) kB", log)[0]
    original = held_out(reference / "out", reference)
    rows = [["opencv_traincascade (recorded)", seconds, f"{int(peak) / 1024:.0f}", *original]]
    with tempfile.TemporaryDirectory() as scratch:
        timed_run(Path(scratch, "compiling"), reference)
        cost = timed_run(Path(scratch, "0"), reference)
        for seed in range(1, args.seeds):
            out = Path(scratch, str(seed))
            folder = TrainingFolder(out, {"width": 40, "height": 16, "mode": "ALL"}, False)
            files = reference / "train.vec", reference / "bg-train.txt"
            with contextlib.redirect_stdout(io.StringIO()):
                train_cascade(folder, Job(*files, 400, 800, 6, -1, 1 << 28, 1, seed))
        draws = [held_out(Path(scratch, str(seed)), reference) for seed in range(args.seeds)]
    rows.append(["haartrain", *cost, *draws[0]])
    rows += [[f"haartrain, seed {seed}", "", "", *draws[seed]] for seed in range(1, args.seeds)]
    rows.append(["haartrain, median", "", "", *map(statistics.median, zip(*draws, strict=True))])
    header = ["Trainer", "CPU s", "MB", "Stages", "Trees", "Hits of 110", "False alarms"]
    print(Table(FLAGS, header, [list(map(str, row)) for row in rows]))
    return 0


if __name__ == "__main__":
    raise SystemExit(exit_status("bench_traincascade", main))
