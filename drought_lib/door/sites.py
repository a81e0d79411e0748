"""From the records that a user gives to sites, and the same work at each of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, TypeVar

import pandas as pd

from drought_lib.door import values
from drought_lib.door.arrays import flattened, is_array
from drought_lib.door.held import Held, hold
from drought_lib.errors import InputError, unknown, warn_left_out
from drought_lib.indices.index import WORDS
from drought_lib.parallel.many_sites import Workers, at_each_site
from drought_lib.records.datasets import Dataset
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


class ReadSites(list[Site]):
    """Sites whose files the reader has just checked, so that no doubt is told twice."""


def sites_of(record: Any, variable: str = "rain", **more: Any) -> list[Site]:
    """A site for each column of a record, or those of a dataset, with what goes with it."""
    demand = demand_of(record, more.pop("pet", None), more.pop("temperature", None))
    return equipped(_bare_sites(record, variable), record, demand, **more)


def demand_of(record: Any, pet: Any, temperature: Any, **options: Any) -> dict[str, Held]:
    """The one of ``pet`` and ``temperature`` that is given, on the record's cells."""
    if pet is not None and temperature is not None:
        raise InputError("Give either pet, or temperature with latitude, and not both.")
    given = {"pet": pet, "temperature": temperature}
    return {
        name: hold(each, name, beside=record, **options)
        for name, each in given.items()
        if each is not None
    }


def equipped(
    bare: Sequence[Site],
    record: Any,
    demand: Mapping[str, Held],
    *,
    latitude: Any = None,
    sites: Any = None,
    **ocean: Any,
) -> list[Site]:
    """The sites of a record, with their weather, their places and the ocean's indices."""
    places = _listed(sites, latitude)
    north = latitudes_of(record, [site.name for site in bare], latitude)
    shared = dict.fromkeys(["pet", "temperature"] if demand else []) | ocean
    complete = []
    for site in bare:
        own = {name: column_for(each.table, site.name, what=name) for name, each in demand.items()}
        place = {} if north[site.name] is None else {"latitude": north[site.name]}
        changes: dict[str, Any] = shared | own | place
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
        return _checked(_own_record(record, variable).sites(), variable)
    if isinstance(record, Site):
        record = [record]
    if isinstance(record, list | tuple) and record and all(isinstance(s, Site) for s in record):
        names = pd.Index([site.name for site in record])
        if names.has_duplicates:
            raise InputError(f"Two sites are named {names[names.duplicated()][0]!r}.")
        if isinstance(record, ReadSites):
            return list(record)
        _require_variable(record, variable)
        return _checked(record, variable)
    table = hold(record, variable).table
    if is_array(record):
        table = table.dropna(axis=1, how="all") if table.notna().any(axis=None) else table
    return [Site(column) for _, column in table.items()]


def _own_record(dataset: Dataset, variable: str) -> Dataset:
    """The dataset, with the record that an index is made from in the place of its rain."""
    if variable == "index":
        raise InputError("A dataset holds no ready-made index. Leave out index=None.")
    if (record := getattr(dataset, variable)) is None:
        raise InputError(
            f"This index is made from {WORDS[variable]}, and the dataset has none. Give it a file "
            f"of that: dl.dataset(..., {variable}=FILE)."
        )
    return dataset if variable == "rain" else replace(dataset, rain=record)


def _require_variable(sites: Sequence[Site], variable: str) -> None:
    """A dataset's site holds its rain. A site that a user made of another record gets a doubt."""
    for site in sites:
        if site.rain.attrs.get("variable") == "rain" != variable and variable in WORDS:
            raise InputError(
                f"{site.name} holds a dataset's rain, and this index is made from "
                f"{WORDS[variable]}. Give the dataset itself, or its .{variable}."
            )
        values.doubt_variable(site.rain, variable)


def _checked(sites: Sequence[Site], variable: str) -> list[Site]:
    """Sites that a user made, with the checks that their records would get alone."""
    changes: list[dict[str, Any]] = [{} for _ in sites]
    kinds = {"rain": variable, "pet": "pet", "temperature": "temperature"}
    for name, kind in kinds.items():
        given = {at: x for at, site in enumerate(sites) if (x := getattr(site, name)) is not None}
        if given:
            table = pd.concat(given, axis=1, sort=True).set_axis(
                [sites[at].name for at in given], axis=1
            )
            table.attrs = {"reading": next(iter(given.values())).attrs.get("reading", {})}
            cleared = values.without_codes(table, kind, kind, units=None, daily=False)
            values.doubt(cleared, kind, kind, assumed=values.is_assumed(table), monthly=True)
            for at, each in given.items() if cleared is not table else ():
                changes[at][name] = each.where(cleared[sites[at].name].notna())
    return [replace(site, **own) if own else site for site, own in zip(sites, changes, strict=True)]


def at_each(
    work: Callable[[Site], Result], sites: Sequence[Site], *, jobs: int, scheduler: str | None
) -> tuple[dict[str, Result], list[str]]:
    """The result of each site that has one, with a warning that names those that have none."""
    if not isinstance(jobs, int) or not (jobs >= 1 or jobs == -1):
        raise InputError(f"jobs must be 1 or more, or -1 for every core, not {jobs!r}.")
    results, failures = at_each_site(work, sites, workers=Workers(jobs, scheduler))
    warn_left_out(failures)
    return results, failures
