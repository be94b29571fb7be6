"""A model's cascades as OpenCV cascades that decide and score exactly as our scanner does.

OpenCV divides each feature by its window's deviation, and we do not. Only a comparison with zero
survives that division, so each threshold moves into its feature, as the weight of one more
rectangle at the top of the window. In a strip that is blank paper; on a page, nearly so.
"""

from detect.cascade.cascade import NODES, UNIT, Cascade
from detect.cascade.haar import Feature, Rect
from detect.cascade.pool import BINS, Pool
from detect.opencv.cascade import Node, OpenCVCascade, Stage, Tree
from detect.strips.strip import HEIGHT, PAPER, WINDOW

# By whether the feature is tilted: the rectangle, and how many pixels it covers.
_REFERENCE = {False: (Rect(0, 0, WINDOW, 1, 0), WINDOW), True: (Rect(WINDOW // 2, 0, 1, 1, 0), 2)}


def to_opencv(cascade: Cascade, pool: Pool) -> OpenCVCascade:
    """It accepts where the log-odds are 0 or more, and its last stage's sum is those log-odds."""
    tests: dict[tuple[int, int], int] = {}
    trees = []
    rows = zip(cascade.features.tolist(), cascade.thresholds.tolist(), strict=True)
    for index, (features, thresholds) in enumerate(rows):
        numbers = [
            tests.setdefault(test, len(tests)) for test in zip(features, thresholds, strict=True)
        ]
        nodes = (Node(_child(2 * i + 1), _child(2 * i + 2), n) for i, n in enumerate(numbers))
        leaves = (cascade.leaves[index].astype(int) + (0 if index else cascade.bias)) / UNIT
        trees.append(Tree(tuple(nodes), tuple(leaves.tolist())))
    # OpenCV restarts the sum in each stage, so a stage repeats the trees before it.
    stages = [*(stage for stage in cascade.stages if stage[0] < len(cascade)), (len(cascade), 0)]
    return OpenCVCascade(
        WINDOW,
        HEIGHT,
        tuple(Stage(least / UNIT, tuple(trees[:end])) for end, least in stages),
        tuple(_comparison(pool, *test) for test in tests),
    )


def _child(place: int) -> int:
    return place if place < NODES else NODES - place


def _comparison(pool: Pool, number: int, threshold: int) -> Feature:
    """A feature that is negative where the node's window goes left."""
    if threshold >= BINS - 1:
        return Feature((Rect(0, 0, WINDOW, HEIGHT, -1),))
    feature = pool.feature(number)
    reference, pixels = _REFERENCE[feature.tilted]
    weight = (0.5 - pool.least_value_above(number, threshold)) / (pixels * PAPER)
    return Feature((*feature.rects, reference._replace(weight=weight)), feature.tilted)
