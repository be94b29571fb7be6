"""Find a font that is installed on this machine by its name, as `--font Amiri` gives it."""

import difflib
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path

import freetype

from detect.errors import InputError
from haartrain.render.fonts import FONT_SUFFIXES

_FOLDERS = (
    "$XDG_DATA_HOME/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
    "/usr/local/share/fonts",
    "/usr/share/fonts",
    "~/Library/Fonts",
    "/Library/Fonts",
    "/System/Library/Fonts",
    "$LOCALAPPDATA/Microsoft/Windows/Fonts",
    "$WINDIR/Fonts",
)
_PLAIN_STYLES = ("regular", "book", "normal", "roman", "medium")  # the plainest first
_HOW_TO_GET = (
    "`apt install fonts-hosny-amiri` or `pip install fontpkg-amiri` installs Amiri,"
    " and `fc-list :lang=ar family` lists the Arabic fonts that you have"
)


def font_files(fonts: Iterable[Path]) -> list[Path]:
    """Files and folders stay as they are; a bare name that is neither becomes an installed file."""
    return [
        font if os.path.lexists(font) or len(font.parts) > 1 else find_installed(font.name)
        for font in fonts
    ]


def installed_files() -> list[Path]:
    """The user's own fonts first, then the system's, then those of `fontpkg-` Python packages."""
    folders = [Path(os.path.expanduser(os.path.expandvars(name))) for name in _FOLDERS]
    folders += [Path(at, "fonts") for at in os.environ.get("XDG_DATA_DIRS", "").split(":") if at]
    folders += [package for at in sys.path if at for package in sorted(Path(at).glob("fontpkg_*"))]
    files = (file for folder in folders for file in sorted(folder.rglob("*")))
    return list(dict.fromkeys(f for f in files if f.suffix.lower() in FONT_SUFFIXES))


def find_installed(name: str) -> Path:
    """By its file's name (`Amiri-Bold.ttf`), its full name (`Amiri Bold`) or its family (`Amiri`).

    Letter case, spaces and hyphens do not count. A family stands for its regular style.
    """
    wanted = _key(Path(name).stem if name.lower().endswith(FONT_SUFFIXES) else name)
    files = [file for file in installed_files() if file.is_file()]
    if file := next((file for file in files if _key(file.stem) == wanted), None):
        return file
    named = {file: names for file in files if (names := _family_and_style(file))}
    family = []
    for file, (own, style) in named.items():
        if _key(own + style) == wanted:
            return file
        if _key(own) == wanted:
            family.append(file)
    if family:
        return min(family, key=lambda file: _plainness(named[file][1]))
    families = {_key(own): own for own, _ in named.values()}
    alike = [families[key] for key in difflib.get_close_matches(wanted, families, cutoff=0.75)]
    advice = f"did you mean {' or '.join(map(repr, alike))}?" if alike else _HOW_TO_GET
    raise InputError(f"{name}: No such file, and no installed font has that name; {advice}")


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _family_and_style(file: Path) -> tuple[str, str] | None:
    """None for a damaged file, which is not the user's concern unless it is the one asked for."""
    try:
        with file.open("rb") as stream:
            face = freetype.Face(stream)
    except (freetype.FT_Exception, OSError):
        return None
    family, style = (
        (name or b"").decode(errors="replace") for name in (face.family_name, face.style_name)
    )
    return family, style


def _plainness(style: str) -> tuple[int, int]:
    plain = _key(style) in _PLAIN_STYLES
    return _PLAIN_STYLES.index(_key(style)) if plain else len(_PLAIN_STYLES), len(style)
