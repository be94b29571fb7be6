"""The arguments that the public functions share."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from detect.errors import UsageError

if TYPE_CHECKING:
    from detect.cascade.model import Model
    from detect.script.glyphset import GlyphSet

AnyPath = str | os.PathLike[str]
Paths = AnyPath | Iterable[AnyPath]
OnProgress = Callable[[float], None]  # is told the share of the work that is done, from 0 to 1


def path_list(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else list(map(Path, paths))


def truth_paths(truth: Paths) -> list[Path]:
    if not (paths := path_list(truth)):
        raise UsageError("give at least one folder or file of ground truth")
    return paths


def check_seed(seed: int) -> None:
    if seed < 0:
        raise UsageError(f"the seed must be 0 or more, not {seed}")


def open_model(folder: AnyPath | None) -> "Model":
    from detect.cascade.model import load_model

    return load_model(None if folder is None else Path(folder))


def glyphset_for(lang: AnyPath | None, model: "Model") -> "GlyphSet":
    """The model's own if it has that language, else a shipped one or the file's."""
    from detect.script.glyphset import load_glyphset

    name = os.fspath(lang or model.default_language)
    return model.glyphset(name) if name in model.languages else load_glyphset(name)
