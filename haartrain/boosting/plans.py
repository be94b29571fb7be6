"""How long to train: the rounds of each level of effort, and of adapting."""

from typing import NamedTuple

from haartrain.boosting.rounds import Round


class Plan(NamedTuple):
    channels: int
    rounds: list[Round]
    realign_before: tuple[int, ...]  # rounds
    held_out: int  # lines to calibrate and report on


def _rounds(
    rows: list[tuple[int, int, float]], negatives: int, sample: int, blocks: int
) -> list[Round]:
    """From rows of lines, trees and rate."""
    return [Round(lines, trees, rate, negatives, sample, blocks) for lines, trees, rate in rows]


# Early rounds are small and bold, since they only have to reject the easy windows.
PLANS = {
    1: Plan(256, _rounds([(200, 8, 0.7), (400, 14, 0.5)], 5000, 800, 8), (), 48),
    2: Plan(
        256,
        _rounds([(1200, 10, 0.65), (2000, 18, 0.5), *[(3000, 26, 0.4)] * 2], 25_000, 3000, 10),
        (3,),
        300,
    ),
    3: Plan(
        384,
        _rounds([(2000, 10, 0.6), (4000, 20, 0.45), *[(6000, 32, 0.35)] * 4], 40_000, 6000, 14),
        (4,),
        800,
    ),
    4: Plan(
        384,
        _rounds(
            [
                (4000, 12, 0.55),
                (7000, 22, 0.4),
                *[(10_000, 32, 0.32)] * 6,
                *[(10_000, 30, 0.25)] * 4,
            ],
            60_000,
            10_000,
            16,
        ),
        (5,),
        2000,
    ),
}


def adapting(lines: int) -> Plan:
    """The same few lines return in many guises, so a leaf needs more pull before it moves."""
    repeats = max(min(14, 2000 // lines), 1)
    step = Round(min(lines * repeats, 4000), 14, 0.3, 20_000, 2500, 16, damping=repeats, slack=2.0)
    return Plan(0, [step] * 4, (2,), 0)
