"""Pages that know which line each pixel of ink belongs to."""

import random
from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from support import AMIRI, NASKH, ROOT, shipped_reader

from detect.loading.page_file import PageImage
from detect.page.layout import find_lines
from detect.page.page_reader import read_page
from detect.script.glyphset import load_glyphset
from haartrain.render.fonts import load_fonts
from haartrain.render.sheets import break_lines
from haartrain.render.typeset import Style, set_line, settable_words

GLYPHSET = load_glyphset("ara")
WORDS = (ROOT / "annotations" / "example.gt.txt").read_text("utf-8").split()


@cache
def font_at(path):
    return load_fonts([path])[0]


class Sheet:
    """Places and lengths are in ems. Lines are numbered from 1 in the order of their writing."""

    def __init__(self, width=26, height=20, em=32, font=NASKH, words=WORDS, seed=0):
        self.em, self.font, self.random = em, font_at(font), random.Random(seed)
        self.words = settable_words(" ".join(words), [self.font], GLYPHSET).split()
        self.pixels = np.full((round(height * em), round(width * em)), 255, np.uint8)
        self.owners = np.zeros(self.pixels.shape, np.uint16)
        self.texts = []

    def write(self, right, baseline, width, scale=1.0, text=None, same_line=False, fill=False):
        words = iter(lambda: self.random.choice(self.words), None)
        text = text or next(break_lines(words, self.font, width / scale))
        line = set_line(text, [self.font], GLYPHSET, Style(em=round(self.em * scale)))
        pixels = line.pixels
        if fill:
            pixels = cv2.resize(pixels, (round(width * self.em), len(pixels)))
        if same_line:
            self.texts[-1] += " " + text
        else:
            self.texts.append(text)
        top, end = round(baseline * self.em) - line.baseline, round(right * self.em)
        window = np.s_[top : top + len(pixels), end - pixels.shape[1] : end]
        self.pixels[window] = np.minimum(self.pixels[window], pixels)
        self.owners[window][pixels < 160] = len(self.texts)
        return self

    def write_latin(self, left, baseline, text):
        image, font = Image.fromarray(self.pixels), ImageFont.truetype(AMIRI, self.em)
        ImageDraw.Draw(image).text((left * self.em, baseline * self.em), text, 0, font, "ls")
        self.pixels = np.array(image)
        return self

    def paragraph(self, right=24, top=2, width=22, lines=8, pitch=1.7, scale=1.0):
        """Its last line is short."""
        for index in range(lines):
            length = width if index < lines - 1 else width * self.random.uniform(0.15, 0.45)
            self.write(right, top + index * pitch * scale, length, scale)
        return self

    def area(self, left, top, right, bottom):
        left, top, right, bottom = (round(v * self.em) for v in (left, top, right, bottom))
        return self.pixels[top : max(bottom, top + 1), left : max(right, left + 1)]

    def frame(self, left, top, right, bottom, thickness=0.06, level=0):
        for x in (left, right):
            self.area(x, top, x + thickness, bottom)[:] = level
        for y in (top, bottom):
            self.area(left, y, right + thickness, y + thickness)[:] = level
        return self

    def distort(self, move, margin=0):
        """`move` takes the x and y of the new page, in ems from its centre, to those of the old."""
        height, width = self.pixels.shape
        pad = round(margin * self.em)
        y, x = np.mgrid[-pad : height + pad, -pad : width + pad].astype(np.float32)
        x, y = move((x - width / 2) / self.em, (y - height / 2) / self.em)
        maps = [np.float32(v * self.em + side / 2) for v, side in ((x, width), (y, height))]
        self.pixels = cv2.remap(self.pixels, *maps, cv2.INTER_LINEAR, borderValue=255)
        self.owners = cv2.remap(self.owners, *maps, cv2.INTER_NEAREST)
        return self

    def skew(self, degrees):
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        margin = abs(sin) * max(self.pixels.shape) / self.em / 2
        return self.distort(lambda x, y: (x * cos + y * sin, y * cos - x * sin), margin)

    def read(self):
        return read_page(PageImage(self.pixels), shipped_reader())

    def lines(self):
        return [line for block in find_lines(self.pixels) for line in block]

    def order(self, lines=None):
        """The number of each line found; 0 where it is not one whole line and little else."""
        return [n if min(pure, whole) > 0.93 else 0 for n, pure, whole in self.match(lines)]

    def match(self, lines=None):
        """For each line found: its number, how pure its ink is, and how whole."""
        found = []
        for line in self.lines() if lines is None else lines:
            counts = np.bincount(self._owners_under(line, line.pixels < 100), minlength=2)
            number = int(counts[1:].argmax()) + 1
            near = cv2.erode(line.pixels, np.ones((3, 3), np.uint8)) < 220
            kept = (self._owners_under(line, near) == number).sum()
            step = np.median(np.hypot(*np.diff(line.top_edge, axis=0).T))
            pixel_area = step * np.hypot(*np.reshape(line.down, (-1, 2)).T).mean()
            whole = kept * pixel_area / (self.owners == number).sum()
            found.append((number, counts[number] / max(counts[1:].sum(), 1), whole))
        return found

    def _owners_under(self, line, chosen):
        rows, columns = np.nonzero(chosen)
        down = np.broadcast_to(line.down, line.top_edge.shape)[columns]
        along = np.median(np.diff(line.top_edge, axis=0), axis=0)
        x, y = (line.top_edge[columns] + along / 2 + down * (rows[:, None] + 0.5)).astype(int).T
        height, width = self.owners.shape
        return self.owners[y.clip(0, height - 1), x.clip(0, width - 1)]

    @property
    def numbers(self):
        return list(range(1, len(self.texts) + 1))
