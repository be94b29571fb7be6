"""`haartrain export`"""

import argparse
from pathlib import Path

from haartrain.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="gets NAME.xml for each cascade"
    )
    options.add_model(parser, "the model to export")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from detect.cascade.model import load_model
    from detect.opencv.cascade import write_cascade
    from haartrain.opencv.export import to_opencv

    model = load_model(args.model)
    for name, cascade in tqdm(model.cascades.items(), unit="cascade", disable=None, leave=False):
        write_cascade(args.out / f"{name}.xml", to_opencv(cascade, model.pool))
    print(f"Wrote {len(model.cascades)} cascades to {args.out}")
    return 0
