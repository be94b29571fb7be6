"""Character accuracy on the Sorani paper's grid of fonts, sizes and resolutions."""

import itertools
import statistics
from collections import Counter

from detect.cascade.model import load_model
from detect.errors import exit_status
from detect.reading.line_reader import LineReader
from haartrain.accuracy.tables import Table, percent
from scripts.benchmarks.common import benchmark_parser, print_confusions, read_sheet, scorer
from scripts.benchmarks.sorani_grid import POINTS, RESOLUTIONS, UNSEEN_FONTS, WORDS, grid


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--words", type=int, default=WORDS, help="on each page")
    args = parser.parse_args()
    error_rate = scorer(args.shared).error_rate
    reader = LineReader(load_model(args.model), "ckb")
    rows: dict[str, list[float]] = {}
    confusions: Counter[tuple[str, str]] = Counter()
    for cell in grid(args.shared, args.words):
        text, score = read_sheet(cell.sheet, reader)
        rows.setdefault(cell.font, []).append(100 - error_rate([cell.sheet.text], [text], "ckb"))
        confusions += score.confusions
    header = [f"{points} pt {dpi}" for points, dpi in itertools.product(POINTS, RESOLUTIONS)]
    cells = [
        [font + " *" * (font in UNSEEN_FONTS), *map(percent, [*row, statistics.fmean(row)])]
        for font, row in rows.items()
    ]
    print(Table("Accuracy by size and dpi (* never trained on)", ["Font", *header, "Mean"], cells))
    for name, fonts in (("All", rows), ("Never trained on", UNSEEN_FONTS)):
        values = [value for font in fonts for value in rows[font]]
        print(f"{name}: mean {percent(statistics.fmean(values))}, lowest {percent(min(values))}")
    print_confusions(confusions)
    return 0


if __name__ == "__main__":
    raise SystemExit(exit_status("bench_sorani", main))
