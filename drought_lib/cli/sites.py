"""From the files that a command names to its sites."""

import argparse
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from drought_lib.cli.index_options import PALMER, variable_of, weather_files
from drought_lib.cli.netcdf import latitude_of
from drought_lib.cli.output import note
from drought_lib.cli.reading import options_from
from drought_lib.door.demand import reference_table
from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.index import Index
from drought_lib.parallel.alike import gathered
from drought_lib.records.collection import is_collection, read_collection
from drought_lib.records.monthly import month, reported
from drought_lib.records.places import placed, read_sites
from drought_lib.records.reading import ReadOptions, describe, read_record
from drought_lib.records.reading.readings import listed
from drought_lib.records.reading.wind import height_to_use
from drought_lib.records.site import Site, column_for, only_column


def _carries_on(arguments: argparse.Namespace) -> bool:
    """Whether a calibration is loaded. An empty month then withdraws the one that is kept."""
    return getattr(arguments, "load_calibration", None) is not None


def main_record(arguments: argparse.Namespace) -> pd.DataFrame:
    """The command's ``FILE``, with a note of what was understood of it."""
    reading: dict[str, Any] = {
        "variable": variable_of(arguments),
        "options": options_from(arguments),
        "allow_empty": _carries_on(arguments),
    }
    source = [arguments.file, *arguments.more] if getattr(arguments, "more", ()) else arguments.file
    if is_collection(source):
        record, arguments.own_places, arguments.unread = read_collection(source, **reading)
    else:
        record = read_record(arguments.file, **reading)
    note(describe(record))
    return record


def sites_of(
    record: pd.DataFrame,
    index: Index,
    arguments: argparse.Namespace,
    formula: Callable[..., pd.DataFrame] = reference_table,
    others: dict[str, pd.DataFrame] | None = None,
) -> list[Site]:
    """A site for each column, from its first value to its last, with its other records.

    ``others`` are those of :func:`other_records`, if they have been read already.
    """
    demand = demand_of(arguments, index)
    latitude = latitude_of(arguments.file) if arguments.latitude is None else arguments.latitude
    known = getattr(arguments, "places", None) or getattr(arguments, "own_places", None)
    if not known and demand == "temperature" and (latitude is None or not abs(latitude) <= 90):
        raise InputError(
            "--temperature needs --latitude, in degrees north from -90 to 90, or --sites."
        )
    others = other_records(record, index, arguments) if others is None else others
    if demand and weather_files(arguments):
        table = _reference_pet(record, others, latitude, arguments, formula)
    else:
        table = others.get(str(demand))
    sites = []
    for name, rain in record.items():
        other = {demand: column_for(table, str(name), what=demand)} if demand else {}
        rain = _covered(rain, other)
        filled = arguments.gaps == "normal" and arguments.index in PALMER
        if filled and not _carries_on(arguments):
            _note_filling({"rain": rain, **other})
        sites.append(Site(rain, latitude=latitude, **other))
    return located(sites, arguments)


def other_records(
    record: pd.DataFrame, index: Index, arguments: argparse.Namespace
) -> dict[str, pd.DataFrame]:
    """The files that give the index its evapotranspiration, by their options."""
    demand = demand_of(arguments, index)
    names = (weather_files(arguments) or [demand]) if demand else []
    return {name: _for_each_site(record, arguments, name) for name in names}


def _for_each_site(record: pd.DataFrame, arguments: argparse.Namespace, name: str) -> pd.DataFrame:
    table = _second_record(arguments, name)
    if table.shape[1] == 1 and list(table) != list(record):
        served = "every site" if record.shape[1] > 1 else listed(list(record))
        note(f"{listed(list(table))} gives the {name} of {served}.")
    return table


def _reference_pet(
    record: pd.DataFrame,
    records: dict[str, pd.DataFrame],
    latitude: float | None,
    arguments: argparse.Namespace,
    formula: Callable[..., pd.DataFrame],
) -> pd.DataFrame:
    """Evapotranspiration by ``--pet-method``, at each site's own latitude and height."""
    method = arguments.pet_method
    bare = [Site(rain, latitude=latitude) for _, rain in record.items()]
    rows = {site.name: (site.latitude, site.elevation) for site in located(bare, arguments)}
    places = pd.DataFrame(rows, ["latitude", "elevation"], dtype=float).T
    if arguments.elevation is not None:
        # Like --latitude, it overrules a gauge's own file, but not --sites.
        own = places["elevation"].where(
            [getattr(arguments, "places", None) is not None] * len(rows)
        )
        places["elevation"] = own.fillna(arguments.elevation)
    for name, value in [("latitude", "DEG"), ("elevation", "M")][: 1 + (method != "hargreaves")]:
        if lacking := list(places.index[places[name].isna()]):
            raise InputError(
                f"--pet-method {method} needs the {name} of {listed(lacking)}. "
                f"Give --{name} {value}, or --sites with that column."
            )
    if "wind" in records:
        asked = arguments.wind_height
        arguments.wind_height = height_to_use(records["wind"], asked)
        if asked is None:
            height = arguments.wind_height or 2
            note(f"The wind is taken as measured at {height:g} m. --wind-height gives another.")
    return formula(method, records, places, arguments.wind_height)


def located(sites: list[Site], arguments: argparse.Namespace) -> list[Site]:
    """The sites, in the places that ``--sites`` gives, or else that their own files do."""
    if (places := places_of(arguments)) is not None:
        return placed(sites, places)
    own = getattr(arguments, "own_places", {}) if arguments.latitude is None else {}
    return [replace(site, **own[site.name]) if site.name in own else site for site in sites]


