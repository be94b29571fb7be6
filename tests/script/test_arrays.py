import numpy as np
import pytest

from detect.arrays import median, percentile


@pytest.mark.parametrize("kind", [np.uint8, np.int64, np.float32])
@pytest.mark.parametrize("shape", [1, 2, 7, (9, 14)])
def test_order_statistics_are_numpys(kind, shape):
    values = (255 * np.random.default_rng(0).random(shape)).astype(kind)
    assert median(values) == pytest.approx(np.median(values))
    for percent in (0, 15, 90, 100):
        assert percentile(values, percent) == pytest.approx(np.percentile(values, percent))
