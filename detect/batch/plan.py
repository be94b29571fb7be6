"""Which files a run writes: no two under one name, and none over an input."""

import collections
import hashlib
import os
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from detect.batch.inputs import Input
from detect.batch.options import Options
from detect.errors import UsageError
from detect.loading.sources import Source
from detect.output.formats import BINARY, OVERLAY_SUFFIX, SUFFIXES

_PARTIAL = ".partial"
_LONGEST_STEM = 230  # bytes; most file systems allow 255 with the suffixes


@dataclass(frozen=True)
class Target:
    """One output file, or one input's share of standard output."""

    source: Source
    pages: Sequence[int]
    path: Path | None
    overlays: dict[int, Path]
    partial: Path | None = None  # takes the place of `path` if some of the pages fail

    @property
    def files(self) -> list[Path]:
        return [*self.overlays.values(), *([self.path] if self.path else [])]


def plan(inputs: list[Input], options: Options) -> list[Target]:
    if options.out_dir is not None:
        inputs = list({_identity(each): each for each in reversed(inputs)}.values())[::-1]
    writes_files = options.out_dir is not None or options.overlay
    stems = _distinct_stems(inputs) if writes_files else [""] * len(inputs)
    targets = [
        target
        for each, stem in zip(inputs, stems, strict=True)
        if each.failure is None
        for target in _targets(each, stem, options)
    ]
    if options.out_dir is None:
        _check_fits_standard_output(targets, options.format)
    _check_spares_inputs(targets, inputs)
    return targets


def _targets(each: Input, stem: str, options: Options) -> Iterator[Target]:
    def path(suffix: str, number: int | None) -> Path:
        name = _numbered(stem, number) if number and each.has_many_pages else stem
        return Path(options.out_dir or "", name + suffix)

    page_by_page = options.format == "page"
    for pages in [[number] for number in each.pages] if page_by_page else [each.pages]:
        overlays = {number: path(OVERLAY_SUFFIX, number) for number in pages if options.overlay}
        output = path(SUFFIXES[options.format], pages[0] if page_by_page else None)
        if options.out_dir is None:
            yield Target(each.source, pages, None, overlays)
        else:
            partial = path(_PARTIAL + SUFFIXES[options.format], None) if pages[1:] else None
            yield Target(each.source, pages, output, overlays, partial)


def _numbered(stem: str, number: int) -> str:
    return f"{stem}.{number:04d}"


def _identity(each: Input) -> str:
    return os.path.abspath(str(each.source))


def _distinct_stems(inputs: list[Input]) -> list[str]:
    """Inputs that clash all take a longer name, so the names do not depend on their order."""
    choices = {_identity(each): _stem_choices(each) for each in inputs}
    stems = {identity: next(rest) for identity, rest in choices.items()}
    numbers = {_identity(each): each.pages for each in inputs if each.has_many_pages}
    while True:
        claims = collections.defaultdict(list)
        for identity, stem in stems.items():
            # Some file systems ignore case and normal form.
            folded = unicodedata.normalize("NFC", stem).casefold()
            names = [_numbered(folded, number) for number in numbers.get(identity, ())]
            for name in [folded, *names, *([folded + _PARTIAL] if names else [])]:
                claims[name].append(identity)
        clashing = {identity for rivals in claims.values() if rivals[1:] for identity in rivals}
        if not clashing:
            return [stems[_identity(each)] for each in inputs]
        stems |= {identity: next(choices[identity]) for identity in clashing}


def _stem_choices(each: Input) -> Iterator[str]:
    place = each.place
    names = [place.stem, place.name, f"{Path(_identity(each)).parent.name}_{place.name}"]
    for name in names:
        if len(os.fsencode(name)) <= _LONGEST_STEM:
            yield os.path.join(place.parent, name)
    digest = hashlib.sha256(os.fsencode(_identity(each))).hexdigest()
    for length in range(8, len(digest)):
        yield os.path.join(place.parent, f"{place.stem[:40]}_{digest[:length]}")


def _check_fits_standard_output(targets: list[Target], format: str) -> None:
    if len(targets) > 1 and format not in ("txt", "json"):
        unit = "page" if format == "page" else "input"
        raise UsageError(f"--format {format} makes one file for each {unit}; give --out-dir")
    if format in BINARY and sys.stdout is not None and sys.stdout.isatty():
        raise UsageError(
            f"a {format.upper()} cannot go to the terminal; give --out-dir or redirect it"
        )


def _check_spares_inputs(targets: list[Target], inputs: list[Input]) -> None:
    paths = (path for target in targets for path in (*target.files, target.partial) if path)
    taken = {inode: path for path in paths if (inode := _inode(path))}
    for each in inputs if taken else ():
        if isinstance(each.source, Path) and (inode := _inode(each.source)) in taken:
            raise UsageError(
                f"{taken[inode]}: the output would overwrite an input; give another --out-dir"
            )


def _inode(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
