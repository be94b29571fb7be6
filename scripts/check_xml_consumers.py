"""Give ALTO and PAGE files that `detect` wrote to the programs that they are meant for.

OCR-D validates each PAGE file. Kraken, which eScriptorium is built on, parses each file, opens the
image that it names, and cuts out every line. Both are too heavy for the tests, so run this with a
Python that has `kraken` and `ocrd`; it needs nothing of haartrain.
"""

import argparse
import logging
import sys
from collections.abc import Iterator
from pathlib import Path

from kraken.lib.segmentation import extract_polygons
from kraken.lib.util import open_image
from kraken.lib.xml import XMLPage
from lxml import etree
from ocrd_validators import PageValidator, XsdPageValidator


def ocrd_faults(path: Path) -> Iterator[str]:
    """What `ocrd validate page --check-coords --check-baseline` and the schema object to."""
    for report in XsdPageValidator.validate(path), PageValidator.validate(filename=str(path)):
        yield from (f"OCR-D: {error}" for error in report.errors)


def kraken_faults(path: Path, expected: set[str], cuts: Path | None) -> Iterator[str]:
    page = XMLPage(path)
    if missing := expected - set(page.lines):
        yield f"Kraken does not find {len(missing)} of the lines"
    image = open_image(page.imagename)
    if image.size != page.image_size:
        yield f"the image is {image.size}, but the file says {page.image_size}"
    for picture, line in extract_polygons(image.convert("L"), page.to_container()):
        if cuts:
            picture.save(cuts / f"{path.name}.{line.id}.png")


def check(path: Path, cuts: Path | None) -> bool:
    root = etree.parse(path).getroot()
    lines = {line.get("ID") or line.get("id") for line in root.iterfind(".//{*}TextLine")}
    # Kraken looks into no PAGE region within another, which is where PAGE has a table's cells.
    in_cells = {line.get("id") for line in root.iterfind(".//{*}TableRegion//{*}TextLine")}
    faults = list(ocrd_faults(path)) if root.tag.endswith("PcGts") else []
    try:
        faults += kraken_faults(path, lines - in_cells, cuts)
    except (ValueError, OSError) as error:
        faults.append(f"Kraken: {error}")
    passed_over = f", {len(in_cells)} in cells that Kraken passes over" if in_cells else ""
    print(f"{'FAILED' if faults else 'ok'}: {path} ({len(lines)} lines{passed_over})")
    for fault in faults:
        print(f"    {fault}")
    return not faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="each of one image")
    parser.add_argument("--cuts", type=Path, help="a folder for the lines as Kraken cuts them")
    args = parser.parse_args()
    logging.getLogger("ocrd").setLevel(logging.ERROR)
    if args.cuts:
        args.cuts.mkdir(parents=True, exist_ok=True)
    results = [check(path, args.cuts) for path in args.files]
    print(f"{sum(results)} of {len(results)} files pass")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
