"""Seeded pages with their text: photographs of sheets, and pages in colour."""

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.script.glyphset import GlyphSet
from haartrain.render.fonts import Font
from haartrain.render.sheets import break_lines
from haartrain.render.typeset import Style, set_line

Colour = tuple[int, int, int]
_DARK = [(0, 0, 0), (20, 50, 110), (130, 20, 25), (0, 110, 120), (30, 100, 40), (90, 40, 130)]
_BRIGHT = [(230, 120, 30), (220, 40, 50), (40, 150, 230), (70, 180, 70), (210, 60, 170)]
_LIGHT = [(255, 255, 255), (255, 225, 60), (200, 235, 255), (250, 240, 215), (215, 215, 215)]


def _floats(values: Sequence[object]) -> Array:
    return np.array(values, np.float32)


class Scene(NamedTuple):
    pixels: Array  # RGB
    text: str
    plain: Grey  # the same text in black on a flat white page


class Composer:
    def __init__(self, fonts: Sequence[Font], words: Sequence[str], glyphset: GlyphSet, seed: int):
        self.random, self.noise = random.Random(seed), np.random.default_rng(seed)
        self.font, self.words, self.glyphset = self.random.choice(fonts), words, glyphset
        self.em = em = self.random.randint(24, 42)
        self.size = self.random.randint(19, 26) * em, self.random.randint(22, 30) * em
        self.pixels = np.full((*self.size[::-1], 3), 255, np.float32)
        self.plain = np.full(self.size[::-1], 255, np.uint8)
        self.texts: list[str] = []
        self.y = 2 * em

    def line(self, ink: Colour, band: Array | Colour | None = None, scale: float = 1) -> None:
        """Set a line below the last, if there is room, on a band that may fit it tightly."""
        text, cover = self._set(scale, (self.size[0] - 4.5 * self.em) / self.em / scale)
        pad = round(self.em * self.random.uniform(0.1, 0.5))
        top, right = self.y + pad, self.size[0] - 2 * self.em
        if top + len(cover) + pad > self.size[1] - self.em:
            return
        if band is not None:
            self.pixels[self.y : top + len(cover) + pad, self.em : -self.em] = band
        window = np.s_[top : top + len(cover), right - cover.shape[1] : right]
        self.pixels[window] += cover[..., None] * (_floats(ink) - self.pixels[window])
        self.plain[window] = 255 - 255 * cover
        self.texts.append(text)
        self.y = top + len(cover) + pad + self.random.choice([0, self.em // 4])

    def _set(self, scale: float, ems: float) -> tuple[str, Array]:
        words = iter(lambda: self.random.choice(self.words), None)
        text = next(break_lines(words, self.font, ems - 1))
        line = set_line(text, [self.font], self.glyphset, Style(em=round(self.em * scale)))
        return text, 1 - line.pixels[:, -(self.size[0] - 3 * self.em) :] / np.float32(255)

    def scene(self, pixels: Array | None = None) -> Scene:
        pixels = np.clip(self.pixels if pixels is None else pixels, 0, 255).astype(np.uint8)
        if self.random.random() < 0.6:
            quality = [cv2.IMWRITE_JPEG_QUALITY, self.random.randint(65, 95)]
            coded = cv2.imencode(".jpg", pixels[..., ::-1], quality)[1]
            pixels = np.ascontiguousarray(np.asarray(cv2.imdecode(coded, 1))[..., ::-1])
        return Scene(pixels, "\n".join(self.texts), self.plain)

    def pair(self) -> tuple[Colour, Colour]:
        """An ink and a ground that a designer might choose."""
        inks, grounds = self.random.choice(
            [(_LIGHT, _DARK), (_LIGHT[:1], _BRIGHT), (_DARK, _LIGHT), (_DARK[:1], _BRIGHT)]
        )
        return self.random.choice(inks), self.random.choice(grounds)

    def gradient(self, colour: Colour, width: int) -> Array:
        other = _floats(colour) * 0.75 + self.noise.uniform(0, 64, 3)
        return np.linspace(colour, other, width)

    def clouds(self, shape: tuple[int, ...], grain: float, channels: int = 1) -> Array:
        """Smooth noise about zero, with blobs of about `grain` pixels."""
        cells = round(shape[0] / grain) + 2, round(shape[1] / grain) + 2, channels
        coarse = self.noise.standard_normal(cells, np.float32)
        return np.atleast_3d(cv2.resize(coarse, shape[1::-1], interpolation=cv2.INTER_CUBIC))

    def picture(self, shape: tuple[int, ...]) -> Array:
        shapes = np.sign(self.clouds(shape, 70)) * 25 + self.clouds(shape, 9) * 10
        return 110 + 30 * self.clouds(shape, 120, 3) + shapes


def bands(page: Composer) -> Scene:
    page.line(page.random.choice(_DARK + _BRIGHT), scale=page.random.uniform(1.5, 3))
    for _ in range(7):
        ink, ground = page.pair()
        shades: list[Array | Colour] = [ground, ground]
        shades.append(page.gradient(ground, page.size[0] - 2 * page.em))
        band = page.random.choice(shades)
        if page.random.random() < 0.6:
            page.line(ink, band, page.random.choice([1, 1, 1.6]))
        else:
            page.line(page.random.choice(_DARK + _BRIGHT + [(240, 200, 0), (90, 220, 230)]))
    return page.scene()


def scanned_bands(page: Composer) -> Scene:
    pixels = cv2.GaussianBlur(bands(page).pixels.astype(np.float32), (0, 0), 0.8)
    screen = (255 - pixels.min(2, keepdims=True)) / 255 * 9 + 2
    return page.scene(0.93 * pixels + screen * page.clouds(pixels.shape, 1.5))


def slide(page: Composer) -> Scene:
    ink, ground = page.pair()
    page.pixels[:] = page.gradient(ground, page.size[1])[:, None]
    page.line(ink, scale=2)
    for _ in range(7):
        page.line(*(page.pair() if page.random.random() < 0.3 else (ink,)))
    return page.scene()


def stamped(page: Composer) -> Scene:
    for _ in range(9):
        page.line((10, 10, 10))
    cover = np.zeros(page.plain.shape, np.float32)
    centre = page.size[0] // 2, page.y // 2
    round_stamp = page.random.random() < 0.4
    word = page._set(1.2 if round_stamp else 3, 5.5)[1]
    top, left = centre[1] - len(word) // 2, centre[0] - word.shape[1] // 2
    cover[top : top + len(word), left : left + word.shape[1]] = word
    for radius in (3.6, 4.1) if round_stamp else ():
        cv2.circle(cover, centre, round(radius * page.em), 1.0, page.em // 7)
    turn = cv2.getRotationMatrix2D(centre, page.random.uniform(-50, 50), 1)
    cover = cv2.warpAffine(cover, turn, page.size)[..., None] * page.random.uniform(0.35, 0.7)
    colour = _floats(page.random.choice([*_BRIGHT, (50, 60, 200), (130, 130, 130)]))
    if page.random.random() < 0.5:
        return page.scene(page.pixels * (1 - cover * (1 - colour / 255)))
    return page.scene(page.pixels + cover * (colour - page.pixels))


def illustrated(page: Composer) -> Scene:
    """A picture between paragraphs, which may be screened, and may carry a light title."""
    for _ in range(3):
        page.line((0, 0, 0))
    top, bottom = page.y + 5, page.y + 8 * page.em
    area = page.pixels[top:bottom, 2 * page.em : -page.em]
    area[:] = page.picture(area.shape)
    if page.random.random() < 0.5:
        ys, xs = np.indices(area.shape[:2]) * (2 * np.pi / page.random.uniform(5, 10))
        screen = 128 + 63 * (np.cos(xs + ys) + np.cos(xs - ys))
        area[:] = 255 * (area.mean(2) > screen)[..., None]
    elif page.random.random() < 0.7:
        page.y += 3 * page.em
        page.line((255, 255, 255), scale=1.5)
    page.y = bottom + 5
    for _ in range(3):
        page.line((0, 0, 0))
    return page.scene()


def photograph(page: Composer) -> Scene:
    """A sheet at any angle and in perspective, perhaps cut by the frame, held, or in shadow."""
    pick = page.random.uniform
    if page.random.random() < 0.3:
        page.line(_LIGHT[0], page.random.choice(_DARK))
    for _ in range(page.random.randint(4, 14)):
        page.line((25, 25, 30))
    width, height = page.size
    flat = _floats([[0, 0], [width, 0], [width, height], [0, height]])
    angle = np.radians(page.random.choice([pick(-8, 8), pick(-45, 45), pick(-180, 180)]))
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    centred = flat - flat.mean(0)
    depth = 1 + centred @ [pick(-0.2, 0.2) / width, pick(-0.35, 0.35) / height]
    corners = centred / depth[:, None] @ turn
    margins = [page.em * page.random.choice([-0.8, pick(1, 4), pick(3, 9)]) for _ in range(4)]
    corners += margins[:2] - corners.min(0)
    size = tuple((corners.max(0) + margins[2:]).astype(int).tolist())
    homography = cv2.getPerspectiveTransform(flat, corners.astype(np.float32))
    paper = page.pixels * _floats([pick(0.85, 0.95), pick(0.85, 0.92), pick(0.78, 0.95)])
    pixels = _ground(page, size[::-1]).astype(np.float32)
    cv2.warpPerspective(paper, homography, size, pixels, cv2.INTER_LINEAR, cv2.BORDER_TRANSPARENT)
    if page.random.random() < 0.35:
        side = page.random.randrange(4)
        tip = corners[side] + pick(0.3, 0.7) * (corners[side - 1] - corners[side])
        outwards = (tip - corners.mean(0)) / np.linalg.norm(tip - corners.mean(0)) * page.em
        ends = [(tip + far * outwards).astype(int).tolist() for far in (-0.3, 12)]
        cv2.line(pixels, *ends, (190, 130, 105), 2 * page.em)
        cv2.circle(pixels, ends[0], round(0.6 * page.em), (215, 165, 150), -1)
    if page.random.random() < 0.5:
        ys, xs = np.indices(size[::-1], np.float32)
        beyond = (xs - size[0] * pick(0.3, 0.7)) * pick(-1, 1) + (ys - size[1] / 2) * pick(-1, 1)
        pixels *= 1 - pick(0.3, 0.65) * np.clip(beyond / pick(3, 80), 0, 1)[..., None]
    pixels = cv2.GaussianBlur(pixels, (0, 0), pick(0.4, 0.9))
    return page.scene(pixels + pick(1, 4) * page.clouds(pixels.shape, 1.3))


def _ground(page: Composer, shape: tuple[int, ...]) -> Array:
    pick = page.random.uniform
    colour = _floats(
        page.random.choice(
            [
                (150, 100, 60),
                (60, 60, 70),
                (130, 130, 130),
                (200, 190, 170),
                (40, 90, 130),
                (240, 240, 240),
            ]
        )
    )
    ys, xs = np.indices(shape, np.float32)[..., None]
    angle, period = pick(0, np.pi), pick(8, 50)
    u, v = xs * np.cos(angle) + ys * np.sin(angle), ys * np.cos(angle) - xs * np.sin(angle)
    textures = [
        lambda: 12 * page.clouds(shape, 300),
        lambda: 40 * page.clouds(shape, pick(3, 25)),
        lambda: 22 * np.sin(u / period * 4 + 3 * page.clouds(shape, 200)),  # wood
        lambda: 30 * (np.sign(np.sin(u / period)) + np.sign(np.sin(v / period))),  # checks
        lambda: -90 * (page.clouds(shape, pick(10, 40)) > 1.1),  # a print
        lambda: page.picture(shape) - 120,
    ]
    return np.clip(colour + page.random.choice(textures)(), 0, 255)


KINDS: dict[str, Callable[[Composer], Scene]] = {
    kind.__name__: kind for kind in (photograph, bands, scanned_bands, slide, stamped, illustrated)
}
