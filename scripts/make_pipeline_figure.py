"""Draw docs/images/pipeline.png: a line, its strip, its hits and the chosen path.

Needs the `dev` extra.
"""

from pathlib import Path

import cv2
import fontpkg_amiri
import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.model import load_model
from detect.reading.attempts import Attempt
from detect.reading.line_reader import LineReader
from haartrain.render.fonts import Font, load_fonts
from haartrain.render.rotation import Rotation
from haartrain.render.typeset import Style, set_line
from haartrain.render.wear import press

TEXT = "تقرأ الكواشف هذا السطر حرفا بعد حرف"
ZOOM, WIDTH = 2, 1000
BLUE, GREY = (180, 95, 20), (165, 165, 165)
LOWEST, HIGHEST = -6, 10  # log-odds


def _panel(title: str, picture: Array) -> Array:
    picture = picture if picture.ndim == 3 else cv2.cvtColor(picture, cv2.COLOR_GRAY2BGR)
    panel = np.full((len(picture) + 40, WIDTH, 3), 255, np.uint8)
    left = (WIDTH - picture.shape[1]) // 2
    panel[32:-8, left : left + picture.shape[1]] = picture
    cv2.putText(panel, title, (8, 21), cv2.FONT_HERSHEY_SIMPLEX, 0.55, (0, 0, 0), 1, cv2.LINE_AA)
    return panel


def _hits(attempt: Attempt, chosen: bool) -> Array:
    """A dot for each candidate, the higher the surer, and perhaps the path through them."""
    candidates, height = attempt.scan.candidates, 130
    picture = np.full((height, ZOOM * attempt.strip.pixels.shape[1], 3), 255, np.uint8)
    rows = np.interp(candidates.score + candidates.mark, (LOWEST, HIGHEST), (height - 6, 6))
    points = np.column_stack([ZOOM * candidates.x, rows]).astype(np.int32)
    for point in points.tolist():
        cv2.circle(picture, point, 3, GREY if chosen else BLUE, -1, cv2.LINE_AA)
    if chosen:
        cv2.polylines(picture, [points[attempt.path.candidate]], False, BLUE, 1, cv2.LINE_AA)
        for point in points[attempt.path.candidate].tolist():
            cv2.circle(picture, point, 4, BLUE, -1, cv2.LINE_AA)
    return picture


def _letters(attempt: Attempt, reader: LineReader, font: Font) -> Grey:
    candidates = attempt.scan.candidates
    picture = np.full((60, ZOOM * attempt.strip.pixels.shape[1]), 255, np.uint8)
    for chosen in attempt.path.candidate:
        text = reader.inventory.readings[candidates.reading[chosen]].text
        letter = set_line(text, [font], reader.glyphset, Style(em=22))
        top, left = 36 - letter.baseline, ZOOM * candidates.x[chosen] - letter.pixels.shape[1] // 2
        target = picture[top : top + len(letter.pixels), left : left + letter.pixels.shape[1]]
        np.minimum(target, letter.pixels, out=target)
    return picture


def main() -> None:
    reader = LineReader(load_model())
    (font,) = load_fonts([Path(fontpkg_amiri.__file__).parent / "files" / "Amiri-Regular.ttf"])
    clean = set_line(TEXT, [font], reader.glyphset, Style(em=60)).pixels
    line = Rotation(clean.shape, 2).image(255 - press(255 - clean, 60, np.random.default_rng(3)))
    ink = reader.measure(line)
    assert ink
    attempt = reader.best_attempt(ink)
    strip = cv2.resize(
        attempt.strip.pixels, None, fx=ZOOM, fy=ZOOM, interpolation=cv2.INTER_NEAREST
    )
    letters = cv2.cvtColor(_letters(attempt, reader, font), cv2.COLOR_GRAY2BGR)
    panels = [
        _panel("1. A line of the page", line),
        _panel("2. Its strip: straightened, and 48 rows high", strip),
        _panel("3. The cascades' hits: the higher, the surer", _hits(attempt, False)),
        _panel("4. The path that the merge chose", np.vstack([_hits(attempt, True), letters])),
    ]
    cv2.imwrite(str(Path(__file__).parent.parent / "docs/images/pipeline.png"), np.vstack(panels))


if __name__ == "__main__":
    main()
