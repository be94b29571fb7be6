"""The Flask application: what the page can ask for, and what it gets."""

import functools
import mimetypes
from dataclasses import asdict
from io import BytesIO
from typing import Any

from flask import Blueprint, Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException
from werkzeug.routing import BaseConverter

from detect.errors import HaartrainError, OutputError
from detect.script.glyphset import SPACE
from haartrain.annotate.actions import parse_edit
from haartrain.annotate.book import BookPage
from haartrain.annotate.boxes import Spelling
from haartrain.annotate.edits import boxes_of
from haartrain.annotate.guards import guard
from haartrain.annotate.overview import Overview
from haartrain.annotate.pictures import picture_routes
from haartrain.annotate.store import revision
from haartrain.annotate.teaching import Teacher
from haartrain.annotate.workspace import Conflict, Workspace
from haartrain.annotation import AnnotatedLine, line_to_json
from haartrain.forms import review

Json = dict[str, Any]
_DOUBTFUL_LINES = 30
_SAMPLES = 96


def create_app(workspace: Workspace) -> Flask:
    class PageConverter(BaseConverter):
        """A URL names a page by its id, never by a path."""

        def to_python(self, value: str) -> BookPage:
            return workspace.book.pages.get(value) or abort(404, "There is no such page.")

    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may call it plain text
    app = Flask(__name__)
    app.url_map.converters["page"] = PageConverter
    guard(app)
    overview = Overview(workspace.store, workspace.glyphset)
    app.add_url_rule("/", "index", lambda: app.send_static_file("index.html"))
    app.register_blueprint(_page_routes(workspace))
    app.register_blueprint(picture_routes(workspace))
    app.register_blueprint(_book_routes(workspace, overview))
    app.register_blueprint(_teaching_routes(Teacher(workspace, overview)))
    app.register_error_handler(HTTPException, lambda e: ({"error": e.description}, e.code))
    for failure in (HaartrainError, OSError):
        app.register_error_handler(failure, _explain)
    return app


def _explain(error: Exception) -> tuple[Json, int]:
    """The page sends an edit again after a 503, and gives it up after a 422."""
    return {"error": str(error)}, 503 if isinstance(error, OutputError) else 422


def _describe(line: AnnotatedLine, workspace: Workspace) -> Json:
    fault = Spelling(line.text, workspace.glyphset).fault(boxes_of(line))
    return {**line_to_json(line), "revision": revision(line), "fault": fault}


def _page_routes(workspace: Workspace) -> Blueprint:
    routes = Blueprint("pages", __name__)

    @routes.get("/api/pages/<page:page>")
    def read(page: BookPage) -> Json:
        annotation = workspace.open(page)
        height, width = workspace.book.pixels(page, annotation.rotation).shape
        lines = [_describe(line, workspace) for line in annotation.lines]
        return {"width": width, "height": height, "lines": lines}

    @routes.post("/api/pages/<page:page>")
    def edit(page: BookPage) -> tuple[Json, int]:
        try:
            message = request.get_json()
            name, base, index = message["line"], message["base"], message.get("index")
            if not (isinstance(name, str) and name.isprintable() and name):
                raise ValueError("the line has no id")
            index = None if index is None else range(index + 1)[-1]
            if message["book"] != workspace.book.id:
                abort(503, "The server now has another folder open.")
            change = parse_edit(workspace, page, message)
        except (LookupError, ValueError, TypeError, AttributeError, RecursionError) as error:
            abort(400, f"Not a valid edit: {error}")
        status = 200
        try:
            workspace.edit(page, name, base, change, index)
        except Conflict:
            status = 409
        lines = workspace.stored(page).lines
        found = [(i, _describe(n, workspace)) for i, n in enumerate(lines) if n.id == name]
        index, line = found[0] if found else (None, None)
        return {"line": line, "index": index}, status

    return routes


def _book_routes(workspace: Workspace, overview: Overview) -> Blueprint:
    routes = Blueprint("book", __name__)
    book, glyphset = workspace.book, workspace.glyphset

    @routes.get("/api/book")
    def describe() -> Json:
        return {
            "id": book.id,
            "name": book.name,
            "language": glyphset.language,
            "languageName": glyphset.name,
            "direction": "rtl" if glyphset.right_to_left else "ltr",
            "hasModel": workspace.reader is not None,
            "hasForms": any(book.folder.glob(f"*{review.SUFFIX}")),
            "labels": [{"form": r.form, "text": r.text} for r in glyphset.readings],
            "pages": [{"id": page.id, "name": page.name} for page in book.pages.values()],
        }

    @routes.get("/api/progress")
    def progress() -> Json:
        pages = overview.summaries.all()
        return {page.id: [summary.confirmed, summary.lines] for page, summary in pages.items()}

    @routes.get("/api/doubtful")
    def doubtful() -> list[Json]:
        stored = functools.cache(workspace.stored)
        return [
            {"page": page.id, "line": _describe(line, workspace)}
            for page, name in overview.least_confident()[:_DOUBTFUL_LINES]
            for line in stored(page).lines
            if line.id == name
        ]

    @routes.get("/api/forms")
    def forms() -> list[tuple[str, int]]:
        counts = overview.form_counts("confirmed" in request.args)
        return [(form, counts[form]) for form in glyphset.forms if counts[form] and form != SPACE]

    @routes.get("/api/forms/<form>")
    def samples(form: str) -> list[Json]:
        start = request.args.get("start", 0, type=int)
        stored = functools.cache(workspace.stored)
        return [
            {"page": page.id, "line": _describe(line, workspace), "box": each.box}
            for page, i, k in overview.samples(form, "confirmed" in request.args, start, _SAMPLES)
            for line in stored(page).lines[i : i + 1]  # nothing, if it was dropped just now
            for each in boxes_of(line)[k : k + 1]
        ]

    @routes.get("/api/text")
    def text() -> Response:
        content = BytesIO(overview.text().encode())
        return send_file(content, "text/plain", True, f"{' '.join(book.name.split())}.txt")

    return routes


def _teaching_routes(teacher: Teacher) -> Blueprint:
    routes = Blueprint("teaching", __name__)

    @routes.route("/api/teaching", methods=["GET", "POST"])
    def teaching() -> Json:
        if request.method == "POST":
            teacher.start()
        return {**asdict(teacher.status), "folder": str(teacher.folder)}

    return routes
