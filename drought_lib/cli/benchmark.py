"""``drought benchmark``: the world test."""

import argparse
import textwrap
from typing import TYPE_CHECKING

from drought_lib.cli import workers
from drought_lib.errors import InputError

if TYPE_CHECKING:
    from drought_lib.world_test.result import BenchmarkResult

MOST_DIFFERENCES = 20


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add ``benchmark``."""
    parser = commands.add_parser(
        "benchmark",
        help="run the world test, or enter a model in it",
        description="Score models in real time on the records of `drought data fetch --world`. "
        "An interrupted run resumes when the same command is given again.",
    )
    parser.add_argument(
        "--model",
        action="append",
        metavar="NAME|MODULE:OBJECT",
        help="one of the book's models, or your own Forecaster, regressor or function; may be "
        "repeated (default: the whole leaderboard)",
    )
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--quick", action="store_true", help="ten sites, without the slowest models")
    size.add_argument(
        "--sample", choices=["all", "60", "10"], help="the sites to use (default: each model's own)"
    )
    parser.add_argument(
        "--half",
        choices=["set-aside", "design"],
        default="set-aside",
        help="develop a model on the design half (default: set-aside)",
    )
    parser.add_argument(
        "--protocol",
        type=int,
        choices=[1, 2],
        default=1,
        help="2 refits every five years, against the smooth ensemble (default: 1)",
    )
    parser.add_argument("--out", metavar="FILE", help="write every score as CSV")
    book = parser.add_mutually_exclusive_group()
    book.add_argument("--check", action="store_true", help="exit 1 if the book's results differ")
    book.add_argument("--store", action="store_true", help="replace the book's results in data/")
    workers.add_options(parser)
    parser.set_defaults(run=workers.interruptible(_run))


def _run(arguments: argparse.Namespace) -> int:
    from drought_lib.cli.destinations import check_long_run
    from drought_lib.cli.output import note, write_csv
    from drought_lib.world_test import stored
    from drought_lib.world_test.contest import benchmark

    modules = [name.rpartition(":")[0].removesuffix(".py") for name in arguments.model or []]
    check_long_run(arguments.out, inputs=[f"{each}.py" for each in modules])
    own = any(":" in name for name in arguments.model or [])
    if (arguments.check or arguments.store) and (own or arguments.half == "design"):
        raise InputError(
            "The book's results are its own models' on the set-aside half. Leave out --check and "
            "--store, and keep yours with --out FILE."
        )
    if (arguments.check or arguments.store) and arguments.protocol != 1:
        raise InputError(
            "The book's results are of protocol 1. Leave out --check and --store, and keep these "
            "with --out FILE."
        )
    names = ("quick", "sample", "half", "protocol", "jobs", "scheduler")
    result = benchmark(arguments.model, **{name: getattr(arguments, name) for name in names})
    if arguments.out:
        write_csv(result.table, arguments.out)
    if arguments.store:
        stored.store(result)
    _print(result)
    if not arguments.check:
        return 0
    lines = stored.differences(result)
    mend = f"{len(lines):,} of the stored figures changed. To store them, give --store for --check."
    fine = f"All {len(result.table):,} rows of a fresh run match the stored ones."
    note("\n".join([*lines[:MOST_DIFFERENCES], mend]) if lines else fine)
    return int(bool(lines))


def _print(result: "BenchmarkResult") -> None:
    for sample in result.samples:
        words, rows = result.describe(sample)
        table = rows.to_string(float_format="{:z.1f}".format, na_rep="–")
        print(textwrap.fill(words, 79), table, sep="\n\n", end="\n\n")
