"""A cascade: boosted trees whose running sum is a log-odds, tested after each stage."""

from dataclasses import dataclass, field

import numpy as np

from detect.arrays import Array

DEPTH = 4
NODES = 2**DEPTH - 1
UNIT = 32  # scores are integers: this many to one unit of log-odds
REJECTED = -32768


LATIN_FORMS = ("small-", "capital-")
HONORIFIC_FORMS = ("honorific-",)
# A gate finds any form of a large family, and the family's own cascades are run only there.
LATIN_GATE, HONORIFIC_GATE = "gate-latin", "gate-honorific"
GATES = {LATIN_GATE: LATIN_FORMS, HONORIFIC_GATE: HONORIFIC_FORMS}


def mark_cascade(form: str, mark: str) -> str:
    """Each shape has its own: dots sit differently on each, and stacked letters share columns.

    An accent looks the same on every small Latin letter, and on every capital.
    """
    shape = form.partition("-" if form.startswith(LATIN_FORMS) else ".")[0]
    return f"mark-{shape}-{mark}"


def vowel_cascade(vowel: str) -> str:
    return f"vowel-{vowel}"


@dataclass(frozen=True)
class Cascade:
    """Full trees, breadth first. A window goes right where its bin exceeds the threshold."""

    bias: int = 0
    features: Array = field(default_factory=lambda: np.zeros((0, NODES), np.uint16))
    thresholds: Array = field(default_factory=lambda: np.zeros((0, NODES), np.uint8))
    leaves: Array = field(default_factory=lambda: np.zeros((0, NODES + 1), np.int8))
    stages: tuple[tuple[int, int], ...] = ()  # after so many trees, a sum below this is rejected

    def __len__(self) -> int:
        return len(self.features)
