"""The .vec file: windows of one size, of which only the area is stored."""

import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from detect.arrays import Array, Grey
from detect.errors import InputError
from detect.files import atomic_file

_HEADER = struct.Struct("<iihh")


def write_vec(path: Path, windows: Iterable[Grey]) -> int:
    """Returns how many there were."""
    count = area = 0
    with atomic_file(path) as file:
        file.seek(_HEADER.size)
        for window in windows:
            file.write(b"\0" + window.astype("<i2").tobytes())
            count, area = count + 1, window.size
        file.seek(0)
        file.write(_HEADER.pack(count, area, 0, 0))
    return count


def read_vec(path: Path, width: int, height: int) -> Array:
    """The windows, mapped from disk as 16-bit numbers.

    OpenCV writes the count that was asked for, so the file's length says how many there are.
    """
    try:
        with open(path, "rb") as file:
            header = file.read(_HEADER.size)
        size = path.stat().st_size - _HEADER.size
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if size <= 0:
        raise InputError(f"{path}: holds no samples")
    _, area, _, _ = _HEADER.unpack(header)
    if area <= 0 or size % (1 + 2 * area):
        raise InputError(f"{path}: not a .vec file, or one that is cut off")
    if area != width * height:
        sides = [w for w in range(3, 257) if area % w == 0 and 1 / 4 <= w * w / area <= 4]
        guesses = ", ".join(f"{w}x{area // w}" for w in sides)
        raise InputError(
            f"{path}: its samples have {area} pixels{f' ({guesses}?)' if guesses else ''}, but the"
            f" window is {width}x{height}, which has {width * height}; give the -w and -h"
            " that it was made with"
        )
    record = np.dtype([("gap", "u1"), ("pixels", "<i2", (height, width))])
    return np.memmap(path, record, "r", _HEADER.size)["pixels"]
