"""The error rate on the tenth of `lines/train-fas` that the shipped model does not learn from."""

import sys

from scripts.benchmarks.common import benchmark_parser, scorer


def main() -> None:
    args = benchmark_parser(__doc__).parse_args()
    score = scorer(args.shared)
    command = [sys.executable, "-m", "detect", "--line", "--lang", "fas"]
    command += ["--model", str(args.model)] if args.model else []
    for book in sorted((args.shared / "data" / "lines" / "train-fas").iterdir()):
        images, truths = (part[::10] for part in score.samples(book))
        rate = score.error_rate(truths, score.run_detect(command, images), "fas")
        print(f"{book.name}: {rate:.2f}% on {len(images)} lines")


if __name__ == "__main__":
    main()
