"""What the shipped model learns from: which fonts, which text and which lines."""

import csv
import re
from pathlib import Path

from detect.files import read_text
from detect.script.glyphset import GlyphSet

SYSTEM_FONTS = Path("/usr/share/fonts")
# Debian's packages only; other packages may have put fonts beside them.
_EXTRA_FACES = (
    "Amiri-Slanted.ttf AmiriQuran.ttf Lateef-Light.ttf Lateef-ExtraBold.ttf DejaVuSansMono.ttf"
    " FreeMono.ttf FreeFarsi-Italic.ttf homa.ttf titr.ttf KacstQurn.ttf KacstTitle.ttf"
    " NotoKufiArabic-Regular.ttf NotoKufiArabic-Bold.ttf XMTraffic-Regular.ttf"
    " XMYermook-Regular.ttf XPZiba-Regular.ttf"
).split()
_NEAR_DUPLICATES = re.compile(
    "UKIJ(TuzG|TuzK|TuzB|_Mac|CJK|Qara|TuT)|Lateef-(Medium|Semi)|SansCondensed"
)
_LATIN_FACES = (
    "LiberationSerif-Regular LiberationSerif-Bold LiberationSerif-Italic LiberationSans-Regular"
    " LiberationSans-Bold DejaVuSans DejaVuSerif FreeSerif FreeSans NotoSans-Regular"
    " NotoSans-Bold NotoSerif-Regular NotoSerif-Italic"
).split()
_TEXTS = {"ara": ("ara", "ara_vowelled"), "fas": ("fas",), "ckb": ("ckb",)}
HELD_OUT_EVERY = 20  # the benchmarks set these lines of the text files


def _font_files(data: Path) -> dict[str, Path]:
    found = [*SYSTEM_FONTS.rglob("*.ttf"), *(data / "fonts" / "train").glob("*.ttf")]
    return {path.name: path for path in sorted(found)}


def font_paths(data: Path, language: str) -> list[Path]:
    """The body-text faces that can set the language, and a few others for variety."""
    files = _font_files(data)
    with open(data / "fonts" / "coverage.tsv", encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [
        files[row["file"]]
        for row in rows
        if row["file"] in files
        and row[language] == "yes"
        and (row["class"] == "body" or row["file"] in _EXTRA_FACES)
        and not _NEAR_DUPLICATES.search(row["file"])
    ]


def latin_font_paths(data: Path) -> list[Path]:
    files = _font_files(data)
    return [files[f"{name}.ttf"] for name in _LATIN_FACES if f"{name}.ttf" in files]


def corpus(data: Path, glyphset: GlyphSet) -> list[str]:
    lines = [
        glyphset.normalise(line)
        for name in _TEXTS[glyphset.language]
        for index, line in enumerate(read_text(data / "text" / f"{name}.txt").split("\n"))
        if index % HELD_OUT_EVERY
    ]
    return [line for line in lines if line]


def book_folders(data: Path) -> list[Path]:
    return sorted((data / "lines" / "train").iterdir())
