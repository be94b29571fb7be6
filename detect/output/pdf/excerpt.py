"""Leaving pages out of a PDF, with all that leads to them or is theirs."""

import bisect
from typing import Any

import pikepdf

_Objects = set[tuple[int, int]]  # by number and generation
_DEEPEST = 60  # of a tree of bookmarks or fields


def keep_pages(pdf: pikepdf.Pdf, numbers: list[int]) -> None:
    """The pages that stay, counted from 1 and in order, keep their labels and bookmarks."""
    pages = [page.obj for page in pdf.pages]
    if len(numbers) == len(pages):
        return
    kept = [pages[number - 1] for number in numbers]
    dropped = {page.objgen for page in pages} - {page.objgen for page in kept}
    widgets = {note.objgen for page in kept for note in _dictionaries(page.get("/Annots"))}
    links = _Links(pdf, dropped)

    _renumber_labels(pdf, numbers)
    if isinstance(outline := pdf.Root.get("/Outlines"), pikepdf.Dictionary):
        _prune_bookmarks(outline, links, set(), 0)
    if isinstance(form := pdf.Root.get("/AcroForm"), pikepdf.Dictionary):
        form.Fields = _fields_among(form.get("/Fields"), widgets, 0)
        _remove(form, "/CO", "/XFA")
    for page in kept:
        if "/Annots" in page:
            page.Annots = [n for n in _dictionaries(page.Annots) if not links.is_dead(n)]
        pikepdf.Page(page).remove_unreferenced_resources()  # it may list other pages' pictures
    if links.leads_out(pdf.Root.get("/OpenAction")):
        del pdf.Root.OpenAction
    links.forget_dead_names()
    # The tags and articles run across pages, and hold text of those that go.
    _remove(pdf.Root, "/StructTreeRoot", "/MarkInfo", "/Threads")
    for index in reversed(range(len(pages))):
        if pages[index].objgen in dropped:
            del pdf.pages[index]
            _remove(pages[index], *pages[index].keys())  # whatever still points here gets nothing


class _Links:
    """Tells which destinations, direct or named, are on pages that go."""

    def __init__(self, pdf: pikepdf.Pdf, dropped: _Objects) -> None:
        self._dropped = dropped
        self._tables: list[Any] = []
        if isinstance(old_style := pdf.Root.get("/Dests"), pikepdf.Dictionary):
            self._tables.append(old_style)
        names = pdf.Root.get("/Names")
        if isinstance(names, pikepdf.Dictionary) and _dictionaries([names.get("/Dests")]):
            self._tables.append(pikepdf.NameTree(pdf.make_indirect(names.Dests)))
        self._dead: list[set[str]] = []
        self._dead = [{n for n, to in t.items() if self.leads_out(to)} for t in self._tables]

    def leads_out(self, target: Any) -> bool:
        """`target` is a destination, or an action or a dictionary with one."""
        if isinstance(target, pikepdf.Dictionary):
            target = target.get("/D") if target.get("/S") in (None, "/GoTo") else None
        if isinstance(target, pikepdf.Name | pikepdf.String):
            return any(str(target) in names for names in self._dead)
        pages = _dictionaries(target)
        return bool(pages) and pages[0].objgen in self._dropped

    def is_dead(self, link: Any) -> bool:
        return self.leads_out(link.get("/Dest")) or self.leads_out(link.get("/A"))

    def forget_dead_names(self) -> None:
        for table, names in zip(self._tables, self._dead, strict=True):
            for name in sorted(names):
                del table[name]


def _renumber_labels(pdf: pikepdf.Pdf, numbers: list[int]) -> None:
    """Without labels, a viewer showed each page's number; that becomes its label."""
    ranges: dict[int, Any] = {0: pikepdf.Dictionary(S=pikepdf.Name.D)}
    if isinstance(labels := pdf.Root.get("/PageLabels"), pikepdf.Dictionary):
        tree = pikepdf.NumberTree(pdf.make_indirect(labels))
        ranges |= {at: label for at, label in tree.items() if isinstance(label, pikepdf.Dictionary)}
    starts = sorted(ranges)
    entries: list[Any] = []
    for place, number in enumerate(numbers):
        start = starts[bisect.bisect(starts, number - 1) - 1]
        if place == 0 or numbers[place - 1] != number - 1 or start == number - 1:
            label = pikepdf.Dictionary(dict(ranges[start].items()))
            first = label.get("/St")
            label.St = (first if isinstance(first, int) else 1) + number - 1 - start
            entries += [place, label]
    pdf.Root.PageLabels = pikepdf.Dictionary(Nums=entries)


def _prune_bookmarks(parent: Any, links: _Links, met: _Objects, depth: int) -> int:
    """Returns how many entries show when `parent` is open. A chapter stays for its sections."""
    kept, showing = [], 0
    item = parent.get("/First") if depth < _DEEPEST else None
    while isinstance(item, pikepdf.Dictionary) and item.is_indirect and item.objgen not in met:
        met.add(item.objgen)
        below = _prune_bookmarks(item, links, met, depth + 1)
        is_dead = links.is_dead(item)
        if is_dead:
            _remove(item, "/Dest", "/A")
        if below or not is_dead:
            kept.append(item)
            showing += 1 + (0 if _is_closed(item) else below)
        item = item.get("/Next")
    count = -showing if _is_closed(parent) else showing
    _remove(parent, "/First", "/Last", "/Count")
    for item in kept:
        _remove(item, "/Prev", "/Next", "/SE")
    for before, after in zip(kept, kept[1:], strict=False):
        before.Next, after.Prev = after, before
    if kept:
        parent.First, parent.Last, parent.Count = kept[0], kept[-1], count
    return showing


def _is_closed(bookmark: Any) -> bool:
    count = bookmark.get("/Count")
    return isinstance(count, int) and count < 0


def _fields_among(fields: Any, widgets: _Objects, depth: int) -> list[Any]:
    kept = []
    for field in _dictionaries(fields) if depth < _DEEPEST else ():
        if "/Kids" in field:
            field.Kids = _fields_among(field.Kids, widgets, depth + 1)
        if field.objgen in widgets or len(field.get("/Kids", ())):
            kept.append(field)
    return kept


def _dictionaries(items: Any) -> list[Any]:
    """What a damaged file has in their place is passed over."""
    listed = items if isinstance(items, pikepdf.Array | list) else []
    return [item for item in listed if isinstance(item, pikepdf.Dictionary)]


def _remove(dictionary: Any, *keys: str) -> None:
    for key in keys:
        if key in dictionary:
            del dictionary[key]
