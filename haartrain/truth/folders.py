"""Which image a truth file is meant for, in the ways that people lay out and name their files."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path, PureWindowsPath

from detect.loading.page_file import IMAGE_SUFFIXES

IMAGE_FOLDERS = frozenset(("images", "image", "imgs", "img", "scans"))
TRUTH_FOLDERS = frozenset(
    ("gt", "groundtruth", "ground_truth", "ground-truth", "truth", "transcriptions")
    + ("labels", "label", "page", "alto")
)
_PREPARED = (".bin", ".nrm", ".raw")  # Kraken, OCRopus and tesstrain write NAME.bin.png
_DEPTH = 3  # of the subfolders that `images` and `gt` may mirror


def folded(name: str) -> str:
    """The same for names that differ only in letter case or normal form."""
    return unicodedata.normalize("NFC", name.casefold())


def is_image(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def bare(image: Path) -> Path:
    """The path of an image without .png or .bin.png."""
    stem = image.with_suffix("")
    return stem.with_suffix("") if stem.suffix in _PREPARED else stem


class _Listing:
    def __init__(self, folder: Path) -> None:
        try:
            self.entries = [folder / name for name in sorted(os.listdir(folder))]
        except (OSError, ValueError):  # what a table or XML calls a folder may be anything
            self.entries = []

    @cached_property
    def images(self) -> dict[str, Path]:
        """By whole name, by stem and by bare name. A PDF beside an image may be our output."""
        images = sorted(filter(is_image, self.entries), key=lambda f: f.suffix.lower() == ".pdf")
        images.reverse()
        return {
            **{bare(image).name: image for image in images},
            **{image.stem: image for image in images},
            **{image.name: image for image in images},
        }

    @cached_property
    def loosely(self) -> dict[str, Path]:
        return {folded(name): image for name, image in self.images.items()}

    @cached_property
    def by_number(self) -> dict[str, set[Path]]:
        found = defaultdict(set)
        for name, image in self.images.items():
            if name.isdecimal():
                found[name.lstrip("0")].add(image)
        return found

    @cached_property
    def by_first_name(self) -> dict[str, list[tuple[str, Path]]]:
        found = defaultdict(list)
        for entry in self.entries:
            name = folded(entry.name)
            found[name.partition(".")[0]].append((name, entry))
        return found


class Folders:
    """Lists each folder once, however many of its files are asked about."""

    def __init__(self) -> None:
        self._listings: dict[Path, _Listing] = {}
        self._image_folders: dict[Path, list[Path]] = {}

    def _listing(self, folder: Path) -> _Listing:
        if folder not in self._listings:
            self._listings[folder] = _Listing(folder)
        return self._listings[folder]

    def called(self, folder: Path, *names: str) -> list[Path]:
        """What a folder holds under these names, with any suffixes."""
        known = self._listing(folder).by_first_name
        return [
            entry
            for name in map(folded, names)
            for whole, entry in known.get(name.partition(".")[0], ())
            if f"{whole}.".startswith(f"{name}.")
        ]

    def _subfolders(self, folder: Path, names: frozenset[str]) -> list[Path]:
        return [entry for entry in self.called(folder, *sorted(names)) if not entry.suffix]

    def _twins(self, folder: Path, own: frozenset[str], others: frozenset[str]) -> Iterator[Path]:
        """`gt/a` for `images/a`, and the reverse."""
        below = Path()
        for _ in range(_DEPTH):
            name = os.path.basename(os.path.abspath(folder))
            folder = above(folder)
            if folded(name) in own:
                yield from (twin / below for twin in self._subfolders(folder, others))
            below = name / below

    def truth_folders(self, folder: Path) -> list[Path]:
        """The other places where the truth of a folder's images may lie."""
        twins = self._twins(folder, IMAGE_FOLDERS, TRUTH_FOLDERS)
        return [*self._subfolders(folder, TRUTH_FOLDERS), *twins]

    def image_folders(self, folder: Path) -> list[Path]:
        """Where the images of a folder's truth may lie, the likeliest first."""
        if folder not in self._image_folders:
            twins = self._twins(folder, TRUTH_FOLDERS, IMAGE_FOLDERS)
            places = [folder, *twins, *self._subfolders(folder, IMAGE_FOLDERS)]
            if folded(os.path.basename(os.path.abspath(folder))) in TRUTH_FOLDERS:
                places.append(above(folder))
            self._image_folders[folder] = places
        return self._image_folders[folder]

    def image_in(self, folder: Path, *names: str) -> Path | None:
        listing = self._listing(folder)
        for name in names:
            if image := listing.images.get(name) or listing.loosely.get(folded(name)):
                return image
        return None

    def image_for(self, folder: Path, *names: str) -> Path | None:
        """The image that a truth file in `folder` means by the first of these bare names."""
        images = (self.image_in(place, *names) for place in self.image_folders(folder))
        return next(filter(None, images), None)

    def image_at(self, folder: Path, written: str) -> Path | None:
        """The same for a path, whose first folders may be those of another machine."""
        path = PureWindowsPath(written)
        parts = path.parts[bool(path.anchor) : -1]
        for start in range(len(parts)):
            for place in self.image_folders(folder):
                inner = Path(os.path.normpath(Path(place, *parts[start:])))
                if image := self.image_in(inner, path.name):
                    return image
        return self.image_for(folder, path.name)

    def image_numbered(self, folder: Path, number: str) -> Path | None:
        """A spreadsheet turns the name 0007 into 7."""
        for place in self.image_folders(folder) if number.isdecimal() else ():
            if len(images := self._listing(place).by_number.get(number.lstrip("0"), ())) == 1:
                return min(images)
        return None


def above(folder: Path) -> Path:
    """Also of `.`, and without making a relative path absolute."""
    return folder / ".." if folder.name in ("", "..") else folder.parent
