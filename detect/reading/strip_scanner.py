"""Run a language's cascades over a strip, each only where its form can stand."""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import HONORIFIC_GATE, UNIT, Cascade
from detect.cascade.model import Model
from detect.cascade.pool import Channels
from detect.cascade.scanner import Scanner, lowest_bars
from detect.reading.hits import (
    Candidates,
    Hits,
    count_dots,
    find_hits,
    marks_wanted,
    together,
    unclaimed,
)
from detect.reading.ink_profile import weigh_ink
from detect.reading.inventory import Inventory
from detect.script.glyphset import SPACE
from detect.strips.styles import NASKH

_GATE_OPENS = -4.0  # log-odds
_GATE_REACH = np.ones((1, 9), np.uint8)
_SURE_HONORIFIC = 1.0


class Scan(NamedTuple):
    """What the cascades found in a strip, before the merge."""

    channels: Channels
    candidates: Candidates
    spaces: Array
    ink: Array


class StripScanner:
    def __init__(self, model: Model, inventory: Inventory) -> None:
        self._model, self._inventory = model, inventory
        forms, gates = inventory.forms, list(inventory.families)
        ungated = min((family.start for family in inventory.families.values()), default=len(forms))
        space = model.cascades.get(SPACE, Cascade(bias=-8 * UNIT))
        self.letters = Scanner([*self._cascades(forms[: inventory.letter_forms]), space])
        self.symbols = Scanner(self._cascades(forms[inventory.letter_forms : ungated] + gates))
        self.marks = Scanner(self._cascades(inventory.marks))
        self._families: dict[str, Scanner] = {}  # packed when a gate first opens

    def _cascades(self, names: list[str]) -> list[Cascade]:
        return [self._model.cascades[name] for name in names]

    def scan(self, pixels: Grey) -> Scan:
        """From a strip to every glyph that may stand in it, with its score.

        Letters are sought everywhere. Symbols are sought where no sure letter stands, Latin letters
        and honorifics only where their gate opens, and dots only at hits. So a script that a page
        does not have costs it one cascade.
        """
        inventory, channels = self._inventory, self._model.pool.compute(pixels)
        # In Nastaliq, letters stand above one another, so one does not rule out another.
        bars = lowest_bars(channels) if self._model.style == NASKH else None
        scores = self.letters.scan(channels, bars=bars)
        hits, width = find_hits(scores[:-1]), scores.shape[1]
        symbols = self.symbols.scan(channels, unclaimed(hits, inventory, width), bars)
        first_gate = len(symbols) - len(inventory.families)
        hits = together(hits, find_hits(symbols[:first_gate]), inventory.letter_forms)
        for (gate, family), own in zip(
            inventory.families.items(), symbols[first_gate:], strict=True
        ):
            if own.max() > _GATE_OPENS * UNIT:
                found = self._scan_family(gate, channels, own > _GATE_OPENS * UNIT)
                if gate == HONORIFIC_GATE:
                    hits = self._outside(hits, found._replace(form=found.form + family.start))
                hits = together(hits, found, family.start)
        marks = self.marks.scan(channels, marks_wanted(hits, inventory, width))
        return Scan(channels, count_dots(hits, marks, inventory), *weigh_ink(scores[-1], pixels))

    def _scan_family(self, gate: str, channels: Channels, opened: Array) -> Hits:
        if gate not in self._families:
            forms = self._inventory.forms[self._inventory.families[gate]]
            self._families[gate] = Scanner(self._cascades(forms))
        near = cv2.dilate(opened[None].view(np.uint8), _GATE_REACH).view(np.bool_)
        return find_hits(self._families[gate].scan(channels, near))

    def _outside(self, hits: Hits, honorifics: Hits) -> Hits:
        """An honorific is drawn with small letters, which would outvote it by their number."""
        inventory, kept = self._inventory, np.ones(len(hits.x), np.bool_)
        for at in np.flatnonzero(honorifics.score > _SURE_HONORIFIC):
            width = inventory.widths[inventory.first_readings[honorifics.form[at]]]
            kept &= np.abs(hits.x - honorifics.x[at]) > 0.4 * width
        return Hits(*(part[kept] for part in hits))
