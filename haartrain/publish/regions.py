"""A page's regions as they stand after a person's edits."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from detect.result import enclosing
from haartrain.annotation import PICTURE, TABLE, UNREAD, AnnotatedLine, Annotation, Region
from haartrain.line_match import shared_area, upright

_COVERED = 0.5  # of an unread area


class Standing(NamedTuple):
    region: Region
    lines: list[AnnotatedLine]


def standing_regions(annotation: Annotation) -> Iterator[Standing]:
    """In reading order, with their lines, and with boxes that follow those.

    A region whose lines were all dropped is left out, and so is an unread area that lines now
    cover. A file without a layout is one region.
    """
    lines = annotation.lines
    boxes = [upright(line.box, line.skew) for line in lines]
    if annotation.regions is None:
        if lines:
            yield Standing(Region("1", "paragraph", enclosing(boxes)), list(lines))
        return
    index = {line.id: i for i, line in enumerate(lines)}
    for region in annotation.regions:
        own = sorted(index[name] for name in region.line_ids if name in index)
        if own:
            frame = [region.box] if region.kind == TABLE else []
            box = enclosing([*frame, *(boxes[i] for i in own)])
            yield Standing(replace(region, box=box), [lines[i] for i in own])
        elif region.kind == PICTURE or (
            region.kind == UNREAD
            and sum(shared_area(region.box, box) for box in boxes)
            < _COVERED * region.box.width * region.box.height
        ):
            yield Standing(region, [])
