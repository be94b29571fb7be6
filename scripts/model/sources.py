"""What the shipped model learns from: which fonts, which text and which lines."""

import csv
import re
from pathlib import Path

from detect.files import read_text
from detect.script.glyphset import GlyphSet
from scripts.benchmarks.common import HELD_OUT_EVERY, SYSTEM_FONTS

_EXTRA_FACES = re.compile(
    "Amiri-Slanted|AmiriQuran.ttf|Lateef-(Light|ExtraBold)|DejaVuSansMono.ttf|FreeMono|homa|titr"
    "|FreeFarsi-Italic|Kacst(Qurn|Title.ttf)|NotoKufi|XMTraffic-Regular|XMYermook|XPZiba"
)
_NEAR_DUPLICATES = re.compile(
    "UKIJ(TuzG|TuzK|TuzB|_Mac|CJK|Qara|TuT)|Lateef-(Medium|Semi)|SansCondensed"
)
_LATIN_FACES = re.compile(
    r"(LiberationSerif-(Regular|Bold|Italic)|LiberationSans-(Regular|Bold)|DejaVuSans|DejaVuSerif"
    r"|FreeSerif|FreeSans|NotoSans-(Regular|Bold)|NotoSerif-(Regular|Italic))\.ttf"
)
# Faces with the stacked ligatures of metal type are few, so they are set more often.
_LIGATURE_FACES = re.compile("Amiri|PakType|Qurn|KacstNaskh")


def _font_files(data: Path) -> dict[str, Path]:
    found = [*SYSTEM_FONTS.rglob("*.ttf"), *(data / "fonts" / "train").glob("*.ttf")]
    return {path.name: path for path in sorted(found)}


def font_paths(data: Path, language: str) -> list[Path]:
    """The body-text faces that can set the language, and a few others for variety."""
    files = _font_files(data)
    with open(data / "fonts" / "coverage.tsv", encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    paths = [
        files[row["file"]]
        for row in rows
        if row["file"] in files
        and row[language] == "yes"
        and (row["class"] == "body" or _EXTRA_FACES.match(row["file"]))
        and not _NEAR_DUPLICATES.search(row["file"])
    ]
    return paths + 2 * [p for p in paths if language == "ara" and _LIGATURE_FACES.search(p.name)]


def latin_font_paths(data: Path) -> list[Path]:
    return [path for name, path in _font_files(data).items() if _LATIN_FACES.fullmatch(name)]


def corpus(data: Path, glyphset: GlyphSet, suffix: str = "") -> list[str]:
    lines = read_text(data / "text" / f"{glyphset.language}{suffix}.txt").split("\n")
    kept = (line for index, line in enumerate(lines) if index % HELD_OUT_EVERY)
    return list(filter(None, map(glyphset.normalise, kept)))


def vowelled_corpus(data: Path, glyphset: GlyphSet) -> list[str]:
    return corpus(data, glyphset, "_vowelled")


def book_folders(data: Path) -> list[Path]:
    return sorted((data / "lines" / "train").iterdir())
