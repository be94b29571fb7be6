"""The parts of the trainer against plain references, and against OpenCV's documented numbers."""

import cv2
import numpy as np
import pytest
from support_opencv import SIDE, clutter, ring

from detect.opencv.cascade import OpenCVCascade
from detect.opencv.scan import Judge
from haartrain.opencv.catalogue import Catalogue
from haartrain.opencv.distortion import resize
from haartrain.opencv.lists import read_backgrounds
from haartrain.opencv.margins import nudged_copies
from haartrain.opencv.negatives import Negatives
from haartrain.opencv.settings import Settings
from haartrain.opencv.splits import SplitSearch, best_cut
from haartrain.opencv.stage import boost_stage, leaf_values, reweigh, stage_threshold, trim
from haartrain.opencv.values import Table


@pytest.fixture(scope="module")
def windows():
    random = np.random.default_rng(0)
    rings = [resize(ring(random), SIDE, SIDE) for _ in range(70)]
    return np.array(rings + [clutter(random, SIDE, SIDE) for _ in range(70)])


@pytest.mark.parametrize(
    ("settings", "count"),
    [
        (Settings(), 162_336),
        (Settings(mode="CORE"), 210_400),
        (Settings(mode="ALL"), 261_600),
        (Settings(32, 32, mode="ALL"), 832_665),
        (Settings(feature_type="LBP"), 8_464),
    ],
)
def test_there_are_as_many_features_as_in_opencv(settings, count):
    assert len(Catalogue(settings)) == count


def test_every_feature_has_its_own_number_and_fits():
    catalogue = Catalogue(Settings(7, 6, mode="ALL"))
    rows = catalogue.sample(len(catalogue), np.random.default_rng(0))
    assert sorted(map(catalogue.number, rows)) == list(range(len(catalogue)))
    extents = np.array([catalogue.feature(n).extent() for n in range(len(catalogue))])
    assert extents.min() == 0 and extents.max(0)[2:].tolist() == [7, 6]


def plain_value(window, feature):
    upright, _, tilted = cv2.integral3(window)
    sums = tilted if feature.tilted else upright
    value = 0
    for rect in feature.rects:
        a, b, c, d = (int(sums[y, x]) for x, y in rect.corners(feature.tilted))
        value += rect.weight * (a - b - c + d)
    return value / window[1:-1, 1:-1].std() / window[1:-1, 1:-1].size


def test_haar_values_and_their_bins(windows):
    catalogue, table = Catalogue(Settings(SIDE, SIDE, mode="ALL")), Table.of(windows, tilted=True)
    rows = catalogue.sample(64, np.random.default_rng(0))
    cells, weights = catalogue.cells(rows)
    bins = table.haar_bins(cells, weights).transpose(0, 2, 1).reshape(64, -1)
    for i, row in enumerate(rows):
        feature, values = (
            catalogue.feature(catalogue.number(row)),
            table.haar_values(cells[i], weights[i]),
        )
        assert values[::23] == pytest.approx([plain_value(w, feature) for w in windows[::23]], 1e-5)
        rising = bins[i, np.argsort(values)].astype(int)
        assert (np.diff(rising) >= 0).all() and 28 <= np.ptp(rising) <= rising.max() < 32


def test_lbp_codes(windows):
    catalogue = Catalogue(Settings(SIDE, SIDE, "LBP"))
    cells = catalogue.cells(np.array([[0, 2, 1, 3, 2]]))[0][0]
    grids = windows[:, 1:7, 2:11].reshape(-1, 3, 2, 3, 3).sum((2, 4)).reshape(-1, 9)
    bits = grids[:, [0, 1, 2, 5, 8, 7, 6, 3]] >= grids[:, 4:5]
    assert (Table.of(windows, False).lbp_codes(cells) == np.packbits(bits)).all()


@pytest.mark.parametrize("kind", ["HAAR", "LBP"])
def test_the_search_comes_close_to_trying_every_feature(windows, kind):
    random = np.random.default_rng(0)
    catalogue, table = Catalogue(Settings(SIDE, SIDE, kind)), Table.of(windows, False)
    labels, weight = np.repeat([1.0, -1.0], 70), random.dirichlet(np.ones(140))
    cells, weights = catalogue.cells(catalogue.sample(len(catalogue), random))
    if kind == "LBP":
        sums = np.array(
            [
                [np.bincount(table.lbp_codes(c), w, 256) for w in (labels * weight, weight)]
                for c in cells
            ]
        )
        gradients, masses = sums[:, 0], sums[:, 1]
        order = np.argsort(gradients / (masses + 1e-12))
    else:
        order = np.argsort([table.haar_values(*each) for each in zip(cells, weights, strict=True)])
        gradients, masses = (labels * weight)[None], weight[None]
    left, mass = (np.take_along_axis(a, order, 1).cumsum(1) for a in (gradients, masses))
    best = (left**2 / (mass + 1e-9) + (labels @ weight - left) ** 2 / (1 + 1e-9 - mass)).max()
    _, goes_left = SplitSearch(catalogue, table, random, map).split(labels, weight, False)
    found = sum((labels * weight)[s].sum() ** 2 / weight[s].sum() for s in (goes_left, ~goes_left))
    assert 0.95 * best <= found <= 1.0001 * best


