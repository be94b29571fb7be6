"""OpenCV's kind of flag on an argparse parser: one dash, and -h for the height."""

import argparse
import math
from collections.abc import Callable


def opencv_flags(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    return parser.add_argument_group("OpenCV's flags", conflict_handler="resolve")


def side(flag: str) -> Callable[[str], int]:
    """argparse reads an unknown flag such as -width as -w with the value "idth"."""

    def parse(word: str) -> int:
        if word[:1].isalpha():
            raise argparse.ArgumentTypeError(f"needs a number; or {flag}{word} is an unknown flag")
        return whole(1)(word)

    parse.__name__ = "size"
    return parse


def whole(least: int) -> Callable[[str], int]:
    def parse(word: str) -> int:
        if int(word) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least}, not {word}")
        return int(word)

    parse.__name__ = "whole number"
    return parse


def real(least: float = -math.inf) -> Callable[[str], float]:
    def parse(word: str) -> float:
        if not math.isfinite(float(word)):
            raise ValueError(word)
        if float(word) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least:g}, not {word}")
        return float(word)

    parse.__name__ = "number"
    return parse
