"""Glyph sets: which naked form, with which mark, makes which letter of a language."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from detect.errors import InputError
from detect.files import data_folder, read_text

VERSION = 2
POSITIONS = ("isolated", "start", "middle", "end")
OTHER = "other"  # the position of digits, punctuation and all else that never joins
SPACE = "space"
NO_MARK = "none"
HALF_SPACE = "\u200c"
KASHIDA = "\u0640"

_TABLES = ("shapes", "letters", "symbols", "accented", "spelled", "vowels")
_LISTS = ("marks", "replace", "print_only")
_SETTINGS = ("version", "language", "name", "direction", "digits", "half_space", "include")
_NAME = re.compile("[a-z0-9][a-z0-9_-]*")
# All but the honorifics, which are signs of their own.
_PRESENTATION_FORMS = re.compile("[\ufb50-\ufd3d\ufd50-\ufdf9\ufdfc\ufe70-\ufefc]")
_HONORIFICS = "\ufdfa\ufdfb"  # those that Unicode spells out
_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200d-\u200f\u202a-\u202e\u2066-\u2069\ufeff]")


@cache
def split_form(form: str) -> tuple[str, str]:
    """The shape and position of "beh.start" or "digit-7"."""
    shape, _, position = form.partition(".")
    return shape, position or OTHER


@dataclass(frozen=True)
class Letter:
    shape: str
    mark: str
    joined: str  # the shape at the start and in the middle
    joined_mark: str
    joins_before: bool
    joins_after: bool
    reads: str  # what is written for it: another letter, if this one is a foreign variant
    like: str  # what the character model takes it for
    seldom_joins: bool = False  # if so, its start and middle forms are never read as this letter

    def look(self, position: str) -> tuple[str, str]:
        """Its form and mark."""
        if position in ("start", "middle"):
            return f"{self.joined}.{position}", self.joined_mark
        return f"{self.shape}.{position}", self.mark

    @property
    def positions(self) -> tuple[str, ...]:
        if self.joins_after:
            return POSITIONS
        return ("isolated", "end") if self.joins_before else ("isolated",)


class Reading(NamedTuple):
    form: str
    mark: str
    text: str


class GlyphSet:
    """A language's alphabet. `table` is its TOML with the included parts merged in."""

    def __init__(self, table: dict[str, Any]) -> None:
        self.table = table
        self.language: str = _checked_name(table["language"])
        self.name: str = table.get("name", self.language)
        if table.get("direction", "rtl") not in ("rtl", "ltr"):
            raise ValueError('direction must be "rtl" or "ltr"')
        self.right_to_left: bool = table.get("direction", "rtl") == "rtl"
        self.half_space: bool = table.get("half_space", False)
        self.digits: str = table.get("digits", "")
        accented = {t: v for t, v in table.get("accented", {}).items() if t not in table["symbols"]}
        self.symbols: dict[str, str] = table["symbols"] | {
            text: table["symbols"][base] for text, (base, _) in accented.items()
        }
        self.accents: dict[str, str] = {text: mark for text, (_, mark) in accented.items()}
        # For each sign that stands for a phrase, the ways in which transcribers spell it out.
        self.spelled: dict[str, list[str]] = table.get("spelled", {})
        # Symbols that a sample form does not ask a writer for.
        self.print_only = frozenset(
            "".join([*table.get("print_only", ()), *self.accents, *self.spelled])
        )
        self.vowels: dict[str, str] = table["vowels"]
        self.marks: tuple[str, ...] = tuple(dict.fromkeys([NO_MARK, *table["marks"]]))
        for name in (*self.symbols.values(), *self.vowels.values(), *self.marks, *table["shapes"]):
            _checked_name(name)
        for text in (*self.symbols, *self.vowels):
            if len(text) != 1:
                raise ValueError(f"the symbol or vowel {text!r} is not one character")
        self.letters = {text: self._letter(text, entry) for text, entry in table["letters"].items()}
        if unknown := set(self.accents.values()) - set(self.marks):
            raise ValueError(f"an accented letter has the unknown mark {min(unknown)!r}")
        if not all(isinstance(ways, list) and all(ways) for ways in self.spelled.values()):
            raise ValueError("each sign in [spelled] needs a list of its spellings")
        if not self.letters and not self.symbols:
            raise ValueError("it has no letters and no symbols")
        spelled_out = [(sign, unicodedata.normalize("NFKC", sign)) for sign in _HONORIFICS]
        self._replacements = [
            (re.compile(old), new)
            for old, new in (*table["replace"], *spelled_out)
            if old not in self.symbols
        ]
        self._variants = {ord(t): v.reads for t, v in self.letters.items() if len(t) == 1}
        joiners = "".join(t for t, v in self.letters.items() if v.joins_after and len(t) == 1)
        letters = "".join(self.letters)
        vowels = f"[{''.join(self.vowels)}]*" if self.vowels else ""
        parting = f"([{joiners}]{vowels}\u200c)\u200c*(?=[{letters}])" if joiners else "((?!))"
        self._half_spaces = re.compile(f"{parting}|\u200c")

    def _letter(self, text: str, entry: dict[str, str]) -> Letter:
        known = {"shape", "mark", "joined", "joined_mark", "joins", "reads", "like"}
        if unknown := set(entry) - known:
            raise ValueError(f"the letter {text} has the unknown key {min(unknown)!r}")
        if (
            entry.get("joins", "before") not in ("before", "seldom-after")
            or not 1 <= len(text) <= 2
        ):
            raise ValueError(
                f"the letter {text!r} needs 1 or 2 characters;"
                ' joins can be "before" or "seldom-after"'
            )
        shapes = self.table["shapes"]
        shape, mark = entry["shape"], entry.get("mark", NO_MARK)
        joined = entry.get("joined", shape)
        letter = Letter(
            shape=shape,
            mark=mark,
            joined=joined,
            joined_mark=entry.get("joined_mark", mark),
            joins_before="end" in shapes.get(shape, ()),
            joins_after="start" in shapes.get(joined, ()) and entry.get("joins") != "before",
            reads=entry.get("reads", text),
            like=entry.get("like", text),
            seldom_joins=entry.get("joins") == "seldom-after",
        )
        for name in (shape, joined):
            if name not in shapes:
                raise ValueError(f"the letter {text} has the unknown shape {name!r}")
        for form, used in map(letter.look, letter.positions):
            if form not in self.forms:
                raise ValueError(f"the letter {text} needs the form {form}, which [shapes] lacks")
            if used not in self.marks:
                raise ValueError(f"the letter {text} has the unknown mark {used!r}")
        return letter

    @cached_property
    def forms(self) -> tuple[str, ...]:
        """Every form that needs a cascade, the space last."""
        shapes = self.table["shapes"].items()
        joining = [f"{shape}.{at}" for shape, positions in shapes for at in positions]
        return tuple(dict.fromkeys([*joining, *self.symbols.values(), SPACE]))

    @cached_property
    def readings(self) -> tuple[Reading, ...]:
        """One text for each form and mark. Of two letters that look alike, the first is read."""
        texts: dict[tuple[str, str], str] = {}
        for _, letter in sorted(self.letters.items(), key=lambda item: item[0] != item[1].reads):
            for position in ("isolated", "end") if letter.seldom_joins else letter.positions:
                texts.setdefault(letter.look(position), letter.reads)
        for text in sorted(self.symbols, key=lambda symbol: symbol not in self.digits):
            texts.setdefault((self.symbols[text], self.accents.get(text, NO_MARK)), text)
        return tuple(Reading(form, mark, text) for (form, mark), text in texts.items())

    def normalise(self, text: str) -> str:
        """One line in the code points that `detect` writes for this language."""
        text = _INVISIBLE.sub("", _decompose(text))
        for pattern, replacement in self._replacements:
            text = pattern.sub(replacement, text)
        text = text.replace(KASHIDA, "").translate(self._variants)
        text = (
            self._half_spaces.sub(r"\1", text) if self.half_space else text.replace(HALF_SPACE, "")
        )
        return unicodedata.normalize("NFC", " ".join(text.split()))

    def spelled_out(self, text: str) -> str:
        """With each sign that stands for a phrase, such as ﷺ, in its usual spelling."""
        return text.translate({ord(sign): ways[0] for sign, ways in self.spelled.items() if ways})

    def without_vowels(self, text: str) -> str:
        return text.translate(dict.fromkeys(map(ord, self.vowels)))


