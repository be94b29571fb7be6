"""Bring a stored page up to a new model, without losing or doubling anything that a person did."""

from dataclasses import replace

from detect.loading.page_file import PageImage
from haartrain.annotate.layout import regions_for, settled, with_new_areas
from haartrain.annotate.readings import Reader
from haartrain.annotation import AnnotatedLine, Annotation
from haartrain.line_match import holds_centre, same_line


def is_open(line: AnnotatedLine) -> bool:
    return not line.confirmed and not line.rejected


def is_untouched(line: AnnotatedLine) -> bool:
    """A model's reading, which a better model may replace."""
    return bool(line.reader) and is_open(line) and line.draft is None


def is_stale(annotation: Annotation, reader: Reader) -> bool:
    """Whether it holds readings of another model, or in another language."""
    return (
        not reader.reads(annotation.language)
        or annotation.reader not in ("", reader.name)
        or bool(_stale_lines(annotation, reader))
    )


def renewed(old: Annotation, fresh: Annotation, image: PageImage, reader: Reader) -> Annotation:
    """`fresh` is the reader's own reading of the page.

    A page that nobody has changed is replaced by it. Any other keeps its lines, with their boxes
    and order: none is added and none removed. Only lines that nobody has touched get new text,
    from the same line of `fresh`, or else from a reading of their box.
    """
    if old.reader and is_stale(old, reader):
        return _in_old_boxes(fresh, old)
    reader = reader.for_page_in(fresh.language)
    if fresh.rotation != old.rotation:
        fresh = replace(fresh, lines=(), regions=())
    by_place = {(line.box, line.skew): line for line in fresh.lines}
    new, unmatched = {}, []
    for line in _stale_lines(old, reader):
        place = same_line(line.box, line.skew, by_place)
        if place and _fits(by_place[place], line):
            new[line.id] = replace(by_place.pop(place), id=line.id, box=line.box, skew=line.skew)
        else:
            unmatched.append(line)
    if unmatched:
        new |= {line.id: line for line in reader.read_again(image, old.rotation, unmatched)}
    page = replace(
        old,
        language=reader.language,
        lines=tuple(new.get(line.id, line) for line in old.lines),
        likelier_language=fresh.likelier_language,
    )
    if old.regions is None:
        return settled(replace(page, regions=regions_for(page.lines, fresh)))
    return with_new_areas(page, fresh)


def _stale_lines(annotation: Annotation, reader: Reader) -> list[AnnotatedLine]:
    current = reader.name if reader.reads(annotation.language) else ""
    return [line for line in annotation.lines if is_untouched(line) and line.reader != current]


def _in_old_boxes(fresh: Annotation, old: Annotation) -> Annotation:
    """A line that keeps its box keeps its revision, so an edit on its way is no conflict."""
    before = {line.id: line for line in old.lines if fresh.rotation == old.rotation}

    def boxed(line: AnnotatedLine) -> AnnotatedLine:
        was = before.get(line.id)
        if was and same_line(was.box, was.skew, [(line.box, line.skew)]) and _fits(line, was):
            return replace(line, box=was.box, skew=was.skew)
        return line

    return replace(fresh, image=old.image, lines=tuple(map(boxed, fresh.lines)))


def _fits(reading: AnnotatedLine, line: AnnotatedLine) -> bool:
    return all(holds_centre(glyph.box, line.box, line.skew) for glyph in reading.proposed)
