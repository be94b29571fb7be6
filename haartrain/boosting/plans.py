"""How long to train: the rounds of each level of effort, and of adapting."""

from typing import NamedTuple

from haartrain.boosting.rounds import Round


class Plan(NamedTuple):
    channels: int
    rounds: list[Round]
    realign_before: tuple[int, ...]  # rounds
    held_out: int  # lines to calibrate and report on


def _rounds(*rows: tuple[int, int, float], negatives: int, sample: int, blocks: int) -> list[Round]:
    """From rows of lines, trees and rate."""
    return [Round(lines, trees, rate, negatives, sample, blocks) for lines, trees, rate in rows]


PLANS = {
    1: Plan(
        256, _rounds((200, 8, 0.7), (400, 14, 0.5), negatives=5000, sample=800, blocks=8), (), 48
    ),
    2: Plan(
        384,
        _rounds(
            (1200, 10, 0.65),
            (2000, 20, 0.5),
            (3000, 30, 0.4),
            (3000, 30, 0.35),
            negatives=25_000,
            sample=2500,
            blocks=14,
        ),
        (3,),
        300,
    ),
    3: Plan(
        512,
        _rounds(
            (2000, 10, 0.6),
            (4000, 20, 0.45),
            *[(6000, 36, 0.35)] * 4,
            negatives=40_000,
            sample=4000,
            blocks=20,
        ),
        (4,),
        800,
    ),
    4: Plan(
        512,
        _rounds(
            (4000, 10, 0.55),
            (6000, 20, 0.4),
            *[(9000, 36, 0.3)] * 10,
            negatives=60_000,
            sample=8000,
            blocks=32,
        ),
        (6,),
        2000,
    ),
}


def adapting(lines: int) -> Plan:
    """The same few lines return in many guises, so a leaf needs more pull before it moves."""
    repeats = max(min(14, 2000 // lines), 1)
    step = Round(min(lines * repeats, 4000), 14, 0.3, 20_000, 2500, 16, damping=repeats, slack=2.0)
    return Plan(0, [step] * 4, (2,), 0)