def _decompose(text: str) -> str:
    """NFC, with presentation forms as plain letters."""
    # NFKC gives an isolated vowel mark a space to stand on.
    plain = _PRESENTATION_FORMS.sub(lambda at: unicodedata.normalize("NFKC", at[0]).lstrip(), text)
    return unicodedata.normalize("NFC", plain.replace("\u06cc\u0654", "ئ"))


def _checked_name(name: str) -> str:
    """Names become file names, so they must be safe on any file system."""
    if not _NAME.fullmatch(name):
        raise ValueError(f"the name {name!r} may hold only a-z, 0-9, - and _")
    return name


def load_glyphset(name: str | Path) -> GlyphSet:
    """A shipped glyph set by its language code, or any by its path."""
    path = Path(name)
    if path.suffix.lower() != ".toml":
        shipped = {file.stem: file for file in data_folder("glyphsets").glob("*.toml")}
        if str(name) not in shipped:
            raise InputError(
                f"no glyph set {str(name)!r}: give a .toml file or one of"
                f" {', '.join(sorted(shipped))}"
            )
        path = shipped[str(name)]
    try:
        return GlyphSet(_read_table(path, ()))
    except KeyError as error:
        raise InputError(f"{path}: the glyph set lacks {error}") from None
    except (ValueError, TypeError, AttributeError, re.error) as error:
        raise InputError(f"{path}: not a valid glyph set: {error}") from None


def _read_table(path: Path, including: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in including:
        raise InputError(f"{path}: the glyph set includes itself")
    try:
        own = tomllib.loads(_INVISIBLE.sub("", _decompose(read_text(path))))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    if type(own["version"]) is not int:
        raise InputError(f"{path}: the version must be a whole number, as in `version = 1`")
    if own["version"] > VERSION:
        raise InputError(
            f"{path}: glyph set version {own['version']} is newer than this program;"
            " upgrade haartrain"
        )
    if unknown := set(own) - {*_TABLES, *_LISTS, *_SETTINGS}:
        raise InputError(f"{path}: unknown key {min(unknown)!r}")
    parts = [
        _read_table(_find_part(name, path), (*including, path.resolve()))
        for name in own.pop("include", ())
    ]
    merged = dict(own)
    for key in _TABLES:
        merged[key] = {k: v for part in (*parts, own) for k, v in part.get(key, {}).items()}
    for key in _LISTS:
        merged[key] = [item for part in (*parts, own) for item in part.get(key, ())]
    # A symbol that a glyph set names itself is asked for, whatever its parts say.
    named = dict.fromkeys(map(ord, own.get("symbols", ())))
    inherited = [text.translate(named) for part in parts for text in part["print_only"]]
    return merged | {"print_only": [*inherited, *own.get("print_only", ())]}


def _find_part(name: str, includer: Path) -> Path:
    shipped = data_folder("glyphsets")
    for folder in (includer.parent, shipped / "parts", shipped):
        if (folder / f"{name}.toml").is_file():
            return folder / f"{name}.toml"
    raise InputError(f"{includer}: cannot find {name}.toml, which it includes")
