"""Turn the regions of a page, once read, into the blocks of its result."""

from collections.abc import Iterator

from detect.page.bullets import with_bullets
from detect.page.directions import line_runs_from_right, parted_by_script, runs_from_right
from detect.page.kinds import kinds_of
from detect.page.legibility import legible, without_specks
from detect.page.orientation import Reading
from detect.page.paragraphs import ReadLine, margins_of, paragraphs
from detect.page.regions import Columns, FoundLine, Passage, Region, Table, leaves, lines_in
from detect.page.salvage import salvaged
from detect.page.tables.settle import settled
from detect.page.tables.signs import lone_signs
from detect.page.unread import looks_like_text, merged, overlap, passed_over
from detect.page.verse import as_verse
from detect.result import Block, Box, Cell, Line, enclosing

_SMALLEST_PICTURE = 3  # text sizes


class PageBlocks:
    """`blocks` in reading order, `pictures` and `unread`, in the pixels of the upright image.

    Layout saw only shapes. With the text at hand, lines that are not text are dropped, regions
    are revised (verse, tables, two languages side by side), and each gets its direction and kind.
    """

    def __init__(self, reading: Reading) -> None:
        self._reader, self._layout = reading.reader, reading.layout
        self._tried = dict(reading.drafts)
        tables = [leaf for leaf in leaves(reading.layout.regions) if isinstance(leaf, Table)]
        self._drafts = legible(reading.drafts, {line for t in tables for line in t.lines})
        for table in tables:
            self._drafts |= lone_signs(table, self._drafts, self._reader.inventory.readings)
        self._regions = self._revised(reading.layout.regions)
        lines = lines_in(self._regions)
        if new := [line for line in lines if line not in self._tried]:
            self._read(new)
        self._drafts |= with_bullets(lines, self._drafts, self._reader.inventory.readings)
        from_right = runs_from_right(lines, self._drafts, self._reader.glyphset.right_to_left)
        parts = list(self._in_order(self._regions, from_right))
        texts = [part for part in parts if not isinstance(part, Block)]
        kinds = iter(kinds_of(texts, self._layout.rules, self._layout.placement))
        self.blocks = tuple(p if isinstance(p, Block) else _block(p, next(kinds)) for p in parts)
        self.pictures, self.unread = self._leftovers(lines)

    def _revised(self, regions: list[Region]) -> list[Region]:
        revised: list[Region] = []
        for region in regions:
            if isinstance(region, Columns):
                columns = Columns([self._revised(column) for column in region.columns])
                revised.append(as_verse(columns, self._drafts))
            elif isinstance(region, Table):
                revised.append(settled(region, self._drafts))
            else:
                lines = [part for line in region.lines for part in self._salvaged(line)]
                revised += parted_by_script(Passage(lines), self._drafts)
        return revised

    def _salvaged(self, line: FoundLine) -> list[FoundLine]:
        """The parts of a line that did not read, if any of them does. Otherwise the line."""
        if line in self._drafts or (parts := salvaged(line)) == [line]:
            return [line]
        self._read(parts)
        return parts if any(part in self._drafts for part in parts) else [line]

    def _read(self, lines: list[FoundLine]) -> None:
        """Lines that were made after the page was read."""
        drafts = self._reader.draft([line.image.pixels for line in lines], one_page=len(lines) > 3)
        self._tried.update(zip(lines, drafts, strict=True))
        self._drafts |= legible(self._tried, set(), among=lines)

    def _in_order(self, regions: list[Region], around: bool) -> Iterator[Block | list[ReadLine]]:
        """Tables, and the lines of each paragraph. `around`: the text round them is rtl."""
        for region in regions:
            from_right = runs_from_right(lines_in([region]), self._drafts, around)
            if isinstance(region, Columns):
                for column in region.columns[:: 1 if from_right else -1]:
                    yield from self._in_order(column, from_right)
            elif isinstance(region, Table):
                yield self._table(region, from_right)
            else:
                yield from self._paragraphs(region, from_right)

    def _paragraphs(self, passage: Passage, from_right: bool) -> list[list[ReadLine]]:
        found = [line for line in passage.lines if line in self._drafts]
        if not found:
            return []
        margins = margins_of(found)
        lines = [ReadLine(n, without_specks(self._line(n, margins, from_right))) for n in found]
        return paragraphs(lines, margins)

    def _table(self, table: Table, from_right: bool) -> Block:
        columns = max(cell.column + cell.column_span for cell in table.cells)
        cells = []
        for cell in table.cells:
            margins = cell.box.x, cell.box.right
            lines = [self._line(n, margins, from_right) for n in cell.lines if n in self._drafts]
            column = cell.column if from_right else columns - cell.column - cell.column_span
            box = enclosing([self._layout.placement.box_on_page(cell.box), *(n.box for n in lines)])
            cells.append(Cell(tuple(lines), box, cell.row, column, cell.row_span, cell.column_span))
        cells.sort(key=lambda cell: (cell.row, cell.column))
        return Block(
            tuple(line for cell in cells for line in cell.lines),
            enclosing(cell.box for cell in cells),
            "table",
            tuple(cells),
            "rtl" if from_right else "ltr",
        )

    def _line(self, line: FoundLine, margins: tuple[float, float], around: bool) -> Line:
        draft, image = self._drafts[line], line.image
        placed = draft._replace(
            boxes=image.rows_on_page(draft.boxes), baseline=image.points_on_page(draft.baseline)
        )
        return self._reader.write(placed, line_runs_from_right(line, draft, margins, around))

    def _leftovers(self, lines: list[FoundLine]) -> tuple[tuple[Block, ...], tuple[Box, ...]]:
        pictures, unread = list(self._layout.pictures), list(self._layout.strays)
        cells = {n for leaf in leaves(self._regions) if isinstance(leaf, Table) for n in leaf.lines}
        usual = sorted(line.size for line in lines)[len(lines) // 2] if lines else 0
        for line in lines:
            if line in self._drafts:
                unread += passed_over(line, self._drafts[line])
            elif looks_like_text(line) or (line in cells and line.letters):
                unread.append(line.box)
            elif min(line.box[2:]) > _SMALLEST_PICTURE * usual:
                pictures.append(line.box)
        pictures = merged(pictures)
        unread = [
            b for b in unread if all(2 * overlap(b, p) < b.width * b.height for p in pictures)
        ]
        place = self._layout.placement.box_on_page
        return tuple(Block((), place(b), "picture") for b in pictures), tuple(map(place, unread))


def _block(paragraph: list[ReadLine], kind: str) -> Block:
    lines = tuple(each.line for each in paragraph)
    from_left = sum(len(n.words) * (1 if n.direction == "ltr" else -1) for n in lines) > 0
    return Block(lines, enclosing(n.box for n in lines), kind, (), "ltr" if from_left else "rtl")
