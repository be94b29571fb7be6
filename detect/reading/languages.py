"""Weigh which of a model's languages some lines are in, whichever language they were read as."""

from collections.abc import Iterable

import numpy as np

from detect.cascade.model import Model
from detect.reading.assembly import Draft
from detect.script.profiles import BREAK, costs_of, skeleton_code

AUTO = "auto"
# By how much the likeliest language leads, in nats.
_DECISIVE = 20.0
_PLAIN, _PLAIN_FOR_EACH_SIGN = 40.0, 0.12
_LEGIBLE = 0.5  # a line's mean confidence


class LanguageEvidence:
    """Only languages that have a profile are weighed. Models of release 1.0 have none."""

    def __init__(self, model: Model, drafts: Iterable[Draft | None] = ()) -> None:
        profiles = {code: language.profile for code, language in model.languages.items()}
        self._profiles = {code: own for code, own in profiles.items() if own is not None}
        self._costs = np.zeros(len(self._profiles))
        self.letters = 0
        self.add(drafts)

    def add(self, drafts: Iterable[Draft | None]) -> None:
        codes = []
        for draft in drafts:
            if draft and draft.right_to_left and draft.confidences.mean() > _LEGIBLE:
                for (form, mark, _), parted in zip(draft.readings, draft.separators, strict=True):
                    codes += [BREAK] * bool(parted) + [skeleton_code(form, mark)]
                codes.append(BREAK)
        if codes:
            self._costs += costs_of(codes, list(self._profiles.values()))
            self.letters += len(codes) - codes.count(BREAK)

    @property
    def contenders(self) -> list[str]:
        """Those that are not ruled out, the likeliest first."""
        behind = dict(
            zip(self._profiles, self._costs - self._costs.min(initial=np.inf), strict=True)
        )
        return sorted((code for code in behind if behind[code] < _DECISIVE), key=behind.__getitem__)

    def rules_out(self, language: str) -> bool:
        """Whether the lines are plainly in another."""
        if language not in self._profiles:
            return False
        lead = self._costs[list(self._profiles).index(language)] - self._costs.min()
        return bool(lead > max(_PLAIN, _PLAIN_FOR_EACH_SIGN * self.letters))
