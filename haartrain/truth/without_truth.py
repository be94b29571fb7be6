"""Name the images that have no truth, with the files that look meant for them."""

import itertools
import re
from collections import defaultdict
from pathlib import Path

from haartrain.annotation import TEXT_SUFFIX
from haartrain.truth.folders import bare, folded
from haartrain.truth.truth_files import TABLE_SUFFIXES, kind_by_name, pages_in

_SPREADSHEETS = (*TABLE_SUFFIXES, ".xlsx", ".xls", ".ods")
_MOST_HINTS = 3


def notes_on_missing(
    transcribed: dict[Path, set[int]], unused: list[Path], only_with_hints: bool = False
) -> list[str]:
    """`transcribed` has each image's pages with truth. Notes that can help come first."""
    hinted, plain = [], []
    alike = _by_part_of_name(unused) if not all(transcribed.values()) else {}
    for image, numbers in sorted(transcribed.items()):
        if numbers:
            if lacking := sorted(set(range(1, pages_in(image) + 1)) - numbers):
                plain.append(f"{image}: no truth for page {_ranges(lacking)}")
        elif files := alike.get(_words(bare(image).name)):
            hinted.append(f"{image}: no truth; {_hint(image, files)}")
        else:
            plain.append(f"{image}: no truth")
    names = {_words(bare(image).name) for image in transcribed}
    tables = [
        f"{file}: not read; a table of images and their text counts as labels.csv or labels.tsv"
        for file in dict.fromkeys(unused if not all(transcribed.values()) else ())
        if file.suffix.lower() in _SPREADSHEETS
        and not kind_by_name(file)
        and _words(file.stem) not in names
    ]
    return tables + hinted + ([] if only_with_hints else plain)


def _hint(image: Path, files: list[Path]) -> str:
    files = sorted(set(files), key=lambda file: (file.parent != image.parent, len(file.name), file))
    hint = f"not used: {', '.join(map(str, files[:_MOST_HINTS]))}"
    if any(file.name.lower().endswith(TEXT_SUFFIX) for file in files):
        return hint
    return f"{hint}; a transcription counts as {bare(image).name}{TEXT_SUFFIX}"


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\s._-]+", folded(name)))


def _by_part_of_name(files: list[Path]) -> dict[tuple[str, ...], list[Path]]:
    """`d_gt.txt` is found by `d`, and by every other run of the words of its stem."""
    found = defaultdict(list)
    for file in files:
        words = _words(file.stem)
        for start, end in itertools.combinations(range(len(words) + 1), 2):
            found[words[start:end]].append(file)
    return found


def _ranges(numbers: list[int]) -> str:
    """As in "1, 3-7"."""
    runs = (
        [number for _, number in run]
        for _, run in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    )
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
