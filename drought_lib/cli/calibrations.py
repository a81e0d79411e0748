"""``--save-calibration`` and ``--load-calibration``."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.cli import sites
from drought_lib.cli.index_options import WEATHER, variable_of, weather_files
from drought_lib.cli.kept_weather import KeptWeather
from drought_lib.cli.netcdf import latitude_of
from drought_lib.cli.output import note
from drought_lib.cli.workers import workers_from
from drought_lib.door.calibrations import Calibration, heading_for, index_of, known_sites, loaded
from drought_lib.door.carrying import resumed_table
from drought_lib.door.deliveries import admitted, from_file
from drought_lib.errors import InputError
from drought_lib.indices.index import Index
from drought_lib.indices.saved import Heading
from drought_lib.records.monthly import Span
from drought_lib.records.reading.readings import listed
from drought_lib.records.site import Site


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


def _check_complete(arguments: argparse.Namespace, heading: Heading) -> None:
    if heading.demand and _demand(arguments) is None:
        path = arguments.load_calibration
        raise InputError(f"{path} was fitted with --{heading.demand}. Give its new months too.")


def units_option(arguments: argparse.Namespace, name: str) -> tuple[str, str, str | None]:
    """What the file of an option holds, the flag for its units, and that flag's value."""
    if name == "rain":
        return variable_of(arguments), "--units", arguments.units
    return name, f"--{name}-units", getattr(arguments, f"{name}_units")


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
    arguments.real_time = not settings.get("backtrack", not arguments.real_time)
    return saved


def new_heading(
    arguments: argparse.Namespace, index: Index, dates: pd.PeriodIndex, calibration: Span | None
) -> Heading:
    """The heading of the calibration that the command is about to fit."""
    about: dict[str, Any] = {"fitted_on": Path(arguments.file).name}
    if index.needs_pet:
        about |= {"demand": _demand(arguments), "formula": _formula(arguments) or None}
    return heading_for(arguments.index, index, dates, calibration, **about)


def _each_site(
    saved: Calibration, names: pd.Index, records: dict[str, pd.DataFrame], path: str | None
) -> Calibration:
    """Note the files that have a column for each site, and later refuse one column for all."""
    lacking = {option: set(names) - set(each) for option, each in records.items()}
    if not saved.kept:
        own = [option for option in records if len(names) > 1 and not lacking[option]]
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
) -> tuple[pd.DataFrame, list[str], list[Site], Calibration]:
    """The index, why any site is left out, the sites, and the calibration after these months."""
    given = {"rain": from_file(record, *units_option(arguments, "rain"))}
    if saved is None:
        saved = Calibration(new_heading(arguments, index, record.index, calibration))
    else:
        record = _named(record, saved, arguments)
        given["rain"].blank.columns = record.columns
        record = known_sites(record, saved, arguments.load_calibration)
        _lend_places(arguments, saved)
    others = sites.other_records(record, index, arguments)
    given |= {name: from_file(x, *units_option(arguments, name)) for name, x in others.items()}
    saved = replace(saved, heading=admitted(saved.heading, given, arguments.load_calibration))
    air = KeptWeather(saved, {name: given[name].blank for name in others})
    places = sites.sites_of(record, index, arguments, air.evapotranspiration, others)
    if saved.heading.formula and not saved.kept:
        # The wind's file may have stated its height.
        saved = replace(saved, heading=replace(saved.heading, formula=_formula(arguments)))
    saved = _each_site(saved, record.columns, others, arguments.load_calibration)
    if arguments.elevation is not None:
        places = [
            site
            if arguments.places and site.elevation is not None
            else replace(site, elevation=arguments.elevation)
            for site in places
        ]
    blanks = {"rain": given["rain"].blank} | ({"pet": air.blank(record.columns)} if others else {})
    options = {"saving": bool(arguments.save_calibration), **vars(workers_from(arguments))}
    values, failures, saved = resumed_table(
        record, index, places, saved, blanks, calibration=calibration, **options
    )
    return values, failures, places, air.added_to(saved)


def _named(record: pd.DataFrame, saved: Calibration, arguments: argparse.Namespace) -> pd.DataFrame:
    """A lone gauge that its files do not name is called after each, and is still one gauge."""
    new, old = Path(arguments.file).stem, Path(saved.heading.fitted_on or "").stem
    named = record.attrs["reading"].get("named")
    if named or list(record) != [new] or saved.sites != [old] or new == old:
        return record
    note(f"The file names no site, so {new} is taken to be {old}.")
    return record.set_axis([old], axis=1)


def _lend_places(arguments: argparse.Namespace, saved: Calibration) -> None:
    """Give each site its saved place and height, unless its own file has them."""
    own: dict[str, Any] = getattr(arguments, "own_places", None) or {}
    names = {"elevation", "longitude"} | (
        {"latitude"} if latitude_of(arguments.file) is None else set()
    )
    for name in names & saved.kept.keys():
        for site, value in zip(saved.sites, saved.kept[name].tolist(), strict=True):
            if not np.isnan(value):
                own[site] = {name: value} | own.get(site, {})
    arguments.own_places = own
