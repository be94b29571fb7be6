"""Add scanned forms to a database's review folder, and rebuild the database from that folder."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tqdm import tqdm

from detect.errors import InputError, OutputError
from detect.loading.page_file import IMAGE_SUFFIXES, PageFile, open_pages
from detect.script.glyphset import GlyphSet
from haartrain.annotation import annotation_path
from haartrain.forms import review
from haartrain.forms.characters import alphabet
from haartrain.forms.database import REVIEW, Sample, Writer, is_database, write_database
from haartrain.forms.scan import straighten
from haartrain.forms.sheet import plan_sheets

Report = Callable[[str], None]


@dataclass
class Tally:
    sheets: int = 0
    characters: int = 0
    refused_fields: int = 0
    failed_scans: int = 0


def extract(
    scans: Sequence[Path], glyphset: GlyphSet, out: Path, writer: Writer, report: Report
) -> Tally:
    """A scan that is in the review folder already keeps its annotation, and so its corrections."""
    folder = out / REVIEW
    if is_database(out) and not folder.is_dir():
        raise OutputError(f"{out}: holds a database with no {REVIEW} folder; it would be lost")
    for image in review.sheet_images(folder)[:1]:
        review.read_sheet(image, glyphset)
    tally = Tally()
    for scan in tqdm(_scan_files(scans), "scans", disable=None, leave=False):
        for problem in _add_scan(scan, glyphset, folder, Writer.from_name(scan).updated(writer)):
            report(str(problem))
            tally.failed_scans += 1
    images = review.sheet_images(folder)
    if not images and not is_database(out):
        raise InputError(f"{out}: not written, as there is no usable form")
    samples: list[Sample] = []
    for image in tqdm(images, "sheets", disable=None, leave=False):
        harvest = review.harvest(image, glyphset)
        samples += harvest.samples
        tally.refused_fields += len(harvest.refusals)
        for refusal in harvest.refusals:
            report(refusal)
    write_database(out, samples, [character.prompt for character in alphabet(glyphset)])
    return replace(tally, sheets=len(images), characters=len(samples))


def _scan_files(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        found = [
            file
            for file in sorted(path.iterdir())
            if file.suffix.lower() in IMAGE_SUFFIXES and not file.name.startswith(".")
        ]
        if not found:
            raise InputError(f"{path}: no image or PDF in this folder")
        files += found
    return files


def _add_scan(scan: Path, glyphset: GlyphSet, folder: Path, writer: Writer) -> Iterator[InputError]:
    """Yields what goes wrong, so that one bad page does not cost the others."""
    try:
        with open_pages(scan) as pages, scan.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            for number in range(1, pages.count + 1):
                image = review.image_for(folder, scan, digest, number)
                try:
                    _add_page(pages, number, image, glyphset, writer)
                except InputError as problem:
                    yield problem
    except InputError as problem:
        yield problem


def _add_page(
    pages: PageFile, number: int, image: Path, glyphset: GlyphSet, writer: Writer
) -> None:
    if annotation_path(image).exists():
        review.record_writer(image, review.read_writer(image).updated(writer))
        return
    scan = pages.load(number).pixels
    straight = straighten(scan, plan_sheets(glyphset), pages.page_name(number))
    review.add_sheet(image, straight, glyphset, writer)
