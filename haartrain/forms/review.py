"""The review folder: each straight sheet with its pieces. The database is rebuilt from it."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import cv2

from detect.arrays import Grey
from detect.errors import InputError
from detect.files import read_text, write_atomic
from detect.loading.page_file import load_page
from detect.script.glyphset import KASHIDA, GlyphSet
from detect.script.joining import UNKNOWN
from haartrain.annotation import (
    AnnotatedLine,
    Annotation,
    GlyphBox,
    annotation_path,
    read_annotation,
    write_annotation,
)
from haartrain.forms.characters import Character, alphabet, characters_of, field_text
from haartrain.forms.database import Sample, Writer
from haartrain.forms.fields import fault, find_pieces, handwriting
from haartrain.forms.scan import StraightSheet, pixels_per_mm
from haartrain.forms.sheet import Field, field_name, window
from haartrain.forms.signs import fit_sign

FORMAT = "haartrain-form"
VERSION = 1
SUFFIX = ".form.json"
_MARGIN = 1.5  # millimetres of a line's box outside its field


@dataclass(frozen=True)
class Harvest:
    samples: list[Sample]
    refusals: list[str]  # one message a field


def image_for(folder: Path, scan: Path, digest: str, page: int) -> Path:
    """Named by content too: a renamed scan is not added again, nor a new `scan1.png` lost."""
    tag = f"{page:04}-{digest[:10]}"
    stem = re.sub(r"[^\w.-]", "_", scan.stem).lstrip(".")[:60]
    return next(folder.glob(f"*-{tag}.png"), folder / f"{stem}-{tag}.png")


def sheet_images(folder: Path) -> list[Path]:
    """A sheet whose annotation the user has deleted is withdrawn."""
    images = (file.with_name(file.name.removesuffix(SUFFIX)) for file in folder.glob(f"*{SUFFIX}"))
    return sorted(image for image in images if annotation_path(image).exists())


def add_sheet(image: Path, straight: StraightSheet, glyphset: GlyphSet, writer: Writer) -> None:
    """The annotation comes last, so that its presence says that the sheet is whole."""
    ink = handwriting(straight.pixels)
    lines = tuple(_annotate(ink, field, glyphset) for field in straight.sheet.fields)
    write_atomic(image, cv2.imencode(".png", straight.pixels)[1].tobytes())
    record_writer(image, writer)
    write_annotation(annotation_path(image), Annotation(image.name, glyphset.language, lines))


def _annotate(ink: Grey, field: Field, glyphset: GlyphSet) -> AnnotatedLine:
    mm = pixels_per_mm(ink)
    box, text = field.area.grown(_MARGIN).box(mm), field_text(field.characters, glyphset)
    pieces = find_pieces(ink, field, glyphset)
    refused = fault(pieces, field.characters, mm)
    labels = [Character(UNKNOWN, "")] * len(pieces) if refused else field.characters
    labelled = (GlyphBox(*label, piece) for label, piece in zip(labels, pieces, strict=True))
    glyphs = tuple(sorted(labelled, key=lambda glyph: -glyph.box.x))
    if refused:
        return AnnotatedLine(box, text, confirmed=False, proposed=glyphs)
    return AnnotatedLine(box, text, glyphs)


def record_writer(image: Path, writer: Writer) -> None:
    content = {"format": FORMAT, "version": VERSION, **vars(writer)}
    write_atomic(image.with_name(image.name + SUFFIX), json.dumps(content) + "\n")


def read_writer(image: Path) -> Writer:
    path = image.with_name(image.name + SUFFIX)
    try:
        content = json.loads(read_text(path))
        if content["version"] > VERSION:
            raise InputError(f"{path}: is newer than this program; upgrade haartrain")
        return Writer(content["born"], content["sex"], content["group"])
    except KeyError as error:
        raise InputError(f"{path}: the form record lacks {error}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: not a form record: {error}") from None


def read_sheet(image: Path, glyphset: GlyphSet) -> Annotation:
    annotation = read_annotation(annotation_path(image))
    if annotation.language != glyphset.language:
        raise InputError(
            f"{image}: is a form of {annotation.language!r}, not of {glyphset.language!r};"
            " keep one glyph set to a database"
        )
    return annotation


def harvest(image: Path, glyphset: GlyphSet) -> Harvest:
    """The characters of a sheet's confirmed fields, as the annotation now has them."""
    lines = read_sheet(image, glyphset).lines
    writer = read_writer(image)
    ink = handwriting(load_page(image).pixels)
    mm = pixels_per_mm(ink)
    codes = {_look(character, glyphset): code for code, character in enumerate(alphabet(glyphset))}
    result = Harvest([], [])
    for line in (line for line in lines if not line.rejected):
        try:
            _check_confirmed(line, glyphset, mm)
            result.samples.extend(
                [Sample(_code(g, codes, glyphset), _sign(ink, g), writer) for g in line.glyphs]
            )
        except InputError as reason:
            where = f"{image}: {field_name(line.box, mm)} ({line.text})"
            result.refusals.append(f"{where}: refused: {reason}")
    return result


def _check_confirmed(line: AnnotatedLine, glyphset: GlyphSet, mm: float) -> None:
    if not (line.confirmed and line.glyphs):
        boxes = (glyph.box for glyph in line.glyphs or line.proposed)
        pieces = sorted(boxes, reverse=glyphset.right_to_left)
        asked = characters_of(line.text, glyphset)
        raise InputError(fault(pieces, asked, mm) or "its pieces are not confirmed")


def _look(character: Character, glyphset: GlyphSet) -> tuple[str, str]:
    """Its form and mark: characters that look alike share a code."""
    letter = glyphset.letters.get(character.text)
    return character.form, letter.look(character.position)[1] if letter else ""


def _code(glyph: GlyphBox, codes: dict[tuple[str, str], int], glyphset: GlyphSet) -> int:
    look = _look(Character(glyph.form, glyph.text.strip(KASHIDA)), glyphset)
    if look not in codes:
        raise InputError(f"the glyph set has no {glyph.text!r} in the form {glyph.form!r}")
    return codes[look]


def _sign(ink: Grey, glyph: GlyphBox) -> Grey:
    if not ink[window(glyph.box)].any():
        raise InputError(f"the box of {glyph.text} holds no ink")
    return fit_sign(ink[window(glyph.box)])
