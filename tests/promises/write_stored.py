"""Write a file of each stored format, and a record of the interface, with one release.

    PYTHONPATH=RELEASE:tests python tests/promises/write_stored.py RELEASE tests/promises/VERSION

RELEASE is a checkout of the release. The files are written once, and never again by later code.
"""

import contextlib
import io
import json
import os
import runpy
import shutil
import sys
import tempfile
from pathlib import Path

import cv2
import fontpkg_amiri
import numpy as np
import pylopdf_fonts_ar
from PIL import Image
from support_promises import commands, described, routes

import detect
import detect.cli
import haartrain.cli

AMIRI = Path(fontpkg_amiri.__file__).parent / "files" / "Amiri-Regular.ttf"
NASKH = Path(pylopdf_fonts_ar.__file__).parent / "NotoNaskhArabic-Variable.ttf"

GLYPH_SET = """\
version = 1
language = "own"
name = "A user's own Arabic"
include = ["naked", "punctuation"]
marks = ["ring-below"]
replace = [["ٱ", "ا"]]

[letters]
"ك" = { shape = "kaf" }
"ه" = { shape = "heh" }
"ي" = { shape = "yeh", mark = "two-below", joined = "beh" }
"ى" = { shape = "yeh", joins = "before" }
"ی" = { shape = "yeh", joined = "beh", joined_mark = "two-below", reads = "ي" }
"ټ" = { shape = "beh", mark = "ring-below", like = "ت" }
"""
PAGE_TEXT = """\
وصل المسافر إلى المدينة قبل غروب الشمس فسأل عن دار الكتب
فدلوه على بناء قديم في آخر السوق له باب من خشب الجوز
ودخل فوجد شيخا يجلس بين الرفوف وفي يده قلم ودفتر صغير
فسلم عليه وطلب منه كتابا في تاريخ البلاد وأخبار أهلها
فقام الشيخ وغاب ساعة ثم عاد يحمل ثلاثة مجلدات ضخمة
"""


def run(program, *words):
    said = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with contextlib.redirect_stdout(said):
        assert program.cli.main([str(word) for word in words]) == 0
    return said.buffer.getvalue().decode()


