"""``drought scorecard``: run the studies' headline claims on the regions data."""

import argparse

from drought_lib.cli import workers
from drought_lib.errors import InputError

_MEND = (
    "Store a new run with: drought scorecard --out data/scorecard.csv "
    "--readings data/scorecard_readings.csv"
)


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add ``scorecard``."""
    parser = commands.add_parser(
        "scorecard",
        help="rerun the studies' headline claims",
        description="Rerun the studies' headline claims over many sites, decades and seeds, as "
        "CSV. It needs the regions data, and about 25 minutes of one core.",
    )
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--out", metavar="FILE", help="write here; the book's is data/scorecard.csv"
    )
    choice.add_argument("--check", action="store_true", help="exit 1 if the book's copy differs")
    add = parser.add_argument
    add("--readings", metavar="FILE", help="also write the scores of every reading here")
    add("--quick", action="store_true", help="with --check: rerun only a part of the draws")
    add("--seed", type=int, metavar="N", help="other seeds; --check then compares only verdicts")
    add("--study", action="append", metavar="KEY", help="only this study; may be repeated")
    workers.add_options(parser)
    parser.set_defaults(run=workers.interruptible(_run))


def _refuse_mixtures(arguments: argparse.Namespace) -> None:
    if arguments.quick and not arguments.check:
        raise InputError("A quick run has too few draws for a scorecard. Add --check, or drop it.")
    if arguments.quick and arguments.seed is not None:
        raise InputError(
            "--seed checks the verdicts, which need every draw. Drop --quick, and to save time "
            "name one study, as in --study desai."
        )
    if not 0 <= (arguments.seed or 0) < 10**6:
        raise InputError(f"--seed is a whole number from 0 to 999999, not {arguments.seed}.")
    if arguments.out and arguments.out == arguments.readings:
        raise InputError("--out and --readings are two tables. Give each a file of its own.")


def _run(arguments: argparse.Namespace) -> int:
    from drought_lib.cli.destinations import check_long_run
    from drought_lib.cli.output import note, write_csv
    from drought_lib.records import regions
    from drought_lib.studies import draws, readings, rerun, scorecard

    _refuse_mixtures(arguments)
    check_long_run(arguments.out, arguments.readings)
    where = workers.workers_from(arguments)
    regions.require()
    tasks = draws.tasks(arguments.study or draws.PAPERS, seed=arguments.seed or 0)
    tasks = rerun.quick(tasks) if arguments.quick else tasks
    fresh = readings.summarise(draws.run(tasks, workers=where))
    if arguments.readings:
        write_csv(fresh, arguments.readings)
    if not arguments.check:
        write_csv(scorecard.from_readings(fresh), arguments.out)
        return 0
    if arguments.seed is None:
        lines = rerun.changed_figures(fresh)
        passed = f"The stored scorecard matches a fresh run of {len(tasks)} draws."
        note("\n".join([*lines, _MEND]) if lines else passed)
    else:
        lines = rerun.changed_verdicts(fresh)
        note("\n".join(lines) or f"No verdict changes in {len(tasks)} draws with other seeds.")
    return int(bool(lines))
