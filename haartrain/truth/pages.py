"""Find the ground truth in users' folders, and read it page by page, without the pixels."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from detect.arrays import Grey
from detect.errors import InputError
from detect.files import read_text
from detect.loading.page_file import IMAGE_SUFFIXES, load_page, page_count
from detect.result import Box
from detect.script.glyphset import GlyphSet
from haartrain import annotation
from haartrain.annotation import TEXT_SUFFIX, GlyphBox
from haartrain.truth.layout_xml import Outline, read_layout

_PREPARED = (".bin", ".nrm", ".raw")  # Kraken, OCRopus and tesstrain write NAME.bin.png

Report = Callable[[InputError], None]


def warn(problem: InputError) -> None:
    print(f"haartrain: skipped {problem}", file=sys.stderr)


@dataclass(frozen=True)
class PageLine:
    text: str  # normalised
    box: Box | None = None  # None in a plain transcription
    skew: float = 0.0  # degrees clockwise that `box` is turned about its centre
    glyphs: tuple[GlyphBox, ...] = ()
    outline: Outline = ()  # from XML, instead of a box
    found: bool = False  # the box is the layout's, so it may stand for a curved line


@dataclass(frozen=True)
class TruthPage:
    """One page or line image. Places are in its pixels after turning it by `rotation`."""

    image: Path
    source: Path  # the file that holds the truth
    lines: tuple[PageLine, ...]
    number: int = 1
    rotation: int = 0
    complete: bool = True  # False if some lines are not transcribed, or not confirmed
    size: tuple[float, float] | None = None  # the width and height that the places assume

    @property
    def name(self) -> str:
        return str(self.image) + (f" page {self.number}" if self.number > 1 else "")

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)

    @property
    def placed(self) -> bool:
        """Whether it says where its lines are."""
        return all(line.box or line.outline for line in self.lines)

    def load(self) -> Grey:
        pixels = load_page(self.image, self.number).pixels
        return np.ascontiguousarray(np.rot90(pixels, self.rotation // 90))


def find_pages(paths: Sequence[Path], glyphset: GlyphSet, report: Report = warn) -> list[TruthPage]:
    """The truth under folders, or of single images or truth files.

    Each page is taken once: an annotation counts before XML, and XML before a .gt.txt. A file
    that cannot be used goes to `report`. A path that holds no truth at all is an error.
    """
    pages: dict[tuple[Path, int], TruthPage] = {}
    images = _Images()
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        found = list(_pages_at(path, images, glyphset, report))
        if not found:
            raise InputError(
                f"{path}: no ground truth; expected images with NAME{TEXT_SUFFIX}, PAGE XML or"
                " ALTO with line text, or annotations with confirmed lines"
            )
        for page in found:
            pages.setdefault((_bare(page.image.resolve()), page.number), page)
    return sorted(pages.values(), key=lambda page: (page.image, page.number))


def _pages_at(
    path: Path, images: "_Images", glyphset: GlyphSet, report: Report
) -> Iterator[TruthPage]:
    is_image = path.is_file() and path.suffix.lower() in IMAGE_SUFFIXES
    if path.is_dir():
        files = [f for f in sorted(path.rglob("*")) if not _hidden(f.relative_to(path))]
    elif is_image:
        files = images.named_like(path)
    else:
        files = [path]
    kinds = ((annotation.SUFFIX, _annotated), (".xml", _laid_out), (TEXT_SUFFIX, _transcribed))
    for suffix, read in kinds:
        for file in (file for file in files if file.name.lower().endswith(suffix)):
            try:
                pages = read(file, images)
            except InputError as problem:
                report(problem)
                continue
            for page in pages:
                lines = (replace(line, text=glyphset.normalise(line.text)) for line in page.lines)
                page = replace(page, lines=tuple(line for line in lines if line.text))
                if page.lines and not (is_image and _bare(page.image).name != _bare(path).name):
                    yield page


def _hidden(relative: Path) -> bool:
    return any(part.startswith(".") for part in relative.parts)


def _bare(image: Path) -> Path:
    """The path of an image without .png or .bin.png."""
    bare = image.with_suffix("")
    return bare.with_suffix("") if bare.suffix in _PREPARED else bare


class _Images:
    """The images of each folder by name, listed once."""

    def __init__(self) -> None:
        self._folders: dict[Path, dict[str, Path]] = {}
        self._names: dict[Path, list[str]] = {}

    def _listing(self, folder: Path) -> list[str]:
        if folder not in self._names:
            self._names[folder] = sorted(os.listdir(folder)) if folder.is_dir() else []
        return self._names[folder]

    def named_like(self, image: Path) -> list[Path]:
        """The files beside it that differ only in their suffixes."""
        stem = _bare(image).name + "."
        return [image.with_name(n) for n in self._listing(image.parent) if n.startswith(stem)]

    def find(self, folder: Path, *names: str) -> Path | None:
        if folder not in self._folders:
            files = [folder / name for name in reversed(self._listing(folder))]
            images = [file for file in files if file.suffix.lower() in IMAGE_SUFFIXES]
            self._folders[folder] = {
                **{_bare(image).name: image for image in images},
                **{image.stem: image for image in images},
                **{image.name: image for image in images},
            }
        known = self._folders[folder]
        return next((known[name] for name in names if name in known), None)


def _annotated(file: Path, images: _Images) -> list[TruthPage]:
    notes = annotation.read_annotation(file)
    own = file.name[: -len(annotation.SUFFIX)].removesuffix(f".{notes.page:04}")
    image = images.find(file.parent, own, notes.image)
    if image is None:
        raise InputError(f"{file}: its image {notes.image} is not beside it")
    if notes.rotation % 90:
        raise InputError(f"{file}: the rotation {notes.rotation} is not a multiple of 90")
    lines = tuple(
        PageLine(n.text, n.box, n.skew, n.glyphs, found=n.is_as_found)
        for n in notes.lines
        if n.confirmed
    )
    complete = len(lines) == len(notes.lines)
    return [TruthPage(image, file, lines, notes.page, notes.rotation, complete)]


def _laid_out(file: Path, images: _Images) -> list[TruthPage]:
    layouts = read_layout(file)
    pages = []
    for number, layout in enumerate(layouts, 1):
        names = (layout.image, file.stem, Path(file.stem).stem)
        # Transkribus and OCR-D keep the XML in a sub-folder.
        image = images.find(file.parent, *names) or images.find(file.resolve().parents[1], *names)
        if image is None:
            raise InputError(f"{file}: its image {layout.image or file.stem} is not beside it")
        lines = tuple(PageLine(text, outline=outline) for text, outline in layout.lines)
        complete = all(line.text.strip() for line in lines)
        pages.append(TruthPage(image, file, lines, number, 0, complete, layout.size))
    return pages


def _transcribed(file: Path, images: _Images) -> list[TruthPage]:
    image = images.find(file.parent, file.name[: -len(TEXT_SUFFIX)])
    if image is None:
        raise InputError(f"{file}: no image of the same name is beside it")
    texts = read_text(file).rstrip().split("\f")
    if not texts[0] and len(texts) == 1:
        raise InputError(f"{file}: the transcription is empty")
    if (len(texts) > 1 or "\n" in texts[0]) and len(texts) != (count := page_count(image)):
        raise InputError(
            f"{file}: {len(texts)} page(s) of text for the {count} of {image.name};"
            " put a form feed between pages"
        )
    return [
        TruthPage(image, file, tuple(map(PageLine, text.split("\n"))), number)
        for number, text in enumerate(texts, 1)
    ]