def places_of(arguments: argparse.Namespace) -> pd.DataFrame | None:
    """The table that ``--sites`` names."""
    if getattr(arguments, "places", None) is None:
        return None
    if arguments.latitude is not None:
        raise InputError("--sites gives each site's latitude, so leave out --latitude.")
    return read_sites(arguments.places)


def _covered(rain: pd.Series, other: dict[str, pd.Series]) -> pd.Series:
    """The rain from the first month that has every record to the last, if there is such a month."""
    if rain.isna().all():
        return rain
    rain = reported(rain)
    for name, record in other.items():
        shared = rain.loc[record.first_valid_index() : record.last_valid_index()]
        if 0 < len(shared) < len(rain):
            span = f"{shared.index[0]} to {shared.index[-1]}"
            note(f"{listed([str(rain.name)])}: only {span} has {name} as well as rain.")
            return shared
    return rain


def _note_filling(records: dict[str, pd.Series]) -> None:
    rain = records["rain"]
    for name, record in records.items():
        if gaps := [str(date) for date in rain.index[record.reindex(rain.index).isna()]]:
            note(f"{listed([str(rain.name)])}: normals stand in for the {name} of {listed(gaps)}.")


def to_the_end(site: Site, record: pd.DataFrame) -> Site:
    """The site with the empty months at the end of its file, so that a forecast can name them."""
    months = pd.period_range(site.rain.index[0], month(record.attrs["reading"]["last"]))
    return replace(site, rain=site.rain.reindex(months))


def demand_of(arguments: argparse.Namespace, index: Index) -> str | None:
    """The option that gives the index its evapotranspiration, if it needs any."""
    if not index.needs_pet:
        return None
    return "temperature" if arguments.pet is None and not weather_files(arguments) else "pet"


def enso_of(arguments: argparse.Namespace) -> pd.Series | None:
    """The series that ``--enso`` names."""
    if getattr(arguments, "enso", None) is None:
        return None
    return only_column(_second_record(arguments, "enso"), what="Niño-3.4")


def ocean_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords ``enso`` and ``drivers``, from ``--enso`` and each ``--driver``."""
    drivers = {}
    for given in getattr(arguments, "driver", None) or ():
        name, _, path = given.partition("=")
        if not (name and path):
            raise InputError(f"--driver cannot be {given!r}. Write it as dipole=dmi.csv.")
        if name in drivers:
            raise InputError(f"The driver {name} is given twice.")
        layout = _layout(arguments, "driver", path)
        options = replace(options_for(arguments, "enso"), column=None, **layout)
        try:
            drivers[name] = _driver(name, path, options)
        except InputError as error:
            message = re.sub("--(header-row|date-columns)", r"--driver-\1", str(error))
            raise InputError(message) from None
    return {"enso": enso_of(arguments), "drivers": drivers}


def _driver(name: str, path: str, options: ReadOptions) -> pd.Series:
    """The file's one series, or else its column of the driver's name."""
    advice = f"Give a file of one series, or name its column: --driver COLUMN={path}"
    try:
        record = read_record(path, variable="index", options=options)
    except InputError as error:
        if "--column" not in str(error):
            raise
        try:
            record = read_record(path, variable="index", options=replace(options, column=name))
        except InputError as second:
            raise InputError(f"{second} {advice}") from None
    note(describe(record))
    found = [each for each in record if record.shape[1] == 1 or each.casefold() == name.casefold()]
    if not found:
        raise InputError(f"{path} holds {listed(list(record))}. {advice}")
    return record[found[0]]


def _layout(arguments: argparse.Namespace, name: str, path: str) -> dict[str, Any]:
    """Where the table is in another file. What was said of ``FILE`` holds only for ``FILE``."""
    layout = {}
    for option in ("header_row", "date_columns"):
        own, same = getattr(arguments, f"{name}_{option}"), Path(path) == Path(arguments.file)
        layout[option] = getattr(arguments, option) if own is None and same else own
    return layout


def options_for(arguments: argparse.Namespace, name: str) -> ReadOptions:
    """How to read the file of the option ``name``."""
    main = options_from(arguments)
    layout = _layout(arguments, name, getattr(arguments, name) or "")
    if name == "enso":
        # A season is known only when it has ended.
        season = main.season_month or "last"
        return ReadOptions(
            column=arguments.enso_column, missing=main.missing, season_month=season, **layout
        )
    own = {option: getattr(arguments, f"{name}_{option}") for option in ("units", "column")}
    return replace(main, sites=(), site_column=None, sheet=None, **own, **layout)


def reworded(message: object, name: str) -> str:
    """A message about the file of the option ``name``, with that file's own options in it."""
    return re.sub(r"--(units|column|header-row|date-columns)\b", rf"--{name}-\1", str(message))


def _second_record(arguments: argparse.Namespace, name: str) -> pd.DataFrame:
    variable = "index" if name == "enso" else name
    reading: dict[str, Any] = {"variable": variable, "options": options_for(arguments, name)}
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", RecordWarning)
        try:
            record = read_record(
                getattr(arguments, name), **reading, allow_empty=_carries_on(arguments)
            )
        except InputError as error:
            raise InputError(reworded(error, name)) from None
    for doubt in doubts:
        warnings.warn(reworded(doubt.message, name), doubt.category, stacklevel=2)
    note(describe(record))
    return record


def exit_status(failures: list[str], arguments: argparse.Namespace | None = None) -> int:
    """Report the files and sites that gave no result. The status is 1 if there were any."""
    failures = [*getattr(arguments, "unread", ()), *failures]
    for failure in gathered(failures):
        note(f"drought: left out {failure}")
    return int(bool(failures))
