"""Names for the array types that cross module borders."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Grey = NDArray[Any]  # 8-bit pixels, rows by columns
