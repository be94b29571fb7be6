"""The layout of the Polish Handwritten Characters Database, written and read."""

import json
import re
import shutil
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.errors import InputError, OutputError
from detect.files import read_bytes, read_text
from detect.loading.page_file import load_page
from haartrain.forms.signs import SIDE

REVIEW = "review"

_ARRAYS = "ocr_files"
_PICTURES = "phsf/characters/png"
_PICTURE_FOLDERS = (_PICTURES, "characters/png", "phsf/znaki/png", "znaki/png")
_SIGNS, _PACKED, _LABELS = "signs.npy", "binarized_signs.npy", "labels_int.npy"
_DICTIONARY = "dictionary.json"
_STAMP, _FORMAT, _VERSION = "format.json", "haartrain-characters", 1


@dataclass(frozen=True)
class Writer:
    """Who filled a form, as far as they chose to say."""

    born: int | None = None
    sex: str | None = None
    group: str | None = None

    def __post_init__(self) -> None:
        if self.born is not None and not (type(self.born) is int and 1000 <= self.born <= 9999):
            raise ValueError(f"the year of birth {self.born!r} needs four digits")
        if self.sex not in (None, "K", "M"):
            raise ValueError(f"the sex {self.sex!r} is neither K nor M")
        if self.group is not None and not re.fullmatch("[0-9][A-Z]", self.group):
            raise ValueError(f"the group {self.group!r} is not a digit and a letter, such as 1A")

    @classmethod
    def from_name(cls, scan: Path) -> "Writer":
        """What a name such as `scan_1994_K_1A.png` says. X stands for what is not known."""
        found = re.search("_(?:([12][0-9]{3})|X+)_(?:([KM])|X)_(?:([0-9][A-Z])|X+)$", scan.stem)
        born, sex, group = found.groups() if found else (None, None, None)
        return cls(int(born) if born else None, sex, group)

    def updated(self, newer: "Writer") -> "Writer":
        return Writer(newer.born or self.born, newer.sex or self.sex, newer.group or self.group)

    @property
    def tag(self) -> str:
        year = f"{self.born % 100:02}" if self.born else "XX"
        return f"{year}_{self.sex or 'X'}_{self.group or 'XX'}"


class Sample(NamedTuple):
    code: int
    sign: Grey
    writer: Writer


class Database(NamedTuple):
    signs: Array  # n × 32 × 32, white on black
    labels: Array
    dictionary: dict[int, str] | None  # None where the pictures come without one


