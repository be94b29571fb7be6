"""The parts of a page other than tables. Each is at most about fourteen lines high."""

import numpy as np
from PIL import Image

from scripts.benchmarks.composer.canvas import BLACK, DARK, PALE, WHITE, Canvas, Pen


def paragraph(page: Canvas, pen: Pen | None = None, count: int = 0) -> None:
    pen, count = pen or page.body, count or page.rng.randint(2, 6)
    for index in range(count):
        indent = 1.5 * pen.em * (index == 0)
        share = page.rng.uniform(0.05, 0.7) if index == count - 1 else 1
        page.next_line(page.phrase(pen, share * (page.width - indent)), pen, indent=indent)


def heading(page: Canvas) -> None:
    """Up to three times the size of the body: plain, underlined, framed or on a band."""
    rng = page.rng
    style = rng.choice(["plain", "plain", "underlined", "framed", "band", "pale band"])
    colour = WHITE if style == "band" else rng.choice([BLACK, rng.choice(DARK)])
    pen = page.bold.scaled(rng.choice([1.15, 1.3, 1.5, 2, 3]))._replace(colour=colour)
    top, bottom = page.y, page.y + 2 * pen.em
    if "band" in style:
        fill = rng.choice(DARK if style == "band" else PALE)
        page.draw.rectangle((page.left, top, page.right, bottom), fill)
    span = page.left + pen.em / 2, page.right - pen.em / 2
    text = page.phrase(pen, rng.uniform(0.3, 0.7) * page.width)
    line = page.write(
        text, pen, span, top + 1.3 * pen.em, "heading", rng.choice(["start", "centre"])
    )
    left, right = line.box[0] - pen.em / 2, line.box[2] + pen.em / 2
    if style == "framed":
        radius, weight = rng.choice([0, pen.em / 2]), max(round(page.em / 14), 1)
        page.draw.rounded_rectangle((left, top, right, bottom), radius, None, BLACK, weight)
    if style == "underlined":
        page.rule(line.box[0], top + 1.75 * pen.em, line.box[2], top + 1.75 * pen.em, colour)
    page.y = bottom + 0.4 * page.em
    paragraph(page, count=2)


def item_list(page: Canvas) -> None:
    rng, pen = page.rng, page.body
    marker = rng.choice(["•", "-", "{}-", "{})", "({})"])
    for number in range(1, rng.randint(3, 5) + 1):
        mark, wraps = marker.format(page.digits(number)) + " ", rng.random() < 0.3
        room = page.width - pen.em - pen.width(mark)
        text = page.phrase(pen, room * (1 if wraps else rng.uniform(0.15, 0.8)))
        page.next_line(mark + text, pen, "list-item", indent=pen.em)
        if wraps:
            page.next_line(page.phrase(pen, room / 2), pen, "list-item", indent=page.width - room)


def columns(page: Canvas) -> None:
    """Two columns of prose, the second of which may be in the other script."""
    left, right, top, gutter = page.left, page.right, page.y, page.rng.uniform(1.4, 3) * page.em
    middle, ruled = (left + right) / 2, page.rng.random() < 0.25
    spans = [(middle + gutter / 2, right), (left, middle - gutter / 2)]
    pens, counts = [page.body, page.rng.choice([page.body, page.other])], page.rng.randint(3, 5)
    for span, pen in zip(spans[:: -1 if page.body.latin else 1], pens, strict=True):
        (page.left, page.right), page.y = span, top
        paragraph(page, pen, counts)
        paragraph(page, pen, 8 - counts)
    if ruled:
        page.rule(middle, top, middle, page.y, BLACK)
    page.left, page.right = left, right


def verse(page: Canvas) -> None:
    middle, half = (page.left + page.right) / 2, min(11 * page.em, 0.42 * page.width)
    for _ in range(page.rng.randint(2, 7)):
        page.y += page.leading * page.em
        halves = [
            page.write(page.phrase(page.body, half), page.body, (x, x + half), page.y - page.em / 2)
            for x in (middle + 1.3 * page.em, middle - 1.3 * page.em - half)
        ]
        boxes = np.array([each.box for each in halves])
        box = (*boxes[:, :2].min(0), *boxes[:, 2:].max(0))
        page.lines[-2:] = [halves[0]._replace(text=" ".join(h.text for h in halves), box=box)]


