"""Read pages that mix tables, forms, colour, two scripts and photography, beside Tesseract."""

import csv
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

from PIL import Image

from detect.cascade.model import load_model
from detect.errors import exit_status
from detect.loading.page_file import load_page
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.result import Box
from detect.workers import one_thread
from scripts.benchmarks.common import benchmark_parser, scorer
from scripts.benchmarks.composer.pages import compose_page
from scripts.benchmarks.composer.scoring import ReadLine, lines_of, tally


def tesseract_lines(path: Path) -> list[ReadLine]:
    command = ["env", "OMP_THREAD_LIMIT=1", "tesseract", str(path), "-", "-l", "ara+eng", "tsv"]
    table = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    lines: dict[tuple[str, ...], ReadLine] = defaultdict(lambda: ReadLine([]))
    for row in csv.DictReader(table.splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE):
        if (row["text"] or "").strip():
            box = Box(*(int(row[side]) for side in ("left", "top", "width", "height")))
            lines[row["block_num"], row["par_num"], row["line_num"]].words.append(
                (row["text"], box)
            )
    return list(lines.values())


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def print_row(name: str, counts: Counter[str]) -> None:
    shares = [("found", "lines"), ("in_order", "found"), ("placed", "cells"), ("kinds", "found")]
    figures = [counts[a] / max(counts[b], 1) for a, b in [*shares, ("read", "words")]]
    print(
        f"{name:22} {counts['pages']:5} {counts['lines']:6} {counts['cells']:6}",
        *(f"{figure:8.2%}" for figure in figures),
        f"{counts['false']:6} {counts['ms'] / counts['pages']:7.0f}",
    )


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--pages", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="seed; tune on 1000 and later")
    parser.add_argument("--peer-pages", type=int, default=200, help="how many Tesseract reads")
    parser.add_argument("--keep", type=Path, help="a folder for the pages and their text")
    args = parser.parse_args()
    fold, reader = scorer(args.shared).fold, LineReader(load_model(args.model), "ara")
    peer_pages = args.peer_pages if shutil.which("tesseract") else 0
    rows: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for index in range(args.pages):
            page = compose_page(args.first + index, args.shared)
            path = folder / f"page-{args.first + index if args.keep else 0}.tif"
            Image.fromarray(page.pixels).save(path)
            path.with_suffix(".gt.txt").write_text("\n".join(n.text for n in page.lines), "utf-8")
            print(f"page {index + 1} of {args.pages}", end="\r", file=sys.stderr)
            start = cpu_seconds()
            ours = lines_of(read_page(load_page(path), reader))
            spent = Counter(pages=1, ms=round(1000 * (cpu_seconds() - start)))
            counts = tally(page, ours, fold) + spent
            for name in ("all", page.capture, *["beside Tesseract"] * (index < peer_pages)):
                rows[f"detect, {name}"] += counts
            if index < peer_pages:
                start = cpu_seconds()
                theirs = tesseract_lines(path)
                spent = Counter(pages=1, ms=round(1000 * (cpu_seconds() - start)))
                rows["Tesseract"] += tally(page, theirs, fold) + spent
    print(
        f"{'':22} pages  lines  cells    found in order   placed    kinds    words  false  CPU ms"
    )
    for name, counts in sorted(rows.items()):
        print_row(name, counts)
    return 0


if __name__ == "__main__":
    with one_thread():
        raise SystemExit(exit_status("composed", main))