def write_database(folder: Path, samples: Sequence[Sample], texts: Sequence[str]) -> None:
    """Replace the pictures and the arrays. `texts` has the character of each code."""
    ordered = sorted(samples, key=lambda sample: sample.code)
    draft = folder / ".partial"
    try:
        shutil.rmtree(draft, ignore_errors=True)
        _write_pictures(draft / _PICTURES, ordered, len(texts))
        _write_arrays(draft / _ARRAYS, ordered, texts)
        for part in (_PICTURES, _ARRAYS):
            (folder / part).parent.mkdir(parents=True, exist_ok=True)
            if (folder / part).exists():
                (folder / part).rename(draft / f"old-{Path(part).name}")
            (draft / part).rename(folder / part)
    except OSError as error:
        raise OutputError(f"{folder}: cannot write: {error.strerror or error}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _write_pictures(folder: Path, samples: Sequence[Sample], codes: int) -> None:
    for code in range(codes):
        (folder / str(code)).mkdir(parents=True)
    written: Counter[int] = Counter()
    for code, sign, writer in samples:
        file = folder / str(code) / f"{code}_{written[code]:04}_{writer.tag}.png"
        file.write_bytes(cv2.imencode(".png", sign)[1].tobytes())
        written[code] += 1


def _write_arrays(folder: Path, samples: Sequence[Sample], texts: Sequence[str]) -> None:
    folder.mkdir()
    signs = np.array([sample.sign for sample in samples], np.uint8).reshape(-1, SIDE, SIDE)
    label_type = np.min_scalar_type(len(texts) - 1)
    np.save(folder / _SIGNS, signs)
    np.save(folder / _PACKED, np.packbits(signs.reshape(-1, SIDE * SIDE) > 127, axis=1))
    np.save(folder / _LABELS, np.array([sample.code for sample in samples], label_type))
    # Escaped to ASCII, which reads the same as UTF-8 and as Windows-1250.
    (folder / _DICTIONARY).write_text(json.dumps(dict(enumerate(texts))) + "\n")
    (folder / _STAMP).write_text(json.dumps({"format": _FORMAT, "version": _VERSION}) + "\n")


def is_database(path: Path) -> bool:
    """Whether it is a database's top folder, its `ocr_files` or its `phsf`."""
    return bool(_array_folder(path) or _picture_folder(path))


def _array_folder(path: Path) -> Path | None:
    folders = (path, path / _ARRAYS, path / "phsf" / _ARRAYS)
    names = (_LABELS, _SIGNS, _PACKED)
    return next((f for f in folders if any((f / name).is_file() for name in names)), None)


def _picture_folder(path: Path) -> Path | None:
    return next((path / name for name in _PICTURE_FOLDERS if (path / name).is_dir()), None)


def read_database(path: Path) -> Database:
    """From the arrays, or from the pictures if there are no arrays."""
    if folder := _array_folder(path):
        signs, labels = _read_arrays(folder)
    elif pictures := _picture_folder(path):
        signs, labels = _read_pictures(pictures)
    else:
        raise InputError(f"{path}: holds neither {_ARRAYS} nor {_PICTURES}")
    if not len(labels):
        raise InputError(f"{path}: the database holds no character")
    places = (path, path / _ARRAYS, path / "phsf" / _ARRAYS, path.resolve().parent / _ARRAYS)
    file = next((at / _DICTIONARY for at in places if (at / _DICTIONARY).is_file()), None)
    # The columns beside the 20 in the middle are always paper.
    white_paper = np.median(signs[:, :, 0].mean(axis=1)) > 127
    dictionary = _read_dictionary(file) if file else None
    return Database(255 - signs if white_paper else signs, labels, dictionary)


def _read_arrays(folder: Path) -> tuple[Array, Array]:
    _check_version(folder / _STAMP)
    labels = _read_array(folder / _LABELS, ())
    if (folder / _SIGNS).exists() or not (folder / _PACKED).exists():
        signs = _read_array(folder / _SIGNS, (SIDE, SIDE))
    else:
        packed = _read_array(folder / _PACKED, (SIDE * SIDE // 8,))
        signs = np.unpackbits(packed, axis=1).reshape(-1, SIDE, SIDE) * np.uint8(255)
    if len(signs) != len(labels):
        raise InputError(f"{folder}: has {len(signs)} signs but {len(labels)} labels")
    return signs, labels


def _check_version(stamp: Path) -> None:
    try:
        newer = stamp.exists() and json.loads(read_text(stamp))["version"] > _VERSION
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{stamp}: gives no version") from None
    if newer:
        raise InputError(f"{stamp}: the database is newer than this program; upgrade haartrain")


def _read_array(path: Path, item: tuple[int, ...]) -> Array:
    """Mapped, so that a false size in the header costs no memory, and nothing is unpickled."""
    try:
        array = np.asarray(np.lib.format.open_memmap(path, mode="r"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, EOFError, SyntaxError, OverflowError) as error:
        raise InputError(f"{path}: not a whole NumPy array of numbers: {error}") from None
    if not item and array.shape[1:] == (1,):
        array = array[:, 0]
    fits = array.dtype == np.uint8 if item else array.dtype.kind in "iu"
    if not fits or not array.ndim or array.shape[1:] != item:
        wanted = " × ".join(map(str, ("n", *item)))
        raise InputError(f"{path}: holds {array.dtype} {array.shape}, not uint8 of shape {wanted}")
    return array


def _read_pictures(folder: Path) -> tuple[Array, Array]:
    files = sorted(file for file in folder.glob("*/[!.]*.png") if file.parent.name.isdecimal())
    signs = np.empty((len(files), SIDE, SIDE), np.uint8)
    for sign, file in zip(signs, files, strict=True):
        pixels = load_page(file).pixels
        if pixels.shape != sign.shape:
            raise InputError(f"{file}: is not {SIDE} × {SIDE} pixels")
        sign[:] = pixels
    return signs, np.array([int(file.parent.name) for file in files])


def _read_dictionary(path: Path) -> dict[int, str]:
    data = read_bytes(path)
    try:
        try:
            content = json.loads(data)
        except UnicodeDecodeError:
            content = json.loads(data.decode("cp1250"))
        if all(type(value) is int for value in content.values()) and not all(
            key.isdecimal() for key in content
        ):
            return {code: text for text, code in content.items()}
        return {int(code): str(text) for code, text in content.items()}
    except (ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: not a JSON table of codes and characters: {error}") from None
