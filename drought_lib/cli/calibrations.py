"""``--save-calibration`` and ``--load-calibration``."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.cli import sites
from drought_lib.cli.index_options import WEATHER, variable_of, weather_files
from drought_lib.cli.netcdf import latitude_of
from drought_lib.cli.output import note
from drought_lib.cli.workers import workers_from
from drought_lib.door.calibrations import (
    Calibration,
    heading_for,
    index_of,
    known_sites,
    loaded,
    resumed_table,
)
from drought_lib.door.demand import EXTREMES, reference_table
from drought_lib.errors import InputError
from drought_lib.indices.index import Index
from drought_lib.indices.saved import Heading
from drought_lib.records.monthly import Span
from drought_lib.records.reading import weather
from drought_lib.records.reading.readings import listed
from drought_lib.records.reading.units import LIBRARY, unit_option
from drought_lib.records.site import Site, column_for


def _demand(arguments: argparse.Namespace) -> str | None:
    if arguments.pet_method in WEATHER:
        return arguments.pet_method
    given = [name for name in ("pet", "temperature") if getattr(arguments, name) is not None]
    return given[0] if given else None


def _formula(arguments: argparse.Namespace) -> dict[str, Any]:
    """What a formula of FAO-56 is given, besides each site's place."""
    files = weather_files(arguments)
    height = {"wind_height": arguments.wind_height or 2.0} if "wind" in files else {}
    return {"weather": ", ".join(files), **height} if files else {}


def _conversions(arguments: argparse.Namespace) -> dict[str, str]:
    """The options, such as ``--units inches``, that change a file's numbers."""
    others = [name for name in ("pet", "temperature") if getattr(arguments, name) is not None]
    files = {f"{name}_units": name for name in weather_files(arguments) or others}
    found = {}
    for option, name in {"units": variable_of(arguments), **files}.items():
        if (text := getattr(arguments, option)) is not None and _converts(text, name):
            found[option] = text
    return found


def _converts(units: str, name: str) -> bool:
    if name in weather.UNITS:
        return weather.unit_of(units, name)[1] != 1
    variable = "temperature" if name in EXTREMES else name
    return variable in LIBRARY and unit_option(units, variable) != LIBRARY[variable]


def _check_complete(arguments: argparse.Namespace, heading: Heading) -> None:
    """Refuse to go on without a file, or its units: one month cannot show that those are wrong."""
    path = arguments.load_calibration
    if heading.demand and _demand(arguments) is None:
        raise InputError(f"{path} was fitted with --{heading.demand}. Give its new months too.")
    for option, text in (heading.units or {}).items():
        if getattr(arguments, option) is None:
            flag = f"--{option.replace('_', '-')}"
            raise InputError(
                f"{path} was saved with {flag} {text}. Give that again, or {flag} with the units "
                "of the new file."
            )


def adopt(arguments: argparse.Namespace, calibration: Span | None, *, grid: bool) -> Calibration:
    """Load a calibration, and let it give the options that the user left out."""
    path = arguments.load_calibration
    if grid:
        from drought_lib.indices.saved_grids import opened

        with opened(path) as file:
            saved = Calibration(file.heading)
    else:
        saved = loaded(path)
    settings = dict(saved.heading.settings)
    arguments.backtrack = False if arguments.real_time else None
    given = {name: getattr(arguments, name) for name in ("index", *settings)}
    if saved.heading.formula and _demand(arguments) in (None, saved.heading.demand):
        arguments.pet_method = arguments.pet_method or saved.heading.demand
        arguments.wind_height = arguments.wind_height or saved.heading.formula.get("wind_height")
    given |= {"evapotranspiration": _demand(arguments), **_formula(arguments)}
    try:
        index_of(saved.heading, path, given, calibration)
    except InputError as error:
        raise InputError(str(error).replace("not False", "not False as --real-time asks")) from None
    _check_complete(arguments, saved.heading)
    vars(arguments).update(settings, index=saved.heading.index)
    arguments.real_time = not arguments.backtrack
    return saved


def new_heading(
    arguments: argparse.Namespace, index: Index, dates: pd.PeriodIndex, calibration: Span | None
) -> Heading:
    """The heading of the calibration that the command is about to fit."""
    about: dict[str, Any] = {"fitted_on": Path(arguments.file).name}
    about["units"] = _conversions(arguments) or None
    if index.needs_pet:
        about |= {"demand": _demand(arguments), "formula": _formula(arguments) or None}
    return heading_for(arguments.index, index, dates, calibration, **about)


