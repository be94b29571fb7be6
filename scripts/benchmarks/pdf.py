"""Time and peak memory of `detect` on a short and a long PDF, and the gain from a second core.

The PDFs repeat the scans of `pages/ara-muqtabas`, each page with a copy of its own.
"""

import argparse
import io
import itertools
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from scripts.benchmarks.processes import Cost, run_detect


def make_pdfs(scans: list[Path], books: dict[Path, int]) -> None:
    import pikepdf
    from PIL import Image

    singles = []
    for scan in scans:
        single = io.BytesIO()
        with Image.open(scan) as image:
            image.save(single, "PDF", resolution=float(image.info["dpi"][0]))
        singles.append(single.getvalue())
    for path, pages in books.items():
        book = pikepdf.new()
        chosen = itertools.islice(itertools.cycle(singles), pages)
        sources = [pikepdf.open(io.BytesIO(single)) for single in chosen]
        book.pages.extend(source.pages[0] for source in sources)
        book.save(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    parser.add_argument("--pages", type=int, default=30, help="the long PDF has ten times as many")
    parser.add_argument("--format", default="txt")
    parser.add_argument("--one-core", action="store_true", help="leave out the run on two cores")
    args = parser.parse_args()
    scans = sorted((args.shared / "data/pages/ara-muqtabas").glob("*.tif"))[:10]
    if not scans:
        raise SystemExit(f"{args.shared}: no scans in data/pages/ara-muqtabas")

    with tempfile.TemporaryDirectory() as name:
        short, long = Path(name, "short.pdf"), Path(name, "long.pdf")
        lengths = {short: args.pages, long: 10 * args.pages}
        with ProcessPoolExecutor(1) as aside:  # a child's peak memory starts at its parent's
            aside.submit(make_pdfs, scans, lengths).result()
        common = "--format", args.format, "--out-dir", Path(name, "out")
        run_detect(short, "--pages", 1, *common)  # compiles the kernels if need be

        def measure(book: Path, jobs: int) -> Cost:
            cost = run_detect(book, "--jobs", jobs, *common)
            print(
                f"{lengths[book]:5} pages, --jobs {jobs}: {cost.wall:6.1f} s,"
                f" {cost.cpu:6.1f} s of CPU, {cost.megabytes:4.0f} MB",
                flush=True,
            )
            return cost

        few, many = measure(short, 1), measure(long, 1)
        print(
            f"ten times the pages: {many.wall / few.wall:.1f}x the time,"
            f" {many.cpu / few.cpu:.1f}x the CPU, {many.megabytes / few.megabytes:.2f}x the memory"
        )
        if not args.one_core:
            print(f"two cores against one: {many.wall / measure(long, 2).wall:.2f}x the speed")


if __name__ == "__main__":
    main()