def test_a_cut_lies_midway_and_follows_its_criterion():
    values, labels = np.array([1.0, 2, 4, 8]), np.array([1.0, -1, 1, -1])
    weight = np.array([0.2, 0.14, 0.16, 0.5])
    assert best_cut(values, labels, weight, count_errors=False) == 6
    weight = np.array([0.4, 0.1, 0.11, 0.1])
    assert best_cut(values, labels, weight, count_errors=False) == 1.5
    assert best_cut(values, labels, weight, count_errors=True) == 6
    assert best_cut(np.ones(4), labels, weight, count_errors=False) is None


def test_leaves_and_weights_of_each_boosting_type():
    labels, leaf_of, weight = (
        np.array([1, 1, 1, -1, -1]),
        np.array([0, 0, 0, 0, 1]),
        np.full(5, 0.2),
    )
    fitted = np.array([0.5, -1]), leaf_of, labels, weight
    assert leaf_values("GAB", *fitted) == pytest.approx([0.5, -1])
    assert leaf_values("RAB", *fitted) == pytest.approx([np.log(3) / 2, np.log(1e-5) / 2], 1e-4)
    assert leaf_values("DAB", *fitted) == pytest.approx([np.log(4), -np.log(4)])
    sums = np.log(4) * np.array([1, 1, 1, 1, -1])
    assert reweigh("DAB", labels, sums)[1] == pytest.approx(np.array([1, 1, 1, 4, 1]) / 8)
    assert reweigh("GAB", labels, sums)[1] == pytest.approx(np.array([1, 1, 1, 16, 1]) / 20)
    target, weight = reweigh("LB", labels, sums)
    assert target == pytest.approx([1.25, 1.25, 1.25, -5, -1.25]) and weight == pytest.approx(0.2)


def test_trimming_and_the_stage_threshold():
    assert trim(np.array([0.5, 0.02, 0.04, 0.44]), 0.95).tolist() == [0.5, 0, 0, 0.44]
    assert trim(np.full(100, 0.01), 0.95).all()
    assert stage_threshold(np.arange(1000.0), 0.995) == 4


def test_a_nudged_copy_is_near_its_original_but_not_the_same(windows):
    accept_all = Judge(OpenCVCascade(SIDE, SIDE, (), ()))
    copies = nudged_copies(windows[:70], accept_all, np.random.default_rng(0))
    apart = np.abs(copies.astype(int) - windows[:70]).mean((1, 2))
    assert apart.min() > 0 and apart.mean() < 0.5 * np.abs(np.diff(windows[:70].astype(int))).mean()


def test_a_stage_keeps_the_hit_rate_of_originals_and_of_copies(windows):
    """Ten of the "copies" are clutter: one threshold for all positives would give them up."""
    settings = Settings(SIDE, SIDE, min_hit_rate=0.85, max_weak_count=3)
    labels, copied = np.repeat([1, -1], [80, 60]), np.arange(140) // 10 == 7

    def last_round(copied):
        table, random = Table.of(windows, False), np.random.default_rng(0)
        search = SplitSearch(Catalogue(settings), table, random, map)
        return list(boost_stage(search, labels, copied, settings, false_alarm_aim=-1))[-1]

    apart, together = last_round(copied), last_round(np.zeros(140, bool))
    assert apart.stage.trees == together.stage.trees and apart.hit_rate >= 0.85
    assert apart.stage.threshold < together.stage.threshold


def test_negatives_are_distinct_and_from_every_image(problem):
    entries = read_backgrounds(problem / "bg.txt")
    negatives = Negatives(entries, Settings(SIDE, SIDE), 1 << 20, map)
    accept_all = Judge(OpenCVCascade(SIDE, SIDE, (), ()))
    found, acceptance = negatives.mine(accept_all, 600, np.random.default_rng(0))
    drawn = {window.tobytes() for window in found}
    assert len(drawn) == 600 and acceptance > 0.9
    for entry in entries:
        own = np.lib.stride_tricks.sliding_window_view(entry.load(), (SIDE, SIDE))
        assert drawn & {window.tobytes() for window in own.reshape(-1, SIDE, SIDE)}


def test_cutting_an_image_into_bands_loses_no_window(problem, monkeypatch):
    def everything():
        negatives = Negatives(
            read_backgrounds(problem / "bg.txt")[:1], Settings(SIDE, SIDE), 0, map
        )
        accept_all = Judge(OpenCVCascade(SIDE, SIDE, (), ()))
        return sorted(map(bytes, negatives.mine(accept_all, 10**5, np.random.default_rng(0))[0]))

    whole = everything()
    monkeypatch.setattr("haartrain.opencv.negatives._SHEET_PIXELS", 900)
    assert len(whole) > 3000 and everything() == whole
