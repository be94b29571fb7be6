"""The routes that open a page, and that change its lines, its layout or the whole book's text."""

import re

from flask import Blueprint, abort

from detect.errors import InputError
from haartrain.annotate import replacing
from haartrain.annotate.actions import parse_edit, parse_layout_edit
from haartrain.annotate.answers import Json, describe_line, describe_regions, message_for, text_in
from haartrain.annotate.book import BookPage
from haartrain.annotate.overview import Overview
from haartrain.annotate.steps import Steps
from haartrain.annotate.workspace import Conflict, Workspace

_PREVIEWED_LINES = 300


def edit_routes(workspace: Workspace, overview: Overview) -> Blueprint:
    routes, steps = Blueprint("edits", __name__), Steps(workspace.store)

    @routes.get("/api/pages/<page:page>")
    def read(page: BookPage) -> Json:
        annotation = workspace.open(page)
        height, width = workspace.book.pixels(page, annotation.rotation).shape
        return {
            "width": width,
            "height": height,
            "rotation": annotation.rotation,
            "language": annotation.language,
            "lines": [describe_line(line, annotation, workspace) for line in annotation.lines],
            "regions": describe_regions(annotation),
        }

    @routes.post("/api/pages/<page:page>")
    def edit(page: BookPage) -> tuple[Json, int]:
        with message_for(workspace) as message:
            name, base, index = message["line"], message["base"], message.get("index")
            if not (isinstance(name, str) and name.isprintable() and name):
                raise ValueError("the line has no id")
            index = None if index is None else range(index + 1)[-1]
            change = parse_edit(workspace, page, message)
        status = 200
        try:
            workspace.edit(page, name, base, change, index)
        except Conflict:
            status = 409
        now = workspace.stored(page)
        index = next((i for i, line in enumerate(now.lines) if line.id == name), None)
        line = None if index is None else describe_line(now.lines[index], now, workspace)
        return {"line": line, "index": index, "regions": describe_regions(now)}, status

    @routes.post("/api/pages/<page:page>/layout")
    def edit_layout(page: BookPage) -> Json:
        workspace.open(page)
        with message_for(workspace) as message:
            change = parse_layout_edit(workspace, page, message)
        outcome = steps.make([(page, change)])
        if outcome.problems:
            raise InputError(outcome.problems[0])
        return outcome._asdict()

    @routes.post("/api/search")
    def search() -> Json:
        with message_for(workspace) as message:
            pattern = _pattern(message)
        matches = replacing.search(overview, pattern)
        shown = matches[:_PREVIEWED_LINES]
        return {
            "matches": [{"page": m.page.id, "id": m.line, "parts": m.parts} for m in shown],
            "count": sum(len(match.parts) // 2 for match in matches),
            "lines": len(matches),
            "unsearched": len(workspace.book.pages) - len(overview.summaries.all()),
            "fingerprint": replacing.fingerprint(matches),
        }

    @routes.post("/api/replace")
    def replace() -> Json:
        with message_for(workspace) as message:
            pattern, new, seen = _pattern(message), text_in(message, "with"), message["fingerprint"]
            spared = {(each["page"], each["id"]) for each in message.get("spared", ())}
        matches = replacing.search(overview, pattern)
        if replacing.fingerprint(matches) != seen:
            abort(409, "The text has changed since the preview, so nothing was replaced.")
        edits = replacing.replacements(matches, new, spared, workspace.glyphset_of)
        return steps.make(edits)._asdict()

    @routes.post("/api/undo")
    def undo() -> Json:
        with message_for(workspace) as message:
            name = text_in(message, "step")
        return steps.undo(name)._asdict()

    return routes


def _pattern(message: Json) -> re.Pattern[str]:
    whole_words, any_vowels = (bool(message.get(key)) for key in ("wholeWords", "anyVowels"))
    return replacing.pattern_for(text_in(message, "find"), whole_words, any_vowels)
