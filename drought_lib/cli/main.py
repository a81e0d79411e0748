"""The entry point: parses a command, runs it, and turns a user's mistake into one message."""

import argparse
import io
import math
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from drought_lib.cli import benchmark, book, data, forecasts, index, monsoon, reading, scorecard
from drought_lib.errors import InputError, LeftOut, RecordWarning


class _Once(argparse.Action):
    """An option that takes one value. Given several, it keeps the last, and says so."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        seen = vars(namespace).setdefault("_seen", {})
        if isinstance(value, float) and math.isnan(value):
            raise argparse.ArgumentError(self, "must be a number")
        if seen.get(self.dest, value) != value:
            _note(f"{flag} takes one value, so {seen[self.dest]} is not used. Run once for each.")
        seen[self.dest] = value
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any):
        super().__init__(**settings)
        self.register("action", None, _Once)


def parser() -> argparse.ArgumentParser:
    """Every command. Each sets ``run``, a function from its arguments to an exit status."""
    top = _Parser(
        prog="drought", description="Build Forecasting Drought, or use it on your own gauge."
    )
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for group in (book, index, forecasts, data, scorecard, benchmark, monsoon):
        group.add_commands(commands)
    return top


def _note(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``drought`` and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A site's name may not fit the system's code page, and --out writes UTF-8 too.
        sys.stdout.reconfigure(encoding="utf-8")
    arguments = parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RecordWarning)
            # A command names these sites itself, as it ends.
            warnings.simplefilter("ignore", LeftOut)
            warnings.showwarning = _note
            return reading.run(arguments)
    except BrokenPipeError:
        # The reader (head, say) has gone; Python would complain again while flushing.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        print(f"drought: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("drought: interrupted", file=sys.stderr)
        return 130
