"""What is said of the ground truth: at once on standard error, and again in the result."""

from collections.abc import Sequence

from detect.errors import InputError
from haartrain.truth.truth_page import print_notes, warn


class Remarks:
    def __init__(self) -> None:
        self.skipped: list[str] = []
        self.notes: list[str] = []

    def report(self, problem: InputError) -> None:
        self.skipped.append(str(problem))
        warn(problem)

    def tell(self, notes: Sequence[str]) -> None:
        self.notes += notes
        print_notes(notes)

    @property
    def all(self) -> list[str]:
        return [*(f"skipped {problem}" for problem in self.skipped), *self.notes]
