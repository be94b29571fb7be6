"""Read whole documents, the layout cases and the real pages that have truth, beside Tesseract.

The documents' scorer needs two more packages: pip install -e ".[benchmarks]"
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from detect.cascade.model import load_model
from detect.errors import exit_status
from detect.files import read_text
from detect.loading.page_file import PageImage, load_page, page_count
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.workers import one_thread
from scripts.benchmarks.common import benchmark_parser, scorer
from scripts.benchmarks.processes import run_detect

_PARTS = ["documents", "cases", "pages"]
# Our language and Tesseract's. It has no Sorani, for which Persian is its nearest.
_PAGE_SETS = {
    "ara-muqtabas": ("ara", "ara"),
    "ckb-photos": ("ckb", "fas"),
    "ckb-scans": ("ckb", "fas"),
    "ckb-screens": ("ckb", "fas"),
}


def tesseract_text(page: PageImage, languages: str) -> str:
    """It gets the pixels that we get, in colour if the page has any."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "page.png")
        pixels = page.pixels if page.colour is None else page.colour
        Image.fromarray(pixels).save(path, compress_level=1)
        command = ["tesseract", str(path), "-", "-l", languages]
        environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
        return subprocess.run(command, capture_output=True, text=True, env=environment).stdout


def score_documents(shared: Path, model: Path | None, peer: bool) -> None:
    folder = shared / "data" / "documents"
    documents = sorted(folder.glob("*.pdf"))
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
        options = ["--model", model] if model else []
        run_detect("--format", "md", "--jobs", 1, "--out-dir", ours, *options, *documents)
        for path in documents if peer else []:
            pages = (load_page(path, number + 1) for number in range(page_count(path)))
            text = "\n".join(tesseract_text(page, "ara+eng") for page in pages)
            Path(theirs, f"{path.stem}.txt").write_text(text, "utf-8")
        for name, outputs in [("detect", ours), ("Tesseract", theirs)][: 1 + peer]:
            print(name, flush=True)
            tool = shared / "tools" / "score_documents.py"
            subprocess.run([sys.executable, tool, folder, "--outputs", outputs], check=True)


def print_error_rates(
    name: str, images: list[Path], reader: LineReader, languages: str | None, shared: Path
) -> None:
    truths = [read_text(path.with_suffix(".gt.txt")) for path in images]
    readings = [[read_page(load_page(path), reader).text for path in images]]
    if languages:
        readings.append([tesseract_text(load_page(path), languages) for path in images])
    rates = (scorer(shared).error_rate(truths, texts, reader.lang) for texts in readings)
    print(f"{name:24}", *(f"{rate:9.2f}%" for rate in rates), flush=True)


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--only", choices=_PARTS)
    parser.add_argument("--no-peer", action="store_true", help="leave Tesseract out")
    args = parser.parse_args()
    parts, data = [args.only] if args.only else _PARTS, args.shared / "data"
    peer, model = bool(shutil.which("tesseract")) and not args.no_peer, load_model(args.model)
    if "documents" in parts:
        score_documents(args.shared, args.model, peer)
    sets = []
    if "cases" in parts:
        cases = sorted((data / "cases" / "layout").glob("*.png"))
        sets += [(path.stem, [path], "ara", "ara+eng") for path in cases]
    for name, (ours, theirs) in _PAGE_SETS.items() if "pages" in parts else ():
        images = sorted(p for p in (data / "pages" / name).iterdir() if p.suffix != ".txt")
        sets.append((name, images, ours, theirs))
    if sets:
        print(f"{'CER':24}     detect  Tesseract")
    for name, images, ours, theirs in sets:
        reader = LineReader(model, ours)
        print_error_rates(name, images, reader, theirs if peer else None, args.shared)
    return 0


if __name__ == "__main__":
    with one_thread():
        raise SystemExit(exit_status("documents", main))
