"""Laying our text over the pages of the PDF that was read, which keeps its outline and metadata."""

import itertools
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import pikepdf

from detect.errors import InputError
from detect.loading.sources import Source, open_source
from detect.output.pdf.file import PdfPage, write_pdf

_INVISIBLE = 3
_SHOWING = {"Tj", "TJ", "'", '"'}


def write_over_original(pages: Iterable[PdfPage], file: BinaryIO, source: Source) -> None:
    """Pages that were not read are left out, and a page that lay sideways is stood upright."""
    rotations: dict[int, int | None] = {}

    def noted() -> Iterator[PdfPage]:
        for page in pages:
            rotations[page.number] = None if page.failed else page.rotation
            yield page

    with tempfile.TemporaryFile() as layers, tempfile.TemporaryFile() as merged:
        write_pdf(noted(), layers)
        try:
            with (
                open_source(source) as stream,
                pikepdf.open(stream) as original,
                pikepdf.open(layers) as text,
            ):
                _merge(original, text, rotations)
                # pikepdf needs a file that can seek, and `file` may be a pipe.
                original.save(
                    merged,
                    deterministic_id=not original.is_encrypted,
                    stream_decode_level=pikepdf.StreamDecodeLevel.none,
                    fix_metadata_version=False,
                )
        except (pikepdf.PdfError, IndexError) as error:
            raise InputError(f"{source}: the PDF is too damaged to add text to ({error})") from None
        merged.seek(0)
        shutil.copyfileobj(merged, file)


def _merge(original: pikepdf.Pdf, text: pikepdf.Pdf, rotations: dict[int, int | None]) -> None:
    pages = list(original.pages)
    cleared: set[tuple[int, int]] = set()
    for (number, rotation), layer in zip(rotations.items(), text.pages, strict=True):
        if rotation is None:
            continue
        page = pages[number - 1]
        _drop_invisible_text(original, page.obj, cleared)
        page.obj.Rotate = (int(page.obj.get("/Rotate", 0)) // 90 * 90 - rotation) % 360
        _lay_over(original, page, layer)
    for index in reversed(range(len(pages))):
        if index + 1 not in rotations:
            del original.pages[index]


def _lay_over(pdf: pikepdf.Pdf, page: pikepdf.Page, layer: pikepdf.Page) -> None:
    """Stretch the layer over what a viewer shows of the page."""
    crop, media = _corners(page.cropbox), _corners(page.mediabox)
    left, bottom = max(crop[0], media[0]), max(crop[1], media[1])
    right, top = min(crop[2], media[2]), min(crop[3], media[3])
    if right <= left or top <= bottom:
        left, bottom, right, top = media
    across, up = right - left, top - bottom
    _, _, width, height = _corners(layer.mediabox)
    matrix = {
        0: (across / width, 0, 0, up / height, left, bottom),
        90: (0, up / width, -across / height, 0, right, bottom),
        180: (-across / width, 0, 0, -up / height, right, top),
        270: (0, -up / width, across / height, 0, left, top),
    }[int(page.obj.Rotate)]
    form = pdf.make_stream(
        layer.obj.Contents.read_raw_bytes(),
        Type=pikepdf.Name.XObject,
        Subtype=pikepdf.Name.Form,
        Filter=pikepdf.Name.FlateDecode,
        BBox=[0, 0, width, height],
        Resources={"/Font": {n: pdf.copy_foreign(f) for n, f in layer.Resources.Font.items()}},
    )
    # Pages may share their resources, and a random name would make each run's file differ.
    taken = page.resources.get("/XObject", pikepdf.Dictionary())
    name = next(f"/Text{n}" for n in itertools.count(len(taken)) if f"/Text{n}" not in taken)
    page.add_resource(form, pikepdf.Name.XObject, pikepdf.Name(name))
    numbers = " ".join(f"{value:.6f}" for value in matrix)
    page.contents_add(b"q\n", prepend=True)
    page.contents_add(f"\nQ q {numbers} cm {name} Do Q".encode())


def _corners(box: Any) -> tuple[float, float, float, float]:
    x0, y0, x1, y1 = map(float, box)
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def _drop_invisible_text(pdf: pikepdf.Pdf, holder: Any, cleared: set[tuple[int, int]]) -> None:
    """An earlier OCR's text would be extracted along with ours."""
    cleared.add(holder.objgen)
    resources = holder.get("/Resources", {})
    for form in dict(resources.get("/XObject", {})).values():
        is_form = isinstance(form, pikepdf.Stream) and form.get("/Subtype") == "/Form"
        if is_form and form.objgen not in cleared:
            _drop_invisible_text(pdf, form, cleared)
    if not resources.get("/Font"):
        return
    instructions = pikepdf.parse_content_stream(holder)
    kept = []
    modes: list[object] = [0]  # the text rendering mode, with those that `q` has saved
    for instruction in instructions:
        operator = str(instruction.operator)
        if operator == "q":
            modes.append(modes[-1])
        elif operator == "Q" and len(modes) > 1:
            modes.pop()
        elif operator == "Tr" and len(instruction.operands) == 1:
            modes[-1] = instruction.operands[0]
        if modes[-1] != _INVISIBLE or operator not in _SHOWING:
            kept.append(instruction)
    if len(kept) < len(instructions):
        content = pikepdf.unparse_content_stream(kept)
        if isinstance(holder, pikepdf.Stream):
            holder.write(content)
        else:
            holder.Contents = pdf.make_stream(content)
