"""The operators that show text on an existing PDF page, and a way to rewrite them."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pikepdf

_SHOWING = {"Tj", "TJ", "'", '"'}
_INVISIBLE = 3
_DEEPEST = 30  # forms within forms; viewers stop about there


class _State(NamedTuple):
    mode: object = 0
    font: tuple[Any, ...] = ()  # the operands of Tf: a name and a size


@dataclass(eq=False)
class Show:
    """One operator that shows text."""

    content: "Content"
    index: int  # among the content's instructions
    state: _State
    spans: tuple[int, ...]  # the indices of the marked-content operators that hold it
    text_object: int  # the index of its BT

    @property
    def is_invisible(self) -> bool:
        return self.state.mode == _INVISIBLE

    @property
    def font(self) -> pikepdf.Dictionary | None:
        return self.content.resource("/Font", self.state.font[0]) if self.state.font else None

    @property
    def strings(self) -> list[bytes]:
        operands = self.content.instructions[self.index].operands
        items = (o if isinstance(o, pikepdf.Array) else [o] for o in operands)
        return [bytes(i) for i in itertools.chain(*items) if isinstance(i, pikepdf.String)]


@dataclass
class _Changes:
    instructions: dict[int, list[Any]] = field(default_factory=dict)
    resources: dict[str, dict[str, Any]] = field(default_factory=dict)


class Content:
    """A page, or one use of a form on it. Other pages that share its objects never change."""

    def __init__(self, holder: Any, outer: "Content | None" = None, mode: object = 0) -> None:
        self._holder = holder
        self._path: tuple[object, ...] = (*(outer._path if outer else ()), holder.objgen)
        self._resources: Any = holder.get("/Resources")
        if not isinstance(self._resources, pikepdf.Dictionary):
            self._resources = outer._resources if outer else pikepdf.Dictionary()
        self._shows: list[Show] = []
        self._forms: dict[int, Content] = {}  # by the index of the Do that draws each
        self._changes = _Changes()
        self.instructions: list[Any] = []
        if self._named("/Font") or any(map(_is_form, self._named("/XObject").values())):
            self.instructions = pikepdf.parse_content_stream(holder)
            self._follow(_State(mode))

    def shows(self) -> Iterator[Show]:
        """Its own and its forms', in an order that is the same for a copy of the page."""
        yield from self._shows
        for form in self._forms.values():
            yield from form.shows()

    def resource(self, kind: str, name: object) -> Any:
        found = self._named(kind).get(str(name))
        return found if isinstance(found, pikepdf.Dictionary | pikepdf.Stream) else None

    def replace(self, index: int, *instructions: Any) -> None:
        self._changes.instructions[index] = list(instructions)

    def add_resource(self, kind: str, resource: Any) -> pikepdf.Name:
        """The names are counted, not random, so that each run writes the same file."""
        taken, added = self._named(kind), self._changes.resources.setdefault(kind, {})
        names = (f"/Text{n}" for n in itertools.count(len(taken) + len(added)))
        name = next(name for name in names if name not in taken and name not in added)
        added[name] = resource
        return pikepdf.Name(name)

    def save(self, pdf: pikepdf.Pdf) -> None:
        """Put the changes into the page."""
        data, resources = self._rewritten(pdf.make_stream)
        if data is not None:
            self._holder.Contents = pdf.make_stream(data)
        self._holder.Resources = resources

    def _rewritten(self, make_stream: Callable[[bytes], Any]) -> tuple[bytes | None, Any]:
        replaced, still_used = set(), set()
        for index, form in self._forms.items():
            name = str(self.instructions[index].operands[0])
            data, resources = form._rewritten(make_stream)
            if data is None:
                still_used.add(name)
                continue
            copy = make_stream(data)
            for key, value in form._holder.items():
                if key not in ("/Length", "/Filter", "/DecodeParms"):
                    copy[key] = value
            copy.Resources = resources
            self.replace(index, ([self.add_resource("/XObject", copy)], "Do"))
            replaced.add(name)
        resources = dict(self._resources.items())
        for kind, added in self._changes.resources.items():
            unused = replaced - still_used if kind == "/XObject" else ()
            kept = {name: r for name, r in self._named(kind).items() if name not in unused}
            resources[kind] = pikepdf.Dictionary(kept | added)
        changed = self._changes.instructions
        groups = (changed.get(index, [old]) for index, old in enumerate(self.instructions))
        data = pikepdf.unparse_content_stream(list(itertools.chain(*groups))) if changed else None
        return data, pikepdf.Dictionary(resources)

    def _named(self, kind: str) -> Any:
        named = self._resources.get(kind)
        return named if isinstance(named, pikepdf.Dictionary) else {}

    def _follow(self, state: _State) -> None:
        saved: list[_State] = []
        spans: list[int] = []
        text_object = 0
        for index, instruction in enumerate(self.instructions):
            operator = str(instruction.operator)
            if operator in _SHOWING:
                self._shows.append(Show(self, index, state, tuple(spans), text_object))
            elif operator == "q":
                saved.append(state)
            elif operator == "Q" and saved:
                state = saved.pop()
            elif operator == "BT":
                text_object = index
            elif operator == "Tr" and len(instruction.operands) == 1:
                state = state._replace(mode=instruction.operands[0])
            elif operator == "Tf" and len(instruction.operands) == 2:
                state = state._replace(font=tuple(instruction.operands))
            elif operator in ("BMC", "BDC"):
                spans.append(index)
            elif operator == "EMC":
                del spans[-1:]
            elif operator == "Do" and instruction.operands and len(self._path) < _DEEPEST:
                form = self.resource("/XObject", instruction.operands[0])
                if _is_form(form) and form.objgen not in self._path:
                    self._forms[index] = Content(form, self, state.mode)


def _is_form(item: object) -> bool:
    return isinstance(item, pikepdf.Stream) and item.get("/Subtype") == "/Form"
