import cv2
import numpy as np
import pytest

from detect.result import Box
from haartrain.render.rotation import Rotation, box_muller


def test_angles_are_normal_with_the_papers_sigma():
    rng = np.random.default_rng(0)
    angles = np.array([box_muller(rng) for _ in range(20_000)])
    assert angles.mean() == pytest.approx(0, abs=0.1)
    assert [np.mean(abs(angles) < k) for k in (5, 10)] == pytest.approx([0.683, 0.954], abs=0.01)
    assert box_muller(rng, sigma=0, mu=3) == 3


def test_right_angles_are_exact_and_anticlockwise():
    pixels = np.arange(12, dtype=np.uint8).reshape(3, 4)
    assert np.array_equal(Rotation(pixels.shape, 0).image(pixels), pixels)
    assert np.array_equal(Rotation(pixels.shape, 90).image(pixels), np.rot90(pixels))


@pytest.mark.parametrize("degrees", [-14, 3, 30])
def test_boxes_follow_their_ink_and_nearest_neighbours_make_no_grey(degrees):
    pixels = np.full((80, 300), 255, np.uint8)
    pixels[:20, 260:] = 0
    turn = Rotation(pixels.shape, degrees)
    turned = turn.image(pixels, nearest=True)
    assert set(np.unique(turned)) == {0, 255}
    assert (turned == 0).sum() == pytest.approx(800, rel=0.03)
    assert turn.box(Box(260, 0, 40, 20)) == pytest.approx(cv2.boundingRect(255 - turned), abs=2)
    x, y, _, _ = turn.moved(Box(260, 0, 40, 20))
    assert (y + 10, x + 20) == pytest.approx(np.argwhere(turned == 0).mean(0) + 0.5, abs=0.8)
