"""The report's plots, as inline SVG. Its style sheet gives the classes their colours."""

from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from detect.script.glyphset import split_form
from haartrain.accuracy.confidence import Judged, calibration
from haartrain.accuracy.forms import Counts

_SIDE = 240
_LEFT, _TOP = 50, 10
_ROW = 15
_BARS_LEFT, _BARS_WIDTH = 120, 150


def _svg(width: int, height: int, title: str, parts: Sequence[str]) -> str:
    return (
        f'<figure><figcaption>{escape(title)}</figcaption><svg width="{width}" height="{height}"'
        f' role="img" aria-label="{escape(title)}">{"".join(parts)}</svg></figure>'
    )


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'


def _at(x: float, y: float) -> tuple[float, float]:
    return round(_LEFT + x * _SIDE, 1), round(_TOP + (1 - y) * _SIDE, 1)


def _path(points: Sequence[tuple[float, float]], kind: str) -> str:
    listed = " ".join("{},{}".format(*_at(*point)) for point in points)
    return f'<polyline class="{kind}" points="{listed}"/>'


def _square_plot(title: str, across: str, up: str, parts: Sequence[str]) -> str:
    """Both axes run from 0 to 1."""
    frame = [_path([(0, 0), (1, 1)], "diagonal")]
    for tick in (0, 0.25, 0.5, 0.75, 1):
        x, y = _at(tick, tick)
        frame += [_path([(tick, 0), (tick, 1)], "grid"), _path([(0, tick), (1, tick)], "grid")]
        frame.append(_text(x, _TOP + _SIDE + 15, f"{tick:.0%}"))
        frame.append(_text(_LEFT - 4, y + 4, f"{tick:.0%}", "end"))
    frame.append(_text(_LEFT + _SIDE / 2, _TOP + _SIDE + 32, across))
    frame.append(f'<g transform="rotate(-90)">{_text(-_TOP - _SIDE / 2, 11, up)}</g>')
    return _svg(_LEFT + _SIDE + 20, _TOP + _SIDE + 40, title, [*frame, *parts])


def calibration_plot(words: Sequence[Judged]) -> str:
    points = [(each.confidence, each.right) for each in calibration(words)]
    dots = ['<circle cx="{}" cy="{}" r="3.5"/>'.format(*_at(*point)) for point in points]
    return _square_plot("Calibration", "Confidence", "Words right", [_path(points, "curve"), *dots])


def checking_plot(words: Sequence[Judged]) -> str:
    """How many of the wrong words a reader meets who starts from the least confident."""
    wrong = [right < 1 for _, right in sorted(words, key=lambda word: word[0])]
    found = np.cumsum([0, *wrong]) / max(sum(wrong), 1)
    points = [(step / 100, float(found[len(wrong) * step // 100])) for step in range(101)]
    across = "Words checked, least confident first"
    return _square_plot("Errors found by checking", across, "Wrong words", [_path(points, "curve")])


def form_plot(counts: Mapping[str, Counts], position: str) -> str:
    """A bar of misses and one of false hits for each printed form; empty if there is none."""
    rates = {
        split_form(form)[0]: (each.true, each.rates()["fn"] or 0, each.rates()["fp"] or 0)
        for form, each in counts.items()
        if each.true and split_form(form)[1] == position
    }
    if not rates:
        return ""
    worst = sorted(rates.items(), key=lambda item: -sum(item[1][1:]))[:22]
    longest = max(1.0, *(max(missed, false) for _, (_, missed, false) in worst))
    parts = []
    for row, (shape, (true, missed, false)) in enumerate(worst):
        y = row * _ROW + 3
        parts.append(_text(_BARS_LEFT - 5, y + 9, f"{shape} ({true})", "end"))
        for kind, rate, top in (("missed", missed, y), ("false", false, y + 6)):
            parts.append(
                f'<rect class="{kind}" x="{_BARS_LEFT}" y="{top}" height="5"'
                f' width="{_BARS_WIDTH * rate / longest:.1f}"><title>{rate:.1f}%</title></rect>'
            )
    bottom = len(worst) * _ROW + 16
    parts.append(_text(_BARS_LEFT, bottom, "0"))
    parts.append(_text(_BARS_LEFT + _BARS_WIDTH, bottom, f"{longest:.0f}%"))
    return _svg(_BARS_LEFT + _BARS_WIDTH + 20, bottom + 4, position.title(), parts)
