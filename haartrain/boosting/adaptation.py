"""Teach a model one book from a few transcribed lines, by boosting its cascades further."""

import dataclasses
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from detect.cascade.cascade import UNIT, Cascade
from detect.cascade.model import Model, save_model
from detect.errors import InputError
from detect.files import make_folder
from detect.reading.line_reader import LineReader
from detect.workers import job_count, workers
from haartrain.boosting.plans import adapting
from haartrain.boosting.rounds import RoundControl, run_round
from haartrain.boosting.targets import Targets
from haartrain.measure.text import character_errors, fold
from haartrain.samples.printed import PrintSource, align_lines, hold_out, printed_line, require_fit
from haartrain.truth.truth_line import TruthLine

FEWEST_LINES = 5
_WEAR = 0.5
_LENIENCY = 2 * UNIT  # the book's own odd glyphs must get past the old stages to the new trees
_LOWEST_THRESHOLD = -16 * UNIT


class Adapted(NamedTuple):
    error_before: float  # per cent of the held-out lines' characters
    error_after: float
    held_out: int
    trained_on: int
    unfit: list[str]


def adapt(
    model: Model,
    lines: list[TruthLine],
    lang: str,
    out: Path,
    jobs: int | None = None,
    progress: Callable[[float], None] | None = None,
    seed: int = 0,
) -> Adapted:
    """Write the adapted model. `progress` is told the share of the work that is done."""
    glyphset = model.glyphset(lang)
    if len(lines) < FEWEST_LINES:
        raise InputError(
            f"adapting needs {FEWEST_LINES} transcribed lines, and there are {len(lines)}"
        )
    make_folder(out)
    taught, held_out = hold_out(lines, share=0.125, most=100, fewest=1)
    plan = adapting(len(taught))
    done = 0.0

    def advance(share: float) -> None:
        nonlocal done
        done += share / len(plan.rounds)
        if progress:
            progress(min(done, 1.0))

    with workers(jobs):
        before = _error_rate(model, lang, held_out)
        printed = [printed_line(line, glyphset) for line in taught]
        model = dataclasses.replace(
            model, cascades={n: _lenient(c) for n, c in model.cascades.items()}
        )
        control = RoundControl(job_count(jobs), advance, {}, lambda name, cascade: None)
        for number, step in enumerate(plan.rounds):
            if number in (0, *plan.realign_before):
                printed = align_lines(printed, model)
                require_fit(printed)
                source = PrintSource(printed, _WEAR)
            model = run_round(
                model, Targets([glyphset]), [(source, 1)], step, [seed, number], control
            )
        after = _error_rate(model, lang, held_out)
    save_model(model, out)
    unfit = [f"{line.name}: {line.problem}" for line in printed if not line.places]
    return Adapted(before, after, len(held_out), len(source.lines), unfit)


def _lenient(cascade: Cascade) -> Cascade:
    stages = [
        (end, min(least, max(least - _LENIENCY, _LOWEST_THRESHOLD)))
        for end, least in cascade.stages
    ]
    return dataclasses.replace(cascade, stages=tuple(stages))


def _error_rate(model: Model, lang: str, lines: Sequence[TruthLine]) -> float:
    reader = LineReader(model, lang)
    truths = [fold(line.text, reader.glyphset) for line in lines]
    readings = reader.read([line.pixels for line in lines])
    errors = sum(
        character_errors(truth, fold(reading.text if reading else "", reader.glyphset))
        for truth, reading in zip(truths, readings, strict=True)
    )
    return 100 * errors / max(sum(map(len, truths)), 1)
