"""Draw a feature pool, and fit each channel's bins to the values that it takes on text."""

from collections.abc import Iterable

import cv2
import numpy as np

from detect.arrays import Grey
from detect.cascade.cascade import Cascade
from detect.cascade.haar import Feature, Rect, centred, edge
from detect.cascade.pool import BINS, HALF_EXTENT, OFFSETS, Pool
from detect.strips.strip import BASELINE, HEIGHT

_CELLS = (1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6, 8, 11)


def _box(across: int, down: int, width: int, height: int, tilted: bool) -> Feature:
    return Feature((Rect(0, 0, width, height, 1),), tilted)


# The maker, its cells across and down, whether tilted, and its share of the pool.
_KINDS = (
    (_box, 1, 1, False, 12),
    (edge, 2, 1, False, 17),
    (edge, 1, 2, False, 19),
    (centred, 3, 1, False, 10),
    (centred, 1, 3, False, 8),
    (centred, 3, 3, False, 8),
    (edge, 2, 1, True, 9),
    (edge, 1, 2, True, 9),
    (centred, 3, 1, True, 4),
    (centred, 1, 3, True, 4),
)


def draw_channels(count: int, rng: np.random.Generator) -> list[Feature]:
    """Mostly small, and most near the baseline. None touches the strip's top row."""
    shares = np.array([kind[-1] for kind in _KINDS]) / 100
    channels: dict[Feature, None] = {}
    while len(channels) < count:
        make, across, down, tilted, _ = _KINDS[rng.choice(len(_KINDS), p=shares)]
        for _attempt in range(100):
            feature = make(across, down, int(rng.choice(_CELLS)), int(rng.choice(_CELLS)), tilted)
            left, top, right, bottom = feature.extent()
            row = rng.normal(BASELINE - 3, 6) if rng.random() < 0.45 else rng.uniform(2, HEIGHT)
            y = round(row - (bottom - top) / 2)
            if right - left <= 2 * HALF_EXTENT and y >= 1 and y + bottom - top <= HEIGHT:
                channels[feature.shifted(-((left + right) // 2), y)] = None
                break
    return list(channels)


def most_used(pool: Pool, cascades: Iterable[Cascade], count: int) -> Pool:
    """The channels that the cascades' trees ask about most often."""
    asked = np.concatenate([c.features[c.thresholds < BINS - 1] // OFFSETS for c in cascades])
    uses = np.bincount(asked, minlength=len(pool))
    return Pool(pool.table[np.sort(np.argsort(-uses, kind="stable")[:count])])


def with_outer_channels(pool: Pool, drawn: Pool, count: int) -> Pool:
    """With more of the drawn channels: the smaller ones near the strip's top and bottom.

    Letters seldom ask about those, so `most_used` drops them, but dots and vowel marks lie there.
    """
    _, top, _, bottom = np.array([drawn.channel(i).extent() for i in range(len(drawn))]).T
    outwards = np.abs(top + bottom - HEIGHT - 1) - 0.5 * (bottom - top)
    outwards[(drawn.table[:, None] == pool.table).all(axis=2).any(axis=1)] = -np.inf
    return Pool(np.vstack([pool.table, drawn.table[np.argsort(-outwards, kind="stable")[:count]]]))


def fit_pool(channels: list[Feature], text: Grey) -> Pool:
    """`text` is a long strip. The bins span all but the extremes of each channel's values."""
    upright, _, tilted = cv2.integral3(text, sdepth=cv2.CV_32S)
    xs = np.arange(HALF_EXTENT, text.shape[1] - HALF_EXTENT)
    rows = []
    for channel in channels:
        sums = tilted if channel.tilted else upright
        values = np.zeros(len(xs), np.int32)
        for rect in channel.rects:
            a, b, c, d = (sums[y, xs + x] for x, y in rect.corners(channel.tilted))
            values += int(rect.weight) * (a - b - c + d)
        low, high = np.percentile(values, [0.1, 99.9])
        # Rows that this text left blank must still tell ink from paper.
        span = max(high - low, 80 * channel.rects[0].width * channel.rects[0].height, 255)
        rects = [*channel.rects, channel.rects[0]._replace(weight=0)][:2]
        low = (low + high - span) / 2
        rows.append([channel.tilted, *rects[0], *rects[1], low, max((BINS << 16) / span, 1)])
    return Pool(np.array(rows).astype(np.int32))
