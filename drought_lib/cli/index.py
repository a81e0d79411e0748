"""``drought index``: a drought index, or its events, from the user's own file."""

import argparse
from contextlib import nullcontext
from typing import TYPE_CHECKING

import drought_lib as dl
from drought_lib.cli import index_options, reading, workers
from drought_lib.cli.netcdf import as_grid

if TYPE_CHECKING:
    import pandas as pd

    from drought_lib.door.calibrations import Calibration
    from drought_lib.indices.index import Index
    from drought_lib.records.monthly import Span


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add ``index``."""
    summary = "compute the SPI, SPEI or a Palmer index from your own file"
    parser = commands.add_parser("index", help=summary, description=summary)
    parser.set_defaults(run=workers.interruptible(_run))
    add = parser.add_argument
    add("file", metavar="FILE", help="monthly or daily rain, as a table or a NetCDF grid")
    add("more", nargs="*", metavar="FILE", help="more tables; a FILE may be a folder or a .zip")
    index_options.add_calibration(parser)
    add("--real-time", action="store_true", help="PDSI, PHDI and scPDSI as known at the time")
    add("--events", action="store_true", help="list the droughts instead of the months")
    add(
        "--plot",
        metavar="FILE",
        help="also draw the index, and a map if places are known, as .png, .svg or .pdf",
    )
    add("--out", metavar="FILE", help="write here instead of to standard output")
    add("--save-calibration", metavar="FILE", help="keep the fit and the latest months here")
    add("--load-calibration", metavar="FILE", help="carry on from a saved calibration")
    index_options.add_options(parser)
    # A loaded calibration says which index it is for.
    parser.set_defaults(index=None)
    workers.add_options(parser)
    reading.add_options(parser)


def _run(arguments: argparse.Namespace) -> int:
    from drought_lib.cli import destinations
    from drought_lib.door.calibrations import check_name
    from drought_lib.saving import locked

    destinations.check(arguments)
    grid = as_grid(arguments)
    check_name(arguments.save_calibration, grid=grid)
    with locked(arguments.save_calibration):
        return _compute(arguments, grid)


def _compute(arguments: argparse.Namespace, grid: bool) -> int:
    from drought_lib.cli import calibrations
    from drought_lib.cli.output import note

    calibration, saved = index_options.calibration_from(arguments.calibration), None
    typed = argparse.Namespace(**vars(arguments))
    if arguments.load_calibration is not None:
        saved = calibrations.adopt(arguments, calibration, grid=grid)
    arguments.index = arguments.index or "spi"
    index = index_options.index_from(arguments, backtrack=not arguments.real_time, typed=typed)
    if arguments.index in index_options.BACKTRACKED and not arguments.real_time:
        note(
            f"{index.label} is backtracked, as it is published: later weather rewrites earlier "
            "months. --real-time gives each month as it was known at the time."
        )
    if grid:
        from drought_lib.cli import grids

        return grids.index_command(arguments, index, calibration)
    return _table(arguments, index, calibration, saved)


def _table(
    arguments: argparse.Namespace,
    index: "Index",
    calibration: "Span | None",
    saved: "Calibration | None",
) -> int:
    from drought_lib.cli import calibrations, sites
    from drought_lib.cli.output import note, write_csv
    from drought_lib.door.carrying import kept_index
    from drought_lib.door.indices import index_table

    record = sites.main_record(arguments)
    if saved or arguments.save_calibration:
        found = calibrations.table_values(arguments, record, index, calibration, saved)
        values, failures, places, saved = found
        first, last = saved.heading.calibration
    else:
        places, where = sites.sites_of(record, index, arguments), workers.workers_from(arguments)
        values, failures = index_table(
            record, index, places, calibration=calibration, **vars(where)
        )
        # The sites are cut to the months that have evapotranspiration too.
        ends = [end for site in places if site.rain.count() for end in site.rain.index[[0, -1]]]
        first, last = map(str, calibration or (min(ends), max(ends)))
    index_options.tell_of_places(arguments, index, places)
    note(f"{index.label}, calibrated on {first} to {last}.")
    if at_the_bound := dl.indices.mention_bound(values, index):
        note(at_the_bound)
    table = (_events if arguments.events else _months)(values, index)
    # The calibration moves on only once every other file has been written.
    with saved.saved(arguments.save_calibration) if saved else nullcontext():
        if arguments.plot:
            from drought_lib.cli.pictures import save_index

            if saved and arguments.load_calibration:
                values = values.combine_first(kept_index(index, saved, list(values)))[list(values)]
            save_index(values, index, arguments.plot, places)
        if arguments.out:
            write_csv(table, arguments.out)
    if not arguments.out:
        write_csv(table, None)
    return sites.exit_status(failures, arguments)


def _months(values: "pd.DataFrame", index: "Index") -> "pd.DataFrame":
    import numpy as np
    import pandas as pd

    # Rounded as it is printed, so that a value on an edge and its class agree.
    flat = pd.Series(values.to_numpy().T.ravel()).round(6)
    return pd.DataFrame(
        {
            "date": np.tile(values.index.astype(str), values.shape[1]),
            "site": values.columns.repeat(len(values)),
            "value": flat,
            "class": index.classes.of(flat),
        }
    )


def _events(values: "pd.DataFrame", index: "Index") -> "pd.DataFrame":
    return dl.events(values, threshold=index.classes.drought)
