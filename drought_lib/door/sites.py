"""From the records that a user gives to sites, and the same work at each of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, TypeVar

import pandas as pd

from drought_lib.door.held import flattened, hold, is_array
from drought_lib.errors import InputError, unknown, warn_left_out
from drought_lib.parallel.many_sites import Workers, at_each_site
from drought_lib.records.datasets import Dataset
from drought_lib.records.enso import LARGEST_TYPICAL, checked_enso
from drought_lib.records.places import placed, read_sites
from drought_lib.records.site import Site, column_for

Result = TypeVar("Result")
LATITUDES = ("lat", "latitude")


def latitudes_of(record: Any, sites: Sequence[str], latitude: Any) -> Mapping[str, float | None]:
    """Each site's latitude: one for all, one by name, or a DataArray's own coordinate."""
    if is_array(record) and latitude is None:
        latitude = next((record[name] for name in LATITUDES if name in record.coords), None)
    if is_array(record) and is_array(latitude):
        spread = record.copy(data=latitude.broadcast_like(record).transpose(*record.dims).data)
        latitude = flattened(spread, "record").iloc[0]
    if isinstance(latitude, Mapping | pd.Series):
        by_name = {str(name): float(value) for name, value in latitude.items()}
        for name in set(sites) - set(by_name):
            raise unknown("site among the latitudes", name, by_name)
        return by_name
    if latitude is None or isinstance(latitude, Real):
        return dict.fromkeys(sites, None if latitude is None else float(latitude))
    raise InputError(
        f"latitude cannot be {latitude!r}. Give degrees north, or a dict of them by site."
    )


def sites_of(
    record: Any,
    variable: str = "rain",
    *,
    pet: Any = None,
    temperature: Any = None,
    latitude: Any = None,
    enso: Any = None,
    drivers: Any = None,
    sites: Any = None,
) -> list[Site]:
    """A site for each column of a record, or those of a dataset, with what goes with it."""
    places, sites = _listed(sites, latitude), _bare_sites(record, variable)
    north = latitudes_of(record, [site.name for site in sites], latitude)
    if pet is not None and temperature is not None:
        raise InputError("Give either pet, or temperature with latitude, and not both.")
    others = {"pet": pet, "temperature": temperature}
    tables = {name: hold(each, name).table for name, each in others.items() if each is not None}
    shared: dict[str, Any] = dict.fromkeys(others) if tables else {}
    shared |= ocean_records(enso, drivers)
    complete = []
    for site in sites:
        own = {name: column_for(table, site.name, what=name) for name, table in tables.items()}
        place = {} if north[site.name] is None else {"latitude": north[site.name]}
        changes = shared | own | place
        complete.append(replace(site, **changes) if changes else site)
    return complete if places is None else placed(complete, places)


def _listed(sites: Any, latitude: Any) -> pd.DataFrame | None:
    if sites is not None and latitude is not None:
        raise InputError("sites gives each site's latitude, so leave out latitude.")
    return None if sites is None else read_sites(sites)


def places_for(table: pd.DataFrame, sites: Any, latitude: Any = None) -> pd.DataFrame:
    """The ``latitude, longitude, elevation`` that a list of sites gives each column."""
    found = placed([Site(column) for _, column in table.items()], _listed(sites, latitude))
    rows = [(site.latitude, site.longitude, site.elevation) for site in found]
    return pd.DataFrame(rows, table.columns, ["latitude", "longitude", "elevation"], dtype=float)


def _bare_sites(record: Any, variable: str) -> list[Site]:
    if isinstance(record, Dataset):
        record = record.sites()
    if isinstance(record, Site):
        record = [record]
    if isinstance(record, list | tuple) and record and all(isinstance(s, Site) for s in record):
        sites, names = record, pd.Index([site.name for site in record])
        if names.has_duplicates:
            raise InputError(f"Two sites are named {names[names.duplicated()][0]!r}.")
    else:
        table = hold(record, variable).table
        if is_array(record):
            table = table.dropna(axis=1, how="all") if table.notna().any(axis=None) else table
        sites = [Site(column) for _, column in table.items()]
    return list(sites)


def ocean_records(enso: Any, drivers: Any) -> dict[str, Any]:
    """A site's fields ``enso`` and ``drivers``, as far as given. A driver may be named enso."""
    if isinstance(drivers, pd.Series):
        drivers = {drivers.name or "driver": drivers}
    if not isinstance(drivers, Mapping | pd.DataFrame | None):
        raise InputError('drivers must be a dict of Series by name, such as {"dipole": dmi}.')
    given = [] if enso is None else [("enso", enso)]
    named: dict[str, pd.Series] = {}
    for name, record in [*given, *([] if drivers is None else drivers.items())]:
        name = "enso" if str(name).casefold() == "enso" else str(name)
        if name in named:
            raise InputError(f"The driver {name} is given twice.")
        series = _one_series(record, name)
        # Under any name, a running mean of Niño-3.4 may hold a month of the future.
        named[name] = checked_enso(series) if series.median() <= LARGEST_TYPICAL else series
    found: dict[str, Any] = {"enso": named.pop("enso")} if "enso" in named else {}
    return found | ({"drivers": pd.DataFrame(named)} if named else {})


def _one_series(record: Any, name: str) -> pd.Series:
    table = hold(record, "index", what=f"{name} record").table
    if table.shape[1] != 1:
        raise InputError(f"{name} has the columns {', '.join(table)}. Give just the anomaly.")
    return table.iloc[:, 0]


def at_each(
    work: Callable[[Site], Result], sites: Sequence[Site], *, jobs: int, scheduler: str | None
) -> tuple[dict[str, Result], list[str]]:
    """The result of each site that has one, with a warning that names those that have none."""
    if not isinstance(jobs, int) or not (jobs >= 1 or jobs == -1):
        raise InputError(f"jobs must be 1 or more, or -1 for every core, not {jobs!r}.")
    results, failures = at_each_site(work, sites, workers=Workers(jobs, scheduler))
    warn_left_out(failures)
    return results, failures
