"""Find the ground truth in users' folders, and choose what counts for each page."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from detect.errors import InputError
from detect.script.glyphset import GlyphSet
from haartrain.annotation import TEXT_SUFFIX
from haartrain.truth.folders import IMAGE_FOLDERS, Folders, above, bare, folded, is_image
from haartrain.truth.truth_files import (
    TABLE_NAMES,
    Kind,
    TruthFiles,
    kind_by_name,
    with_turn_found,
)
from haartrain.truth.truth_page import PageLine, Report, Tell, TruthPage, print_notes, warn
from haartrain.truth.without_truth import notes_on_missing

__all__ = [
    "TEXT_SUFFIX",
    "PageLine",
    "Report",
    "TruthPage",
    "find_pages",
    "transcriptions_of",
    "warn",
]

_Truths = dict[Path, list[tuple[Kind, TruthPage]]]  # by the image's real path, made bare


def find_pages(
    paths: Sequence[Path], glyphset: GlyphSet, report: Report = warn, tell: Tell = print_notes
) -> list[TruthPage]:
    """The truth under folders, or of single images or truth files, without the pixels.

    Each page is taken once, from the first `Kind` of truth that it has. What cannot be used goes
    to `report`. `tell` hears of all that would make a figure mean less than it seems to: images
    without truth, truth that was passed over, and truth that `detect` may have written.
    A path that holds no truth at all is an error.
    """
    search = _Search(glyphset, report)
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if not search.add(path):
            tell(search.remarks)
            tell(search.missing(only_with_hints=True))
            raise InputError(
                f"{path}: no ground truth; expected images with NAME{TEXT_SUFFIX} or a labels.csv,"
                " PAGE XML or ALTO with line text, or annotations with confirmed lines"
            )
    choices = search.choices()
    pages = [page for page, _ in choices]
    passed_over = [
        f"{page.name}: {page.source} counts as its truth, not {', '.join(map(str, others))}"
        for page, others in choices
        if others
    ]
    unchecked = [_doubt(page) for page in pages if page.unchecked]
    for notes in (search.remarks, passed_over, unchecked, search.missing()):
        if notes:
            tell(notes)
    return pages


def transcriptions_of(
    image: Path, glyphset: GlyphSet, allowed: Callable[[Path], bool] = lambda _: True
) -> list[TruthPage]:
    """What counts for each page of one image if annotations are left aside. It says nothing."""
    search = _Search(
        glyphset, lambda _: None, lambda f: kind_by_name(f) is not Kind.ANNOTATION and allowed(f)
    )
    search.add(image)
    return [page for page, _ in search.choices() if page.image.name == image.name]


def _doubt(page: TruthPage) -> str:
    if kind_by_name(page.source) is Kind.XML:
        return (
            f"{page.name}: its only truth is {page.source}, which haartrain wrote;"
            " unless someone has corrected it, a model is compared with its own reading"
        )
    return (
        f"{page.name}: {page.source} counts as its truth, though `detect` may have written it;"
        f" if it was typed, name it {page.source.stem}{TEXT_SUFFIX}"
    )


class _Search:
    def __init__(
        self, glyphset: GlyphSet, report: Report, allowed: Callable[[Path], bool] = lambda _: True
    ) -> None:
        self._glyphset, self._report, self._allowed = glyphset, report, allowed
        self._folders = Folders()
        self._read: dict[Path, _Truths] = {}  # by the truth file's absolute path
        self._found: _Truths = defaultdict(list)
        self._images: list[Path] = []  # all that were asked about
        self._others: list[Path] = []  # the other files in their folders
        self._failed: dict[Path, InputError] = {}  # plain texts, by their image's key
        self.remarks: list[str] = []

    def add(self, path: Path) -> bool:
        """Whether the path has any truth."""
        if path.is_dir():
            files = _files_under(path)
            images = [f for f in files if is_image(f) and not f.name.endswith(".overlay.png")]
            inside = [file for file in files if not is_image(file)]
            outside = [f for at in self._folders.truth_folders(path) for f in _files_under(at)]
            outside += self._tables_above(path)
            self._others += inside + outside
        elif is_image(path):
            images, inside = [path], []
            places = [path.parent, *self._folders.truth_folders(path.parent)]
            outside = [f for at in places for f in self._folders.called(at, bare(path).name)]
            self._others += outside
            outside += [f for at in places for f in self._folders.called(at, *TABLE_NAMES)]
            outside += self._tables_above(path.parent)
        else:
            images, inside, outside = [], [path], []
        self._images += images
        found = [item for file in inside for item in self._truths(file, file == path).items()]
        keys = set(map(_key, images)) if outside else set()
        for file in outside:
            truths = self._truths(file, chosen=False, whole=not path.is_file())
            found += [(key, truths[key]) for key in truths.keys() & keys]
        for key, pages in found:
            self._found[key] += [page for page in pages if page not in self._found[key]]
        return bool(found)

    def _tables_above(self, folder: Path) -> list[Path]:
        if folded(os.path.basename(os.path.abspath(folder))) not in IMAGE_FOLDERS:
            return []
        return self._folders.called(above(folder), *TABLE_NAMES)

    def _remark(self, problem: InputError) -> None:
        self.remarks.append(f"skipped {problem}")

    def _truths(self, file: Path, chosen: bool, whole: bool = True) -> _Truths:
        """Without `whole`, a table is read for one image, and its other rows do not matter."""
        kind = kind_by_name(file, chosen)
        if kind is None or not self._allowed(file):
            return {}
        if (name := Path(os.path.abspath(file))) in self._read:
            return self._read[name]
        truths = self._read[name] = defaultdict(list)
        report = self._report if whole or kind is not Kind.TABLE else lambda _: None
        try:
            pages = TruthFiles(self._folders, report, self._remark).read(file, kind)
        except InputError as problem:
            if kind is Kind.PLAIN_TEXT and not chosen:  # it may never have been meant as truth
                if image := self._folders.image_for(file.parent, file.stem):
                    self._failed[_key(image)] = problem
            else:
                self._report(problem)
            return truths
        for page in pages:
            lines = (replace(n, text=self._glyphset.normalise(n.text)) for n in page.lines)
            page = replace(page, lines=tuple(line for line in lines if line.text))
            if page.lines:
                ours = kind is Kind.XML and page.unchecked
                truths[_key(page.image)].append((Kind.OUR_XML if ours else kind, page))
        return truths

    def choices(self) -> list[tuple[TruthPage, list[Path]]]:
        """Each page that counts, with the other files that have a truth for it."""
        chosen = []
        for truths in self._found.values():
            by_number = defaultdict(list)
            for kind, page in sorted(truths, key=_precedence):
                by_number[page.number].append((kind, page))
            for rivals in by_number.values():
                # p.png and p.tif are two pages if each has a truth of its own, and as good.
                best: dict[str, TruthPage] = {}
                for page in (page for kind, page in rivals if kind == rivals[0][0]):
                    best.setdefault(page.image.suffix, page)
                others = [page.source for _, page in rivals if page not in best.values()]
                chosen += [(with_turn_found(page), others) for page in best.values()]
        return sorted(chosen, key=lambda choice: (choice[0].image, choice[0].number))

    def missing(self, only_with_hints: bool = False) -> list[str]:
        numbers = {key: {page.number for _, page in found} for key, found in self._found.items()}
        images = {_key(image): image for image in sorted(self._images, reverse=True)}
        images |= {key: min(found, key=_precedence)[1].image for key, found in self._found.items()}
        used = {page.source for found in self._found.values() for _, page in found}
        failed = [f"skipped {why}" for key, why in self._failed.items() if key not in numbers]
        return failed + notes_on_missing(
            {image: numbers.get(key, set()) for key, image in images.items()},
            [file for file in self._others if file not in used and not is_image(file)],
            only_with_hints,
        )


def _precedence(truth: tuple[Kind, TruthPage]) -> tuple[Kind, bool]:
    """Within a kind, a file that has the image's very name comes first."""
    kind, page = truth
    return kind, not page.source.name.startswith(bare(page.image).name)


def _key(image: Path) -> Path:
    return bare(image.resolve())


def _files_under(folder: Path) -> list[Path]:
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(found)
