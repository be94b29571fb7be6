"""What a book's folder remembers besides its pages: how to read them, and the taught model."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from detect.cascade.model import MANIFEST
from detect.errors import InputError
from detect.files import read_text, write_atomic

SETTINGS = "haartrain-book.json"
_FORMAT = "haartrain-book"
_RECORD = "teaching.json"
_VERSION = 1  # of both files


@dataclass(frozen=True)
class Settings:
    language: str
    vowels: bool = False


def read_settings(folder: Path) -> Settings | None:
    """None until somebody has chosen them."""
    path = folder / SETTINGS
    if not path.exists():
        return None
    try:
        content = json.loads(read_text(path))
        if content["version"] > _VERSION:
            raise InputError(f"{path}: is newer than this program; upgrade haartrain")
        settings = Settings(content["language"], content["vowels"])
        if (type(settings.language), type(settings.vowels)) != (str, bool):
            raise TypeError("the language is a string, and vowels true or false")
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: not a book's settings; delete it ({error!r})") from None
    return settings


def write_settings(folder: Path, settings: Settings) -> None:
    content = {"format": _FORMAT, "version": _VERSION, **asdict(settings)}
    write_atomic(folder / SETTINGS, json.dumps(content) + "\n")


def taught_folder(folder: Path, language: str) -> Path:
    return folder / f"taught-{language}"


def record_of(taught: Path) -> Path:
    """The file that marks a model as taught here, and names the model that it started from."""
    return taught / _RECORD


def write_record(taught: Path, first_model: str) -> None:
    write_atomic(record_of(taught), json.dumps({"version": _VERSION, "from": first_model}))


def is_taught(taught: Path, first_model: str | None = None) -> bool:
    """Whether the folder holds a taught model, and if a first model is named, one from that."""
    path = record_of(taught)
    if not path.exists() or not (taught / MANIFEST).exists():
        return False
    try:
        record = json.loads(read_text(path))
        if record["version"] > _VERSION:
            raise InputError(f"{path}: is newer than this program; upgrade haartrain")
        return first_model in (None, record["from"])
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: is damaged ({error!r})") from None