def form(page: Canvas) -> None:
    """Labels, each followed by a dotted or ruled blank."""
    rng, pen, em = page.rng, page.body, page.em
    pitch, ruled = rng.uniform(0.22, 0.45) * em, rng.random() < 0.25
    for _ in range(rng.randint(3, 6)):
        page.y += 1.2 * page.leading * em
        y, fields = page.y - 0.6 * em, rng.choice([1, 1, 2])
        for index in range(fields):
            right = page.right - index * page.width / fields
            span = right - page.width / fields + em, right
            label = page.phrase(pen, rng.uniform(2, 7) * em) + ":"
            end = page.write(label, pen, span, y, same_row=index > 0).box[0] - 0.4 * em
            if ruled:
                page.rule(span[0], y + 0.1 * em, end, y + 0.1 * em, BLACK)
            for x in np.arange(end, span[0], -pitch)[: 0 if ruled else None]:
                page.draw.ellipse((x - 0.11 * em, y - 0.11 * em, x, y), BLACK)


def panel(page: Canvas) -> None:
    """A paragraph in a solid, rounded or dashed frame, or on a shaded or dark ground."""
    style, em = page.rng.choice(["solid", "rounded", "dashed", "shaded", "dark"]), page.em
    count = page.rng.randint(2, 4)
    box = page.left, page.y, page.right, page.y + (count * page.leading + 1.4) * em
    if style == "dashed":
        border(page, box, max(0.09 * em, 2))
    elif style in ("shaded", "dark"):
        page.draw.rectangle(box, page.rng.choice(DARK if style == "dark" else PALE))
    else:
        page.draw.rounded_rectangle(box, em * (style == "rounded"), None, BLACK, round(em / 12))
    page.left, page.y, page.right = box[0] + em, box[1] + 0.7 * em, box[2] - em
    paragraph(page, page.body._replace(colour=WHITE if style == "dark" else BLACK), count)
    page.left, _, page.right, page.y = box


def border(page: Canvas, box: tuple[float, float, float, float], weight: float) -> None:
    left, top, right, bottom = box
    for x, y in ((left, top), (right, bottom)):
        page.dashes(left, right, y, False, weight)
        page.dashes(top, bottom, x, True, weight)


def picture(page: Canvas) -> None:
    """A photograph or its halftone, with a caption."""
    rng = np.random.default_rng(page.rng.getrandbits(32))
    size = round(page.width * rng.uniform(0.3, 0.7)), round(page.em * rng.uniform(6, 11))
    layers = (
        Image.fromarray(rng.integers(0, 256, (n, n, 3), np.uint8)).resize(
            size, Image.Resampling.BICUBIC
        )
        for n in (4, 12, 60)
    )
    mixed = sum(w * np.asarray(n) for w, n in zip((0.5, 0.3, 0.15), layers, strict=True))
    photo = Image.fromarray(np.asarray(mixed, np.uint8))
    corner = round(page.left + (page.width - size[0]) / 2), round(page.y)
    page.image.paste(photo.convert("1") if rng.random() < 0.4 else photo, corner)
    page.y += size[1] + 0.3 * page.em
    page.next_line(page.phrase(page.body, size[0]), page.body.scaled(0.9), align="centre")


def running_head(page: Canvas) -> None:
    pen, span = page.body.scaled(0.85), (page.left, page.right)
    page.write(page.phrase(pen, page.width / 3), pen, span, page.y, "running-head")
    number = page.digits(page.rng.randint(2, 400))
    page.write(number, pen, span, page.y, "running-head", "end", same_row=True)
    if page.rng.random() < 0.6:
        page.rule(page.left, page.y + 0.7 * page.em, page.right, page.y + 0.7 * page.em, BLACK)
    page.y += 1.8 * page.em


def footnotes(page: Canvas) -> None:
    pen, third = page.body.scaled(0.8), page.width / 3
    start = page.left if pen.latin else page.right - third
    page.rule(start, page.y, start + third, page.y, BLACK)
    page.y += 0.3 * page.em
    for number in range(1, page.rng.randint(1, 3) + 1):
        text = page.phrase(pen, page.width * page.rng.uniform(0.1, 0.9))
        page.next_line(f"({page.digits(number)}) {text}", pen, "footnote")
