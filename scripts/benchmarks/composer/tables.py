"""Tables of words and figures, in the styles of reports and invoices."""

import numpy as np

from scripts.benchmarks.composer.canvas import BLACK, DARK, PALE, WHITE, Canvas, Pen, Place

_STYLES = ["grid", "grid", "pale grid", "shaded", "level rules", "three rules", "stripes", "bare"]


def table(page: Canvas) -> None:
    """With empty cells, lone zeros, cells of two lines, and spans where rules show them."""
    rng, style = page.rng, page.rng.choice(_STYLES)
    pen = page.body.scaled(rng.choice([0.85, 1]))
    count = rng.randint(2 if "grid" in style else 3, min(int(page.width / pen.em / 6), 7))
    contents = ["words"] + rng.choices(["words", "count", "amount", "share", "other"], k=count - 1)
    widths = np.array([1.7 if kind in ("words", "other") else 1.2 for kind in contents])
    whole = min(page.width, count * rng.uniform(7, 11) * pen.em)
    offsets = np.append(0, widths.cumsum()) * whole / widths.sum()
    xs = page.left + offsets if pen.latin else page.right - offsets
    boxed = "grid" in style or style == "shaded"
    places = _places(page, rng.randint(3, 7), count, spans=boxed)
    deep = [row > 0 and rng.random() < 0.2 for row in range(places[-1].row + 1)]
    padding, pitch = rng.uniform(0.5, 1.1) * pen.em, 1.4 * pen.em
    ys = page.y + np.cumsum([0, *(padding + pitch * (1 + wraps) for wraps in deep)])
    align, dark, pale = rng.choice(["start", "centre"]), rng.choice(DARK), rng.choice(PALE)
    for place in places:
        left, right = sorted(xs[[place.column, place.column + place.column_span]])
        box = left, ys[place.row], right, ys[place.row + place.row_span]
        on_dark = place.row == 0 and style in ("shaded", "stripes")
        _decorate(page, style, box, place.row, len(deep), dark if on_dark else pale)
        kind = "words" if place.row == 0 else contents[place.column]
        own = page.other._replace(em=0.9 * pen.em) if kind == "other" else pen
        own = page.bold._replace(em=pen.em) if place.row == 0 else own
        own = own._replace(colour=WHITE if on_dark else BLACK)
        span = left + 0.5 * pen.em, right - 0.5 * pen.em
        room = (span[1] - span[0]) * (1 if boxed else 0.85) - 0.2 * pen.em
        wraps = deep[place.row] and place.column == 0
        texts = [page.phrase(own, room * share) for share in (1, 0.7)] if wraps else []
        if not wraps and (not place.row or not place.column or rng.random() > 0.07):
            texts = [_content(page, own, kind, room)]
        for index, text in enumerate(texts):
            baseline = box[1] + padding / 2 + pitch * index + 0.95 * pen.em
            page.write(text, own, span, baseline, "table", align, place)
    page.y = ys[-1] + 0.5 * page.em


def _places(page: Canvas, rows: int, columns: int, spans: bool) -> list[Place]:
    number = len(page.lines)
    places = {(r, c): Place(number, r, c) for r, c in np.ndindex(rows, columns)}
    if spans and columns > 2 and page.rng.random() < 0.4:
        places[0, 1] = places[0, 1]._replace(column_span=2)
        del places[0, 2]
    if spans and rows > 3 and page.rng.random() < 0.4:
        places[1, 0] = places[1, 0]._replace(row_span=2)
        del places[2, 0]
    return list(places.values())


def _content(page: Canvas, pen: Pen, kind: str, room: float) -> str:
    rng = page.rng
    if kind == "count":
        return page.digits(rng.choice([0, rng.randint(1, 9), rng.randint(10, 999)]))
    if kind == "amount":
        return page.digits(f"{rng.uniform(1, 9000):.2f}")
    if kind == "share":
        return page.digits(f"{rng.uniform(0, 99):.1f}")
    return page.phrase(pen, room * rng.uniform(0.4, 1))


def _decorate(
    page: Canvas, style: str, box: tuple[float, ...], row: int, rows: int, fill: tuple[int, ...]
) -> None:
    left, top, right, bottom = box
    weight = max(round(page.em / 22), 1)
    if style == "shaded":
        page.draw.rectangle(box, fill, WHITE, weight)
    elif style == "stripes" and row % 2 == 0:
        page.draw.rectangle(box, fill)
    elif "grid" in style:
        colour = BLACK if style == "grid" else (175, 185, 200)
        for line in ((left, top, right, top), (left, bottom, right, bottom)):
            page.rule(*line, colour)
        for x in (left, right):
            page.rule(x, top, x, bottom, colour)
    elif "rules" in style:
        if row == 0:
            page.rule(left, top, right, top, BLACK)
        if style == "level rules" or row in (0, rows - 1):
            page.rule(left, bottom, right, bottom, BLACK)
