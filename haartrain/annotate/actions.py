"""From the JSON of an edit to the change that it makes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from detect.errors import InputError
from haartrain.annotate import layout
from haartrain.annotate.book import BookPage
from haartrain.annotate.edits import Editor
from haartrain.annotate.steps import PageEdit
from haartrain.annotate.workspace import Edit, Workspace
from haartrain.annotation import UNREAD, AnnotatedLine, Annotation, line_from_json
from haartrain.publish.regions import standing_regions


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
    editor = Editor(workspace.glyphset_of(workspace.stored(page)))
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


def parse_layout_edit(workspace: Workspace, page: BookPage, message: dict[str, Any]) -> PageEdit:
    """Regions are named by their ids. To "read" none is to read all the page's unread areas."""
    action, name = message["action"], str(message.get("region") or "")
    if action == "read":
        standing = standing_regions(workspace.stored(page))
        names = [name] if name else [area.id for area, _ in standing if area.kind == UNREAD]
        found = {each: workspace.read_area(page, each) for each in names}

        def take_in(annotation: Annotation) -> Annotation:
            for each, lines in found.items():
                annotation = layout.settled(layout.with_lines_read(annotation, each, lines))
            return annotation

        return take_in
    if action == "dismiss":
        return lambda annotation: layout.dismissed(annotation, name)
    if action == "drop":
        return lambda annotation: layout.without_lines_of(annotation, name)
    if action == "move":
        before = message["before"] and str(message["before"])
        return lambda annotation: layout.moved(annotation, name, before)
    change = {"split": layout.split, "kind": layout.with_kind}[action]
    value = str(message["line" if action == "split" else "kind"])
    return lambda annotation: change(annotation, name, value)


def _check_boxes(line: AnnotatedLine, shape: tuple[int, ...]) -> None:
    """A box may overhang the page, as a skewed line at its edge does."""
    height, width = shape
    for box in (line.box, *(glyph.box for glyph in line.glyphs + line.proposed)):
        outside = box.right <= 0 or box.bottom <= 0 or box.x >= width or box.y >= height
        if (outside and box is line.box) or box.width > 2 * width or box.height > 2 * height:
            raise InputError(f"The box {list(box)} does not lie on the page.")