class _Temperatures:
    """Those of the kept months, since Penman–Monteith's soil heat needs the month before."""

    def __init__(self, saved: Calibration):
        self.tables = {name: saved.table(name) for name in saved.kept.keys() & EXTREMES}
        self.columns: dict[str, list[str]] = {}

    def evapotranspiration(
        self, method: str, records: dict[str, pd.DataFrame], places: pd.DataFrame, height: Any
    ) -> pd.DataFrame:
        """As ``reference_table``, with the kept temperatures before the new ones."""
        self.columns = {name: list(record) for name, record in records.items()}
        if method != "penman-monteith":
            return reference_table(method, records, places, height)
        dates, new = records["tmin"].index, {}
        months = pd.period_range(dates[0] - 1, dates[-1])
        for name in EXTREMES:
            columns = {site: column_for(records[name], site, what=name) for site in places.index}
            new[name] = pd.DataFrame(columns)
            self.tables[name] = new[name].combine_first(self.tables.get(name, new[name]))
        joined = {name: table.reindex(months)[places.index] for name, table in self.tables.items()}
        pet = reference_table(method, records | joined, places, height).loc[dates]
        return pet.where((new["tmin"] + new["tmax"]).reindex(dates).notna())

    def added_to(self, saved: Calibration) -> Calibration:
        """The calibration, with the temperatures of the months that it keeps."""
        own = {name: np.full(saved.kept["rain"].shape, np.nan) for name in self.tables}
        for name, table in self.tables.items():
            for at, site, months in saved.months():
                own[name][at] = table[site].reindex(months)
        return replace(saved, kept=saved.kept | own)


def _each_site(
    saved: Calibration, places: list[Site], columns: dict[str, list[str]], path: str | None
) -> Calibration:
    """Note the files that have a column for each site, and later refuse one column for all.

    ``columns`` are those of a formula's files.
    """
    names = {site.name for site in places}
    if not columns and (demand := saved.heading.demand):
        columns = {demand: [str(getattr(site, demand).name) for site in places]}
    lacking = {option: names - set(each) for option, each in columns.items()}
    if not saved.kept:
        own = [option for option in columns if len(names) > 1 and not lacking[option]]
        return replace(saved, heading=replace(saved.heading, each_site=own or None))
    for option in saved.heading.each_site or ():
        if lacking[option]:
            raise InputError(
                f"{path} was fitted with each site's own {option}, and --{option} has none for "
                f"{listed(sorted(lacking[option]))}. Give each a column, even an empty one."
            )
    return saved


def table_values(
    arguments: argparse.Namespace,
    record: pd.DataFrame,
    index: Index,
    calibration: Span | None,
    saved: Calibration | None,
) -> tuple[pd.DataFrame, list[str], list[Site], Span]:
    """The index, why any site is left out, the sites and the calibration period."""
    if saved is None:
        saved = Calibration(new_heading(arguments, index, record.index, calibration))
    else:
        record = known_sites(_named(record, saved, arguments), saved, arguments.load_calibration)
        _lend_places(arguments, saved)
    air, where = _Temperatures(saved), vars(workers_from(arguments))
    places = sites.sites_of(record, index, arguments, air.evapotranspiration)
    saved = _each_site(saved, places, air.columns, arguments.load_calibration)
    if arguments.elevation is not None:
        places = [
            site
            if arguments.places and site.elevation is not None
            else replace(site, elevation=arguments.elevation)
            for site in places
        ]
    values, failures, saved = resumed_table(
        record, index, places, saved, calibration=calibration, **where
    )
    if arguments.save_calibration:
        air.added_to(saved).save(arguments.save_calibration)
    first, last = saved.heading.calibration
    return values, failures, places, (first, last)


def _named(record: pd.DataFrame, saved: Calibration, arguments: argparse.Namespace) -> pd.DataFrame:
    """A lone gauge that its files do not name is called after each, and is still one gauge."""
    new, old = Path(arguments.file).stem, Path(saved.heading.fitted_on or "").stem
    named = record.attrs["reading"].get("named")
    if named or list(record) != [new] or saved.sites != [old] or new == old:
        return record
    note(f"The file names no site, so {new} is taken to be {old}.")
    return record.set_axis([old], axis=1)


def _lend_places(arguments: argparse.Namespace, saved: Calibration) -> None:
    """Give each site its saved latitude and height, unless its own file has them."""
    own: dict[str, Any] = getattr(arguments, "own_places", None) or {}
    names = {"elevation"} | ({"latitude"} if latitude_of(arguments.file) is None else set())
    for name in names & saved.kept.keys():
        for site, value in zip(saved.sites, saved.kept[name].tolist(), strict=True):
            if not np.isnan(value):
                own[site] = {name: value} | own.get(site, {})
    arguments.own_places = own
