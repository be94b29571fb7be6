"""The settings that a cascade keeps from its first stage to its last."""

from dataclasses import dataclass
from typing import Any

from detect.opencv.cascade import LBP_CODES, single

FEATURE_TYPES = ("HAAR", "LBP")
MODES = ("BASIC", "CORE", "ALL")
BOOST_TYPES = ("DAB", "RAB", "LB", "GAB")
WINDOW_SIDES = range(3, 257)  # beyond it, single precision cannot hold a rectangle's sum
FLAGS = {
    "width": "-w",
    "height": "-h",
    "feature_type": "-featureType",
    "mode": "-mode",
    "boost_type": "-bt",
    "min_hit_rate": "-minHitRate",
    "max_false_alarm": "-maxFalseAlarmRate",
    "weight_trim_rate": "-weightTrimRate",
    "max_depth": "-maxDepth",
    "max_weak_count": "-maxWeakCount",
}


@dataclass(frozen=True)
class Settings:
    width: int = 24
    height: int = 24
    feature_type: str = "HAAR"
    mode: str = "BASIC"
    boost_type: str = "GAB"
    min_hit_rate: float = 0.995
    max_false_alarm: float = 0.5
    weight_trim_rate: float = 0.95
    max_depth: int = 1
    max_weak_count: int = 100

    def __post_init__(self) -> None:
        sides = f"from {WINDOW_SIDES[0]} to {WINDOW_SIDES[-1]}"
        for name, valid, wanted in (
            ("width", self.width in WINDOW_SIDES, sides),
            ("height", self.height in WINDOW_SIDES, sides),
            ("feature_type", self.feature_type in FEATURE_TYPES, "HAAR or LBP"),
            ("mode", self.mode in MODES, "BASIC, CORE or ALL"),
            ("boost_type", self.boost_type in BOOST_TYPES, "DAB, RAB, LB or GAB"),
            ("min_hit_rate", 0 < self.min_hit_rate <= 1, "above 0 and at most 1"),
            ("max_false_alarm", 0 < self.max_false_alarm < 1, "between 0 and 1"),
            ("weight_trim_rate", 0 <= self.weight_trim_rate <= 1, "from 0 to 1"),
            ("max_depth", self.max_depth >= 1, "at least 1"),
            ("max_weak_count", self.max_weak_count >= 1, "at least 1"),
        ):
            if not valid:
                raise ValueError(f"{FLAGS[name]} must be {wanted}, not {getattr(self, name)}")

    @property
    def lbp(self) -> bool:
        return self.feature_type == "LBP"

    @property
    def tilted(self) -> bool:
        return self.mode == "ALL" and not self.lbp

    def header(self) -> dict[str, Any]:
        """The fields of params.xml, with which cascade.xml also begins."""
        return {
            "stageType": "BOOST",
            "featureType": self.feature_type,
            "height": self.height,
            "width": self.width,
            "stageParams": {
                "boostType": self.boost_type,
                "minHitRate": f"{single(self.min_hit_rate):.16e}",
                "maxFalseAlarm": f"{single(self.max_false_alarm):.16e}",
                "weightTrimRate": f"{self.weight_trim_rate:.16e}",
                "maxDepth": self.max_depth,
                "maxWeakCount": self.max_weak_count,
            },
            "featureParams": {"maxCatCount": LBP_CODES, "featSize": 1}
            if self.lbp
            else {"maxCatCount": 0, "featSize": 1, "mode": self.mode},
        }
