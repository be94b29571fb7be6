"""The `haartrain` command: picks the subcommand, and imports only that one."""

import argparse
import importlib
import sys
from collections.abc import Sequence

from detect.errors import exit_status
from detect.version import __version__

COMMANDS = {
    "render": "set text in fonts, and write images with their text and glyph boxes",
    "train": "train a model from fonts, transcribed lines or both",
    "adapt": "teach a model one book from a few transcribed lines",
    "align": "find each glyph's box in transcribed lines",
    "measure": "measure a model against transcriptions",
    "annotate": "correct readings and teach the model in a browser",
    "publish": "write a corrected book in any of detect's formats",
    "export": "write a model's cascades as OpenCV XML",
    "segment": "cut a page into lines, words and characters by their contours",
    "forms": "print sample forms, and extract the characters from their scans",
    "traincascade": "train one cascade, with the flags of opencv_traincascade",
    "createsamples": "make a .vec file, with the flags of opencv_createsamples",
    "performance": "test one cascade, with the flags of opencv_performance",
    "compile": "compile the kernels for this CPU ahead of their first use",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    return exit_status("haartrain", lambda: _run(words))


def _run(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="haartrain", description="Make and judge models for `detect`.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"haartrain {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = importlib.import_module(f"haartrain.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(words)
    return args.run(args)
