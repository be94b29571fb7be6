"""Small pages for the `detect` command, and ways to run it."""

import os
import subprocess
import sys
from functools import cache

import psutil
from PIL import Image
from support import NASKH
from support_cluster import wait_for
from support_output import encoded

from detect.script.glyphset import load_glyphset
from haartrain.render.fonts import load_fonts
from haartrain.render.typeset import Style, set_line

TEXTS = ["كان في المدينة رجل", "ثم خرج من بيته", "وقال لهم هذا الكتاب", "على باب المدرسة"]


@cache
def picture(index):
    """A page with one of the texts."""
    line = set_line(TEXTS[index % len(TEXTS)], load_fonts([NASKH]), load_glyphset("ara"), Style(48))
    page = Image.new("L", (560, 200), 255)
    page.paste(Image.fromarray(line.pixels), (540 - line.pixels.shape[1], 50))
    return page


def save_page(path, index=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    picture(index).copy().save(path)
    return path


def book(pages, format="TIFF"):
    first, *rest = (picture(index % len(TEXTS)).copy() for index in range(pages))
    return encoded(first, format, save_all=True, append_images=rest)


def contents(folder):
    """Every file under the folder, hidden ones too."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def start_detect(*arguments, **options):
    """In a process group of its own, as a shell would start it."""
    command = [sys.executable, "-m", "detect", *map(os.fspath, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, start_new_session=True, **pipes | options)


def wait_until_gone(processes):
    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(lambda: all(map(gone, processes)), seconds=20)
