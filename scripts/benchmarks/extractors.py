"""How much of a searchable PDF's text five extractors give back whole and in order.

The folder holds `STEM.pdf` and `STEM.json` as `detect` wrote them from the same images. Run this
with a Python that has `pymupdf`, `pypdf` and `pypdfium2`; it needs nothing of haartrain. Poppler's
`pdftotext` must be on the path, and for pdf.js, Node.js.
"""

import argparse
import json
import re
import subprocess
import unicodedata
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import pymupdf
import pypdf
import pypdfium2

_PDFJS = """
const [library, file] = process.argv.slice(1);
console.log = () => {}; // its warnings that it cannot draw
const { getDocument } = await import(library);
const data = new Uint8Array((await import("fs")).readFileSync(file));
const pdf = await getDocument({ data, verbosity: 0 }).promise;
for (let number = 1; number <= pdf.numPages; number++) {
  const { items } = await (await pdf.getPage(number)).getTextContent();
  process.stdout.write(items.map((i) => i.str + (i.hasEOL ? "\\n" : "")).join("") + "\\n");
}
"""


def extractors(pdfjs: Path | None) -> dict[str, Callable[[Path], str]]:
    def run(*command: object) -> str:
        return subprocess.check_output(list(map(str, command)), encoding="utf-8")

    found: dict[str, Callable[[Path], str]] = {
        "Poppler": lambda path: run("pdftotext", path, "-"),
        "PDFium": lambda path: "\n".join(
            page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path)
        ),
        "pypdf": lambda path: "\n".join(p.extract_text() for p in pypdf.PdfReader(path).pages),
        "MuPDF": lambda path: "\n".join(page.get_text() for page in pymupdf.open(path)),
    }
    if pdfjs:
        library = (pdfjs.resolve() / "legacy/build/pdf.mjs").as_uri()
        found["pdf.js"] = lambda p: run("node", "--input-type=module", "-e", _PDFJS, library, p)
    return found


def plain(text: str) -> str:
    """Without invisible marks, and with one space for any white space."""
    visible = "".join(c for c in text if unicodedata.category(c) != "Cf")
    return " ".join(unicodedata.normalize("NFKC", visible).split())


def lines_read(reading: Path) -> list[str]:
    pages = json.loads(reading.read_text(encoding="utf-8"))["pages"]
    return [plain(line["text"]) for p in pages for block in p["blocks"] for line in block["lines"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pdfjs", type=Path, help="the folder of the npm package pdfjs-dist")
    args = parser.parse_args()
    readings = {path: lines_read(path.with_suffix(".json")) for path in args.folder.glob("*.pdf")}
    if not readings:
        raise SystemExit(f"{args.folder}: holds no PDF")
    print(f"{sum(map(len, readings.values()))} lines in {len(readings)} files")
    print(f"{'':8}{'lines':>9}{'words':>9}{'numbers':>9}")
    for name, extract in extractors(args.pdfjs).items():
        right, total = Counter[str](), Counter[str]()
        for path, lines in readings.items():
            text = plain(extract(path))
            right["lines"] += sum(line in text for line in lines)
            total["lines"] += len(lines)
            for kind, pattern in ("words", r"[^\W\d]{2,}"), ("numbers", r"\d{2,}"):
                ours, theirs = (Counter(re.findall(pattern, t)) for t in (" ".join(lines), text))
                right[kind] += (ours & theirs).total()
                total[kind] += ours.total()
        print(f"{name:8}" + "".join(f"{right[kind] / (total[kind] or 1):9.1%}" for kind in total))


if __name__ == "__main__":
    main()
