"""``drought backtest`` and ``drought forecast``: any model, on the user's own file."""

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

import drought_lib as dl
from drought_lib.cli import index_options, reading, seasonal, workers
from drought_lib.cli.netcdf import as_grid
from drought_lib.errors import InputError, unknown
from drought_lib.models.names import MODELS

if TYPE_CHECKING:
    import pandas as pd

    from drought_lib.indices.index import Index


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add ``backtest`` and ``forecast``."""
    summary = "forecast the past of your own file as if in real time, and score it"
    backtest = commands.add_parser("backtest", help=summary, description=summary)
    backtest.set_defaults(run=workers.interruptible(_backtest))
    add = backtest.add_argument
    add("file", metavar="FILE", help="monthly or daily rain, as a table")
    add("more", nargs="*", metavar="FILE", help="more tables; a FILE may be a folder or a .zip")
    add("--lead", type=int, default=3, metavar="L", help="months ahead (default: 3)")
    add("--test-from", required=True, metavar="YYYY-MM", help="train before this, test from it on")
    add("--refit", type=int, metavar="N", help="fit again every N months (default: never)")
    add("--window", type=int, metavar="N", help="fit on the latest N months (default: all)")
    _add_shared_options(backtest)

    summary = "forecast the coming months from your own file"
    forecast = commands.add_parser("forecast", help=summary, description=summary)
    forecast.set_defaults(run=workers.interruptible(_forecast))
    add = forecast.add_argument
    add("file", metavar="FILE", help="monthly or daily rain, as a table or a NetCDF grid")
    add("more", nargs="*", metavar="FILE", help="more tables; a FILE may be a folder or a .zip")
    add("--lead", type=int, default=3, metavar="L", help="1 to L months ahead (default: 3)")
    add("--report", metavar="PAGE.html", help="also write the outlook as one page")
    add(
        "--terciles", metavar="BELOW,NORMAL,ABOVE", help="a seasonal forecast's chances, in percent"
    )
    add("--season", metavar="YYYY-MM:YYYY-MM", help="the first and last month that they are for")
    add(
        "--plot",
        metavar="FILE",
        help="a map of lead L, for a grid or with --sites, as .png, .svg or .pdf",
    )
    _add_shared_options(forecast)


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--model",
        default="outlook",
        metavar="NAME",
        help=f"default: outlook. One of {', '.join(MODELS)}",
    )
    add("--enso", metavar="FILE", help="the Niño-3.4 anomaly, for the models that use it")
    add("--enso-column", metavar="NAME", help="as --column, for the Niño-3.4 file")
    index_options.add_layout(add, "enso")
    add(
        "--driver",
        action="append",
        metavar="NAME=FILE",
        help="another monthly climate index for the outlook; repeatable",
    )
    index_options.add_layout(add, "driver")
    add("--seasonal", metavar="FILE", help="an archive of seasonal forecasts, as CSV or CPT grids")
    add("--seed", type=int, default=0, metavar="N", help="for all that is random (default: 0)")
    add("--out", metavar="FILE", help="write here instead of to standard output")
    index_options.add_options(parser)
    workers.add_options(parser)
    reading.add_options(parser)


def _checked_index(arguments: argparse.Namespace) -> "Index":
    """The index, once every option that can be judged without the file has been."""
    from drought_lib.cli import destinations
    from drought_lib.models.forecaster import MAX_LEAD

    if arguments.model not in MODELS:
        raise unknown("model", arguments.model, MODELS)
    ranges = {
        "lead": (1, MAX_LEAD),
        "seed": (0, 2**32 - 1),
        "refit": (1, 6000),
        "window": (1, 6000),
    }
    for name, (low, high) in ranges.items():
        value = getattr(arguments, name, None)
        if value is not None and not low <= value <= high:
            raise InputError(f"--{name} must be from {low} to {high}, not {value}.")
    destinations.check(arguments)
    seasonal.check(arguments)
    return index_options.index_from(arguments)


def _shared(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords that both commands pass on, once they are known to be sound."""
    from drought_lib.cli.sites import ocean_of

    return {"seed": arguments.seed, **vars(workers.workers_from(arguments)), **ocean_of(arguments)}


def _backtest(arguments: argparse.Namespace) -> int:
    from drought_lib.cli import sites, verdicts
    from drought_lib.cli.output import note, write_csv
    from drought_lib.door.sites import ReadSites
    from drought_lib.records.monthly import month

    index, first = _checked_index(arguments), month(arguments.test_from)
    if as_grid(arguments):
        raise InputError("backtest reads a table of sites, not a grid. Export some cells as CSV.")
    chosen = ReadSites(sites.sites_of(sites.main_record(arguments), index, arguments))
    index_options.tell_of_places(arguments, index, chosen)
    result = dl.backtest(
        chosen,
        arguments.model,
        index=index,
        leads=arguments.lead,
        test_from=first,
        refit=arguments.refit,
        window=arguments.window,
        seasonal=arguments.seasonal,
        **_shared(arguments),
    )
    write_csv(result.table[result.table.model == seasonal.model_name(arguments)], arguments.out)
    note(f"{index.label} at lead {arguments.lead}, calibrated on the months before {first}:")
    note(verdicts.scores(_by_site(result.table)))
    if result.remark:
        note(result.remark)
    return sites.exit_status(result.failures, arguments)


def _forecast(arguments: argparse.Namespace) -> int:
    from drought_lib.cli import sites, verdicts
    from drought_lib.cli.output import note, write_csv
    from drought_lib.door.sites import ReadSites

    index, model, lead = _checked_index(arguments), arguments.model, arguments.lead
    if as_grid(arguments):
        from drought_lib.cli import grids
        from drought_lib.parallel.site_work import latest_forecast

        work = partial(latest_forecast, index=index, model=model, lead=lead, seed=arguments.seed)
        return grids.forecast_command(arguments, index, work)
    record = sites.main_record(arguments)
    chosen = ReadSites(
        sites.to_the_end(x, record) for x in sites.sites_of(record, index, arguments)
    )
    index_options.tell_of_places(arguments, index, chosen)
    if arguments.plot and all(site.longitude is None for site in chosen):
        raise InputError(
            "--plot maps a grid, or gauges whose places --sites gives. For a picture of a gauge's "
            "forecast, give --report."
        )
    odds = {name: getattr(arguments, name) for name in seasonal.OPTIONS}
    outlook = dl.forecast(chosen, model, index=index, lead=lead, **odds, **_shared(arguments))
    origins = verdicts.origins(_by_site(outlook.table))
    note(f"{index.label} by {seasonal.model_name(arguments)}, issued from {origins}.")
    for line in seasonal.notes(arguments, outlook):
        note(line)
    if arguments.report:
        outlook.report(arguments.report, **vars(workers.workers_from(arguments)))
    if arguments.plot:
        from drought_lib.cli.pictures import save_outlook

        save_outlook(outlook, arguments.plot)
    write_csv(outlook.table, arguments.out)
    return sites.exit_status(outlook.failures, arguments)


def _by_site(table: "pd.DataFrame") -> "dict[str, pd.DataFrame]":
    return dict(iter(table.groupby("site", sort=False)))
