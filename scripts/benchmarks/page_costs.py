"""Time and memory of hard A4 pages at 300 dpi, and how time grows with a table's cells."""

import random
import shutil
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from detect.cascade.model import load_model
from detect.errors import exit_status
from detect.loading.page_file import load_page
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.workers import one_thread
from scripts.benchmarks.common import benchmark_parser, font_path
from scripts.benchmarks.composer.pages import compose_page
from scripts.benchmarks.processes import run, run_detect

_A4 = 2481, 3507
_COLUMNS = 12


def save_pages(folder: Path, count: int, shared: Path) -> list[Path]:
    paths = [folder / f"page-{seed}.png" for seed in range(count)]
    for seed, path in enumerate(paths):
        Image.fromarray(compose_page(seed, shared, dpi=300).pixels).save(path, compress_level=1)
    return paths


def save_table(path: Path, rows: int, ruled: bool, shared: Path) -> None:
    """An A4 page with a table of figures in seven points."""
    page, rng = Image.new("L", _A4, 255), random.Random(0)
    draw = ImageDraw.Draw(page)
    font = ImageFont.truetype(font_path("IBMPlexSansArabic-Regular.ttf", shared), 30)
    for row, column in np.ndindex(rows, _COLUMNS):
        x, y = 100 + 190 * column, 100 + 54 * row
        draw.text((x + 170, y + 38), f"{rng.uniform(0, 9000):.1f}", 0, font, "rs")
        if ruled:
            draw.rectangle((x, y, x + 190, y + 54), None, 0)
    page.save(path)


def timed(path: Path, reader: LineReader) -> tuple[float, int]:
    """CPU seconds to load and read it, and how many cells it has."""
    start = time.process_time()
    page = read_page(load_page(path), reader)
    return time.process_time() - start, sum(len(block.cells) for block in page.blocks)


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--pages", type=int, default=20)
    args = parser.parse_args()
    options = ["--model", args.model] if args.model else []
    with tempfile.TemporaryDirectory() as scratch:
        # A child's peak memory starts at its parent's, so another process composes the pages.
        with ProcessPoolExecutor(1) as pool:
            paths = pool.submit(save_pages, Path(scratch), args.pages, args.shared).result()
        print(f"detect, {len(paths)} pages   ", run_detect(*paths, "--jobs", 1, *options))
        if shutil.which("tesseract"):
            names = Path(scratch, "pages.txt")
            names.write_text("\n".join(map(str, paths)))
            cost = run("tesseract", names, "-", "-l", "ara+eng", OMP_THREAD_LIMIT="1")
            print(f"Tesseract, {len(paths)} pages", cost)
        reader = LineReader(load_model(args.model), "ara")
        timed(paths[0], reader)
        seconds = [timed(path, reader)[0] for path in paths]
        print(f"A page, once started: median {statistics.median(seconds):.2f} s,", end=" ")
        print(f"slowest {max(seconds):.2f} s")
        for ruled, rows in ((True, 6), (True, 60), (False, 6), (False, 60)):
            save_table(paths[0], rows, ruled, args.shared)
            spent, cells = min(timed(paths[0], reader) for _ in range(2))
            name = "Ruled" if ruled else "Unruled"
            print(f"{name} table of {rows * _COLUMNS} cells: {cells} found, {spent:.2f} s")
    return 0


if __name__ == "__main__":
    with one_thread():
        raise SystemExit(exit_status("page_costs", main))
