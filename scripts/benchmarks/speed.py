"""Time and memory of whole processes: reading beside Tesseract, at scale, and training.

`--only reading` takes about three minutes. Tesseract has no Sorani model, and reads it as Arabic.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from scripts.benchmarks.mixed_set import Part, mixed_set
from scripts.benchmarks.processes import Cost, run, run_detect, run_haartrain

A4 = 2480, 3508  # at 300 dpi
_SINGLE_PAGES = 5


def aside(function: Callable[..., Any], *arguments: object) -> Any:
    """In another process, since a child's peak memory starts at this one's."""
    with ProcessPoolExecutor(1) as other:
        return other.submit(function, *arguments).result()


def total(costs: Iterable[Cost]) -> Cost:
    walls, cpus, megabytes = zip(*costs, strict=True)
    return Cost(sum(walls), sum(cpus), max(megabytes))


def median(costs: Iterable[Cost]) -> Cost:
    ordered = sorted(costs)
    return ordered[len(ordered) // 2]


def compare(name: str, ours: Cost, theirs: Cost) -> None:
    print(
        f"{name:34} {ours}; Tesseract {theirs.wall:6.2f} s, {theirs.megabytes:4.0f} MB;"
        f" {theirs.wall / ours.wall:4.1f}x, by CPU time {theirs.cpu / ours.cpu:4.1f}x",
        flush=True,
    )


class Programs:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch

    def detect(self, pages: list[Path], lang: str = "ara", jobs: int = 1, **variables: Any) -> Cost:
        out = self._scratch / "out"
        return run_detect(*pages, "--lang", lang, "--jobs", jobs, "--out-dir", out, **variables)

    def tesseract(self, pages: list[Path]) -> Cost:
        listing = self._scratch / "pages.txt"
        listing.write_text("".join(f"{page}\n" for page in pages))
        return run("tesseract", listing, "-", "-l", "ara", OMP_THREAD_LIMIT="1")

    def side_by_side(self, pages: list[Path], lang: str) -> tuple[Cost, Cost]:
        """Our runs are short, so there are three, either side of Tesseract's, against drift."""
        before, theirs = self.detect(pages, lang), self.tesseract(pages)
        return median([before, self.detect(pages, lang), self.detect(pages, lang)]), theirs


def kinds_of_cpu() -> list[str]:
    """The one that is used here, and AVX2 if that is a lesser one."""
    from detect.kernels.cpu import chosen_cpu, runnable_cpus

    lesser = [cpu.name for cpu in runnable_cpus() if cpu.name == "avx2" and cpu != chosen_cpu()]
    return [chosen_cpu().name, *lesser]


def reading(data: Path, scratch: Path) -> None:
    parts: list[Part] = aside(mixed_set, data, scratch)
    programs, (own_cpu, *other_cpus) = Programs(scratch), aside(kinds_of_cpu)
    ordinary = [(page, p.lang) for p in parts if p.name != "ara-muqtabas" for page in p.pages]
    run(
        sys.executable, "-m", "compileall", "-q", Path(__file__).parents[2] / "detect"
    )  # as pip does
    run_haartrain("compile")

    batches = [programs.side_by_side(part.pages, part.lang) for part in parts]
    for part, costs in zip(parts, batches, strict=True):
        compare(f"{part.name}, {len(part.pages)} pages", *costs)
    ours, theirs = map(total, zip(*batches, strict=True))
    compare(f"All {sum(len(part.pages) for part in parts)} pages, {own_cpu}", ours, theirs)
    for cpu in other_cpus:
        run_haartrain("compile", HAARTRAIN_CPU=cpu)
        ours = total(programs.detect(part.pages, part.lang, HAARTRAIN_CPU=cpu) for part in parts)
        compare(f"The same with our kernels for {cpu}", ours, theirs)

    step = len(ordinary) // _SINGLE_PAGES
    singles = [programs.side_by_side([page], lang) for page, lang in ordinary[1::step]]
    ours, theirs = map(total, zip(*singles, strict=True))
    compare("One ordinary page, on average", _each(ours, len(singles)), _each(theirs, len(singles)))

    twenty = parts[-1].pages[:20]
    pairs = [[programs.detect(twenty, jobs=jobs) for jobs in (1, 2)] for _ in range(3)]
    one, two = map(median, zip(*pairs, strict=True))
    print(f"{'20 documents, two cores':34} {two}; {one.wall / two.wall:.2f}x one core")
    page, lang = ordinary[1]
    first = programs.detect([page], lang, HAARTRAIN_CACHE=str(scratch / "no kernels yet"))
    print(f"{'First page, not compiled ahead':34} {first}")


def _each(cost: Cost, count: int) -> Cost:
    return Cost(cost.wall / count, cost.cpu / count, cost.megabytes)


def resize(page: Path, factor: float, out: Path) -> None:
    from PIL import Image

    with Image.open(page) as image:
        image.convert("L").resize((round(A4[0] * factor), round(A4[1] * factor))).save(out)


def scale(data: Path, scratch: Path) -> None:
    """Many pages, and large ones."""
    pages, detect = (
        sorted((data / "pages" / "ara-muqtabas").glob("*.tif")),
        Programs(scratch).detect,
    )
    many = [Path(shutil.copy(p, scratch / f"{i}-{p.name}")) for i in range(10) for p in pages]
    detect(pages[:1])
    one, two = detect(many), detect(many, jobs=2)
    print(f"{len(many)} pages, one core       {one}")
    print(f"{len(many)} pages, two cores      {two}; {one.wall / two.wall:.2f}x one core")
    for name, factor in (("A4 at 300 dpi", 1.0), ("Ten times the pixels", 10**0.5)):
        aside(resize, pages[0], factor, scratch / "page.png")
        print(f"{name:25} {detect([scratch / 'page.png'])}")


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
    parser.add_argument("--only", choices=("reading", "scale", "training"))
    args = parser.parse_args()
    for part in (reading, scale, training):
        if args.only in (None, part.__name__):
            with tempfile.TemporaryDirectory() as scratch:
                part(args.shared / "data", Path(scratch))


if __name__ == "__main__":
    main()
