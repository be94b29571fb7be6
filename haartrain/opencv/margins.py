"""Two margins that make a stage hold on images that it was not trained on.

A stage is fitted to the very samples that measure its rates, so on new images it loses more
objects and passes more background than they say.
"""

import cv2
import numpy as np

from detect.arrays import Array
from detect.opencv.scan import Judge, stack

FALSE_ALARM_SHARE = 0.8  # of -maxFalseAlarmRate, which a stage aims at

# The detector's windows lie a pixel or two and a tenth in size apart, so none fits exactly.
_SHIFT = 0.5  # pixels
_ZOOM = 0.04


def nudged_copies(positives: Array, judge: Judge, random: np.random.Generator) -> Array:
    """Each window moved and scaled a little, unless the stages so far then reject it."""
    height, width = positives.shape[1:]
    centre = (np.array([width, height]) - 1) / 2
    copies = np.empty_like(positives)
    for window, copy in zip(positives, copies, strict=True):
        zoom = 1 + random.uniform(-_ZOOM, _ZOOM)
        shift = (1 - zoom) * centre + random.uniform(-_SHIFT, _SHIFT, 2)
        copy[:] = cv2.warpAffine(
            window,
            np.column_stack([zoom * np.eye(2), shift]),
            (width, height),
            flags=cv2.INTER_CUBIC,
            borderMode=cv2.BORDER_REPLICATE,
        )
    image, positions = stack(copies, judge.tilted)
    return copies[judge(image, positions, image.norms(positions, width, height))[0]]
