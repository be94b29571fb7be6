"""Books, a client and a server for the tests of the annotation page."""

import contextlib
import shutil
import subprocess
import sys
import threading
import time
import uuid
from dataclasses import replace

import cv2
import numpy as np
from PIL import Image
from support import AMIRI, ROOT

from detect.result import Box
from detect.script.glyphset import load_glyphset
from haartrain.annotate.app import create_app
from haartrain.annotate.server import listen
from haartrain.annotate.workspace import Workspace
from haartrain.annotation import (
    UNREAD,
    AnnotatedLine,
    Annotation,
    GlyphBox,
    Region,
    annotation_path,
    read_annotation,
    write_annotation,
)
from haartrain.render.fonts import load_fonts
from haartrain.render.sheets import stack
from haartrain.render.typeset import Style, set_line

ARABIC = load_glyphset("ara")
EXAMPLE = (ROOT / "annotations" / "example.gt.txt").read_text("utf-8").splitlines()
TEXTS = [EXAMPLE[1], EXAMPLE[2], EXAMPLE[5]]


def sheet(texts=TEXTS, font=AMIRI, slant=0.0):
    lines = [set_line(text, load_fonts([font]), ARABIC, Style(em=40)) for text in texts]
    return stack([_slanted(line, slant) for line in lines], ARABIC, 76, 50)


def _slanted(line, slant):
    """The glyph boxes stay where they were."""
    shear = np.float32([[1, slant, -slant * line.baseline], [0, 1, 0]])
    pixels = cv2.warpAffine(line.pixels, shear, line.pixels.shape[::-1], borderValue=(255,))
    return replace(line, pixels=pixels)


def save(path, pixels):
    path.parent.mkdir(exist_ok=True)
    assert cv2.imwrite(str(path), pixels)
    return path


def save_pdf(path, *pages):
    first, *others = map(Image.fromarray, pages)
    path.parent.mkdir(exist_ok=True)
    first.save(path, save_all=True, append_images=others, resolution=150, quality=90)
    return path


def with_table(rows=(("الكتاب", "العدد"), ("المجلات", "مائة"), ("الصحف", "سبعون"))):
    """The usual sheet, and a ruled table under it."""
    text = sheet().pixels
    pixels = np.pad(text, ((0, 90 * len(rows) + 80), (0, 0)), constant_values=255)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            right, top = text.shape[1] - 60 - 330 * column, len(text) + 20 + 90 * row
            ink = set_line(cell, load_fonts([AMIRI]), ARABIC, Style(em=40))
            y, x = top + 55 - round(ink.baseline), right - 20 - ink.pixels.shape[1]
            place = pixels[y : y + len(ink.pixels), x : right - 20]
            np.minimum(place, ink.pixels, out=place)
            cv2.rectangle(pixels, (right - 330, top), (right, top + 90), (0,), 2)
    return pixels


def leave_unread(image, index):
    """As if the model had given up on one line; each of the others is a paragraph."""
    notes = read_annotation(annotation_path(image))
    lines, lost = list(notes.lines), notes.lines[index]
    regions = [
        Region(n.id, UNREAD, n.box) if n is lost else Region(n.id, "paragraph", n.box, (n.id,))
        for n in lines
    ]
    lines.remove(lost)
    write_annotation(annotation_path(image), replace(notes, lines=lines, regions=regions))


def stored(image, page=1):
    return read_annotation(annotation_path(image, page)).lines


def rate(image, lines, doubtful_word=None):
    """Give the page's readings known confidences."""
    notes, rated = read_annotation(annotation_path(image)), []
    for line, confidence in zip(notes.lines, lines, strict=True):
        words = (replace(w, confidence=float(i != doubtful_word)) for i, w in enumerate(line.words))
        rated.append(replace(line, confidence=confidence, words=tuple(words)))
    write_annotation(annotation_path(image), replace(notes, lines=tuple(rated)))


def save_form(path):
    """A refused field as `haartrain forms extract` leaves it: "1 2 3" in four pieces."""
    pixels = sheet().pixels * 0 + 255
    for i, digit in enumerate("123"):
        cv2.putText(pixels, digit, (100 + 80 * i, 140), cv2.FONT_HERSHEY_SIMPLEX, 2, (0,), 4)
    pieces = [(100, 90, 40, 56), (180, 90, 18, 56), (200, 90, 20, 56), (260, 90, 40, 56)]
    boxes = tuple(GlyphBox("", "", Box(*piece)) for piece in pieces)
    field = AnnotatedLine(Box(80, 70, 260, 100), "1 2 3", boxes, confirmed=False)
    write_annotation(annotation_path(save(path, pixels)), Annotation(path.name, "num", (field,)))
    return path


class Client:
    """Does what the page does, with the application in this process."""

    def __init__(self, folder, **options):
        self.workspace = Workspace(folder, **options)
        self.http = create_app(self.workspace).test_client()
        self.book = self.get("book")
        self.pages = [page["id"] for page in self.book["pages"]]

    def get(self, path):
        response = self.http.get(f"/api/{path}")
        assert response.status_code == 200, response.text
        return response.json

    def send(self, path, **message):
        response = self.http.post(f"/api/{path}", json={"book": self.book["id"], **message})
        assert response.status_code == 200, response.text
        return response.json

    def wait(self, job):
        while (status := self.get(job))["stage"]:
            time.sleep(0.02)
        return status

    def run(self, job, **message):
        self.send(job, **message)
        return self.wait(job)

    def upload(self, name, content):
        query = {"book": self.book["id"], "name": name}
        kind = "application/octet-stream"
        return self.http.post("/api/files", query_string=query, data=content, content_type=kind)

    def lines(self, page=0):
        return self.get(f"pages/{self.pages[page]}")["lines"]

    def post(self, line, action, values=None, page=0, **extra):
        line = line or {"id": uuid.uuid4().hex, "revision": None}
        message = {"book": self.book["id"], "line": line["id"], "base": line["revision"]}
        message |= {"action": action, "with": values or {}, **extra}
        return self.http.post(f"/api/pages/{self.pages[page]}", json=message)

    def edit(self, *arguments, **options):
        response = self.post(*arguments, **options)
        assert response.status_code == 200, response.text
        return response.json["line"]


@contextlib.contextmanager
def serve(folder):
    """A server in this process, which saves starting one."""
    with listen(create_app(Workspace(folder)), 0) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.port}/"
        finally:
            server.shutdown()


class Server:
    """The real command, in a process that can be killed."""

    def __init__(self, folder):
        self.folder, self.port = folder, "0"
        self.start()

    def start(self):
        command = ["haartrain", "annotate", self.folder, "--no-browser", "--port", self.port]
        self.process = subprocess.Popen([sys.executable, "-m", *command], stdout=subprocess.PIPE)
        self.url = self.process.stdout.readline().decode().strip()
        assert self.url.startswith("http://127.0.0.1:")
        self.port = self.url.rstrip("/").rpartition(":")[2]

    def kill(self):
        self.process.kill()
        self.process.communicate()


def launch_chromium(playwright):
    quiet = ["background-networking", "component-update", "sync", "quic"]
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    flags = [*(f"--disable-{name}" for name in quiet), "--no-first-run"]
    return path and playwright.chromium.launch(executable_path=path, args=flags)
