"""Train a cascade stage by stage, and tell the user how it goes."""

import datetime
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from detect.arrays import Array
from detect.errors import InputError
from detect.files import make_folder
from detect.opencv.cascade import Stage
from detect.opencv.scan import FLAT_SIGMA, Judge, has_contrast, stack
from haartrain.opencv.folder import TrainingFolder
from haartrain.opencv.lists import read_backgrounds, warn
from haartrain.opencv.margins import FALSE_ALARM_SHARE, nudged_copies
from haartrain.opencv.negatives import Negatives
from haartrain.opencv.splits import Mapper, SplitSearch
from haartrain.opencv.stage import MIN_SPLIT, boost_stage
from haartrain.opencv.values import Table
from haartrain.opencv.vec import read_vec

_VEC_CHUNK = 1024
_RULE = "+----+---------+---------+"


@dataclass(frozen=True)
class Job:
    """What may change when a training is resumed."""

    vec: Path
    backgrounds: Path
    positives: int
    negatives: int
    stages: int
    break_ratio: float
    cache_bytes: int
    threads: int
    seed: int = 0
    margins: bool = True  # see `margins.py`


class _Stop(Exception):
    """The reason why no further stage can or need be trained."""


def train_cascade(folder: TrainingFolder, job: Job) -> None:
    with ThreadPoolExecutor(job.threads) as pool:
        _Training(folder, job, pool.map if job.threads > 1 else map).run()


def _say(message: str) -> None:
    print(message, flush=True)


def _clock(seconds: float) -> str:
    return str(datetime.timedelta(seconds=round(seconds)))


