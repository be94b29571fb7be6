"""Each test book's error before and after `adapt` on its 150 further lines, and the time taken."""

import statistics
import sys
import tempfile

from scripts.benchmarks.common import benchmark_parser, scorer
from scripts.benchmarks.processes import run_haartrain


def main() -> None:
    args = benchmark_parser(__doc__).parse_args()
    score, lines = scorer(args.shared), args.shared / "data" / "lines"
    base = ["--model", str(args.model)] if args.model else []
    rates = []
    for book in sorted((lines / "test").iterdir()):
        images, truths = score.samples(book)
        with tempfile.TemporaryDirectory() as out:
            cost = run_haartrain("adapt", lines / "adapt" / book.name, *base, "--out", out)
            command = [sys.executable, "-m", "detect", "--line"]
            before, after = (
                score.error_rate(truths, score.run_detect([*command, *model], images), "ara")
                for model in (base, ["--model", out])
            )
        rates.append((before, after))
        print(f"{book.name:14} {before:5.2f}% before, {after:5.2f}% after, {cost}", flush=True)
    before, after = map(statistics.mean, zip(*rates, strict=True))
    print(f"mean           {before:5.2f}% before, {after:5.2f}% after, {after / before:.2f} of it")


if __name__ == "__main__":
    main()
