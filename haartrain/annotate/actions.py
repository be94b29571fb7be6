"""From the JSON of an edit to the change that it makes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from detect.errors import InputError
from haartrain.annotate.book import BookPage
from haartrain.annotate.workspace import Edit, Workspace
from haartrain.annotation import AnnotatedLine, line_from_json


def parse_edit(workspace: Workspace, page: BookPage, message: dict[str, Any]) -> Edit:
    """A message gives its values under the names that a line has in an annotation file."""
    action = message["action"]
    if action == "drop":
        return lambda _: None
    given = line_from_json({"box": [0, 0, 1, 1], "text": "", "confirmed": False, **message["with"]})
    if action in ("restore", "add", "move", "mark"):
        _check_boxes(given, workspace.book.pixels(page, workspace.stored(page).rotation).shape)
    if action == "restore":
        return lambda _: given
    if action == "add":
        blank = AnnotatedLine(given.box, "", confirmed=False, skew=given.skew, id=message["line"])
        return lambda _: workspace.read_line(page, blank)
    editor = workspace.editor
    changes: dict[str, Callable[[AnnotatedLine], AnnotatedLine]] = {
        "draft": lambda line: editor.draft(line, given.text),
        "retype": lambda line: editor.retype(line, given.text),
        "confirm": lambda line: editor.confirm(line, given.text),
        "check": lambda line: editor.check(line, given.text, given.proposed),
        "reject": editor.reject,
        "mark": lambda line: editor.mark(line, given.proposed),
        "label": lambda line: editor.label(line, given.box, str(message["form"]), given.text),
        "strike": lambda line: editor.strike(line, given.box),
        "propose": lambda line: workspace.propose_boxes(page, line),
        "move": lambda line: workspace.read_line(
            page, replace(line, box=given.box, skew=given.skew)
        ),
    }
    change = changes[action]

    def edit(line: AnnotatedLine | None) -> AnnotatedLine:
        if line is None:
            raise InputError("That line is no longer there.")
        return change(line)

    return edit


def _check_boxes(line: AnnotatedLine, shape: tuple[int, ...]) -> None:
    """A box may overhang the page, as a skewed line at its edge does."""
    height, width = shape
    for box in (line.box, *(glyph.box for glyph in line.glyphs + line.proposed)):
        outside = box.right <= 0 or box.bottom <= 0 or box.x >= width or box.y >= height
        if (outside and box is line.box) or box.width > 2 * width or box.height > 2 * height:
            raise InputError(f"The box {list(box)} does not lie on the page.")
