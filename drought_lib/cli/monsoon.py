"""``drought monsoon``: the test of a dynamical model's seasonal forecasts over India."""

import argparse


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add ``monsoon``."""
    summary = "rerun the test of CanCM4i's forecasts of India's monsoon"
    parser = commands.add_parser("monsoon", help=summary, description=f"{summary}, as CSV")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--out", metavar="FILE", help="write here; the book's is data/monsoon.csv")
    choice.add_argument("--check", action="store_true", help="exit 1 if the book's copy differs")
    parser.add_argument("--fetch", action="store_true", help="first download the hindcasts")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from drought_lib.cli.destinations import check_long_run
    from drought_lib.cli.output import note, write_csv
    from drought_lib.studies import monsoon

    check_long_run(arguments.out)
    if arguments.fetch:
        monsoon.fetch()
    fresh = monsoon.run()
    if not arguments.check:
        write_csv(fresh.reset_index(), arguments.out)
        return 0
    lines = monsoon.changed_figures(fresh)
    mend = "Store a new run with: drought monsoon --out data/monsoon.csv"
    note("\n".join([*lines, mend]) if lines else "The stored result matches a fresh run.")
    return int(bool(lines))
