"""Edits of more than one line, such as a replacement over the book, and how to undo them."""

import secrets
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from detect.errors import HaartrainError, InputError
from haartrain.annotate.book import BookPage
from haartrain.annotate.layout import place_for
from haartrain.annotate.store import Store, revision
from haartrain.annotation import AnnotatedLine, Annotation, Region

_MOST_STEPS = 200  # a tab's 100 to undo, and as many to redo

PageEdit = Callable[[Annotation], Annotation]


class _Change(NamedTuple):
    """Only what differs, as a step may touch every page of a long book."""

    page: BookPage
    lines: list[tuple[AnnotatedLine | None, AnnotatedLine | None]]  # before and after
    regions: tuple[Region, ...] | None  # as they were, if they changed


class Outcome(NamedTuple):
    step: str | None  # what undoes it; None if nothing changed
    pages: list[str]  # the ids of those that changed
    lines: int
    problems: list[str]


class Steps:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._steps: dict[str, list[_Change]] = {}

    def make(self, edits: Iterable[tuple[BookPage, PageEdit]]) -> Outcome:
        """A page that fails is named, and what was done to the others can still be undone."""
        changes, problems = [], []
        for page, edit in edits:
            try:
                change = _difference(page, *self._store.change(page, edit))
            except HaartrainError as error:
                problems.append(str(error))
                continue
            if change.lines or change.regions is not None:
                changes.append(change)
        if not changes:
            return Outcome(None, [], 0, problems)
        name = secrets.token_hex(8)
        self._steps[name] = changes
        for old in list(self._steps)[:-_MOST_STEPS]:
            self._steps.pop(old, None)
        lines = sum(len(change.lines) for change in changes)
        return Outcome(name, [change.page.id for change in changes], lines, problems)

    def undo(self, name: str) -> Outcome:
        """Lines that were changed again since stay as they are. Undoing the outcome redoes it."""
        changes = self._steps.pop(name, None)
        if changes is None:
            raise InputError("That can no longer be undone: the server has been restarted.")
        outcome = self.make((change.page, _reverse(change)) for change in changes)
        if kept := sum(len(change.lines) for change in changes) - outcome.lines:
            outcome.problems.append(f"{kept} line(s) have been changed since, and stay so.")
        return outcome


def _difference(page: BookPage, before: Annotation, after: Annotation) -> _Change:
    old, new = ({line.id: line for line in each.lines} for each in (before, after))
    pairs = [(old.get(name), new.get(name)) for name in old | new]
    regions = before.regions if before.regions != after.regions else None
    return _Change(page, [pair for pair in pairs if pair[0] != pair[1]], regions)


def _reverse(change: _Change) -> PageEdit:
    def edit(annotation: Annotation) -> Annotation:
        lines = list(annotation.lines)
        for before, after in change.lines:
            names = {line.id for line in (before, after) if line}
            at = next((i for i, line in enumerate(lines) if line.id in names), None)
            if revision(None if at is None else lines[at]) != revision(after):
                continue
            if at is not None:
                lines[at : at + 1] = [before] if before else []
            elif before:
                lines.insert(place_for(before, lines), before)
        regions = annotation.regions if change.regions is None else change.regions
        return replace(annotation, lines=tuple(lines), regions=regions)

    return edit
