"""Boost one stage, by OpenCV's four rules."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.opencv.cascade import STAGE_SLACK, Node, Stage, Tree, single
from haartrain.opencv.settings import Settings
from haartrain.opencv.splits import SplitSearch

MIN_SPLIT = 11  # samples
_LOGIT_CAP = 10


class Round(NamedTuple):
    stage: Stage
    hit_rate: float
    false_alarm: float


def boost_stage(
    search: SplitSearch, labels: Array, copied: Array, settings: Settings, false_alarm_aim: float
) -> Iterator[Round]:
    """The stage after each tree, until few enough negatives pass.

    Labels are ±1. `copied` marks the positives that are nudged copies: the threshold keeps
    -minHitRate of them too, and the hit rate is that of the others.
    """
    originals = (labels > 0) & ~copied
    positives = [group for group in (originals, copied) if group.any()]
    kind = settings.boost_type
    weight = np.full(len(labels), 1 / len(labels))
    target = labels * (2.0 if kind == "LB" else 1.0)
    sums = np.zeros(len(labels))
    fitted = weight
    trees: list[Tree] = []
    while len(trees) < settings.max_weak_count:
        nodes, leaf_of = _grow(search, target, fitted, settings)
        if not nodes:
            nodes, leaf_of = _grow(search, target, fitted := weight, settings)
        if not nodes:
            return
        means = np.bincount(leaf_of, target * fitted) / np.bincount(leaf_of, fitted)
        leaves = leaf_values(kind, means, leaf_of, labels, weight).astype(np.float32)
        trees.append(Tree(nodes, tuple(leaves.tolist())))
        sums += leaves[leaf_of]
        target, weight = reweigh(kind, labels, sums)
        fitted = trim(weight, settings.weight_trim_rate)
        threshold = min(stage_threshold(sums[each], settings.min_hit_rate) for each in positives)
        passes = sums >= np.float32(threshold) - np.float32(STAGE_SLACK)
        hit_rate, false_alarm = passes[originals].mean(), passes[labels < 0].mean()
        yield Round(Stage(threshold, tuple(trees)), float(hit_rate), float(false_alarm))
        if single(false_alarm) <= single(false_alarm_aim):
            return


def leaf_values(kind: str, means: Array, leaf_of: Array, labels: Array, weight: Array) -> Array:
    """`means` is each leaf's weighted mean target."""
    if kind == "RAB":
        return _log_odds((1 + means) / 2) / 2
    if kind == "DAB":
        votes = np.where(means > 0, 1, -1)
        return votes * _log_odds(weight[votes[leaf_of] == labels].sum())
    return means


def _log_odds(share: Array) -> Array:
    share = np.clip(share, 1e-5, 1 - 1e-5)
    return np.log(share / (1 - share))


def reweigh(kind: str, labels: Array, sums: Array) -> tuple[Array, Array]:
    """The next tree's targets, and weights that sum to 1."""
    if kind == "LB":
        right = 1 / (1 + np.exp(np.clip(-labels * sums, -50, 50)))
        target = labels * np.minimum(1 / right, _LOGIT_CAP)
        weight = np.maximum(right * (1 - right), np.finfo(np.float32).eps)
    else:
        loss = -labels * sums / (2 if kind == "DAB" else 1)
        target, weight = labels * 1.0, np.exp(np.maximum(loss - loss.max(), -200))
    return target, weight / weight.sum()


def trim(weight: Array, rate: float) -> Array:
    """Zero for the lightest samples, which together hold 1 - rate. Ties at the cut stay."""
    if not 0 < rate < 1:
        return weight
    ascending = np.sort(weight)
    dropped = int(np.searchsorted(np.cumsum(ascending), 1 - rate)) + 1
    return np.where(weight >= ascending[min(dropped, len(weight) - 1)], weight, 0)


def stage_threshold(positive_sums: Array, min_hit_rate: float) -> float:
    lost = int((np.float32(1) - np.float32(min_hit_rate)) * np.float32(len(positive_sums)))
    return single(np.sort(positive_sums)[min(lost, len(positive_sums) - 1)])


def _grow(
    search: SplitSearch, target: Array, weight: Array, settings: Settings
) -> tuple[tuple[Node, ...], Array]:
    """A tree's nodes, breadth first, and the leaf of every sample, trimmed or not."""
    nodes: list[Node] = []
    leaf_of = np.zeros(len(target), np.int64)
    leaves = 0
    waiting = deque([(np.ones(len(target), bool), 0, 0, "")])
    while waiting:
        inside, depth, parent, side = waiting.popleft()
        own = weight * inside
        targets = target[own > 0]
        found = None
        if depth < settings.max_depth and len(targets) >= MIN_SPLIT and np.ptp(targets):
            found = search.split(target, own, count_errors=settings.boost_type == "DAB")
        if found:
            node, goes_left = found
            link = len(nodes)
            nodes.append(node)
            waiting.append((inside & goes_left, depth + 1, link, "left"))
            waiting.append((inside & ~goes_left, depth + 1, link, "right"))
        else:
            link, leaf_of[inside] = -leaves, leaves
            leaves += 1
        if side == "left":
            nodes[parent] = nodes[parent]._replace(left=link)
        elif side == "right":
            nodes[parent] = nodes[parent]._replace(right=link)
    return tuple(nodes), leaf_of
