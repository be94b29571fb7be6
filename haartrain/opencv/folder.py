"""A training folder: params.xml, stageN.xml and cascade.xml, as opencv_traincascade keeps them."""

import itertools
import math
from pathlib import Path
from typing import Any

from detect.cascade.haar import Feature
from detect.errors import UsageError
from detect.opencv.cascade import (
    OpenCVCascade,
    Stage,
    check_stage,
    child,
    fields_xml,
    parse_stage,
    read_storage,
    stage_xml,
    text_of,
    used_only,
    write_cascade,
    write_old_cascade,
    write_storage,
)
from haartrain.opencv.catalogue import Catalogue
from haartrain.opencv.settings import FLAGS, Settings


class TrainingFolder:
    def __init__(self, path: Path, given: dict[str, Any], old_format: bool) -> None:
        """`given` holds the settings that the command line names; a resume supplies the rest."""
        self.path = path
        self.cascade_path = path / "cascade.xml"
        self._params_path = path / "params.xml"
        self._old_format = old_format
        try:
            self.settings = Settings(**given)
        except ValueError as error:
            raise UsageError(str(error)) from None
        resuming = self._params_path.exists()
        if resuming:
            self.settings = _read_params(self._params_path)
            self._check_same(given)
        elif self._stage_path(0).exists():
            raise UsageError(
                f"{path}: has stage0.xml but no params.xml, without which it cannot be read;"
                " restore that file, or give another -data folder"
            )
        if old_format and self.settings.lbp:
            raise UsageError("-baseFormatSave cannot hold LBP features")
        self.catalogue = Catalogue(self.settings)
        self.stages: list[Stage] = []
        self._features: dict[int, Feature] = {}

    def _check_same(self, given: dict[str, Any]) -> None:
        differences = []
        for name, value in given.items():
            kept = getattr(self.settings, name)
            close = isinstance(kept, float) and math.isclose(kept, value, rel_tol=1e-7)
            if value != kept and not close and not (name == "mode" and self.settings.lbp):
                shown = f"{kept:.7g}" if isinstance(kept, float) else kept
                differences.append(f"{FLAGS[name]} {shown}, not {value}")
        if differences:
            raise UsageError(
                f"{self._params_path}: this training began with other settings:"
                f" {'; '.join(differences)}. Resume with those, or give another -data folder"
            )

    def _stage_path(self, index: int) -> Path:
        return self.path / f"stage{index}.xml"

    def load(self, limit: int) -> None:
        for path in itertools.takewhile(Path.exists, map(self._stage_path, range(limit))):
            with read_storage(path, "stage file (delete it to train it again)") as root:
                self.stages.append(parse_stage(root, self.settings.lbp))
                check_stage(self.stages[-1], len(self.catalogue))

    def add(self, stage: Stage) -> None:
        index = len(self.stages)
        if not index:
            write_storage(self._params_path, "params", fields_xml(self.settings.header()))
        # Stage files beyond a gap were trained after another stage than this one.
        for path in itertools.takewhile(
            Path.exists, map(self._stage_path, itertools.count(index + 1))
        ):
            path.replace(path.with_suffix(".xml.old"))
        write_storage(self._stage_path(index), f"stage{index}", stage_xml(stage))
        self.stages.append(stage)
        self.write_cascade()

    def cascade(self) -> OpenCVCascade:
        stages, numbers = used_only(self.stages)
        for number in set(numbers) - set(self._features):
            self._features[number] = self.catalogue.feature(number)
        features = tuple(self._features[number] for number in numbers)
        settings = self.settings
        return OpenCVCascade(settings.width, settings.height, stages, features, settings.lbp)

    def write_cascade(self) -> None:
        if self._old_format:
            write_old_cascade(self.cascade_path, self.cascade())
        else:
            write_cascade(self.cascade_path, self.cascade(), self.settings.header())


def _read_params(path: Path) -> Settings:
    with read_storage(path, "params.xml") as root:
        boosting = child(root, "stageParams")
        return Settings(
            width=int(text_of(root, "width")),
            height=int(text_of(root, "height")),
            feature_type=text_of(root, "featureType"),
            mode=root.findtext("featureParams/mode", "BASIC").strip(),
            boost_type=text_of(boosting, "boostType"),
            min_hit_rate=float(text_of(boosting, "minHitRate")),
            max_false_alarm=float(text_of(boosting, "maxFalseAlarm")),
            weight_trim_rate=float(text_of(boosting, "weightTrimRate")),
            max_depth=int(text_of(boosting, "maxDepth")),
            max_weak_count=int(text_of(boosting, "maxWeakCount")),
        )