class _Training:
    def __init__(self, folder: TrainingFolder, job: Job, mapper: Mapper) -> None:
        self.folder, self.job, self.mapper = folder, job, mapper
        self.settings = folder.settings
        self.aim = self.settings.max_false_alarm * (FALSE_ALARM_SHARE if job.margins else 1)
        self.vec = read_vec(job.vec, self.settings.width, self.settings.height)
        entries = read_backgrounds(job.backgrounds, working_folder_first=True)
        self.negatives = Negatives(entries, self.settings, job.cache_bytes, mapper)

    def run(self) -> None:
        folder, job, settings = self.folder, self.job, self.settings
        make_folder(folder.path)
        folder.load(job.stages)
        window = f"[{settings.width},{settings.height}]"
        _say(f"Number of unique features given windowSize {window} : {len(folder.catalogue)}")
        if folder.stages:
            _say(f"Resuming: stages 0-{len(folder.stages) - 1} are loaded from {folder.path}")
            folder.write_cascade()
        began = time.monotonic()
        reason = f"it has the {job.stages} stages that -numStages asks for"
        try:
            for index in range(len(folder.stages), job.stages):
                _say(f"\n===== TRAINING {index}-stage =====")
                stage_began = time.monotonic()
                folder.add(self._train_stage(index))
                now = time.monotonic()
                left = (now - stage_began) * (job.stages - index - 1)
                _say(f"Time taken {_clock(now - began)}; time left about {_clock(left)}")
        except _Stop as stop:
            if not folder.stages:
                raise InputError(f"no stage was trained: {stop}") from None
            reason = str(stop)
        _say(f"\nTraining stopped: {reason}.")
        _say(f"Wrote {folder.cascade_path} with {len(folder.stages)} stages.")

    def _train_stage(self, index: int) -> Stage:
        # A seed for each stage lets a resumed training end as an unbroken one does.
        random = np.random.default_rng([self.job.seed, index])
        judge = Judge(self.folder.cascade())
        positives = self._positives(judge, first_stage=not index)
        negatives = self._negatives(judge, random, first_stage=not index)
        if (count := len(positives) + len(negatives)) < MIN_SPLIT:
            raise _Stop(f"a stage needs {MIN_SPLIT} samples, and there are {count}")
        copies = nudged_copies(positives, judge, random) if self.job.margins else positives[:0]
        groups = positives, copies, negatives
        sizes = [len(group) for group in groups]
        labels, copied = np.repeat([1, 1, -1], sizes), np.repeat([False, True, False], sizes)
        table = Table.of(np.concatenate(groups), self.settings.tilted)
        search = SplitSearch(self.folder.catalogue, table, random, self.mapper)
        _say(f"{_RULE}\n|  N |    HR   |    FA   |\n{_RULE}")
        last = None
        for last in boost_stage(search, labels, copied, self.settings, self.aim):
            _say(f"|{len(last.stage.trees):4}|{last.hit_rate:9.6g}|{last.false_alarm:9.5f}|")
        _say(_RULE)
        if last is None or last.false_alarm == 1:
            raise _Stop(
                "no stage within -maxWeakCount tells the negatives that are left from the"
                " positives; do the backgrounds show the object?"
            )
        if last.false_alarm > self.settings.max_false_alarm + 1e-6:
            _say("The stage misses -maxFalseAlarmRate within -maxWeakCount trees, and is kept.")
        return last.stage

    def _positives(self, judge: Judge, first_stage: bool) -> Array:
        """The first samples of the vec that pass every stage so far."""
        wanted, width, height = self.job.positives, judge.width, judge.height
        parts: list[Array] = []
        found = consumed = flat = 0
        for first in range(0, len(self.vec), _VEC_CHUNK):
            windows = np.array(self.vec[first : first + _VEC_CHUNK], np.uint8)
            image, positions = stack(windows, judge.tilted)
            norms = image.norms(positions, width, height)
            passed = judge(image, positions, norms)[0][: wanted - found]
            parts.append(windows[passed])
            found += len(passed)
            flat += int(np.sum(~has_contrast(norms[passed], width, height)))
            consumed = first + (int(passed[-1]) + 1 if found == wanted else len(windows))
            if found == wanted:
                break
        _say(f"POS count : consumed   {found} : {consumed}")
        if not found:
            raise _Stop(f"the stages so far reject every sample of {self.job.vec}")
        if found < wanted:
            _say(f"The vec has run out of positives: going on with the {found} that are left.")
        if flat and first_stage and not self.settings.lbp:
            warn(
                f"{self.job.vec}: OpenCV will never detect {flat} of these samples, whose grey"
                f" levels have a standard deviation of {FLAT_SIGMA} or less"
            )
        return np.concatenate(parts)

    def _negatives(self, judge: Judge, random: np.random.Generator, first_stage: bool) -> Array:
        job, settings = self.job, self.settings
        windows, acceptance = self.negatives.mine(judge, job.negatives, random)
        _say(f"NEG count : acceptanceRatio    {len(windows)} : {acceptance:.6g}")
        if not len(windows) and first_stage:
            contrast = "" if settings.lbp else f" with a standard deviation above {FLAT_SIGMA}"
            raise _Stop(
                f"{job.backgrounds}: no image holds a window of"
                f" {settings.width}x{settings.height}{contrast}"
            )
        exhausted = f"the negatives are exhausted: {len(windows)} windows of {job.backgrounds} pass"
        if len(windows) < min(job.negatives, MIN_SPLIT):
            raise _Stop(f"{exhausted}; add background images to train further")
        if len(windows) < job.negatives:
            _say(f"Note: {exhausted}, and none is used twice.")
        goal = self.aim**job.stages / settings.max_depth
        if acceptance <= goal:
            raise _Stop(
                f"the required leaf false alarm rate is achieved: {acceptance:.3g} of the"
                f" background windows pass, and -maxFalseAlarmRate and -numStages ask for"
                f" {goal:.3g}; raise -numStages to train further"
            )
        if acceptance <= job.break_ratio:
            raise _Stop(
                f"the acceptance ratio {acceptance:.3g} has reached"
                f" -acceptanceRatioBreakValue {job.break_ratio:g}"
            )
        return windows
