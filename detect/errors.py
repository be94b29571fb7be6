"""The errors that users see, and the exit status of each."""

import io
import sys
from collections.abc import Callable

INTERRUPTED = 130


class HaartrainError(Exception):
    """A failure that the message explains in full, so it needs no traceback."""

    exit_code = 1


class InputError(HaartrainError):
    """An image, text, font or list cannot be used."""


class UsageError(HaartrainError):
    """The options are wrong or contradict each other."""

    exit_code = 2


class ModelError(HaartrainError):
    """A model is missing, damaged or newer than this program."""

    exit_code = 3


class OutputError(HaartrainError):
    """A result cannot be written."""

    exit_code = 4


def exit_status(program: str, command: Callable[[], int]) -> int:
    """Run a command, and turn its failure into one line on standard error."""
    _let_streams_take_any_text()
    try:
        return command()
    except HaartrainError as error:
        print(f"{program}: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        print(f"{program}: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        sys.stdout = None  # Python would flush the closed pipe again at exit
        return OutputError.exit_code
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"{program}: {where}{error.strerror or error}", file=sys.stderr)
        return HaartrainError.exit_code
    except MemoryError:
        print(f"{program}: out of memory", file=sys.stderr)
        return HaartrainError.exit_code


def _let_streams_take_any_text() -> None:
    """Windows gives a pipe a code page such as 1252, which has no Arabic: write UTF-8 instead.

    A terminal keeps its encoding. What that lacks is escaped, as are undecodable file names.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            encoding = stream.encoding if stream.isatty() else "utf-8"
            raw_names = stream.errors == "surrogateescape" and encoding == "utf-8"
            stream.reconfigure(
                encoding=encoding, errors="surrogateescape" if raw_names else "backslashreplace"
            )
