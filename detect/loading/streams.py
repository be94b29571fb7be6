"""Whether compressed data is whole. Decoders draw what they can of the rest, and say nothing."""

import contextlib
import io
import re
import struct
import zlib

import numpy as np

_JPEG_MARKER = re.compile(rb"\xff[^\0\xd0-\xd7\xff]")
_JPEG_SEGMENTS = frozenset({*range(0xC0, 0xD0), *range(0xDA, 0xF0), 0xFE})
_JPEG_PROGRESSIVE, _JPEG_END, _JPEG_SCAN = 0xC2, 0xD9, 0xDA
_JBIG2_UNKNOWN_LENGTH = 0xFFFFFFFF
_JBIG2_REGIONS = frozenset({4, 6, 7, 20, 22, 23, 36, 38, 39, 40, 42, 43})
_INFLATED_AT_ONCE = 1 << 18
_LOST_ROWS = 3  # some scanners only end the last row badly


def is_whole_jpeg(data: bytes) -> bool:
    """Its markers lead from the start to the end. Foreign bytes in a scan make false ones."""
    offset, seen = data.find(b"\xff\xd8") + 2, set()
    while offset > 1 and (found := _JPEG_MARKER.search(data, offset)):
        marker, offset = found[0][1], found.end()
        if marker == _JPEG_END:
            return _JPEG_SCAN in seen
        if marker not in _JPEG_SEGMENTS:
            data = data[: found.start()]
            break
        seen.add(marker)
        offset += int.from_bytes(data[offset : offset + 2], "big")
    return _JPEG_SCAN in seen and _JPEG_PROGRESSIVE not in seen and _reaches_last_row(data)


def _reaches_last_row(jpeg: bytes) -> bool:
    """All may be there but the end marker. libjpeg paints missing blocks mid-grey."""
    from PIL.JpegImagePlugin import JpegImageFile

    try:
        image = JpegImageFile(io.BytesIO(jpeg + b"\xff\xd9"))
        image.draft(None, (1, 1))
        last_row = np.asarray(image)[-1]
    except (OSError, SyntaxError, ValueError):
        return False
    return bool(np.abs(last_row[len(last_row) // 2 :].astype(int) - 128).max() > 1)


def is_whole_jpeg_2000(data: bytes) -> bool:
    """Coded data cannot hold the end marker, so one that follows the first tile is the end."""
    start = data.find(b"\xff\x4f\xff\x51")
    first_tile = data.find(b"\xff\x90\0\x0a", start)
    return start >= 0 and first_tile >= 0 and data.rfind(b"\xff\xd9") > first_tile


def is_whole_jbig2(data: bytes) -> bool:
    """As a PDF embeds it: segments that each state their length, of which some draw."""
    offset, draws = 0, False
    while offset + 11 <= len(data):
        number, flags, referred = struct.unpack_from(">IBI", data, offset)
        count, offset = referred >> 29, offset + 6
        if count == 7:  # the long form
            count = referred & 0x1FFFFFFF
            offset += 3 + (count + 8) // 8
        offset += count * (1 if number <= 256 else 2 if number <= 65536 else 4)
        offset += 4 if flags & 0x40 else 1
        length = int.from_bytes(data[offset : offset + 4], "big")
        if length == _JBIG2_UNKNOWN_LENGTH:
            return True
        offset += 4 + length
        draws |= flags & 0x3F in _JBIG2_REGIONS
    return 0 < offset <= len(data) and (draws or len(data) < 100)  # a blank page draws nothing


def is_whole_group_4(data: bytes, width: int, height: int) -> bool:
    """libtiff decodes it as the one strip of a TIFF file, and must reach the last rows."""
    from detect.loading import libtiff

    if not libtiff.is_available() or height <= _LOST_ROWS:
        return True
    tags = {256: width, 257: height, 259: 4, 262: 0, 273: 8, 279: len(data)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    header = struct.pack("<4sI", b"II*\0", 8 + len(data))
    file = io.BytesIO(header + data + struct.pack("<H", len(tags)) + entries + bytes(4))
    untouched = 0b01011010
    rows = np.full((height, (width + 7) // 8), untouched, np.uint8)
    with (
        libtiff.complaints() as heard,
        contextlib.suppress(ValueError),
        contextlib.closing(libtiff.Tiff(file)) as tiff,
    ):
        tiff.read_segment(0, rows, tiled=False)
    return len(heard) <= _LOST_ROWS and bool((rows[-_LOST_ROWS] != untouched).any())


def inflates_to(data: bytes, size: int) -> bool:
    """Whether Flate data holds so many bytes. Its checksum is skipped, as viewers skip it."""
    inflater, total = zlib.decompressobj(-zlib.MAX_WBITS), 0
    with contextlib.suppress(zlib.error):
        for start in range(2, len(data), _INFLATED_AT_ONCE):
            rest = data[start : start + _INFLATED_AT_ONCE]
            while total < size:
                part = inflater.decompress(rest, min(size - total, _INFLATED_AT_ONCE))
                total, rest = total + len(part), inflater.unconsumed_tail
                if not part:
                    break
    return total >= size


def is_whole_flate(data: bytes) -> bool:
    """For data of unknown size. A writer may end it with a flush in place of a last block."""
    inflater, rest = zlib.decompressobj(-zlib.MAX_WBITS), data[2:]
    try:
        while inflater.decompress(rest, 16 * _INFLATED_AT_ONCE) and not inflater.eof:
            rest = inflater.unconsumed_tail
    except zlib.error:
        return False
    return inflater.eof or not data.strip() or b"\0\0\xff\xff" in data[-10:]
