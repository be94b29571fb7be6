"""The kernels of the line finder against plain references."""

import numpy as np
import pytest

from detect.page.ridges import _cell_means, _clear_gaps


@pytest.mark.parametrize("across, down", [(1, 1), (3, 2), (5, 4)])
def test_cell_means(across, down):
    picture = np.random.default_rng(0).integers(0, 256, (23, 31), np.uint8)
    padded = np.pad(picture, ((0, -23 % down), (0, -31 % across)))
    wanted = padded.reshape(len(padded) // down, down, -1, across).mean((1, 3))
    assert np.allclose(_cell_means(picture, across, down), wanted)


@pytest.mark.parametrize("width, reach, lines", [(1, 4, 2), (2, 3, 1), (3, 5, 3)])
def test_crests_are_cleared_wherever_a_blank_rectangle_crosses_enough(width, reach, lines):
    rng = np.random.default_rng(width)
    cells, crests = np.float32(rng.random((40, 30)) < 0.06), rng.random((40, 30)) < 0.2
    wanted, cleared = crests.copy(), crests.copy()
    for y, x in np.ndindex(cells.shape):
        rows, left = slice(max(y - reach, 0), y + reach + 1), x - width // 2
        window = rows, slice(max(left, 0), left + width)
        if not cells[window].any() and crests[rows, x].sum() >= lines:
            wanted[window] = False
    _clear_gaps(cells, crests, width, reach, lines, cleared)
    assert np.array_equal(cleared, wanted)
    assert 0 < cleared.sum() < crests.sum()
