"""Time and memory of whole processes: reading beside Tesseract, and training."""

import argparse
import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from scripts.benchmarks.processes import Cost, run, run_detect, run_haartrain

A4 = 2480, 3508  # at 300 dpi


def tesseract(pages: list[Path], scratch: Path) -> Cost:
    (scratch / "pages.txt").write_text("".join(f"{page}\n" for page in pages))
    return run("tesseract", scratch / "pages.txt", "-", "-l", "ara", OMP_THREAD_LIMIT="1")


def resize(page: Path, factor: float, out: Path) -> None:
    from PIL import Image

    with Image.open(page) as image:
        image.convert("L").resize((round(A4[0] * factor), round(A4[1] * factor))).save(out)


def reading(data: Path, scratch: Path) -> None:
    pages = sorted((data / "pages" / "ara-muqtabas").glob("*.tif"))
    cache = {"NUMBA_CACHE_DIR": str(scratch / "cache")}

    def detect(*arguments: object) -> Cost:
        return run_detect(*arguments, "--out-dir", scratch / "out", **cache)

    print(f"First run, compiling      {detect(pages[0])}")
    ours, theirs = (
        sorted(cost() for _ in range(5))[2]
        for cost in (lambda: detect(pages[0], "--jobs", 1), lambda: tesseract(pages[:1], scratch))
    )
    print(f"One page                  {ours}; Tesseract {theirs}; {theirs.wall / ours.wall:.1f}x")
    # Our runs are short, so they alternate on either side of Tesseract's, against drifting load.
    runs = [[detect(*pages, "--jobs", jobs) for jobs in (1, 2)] for _ in range(2)]
    theirs = tesseract(pages, scratch)
    runs += [[detect(*pages, "--jobs", jobs) for jobs in (1, 2)] for _ in range(3)]
    ours, both = (sorted(costs)[2] for costs in zip(*runs, strict=True))
    print(
        f"{len(pages)} pages, one core        {ours}; Tesseract {theirs};"
        f" {theirs.wall / ours.wall:.1f}x"
    )
    print(f"{len(pages)} pages, two cores       {both}; {ours.wall / both.wall:.2f}x one core")
    many = [shutil.copy(page, scratch / f"{i}-{page.name}") for i in range(10) for page in pages]
    one, two = detect(*many, "--jobs", 1), detect(*many, "--jobs", 2)
    print(f"{len(many)} pages, one core       {one}")
    print(f"{len(many)} pages, two cores      {two}; {one.wall / two.wall:.2f}x one core")
    for name, factor in (("A4 at 300 dpi", 1.0), ("Ten times the pixels", 10**0.5)):
        with ProcessPoolExecutor(1) as aside:
            aside.submit(resize, pages[0], factor, scratch / "page.png").result()
        print(f"{name:25} {detect(scratch / 'page.png', '--jobs', 1)}")


def training(data: Path, scratch: Path) -> None:
    font = data / "fonts" / "train" / "XBZar-Regular.ttf"
    run_haartrain("train", "--font", font, "--effort", 1, "--out", scratch / "warm")
    two, one = (
        run_haartrain("train", "--font", font, "--jobs", jobs, "--out", scratch / f"font-{jobs}")
        for jobs in (2, 1)
    )
    same = len({(scratch / f"font-{jobs}" / "model.json").read_bytes() for jobs in (1, 2)}) == 1
    print(f"One font, one core        {one}")
    print(f"One font, two cores       {two}; {one.wall / two.wall:.2f}x; the same model: {same}")
    images = sorted((data / "lines" / "train" / "jstor").glob("*.png"))
    for count in (300, 3000):
        cost = run_haartrain(
            "train", "--lines", *images[:count], "--effort", 1, "--out", scratch / "m"
        )
        print(f"{count:4} lines, two cores     {cost}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the data folder")
    parser.add_argument("--only", choices=("reading", "training"))
    args = parser.parse_args()
    for part in (reading, training):
        if args.only in (None, part.__name__):
            with tempfile.TemporaryDirectory() as scratch:
                part(args.shared / "data", Path(scratch))


if __name__ == "__main__":
    main()