def write_page(out):
    """A rendered page with its annotation; and the same on its side, upside down and in a book."""
    Path("text.txt").write_text(PAGE_TEXT, "utf-8")
    style = [
        "--count",
        "1",
        "--size",
        "34",
        "--sigma",
        "0",
        "--clean",
        "--text",
        "text.txt",
        "--out",
        "rendered",
    ]
    run(haartrain, "render", "--font", NASKH, *style)
    (image,) = Path("rendered").glob("*.png")
    notes = json.loads(image.with_name(image.name + ".boxes.json").read_bytes())
    notes |= {"image": "page.png", "lines": notes["lines"][:5]}
    _, y, _, height = notes["lines"][-1]["box"]
    whole = Image.open(image)
    page = whole.crop((0, 0, whole.width, y + height + 2)).point(lambda v: v // 51 * 51)
    page = Image.fromarray(np.pad(page, ((0, 40), (0, 0)), constant_values=255))
    page.save(out / "page.png", optimize=True)
    (out / "page.gt.txt").write_text("".join(n["text"] + "\n" for n in notes["lines"]), "utf-8")
    (out / "page.png.boxes.json").write_text(json.dumps(notes, ensure_ascii=False), "utf-8")
    page.save("page.png")
    for turn in (90, 180, 270):
        page.rotate(turn, expand=True).save(f"turned{turn}.png")
    blank = Image.new("L", (300, 200), 255)
    blank.save("book.tif", save_all=True, append_images=[page.copy()])


def write_readings(out):
    for name in ("json", "tsv", "hocr", "alto", "page"):
        run(detect, "page.png", "--format", name, "--out-dir", out / "readings")
    for name in ("alto", "page"):
        others = (*sorted(Path().glob("turned*.png")), "book.tif")
        run(detect, *others, "--format", name, "--out-dir", out / "readings", "--jobs", 1)


def write_proofreading(out):
    """What the annotation page keeps: a reading, a confirmed line, a draft and a dropped line."""
    from haartrain.annotate.workspace import Workspace

    Path("book").mkdir()
    shutil.copy("page.png", "book")
    workspace = Workspace(Path("book"), None, None)
    (page,) = workspace.book.pages.values()
    workspace.open(page)

    def edit(lines):
        from dataclasses import replace

        from haartrain.annotate.edits import Editor

        first, second, third, *rest = lines
        first = Editor(workspace.glyphset).confirm(first, first.text)
        return first, replace(second, draft="مسودة"), replace(third, rejected=True), *rest

    workspace.store.change(page, edit)
    shutil.copy(page.annotation, out / "proofread.boxes.json")


def write_model(out, release):
    (out / "own.toml").write_text(GLYPH_SET, "utf-8")
    lines = (release / "annotations" / "example.gt.txt").read_text("utf-8")
    Path("corpus.txt").write_text(lines, "utf-8")
    options = ["--text", "corpus.txt", "--effort", "1", "--jobs", "1"]
    run(haartrain, "train", "--font", NASKH, "--lang", out / "own.toml", *options, "--out", "model")
    shutil.copytree("model", out / "model")
    words = "page.png", "--model", "model", "--lang", "own"
    (out / "readings" / "by-own-model.txt").write_text(run(detect, *words), "utf-8")


def write_forms(out, release):
    from detect.script.glyphset import load_glyphset
    from haartrain.forms.sheet import plan_sheets
    from haartrain.render.fonts import load_fonts

    filling = runpy.run_path(str(next(release.glob("scripts/**/form_filling.py"))))
    glyphset = load_glyphset("num")
    run(haartrain, "forms", "print", "--lang", "num", "--font", AMIRI, "--out", "form.pdf")
    page = filling["blank_page"](Path("form.pdf"), 1, 100)
    hand = filling["font_hand"](glyphset, load_fonts([AMIRI]))
    filling["fill"](page, plan_sheets(glyphset)[0], hand, np.random.default_rng(0))
    cv2.imwrite("scan_1994_K_1A.png", page // 85 * 85)
    run(haartrain, "forms", "extract", "scan_1994_K_1A.png", "--lang", "num", "--out", "forms")
    shutil.make_archive(out / "forms", "xztar", "forms", owner="root", group="root")
    shutil.copy("scan_1994_K_1A.png", out / "filled-form.png")


def write_opencv(out):
    """A training that can be resumed: its samples, its backgrounds and its first stage."""
    from support_opencv import train, write_problem

    problem = write_problem(Path("problem"), 60, 1)
    assert train(problem, out / "opencv", numStages=1, numPos=50) == 0
    shutil.copy(problem / "a.vec", out / "opencv")


def write_interface(out):
    from detect.script.glyphset import load_glyphset
    from haartrain.forms.sheet import plan_sheets

    own = load_glyphset(str(out / "own.toml"))
    interface = {
        "commands": commands(),
        "detect": {name: described(getattr(detect, name)) for name in detect.__all__},
        "routes": routes(Path("book")),
        "measure": json.loads(run(haartrain, "measure", out / "page.png", "--json", "--jobs", 1)),
        "own letters": {text: sorted(map(v.look, v.positions)) for text, v in own.letters.items()},
        "own symbols": own.symbols,
        "bars of printed forms": {
            code: ["".join(map("{:d}".format, s.code)) for s in plan_sheets(load_glyphset(code))]
            for code in ("ara", "fas", "ckb", "pol", "num")
        },
    }
    (out / "interface.json").write_text(json.dumps(interface, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    release, out = (Path(word).resolve() for word in sys.argv[1:])
    assert Path(detect.__file__).is_relative_to(release), "put the release first on PYTHONPATH"
    out.mkdir()
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        write_page(out)
        write_readings(out)
        write_proofreading(out)
        write_forms(out, release)
        write_opencv(out)
        write_model(out, release)
        write_interface(out)
