"""A font made for one page, whose glyphs have a place and a size but no ink."""

import itertools
import struct
from typing import NamedTuple

EM = 1000
ASCENT, DESCENT = 750, -250


class Shape(NamedTuple):
    """In thousandths of the font size, from the glyph's origin, with y upwards."""

    advance: int
    extent: tuple[int, int, int, int] | None  # left, bottom, right, top


class Font(NamedTuple):
    """Code n, from 1, shows glyph n."""

    program: bytes
    to_unicode: bytes
    widths: str  # the content of a CID font's /W array


def make_font(glyphs: list[tuple[str, Shape]]) -> Font:
    shapes = [shape for _, shape in glyphs]
    return Font(
        _true_type([Shape(0, None), *shapes]),
        to_unicode({n.to_bytes(2, "big"): text for n, (text, _) in enumerate(glyphs, 1)}, 2),
        _widths(shapes),
    )


def _widths(shapes: list[Shape]) -> str:
    ranges, first = [], 1
    for advance, run in itertools.groupby(shape.advance for shape in shapes):
        count = len(list(run))
        ranges.append(f"{first} {first + count - 1} {advance}")
        first += count
    return " ".join(ranges)


def to_unicode(meanings: dict[bytes, str], code_size: int) -> bytes:
    """The map that tells extractors what each code stands for."""
    pairs = [f"<{code.hex()}><{text.encode('utf-16-be').hex()}>" for code, text in meanings.items()]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        f"1 begincodespacerange <{'00' * code_size}> <{'ff' * code_size}> endcodespacerange",
    ]
    for start in range(0, len(pairs), 100):  # the most that a block may hold
        block = pairs[start : start + 100]
        lines += [f"{len(block)} beginbfchar", *block, "endbfchar"]
    lines.append("endcmap CMapName currentdict /CMap defineresource pop end end")
    return "\n".join(lines).encode()


def _outline(shape: Shape) -> bytes:
    """A diagonal: it has the bounds that viewers select by, and no area to fill."""
    if shape.extent is None:
        return b""
    left, bottom, right, top = shape.extent
    steps = left, right - left, bottom, top - bottom
    return struct.pack(">5h2H2B4h", 1, *shape.extent, 1, 0, 1, 1, *steps)


def _true_type(shapes: list[Shape]) -> bytes:
    """The six tables that an embedded CID font needs."""
    outlines = list(map(_outline, shapes))
    starts = [0]
    for outline in outlines:
        starts.append(starts[-1] + len(outline))
    bounds = 0, DESCENT, EM, ASCENT
    widest = max(shape.advance for shape in shapes)
    tables = {
        b"glyf": b"".join(outlines),
        b"head": struct.pack(
            ">4I2H16x4h2H3h", 0x10000, 0x10000, 0, 0x5F0F3CF5, 0, EM, *bounds, 0, 1, 2, 1, 0
        ),
        b"hhea": struct.pack(
            ">I3hH4h14xH", 0x10000, ASCENT, DESCENT, 0, widest, 0, 0, EM, 1, len(shapes)
        ),
        b"hmtx": b"".join(
            struct.pack(">Hh", shape.advance, shape.extent[0] if shape.extent else 0)
            for shape in shapes
        ),
        b"loca": struct.pack(f">{len(starts)}I", *starts),
        b"maxp": struct.pack(">I3H4xH16x", 0x10000, len(shapes), 2, 1, 1),
    }
    directory, body = struct.pack(">I4H", 0x10000, len(tables), 64, 2, 32), b""
    for tag, table in tables.items():
        padded = table + bytes(-len(table) % 4)
        checksum = sum(struct.unpack(f">{len(padded) // 4}I", padded)) % 2**32
        offset = 12 + 16 * len(tables) + len(body)
        directory += struct.pack(">4s3I", tag, checksum, offset, len(table))
        body += padded
    return directory + body
