"""``dl.spi`` and its kin: an index in the form, and on the time axis, that the rain came in."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from drought_lib.door.arrays import is_array
from drought_lib.door.calibrations import (
    Axes,
    Calibration,
    check_name,
    heading_for,
    index_of,
    known_sites,
    loaded,
)
from drought_lib.door.carrying import resumed_table
from drought_lib.door.choices import PALMERS, index_from
from drought_lib.door.deliveries import admitted, from_python
from drought_lib.door.demand import reference_pet, weather_for
from drought_lib.door.held import Held, hold, span_of
from drought_lib.door.sites import at_each, demand_of, equipped, latitudes_of, places_for
from drought_lib.door.unused import places_matter, tell_idle, tell_unused
from drought_lib.errors import InputError, unknown
from drought_lib.evaluation.backtest import covered
from drought_lib.indices import mention_bound
from drought_lib.indices.classes import MCKEE
from drought_lib.indices.evapotranspiration import Thornthwaite
from drought_lib.indices.events import drought_events
from drought_lib.indices.history import calibrate
from drought_lib.indices.index import Index
from drought_lib.indices.kept import GRID_MONTHS, TABLE_MONTHS
from drought_lib.indices.provenance import labelled
from drought_lib.indices.saved import Heading
from drought_lib.records.monthly import Span, within
from drought_lib.records.site import Site
from drought_lib.saving import locked

# A Series, a DataFrame or a DataArray.
Given = TypeVar("Given")
FILES = ("save_calibration", "load_calibration")


def _at_site(site: Site, *, index: Index, calibration: Span | None) -> pd.Series:
    return calibrate(covered(site, index), index, calibration=calibration).values


def index_table(
    record: pd.DataFrame,
    index: Index,
    sites: Sequence[Site] = (),
    *,
    calibration: Span | None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The index on the record's months, and why any site is left out.

    ``sites`` hold the evapotranspiration, for an index that needs it.
    """
    within(record, calibration)
    if not index.needs_pet:
        return index.fit(record, calibration=calibration).transform(record), []
    work = partial(_at_site, index=index, calibration=calibration)
    values, failures = at_each(work, sites, jobs=jobs, scheduler=scheduler)
    return pd.DataFrame(values).reindex(record.index), failures


def _reporting(held: Held, what: str) -> pd.DataFrame:
    """The sites that have any value, which leaves out a grid's sea."""
    table = held.table.dropna(axis=1, how="all")
    if table.empty:
        raise InputError(f"The {what} has no values.")
    return table


def _period(table: pd.DataFrame, calibration: Span | None) -> tuple[str, str]:
    first, last = calibration or table.index[[0, -1]]
    return str(first), str(last)


def _index(
    rain: Given,
    names: Sequence[str],
    settings: dict[str, Any],
    calibration: Any,
    units: str | None,
    files: tuple[str | Path | None, str | Path | None],
    **demand: Any,
) -> Given:
    """``names`` are the indices that may be meant, of which the first is the default."""
    (save, load), span = files, span_of(calibration)
    for name, path in zip(FILES, files, strict=True):
        if not isinstance(path, str | os.PathLike | None):
            raise InputError(f"{name} is the name of a file, such as 'spi.json', not {path!r}.")
    index = index_from(names[0], settings, others=["calibration", *FILES])
    held, axes = hold(rain, units=units, scattered=load is not None, takes_units=True), _axes(rain)
    others = {}
    if index.needs_pet:
        others = demand_of(rain, demand["pet"], demand["temperature"], scattered=load is not None)
        if not others:
            raise InputError(
                f"{index.label} needs pet. dl.pet(temperature, latitude=...) gives it."
            )
    table = _reporting(held, "rain") if load is None else held.table
    check_name(save, grid=axes is not None)
    with locked(save), ExitStack() as stack:
        saved = None
        if load is not None:
            saved = loaded(load, axes, held.table.columns)
            index = _saved_index(saved.heading, load, names, settings, span, demand)
            table = known_sites(table, saved, load)
        elif save is not None:
            heading = heading_for(names[0], index, table.index, span, **_about(demand))
            saved = Calibration(heading, list(held.table if axes else table))
        sites = _sites(rain, table, others, demand) if index.needs_pet else []
        tell_idle(index, settings | demand, sites)
        if demand.get("sites") is not None and not places_matter(index, sites):
            tell_unused(index.label, ["sites"], "pet is given, and it needs nothing else of them.")
        if saved is None:
            values, _ = index_table(table, index, sites, calibration=span)
            period = _period(table, span)
        else:
            given = {"rain": from_python(held, "rain", units)}
            given |= {name: from_python(each, name) for name, each in others.items()}
            saved = replace(saved, heading=admitted(saved.heading, given, load))
            blanks = dict(zip(["rain", "pet"], (x.blank for x in given.values()), strict=False))
            options: dict[str, Any] = {
                "saving": save is not None,
                "months": GRID_MONTHS if axes else TABLE_MONTHS,
            }
            values, _, saved = resumed_table(
                table, index, sites, saved, blanks, calibration=span, **options
            )
            period = saved.heading.calibration[0], saved.heading.calibration[1]
            stack.enter_context(saved.saved(save, axes))
        mention_bound(values, index)
        return held.like(values, label=index.label, **labelled(values, index, period).attrs)


def _saved_index(
    heading: Heading,
    path: str | Path,
    names: Sequence[str],
    settings: dict[str, Any],
    span: Span | None,
    demand: dict[str, Any],
) -> Index:
    about, name = _about(demand), heading.index if heading.index in names else names[0]
    given = {"index": name, **settings, "evapotranspiration": about.get("demand")}
    if heading.formula and demand.get("pet") is not None:
        # Here a formula of FAO-56 arrives as pet.
        del given["evapotranspiration"]
    index = index_of(heading, path, given, span)
    _check_heat(heading.pet_calibration, about.get("pet_calibration"), path)
    return index


def _sites(rain: Any, table: pd.DataFrame, others: dict[str, Held], given: dict) -> list[Site]:
    bare = [Site(column) for _, column in table.items()]
    if given["sites"] is not None:
        return equipped(bare, table, others, latitude=given["latitude"], sites=given["sites"])
    north = latitudes_of(rain, list(table), given["latitude"]) if "temperature" in others else {}
    return equipped(bare, table, others, latitude=None if None in north.values() else north or None)


def _axes(rain: Any) -> Axes:
    """The two axes of a DataArray that is a grid."""
    if not is_array(rain) or rain.ndim != 3:
        return None
    axes = {
        str(name): rain[name].to_numpy() for name in rain.dims if rain[name].dtype.kind in "fiu"
    }
    return axes if len(axes) == 2 else None


def _about(demand: dict[str, Any]) -> dict[str, Any]:
    """What a calibration's heading says of its evapotranspiration."""
    if demand.get("pet") is None:
        return {"demand": "temperature"} if demand else {}
    period = getattr(demand["pet"], "attrs", {}).get("calibration")
    return {"demand": "pet", "pet_calibration": None if period is None else list(map(str, period))}


def _check_heat(saved: list[str] | None, given: list[str] | None, path: str | Path) -> None:
    if saved and given and saved != given:
        raise InputError(
            f"{path} was fitted on pet whose heat index is that of {' to '.join(saved)}, and this "
            f"pet has that of {' to '.join(given)}. Give dl.pet the whole record and "
            f"calibration={tuple(saved)}, or save a calibration with temperature= and latitude= in "
            "place of pet, which keeps the heat index."
        )


def spi(
    rain: Given,
    scale: int | None = None,
    *,
    calibration: Any = None,
    units: str | None = None,
    save_calibration: str | Path | None = None,
    load_calibration: str | Path | None = None,
    **settings: Any,
) -> Given:
    """The Standardized Precipitation Index: how unusual the latest months' rain is for the season.

    Parameters
    ----------
    rain
        Totals in mm, as a Series, a DataFrame with a column for each site, or a DataArray. The
        index comes back in the same form. Daily values give a value on each month's last day.
    scale
        Months in the window: 3 by default.
    calibration
        The first and last month that define normal. By default the whole record, which suits a
        description of the past. For a forecast, give the rain itself to :func:`backtest`.
    units
        Those of the rain if not mm, such as ``"inches"`` or ``"mm/day"``. A DataArray's ``units``
        attribute is the default.
    save_calibration
        A file in which to keep the fit and the latest months: JSON, or NetCDF for a grid.
    load_calibration
        Such a file. The rain need then hold only the months since, and settings that are left out
        are the file's. With both, the file is carried on to the end of this rain.
    **settings
        ``distribution``, ``method``, ``zeros`` and ``bound``, as for :class:`~.indices.SPI`.

    Examples
    --------
    >>> import drought_lib as dl
    >>> rain = dl.dataset("colorado").rain["Fort Collins"]
    >>> print(dl.spi(rain, scale=12, calibration=("1931-01", "1990-12"))["1954-12"].round(1))
    -1.9
    """
    files = save_calibration, load_calibration
    return _index(rain, ["spi"], {"scale": scale, **settings}, calibration, units, files)


def spei(
    rain: Given,
    pet: Any = None,
    scale: int | None = None,
    *,
    calibration: Any = None,
    units: str | None = None,
    temperature: Any = None,
    latitude: Any = None,
    sites: Any = None,
    save_calibration: str | Path | None = None,
    load_calibration: str | Path | None = None,
    **settings: Any,
) -> Given:
    """The SPI's method, applied to rain minus potential evapotranspiration.

    Parameters
    ----------
    rain, scale, calibration, units, save_calibration, load_calibration
        As for :func:`spi`.
    pet
        Potential evapotranspiration in mm a month: a column for each site, or one for all.
    temperature, latitude
        In place of ``pet``, as for :func:`pet`. A saved calibration then keeps the heat index.
    sites
        In place of ``latitude``, as for :func:`pet`.
    **settings
        ``distribution`` and ``bound``, as for :class:`~.indices.SPEI`.

    Examples
    --------
    >>> import drought_lib as dl
    >>> plains = dl.dataset("plains")
    >>> pet = dl.pet(plains.temperature, latitude=plains.latitude)
    >>> dl.spei(plains.rain, pet, scale=6).shape
    (804, 1)
    """
    files, settings = (save_calibration, load_calibration), {"scale": scale, **settings}
    demand = {"pet": pet, "temperature": temperature, "latitude": latitude, "sites": sites}
    return _index(rain, ["spei"], settings, calibration, units, files, **demand)


def pdsi(
    rain: Given,
    pet: Any = None,
    *,
    awc: float | None = None,
    calibration: Any = None,
    kind: str | None = None,
    backtrack: bool | None = None,
    gaps: str | None = None,
    units: str | None = None,
    temperature: Any = None,
    latitude: Any = None,
    sites: Any = None,
    save_calibration: str | Path | None = None,
    load_calibration: str | Path | None = None,
) -> Given:
    """Palmer's Drought Severity Index, with each month as it stood at the time.

    Parameters
    ----------
    rain, pet, temperature, latitude, sites, calibration, units, save_calibration, load_calibration
        As for :func:`spei`.
    awc
        The water that the soil can hold: 177.8 mm by default. One in ``sites`` overrules it.
    kind
        ``"phdi"``, ``"pmdi"`` or ``"z"`` for another of Palmer's indices, or ``"scpdsi"`` for the
        self-calibrating PDSI.
    backtrack
        Rewrite earlier months once a spell is confirmed, as a published PDSI does. This looks
        ahead.
    gaps
        ``"refuse"`` a missing month (the default), or give it its calendar month's ``"normal"``.

    Examples
    --------
    >>> import drought_lib as dl
    >>> plains = dl.dataset("plains").site()
    >>> pet = dl.pet(plains.temperature, latitude=plains.latitude)
    >>> bool(dl.pdsi(plains.rain, pet, awc=150)["1935-03"] < -2)
    True
    """
    if kind is not None and kind not in PALMERS:
        raise unknown("Palmer index", kind, PALMERS)
    names, files = [kind] if kind else list(PALMERS), (save_calibration, load_calibration)
    settings = {"awc": awc, "backtrack": backtrack, "gaps": gaps}
    demand = {"pet": pet, "temperature": temperature, "latitude": latitude, "sites": sites}
    return _index(rain, names, settings, calibration, units, files, **demand)


def pet(
    temperature: Any = None,
    latitude: Any = None,
    *,
    calibration: Any = None,
    units: str | None = None,
    method: str = "thornthwaite",
    sites: Any = None,
    **weather: Any,
) -> Any:
    """Potential evapotranspiration in mm a month, in the form that the temperatures came in.

    Parameters
    ----------
    temperature
        Monthly or daily means in °C, in any form that :func:`spi` takes.
    latitude
        Degrees north: one number, or a dict or Series by site. A DataArray's own is the default.
    calibration
        The first and last month that set the site's heat index. By default the whole record.
    units
        ``"F"`` or ``"K"``, if the temperatures are not in °C.
    method
        ``"thornthwaite"``; or, as in FAO-56, ``"hargreaves"`` or ``"penman-monteith"``. These two
        have no calibration, and take ``tmin`` and ``tmax`` in place of ``temperature``.
    sites
        In place of ``latitude``: a CSV file or a DataFrame with ``site, latitude, longitude`` and,
        if known, ``elevation`` and ``awc``. A site that it lacks is an error.
    **weather
        ``tmin`` and ``tmax`` are the days' lowest and highest temperatures, or their monthly means.
        Penman–Monteith also takes ``elevation`` (m, in the forms of ``latitude``), and a record or
        a number for ``radiation`` (MJ/m² a day), ``wind`` (m/s) and mean relative ``humidity`` (%).
        It estimates any of those three that is absent. ``wind_height`` is by default the one that
        the record states, or else 2 m.

    Examples
    --------
    >>> import drought_lib as dl
    >>> temperature = dl.dataset("plains").site().temperature
    >>> print(dl.pet(temperature, latitude=38)["1990-07"].round(-1))
    150.0
    >>> plains = dl.dataset("plains")
    >>> dl.pet(latitude=38, method="hargreaves", tmin=plains.tmin, tmax=plains.tmax).shape
    (804, 1)
    """
    weather = weather_for(method, weather, temperature=temperature, calibration=calibration)
    if method != "thornthwaite":
        return reference_pet(method, weather, latitude, units, sites)
    held, span = (
        hold(temperature, "temperature", units=units, takes_units=True),
        span_of(calibration),
    )
    table = _reporting(held, "temperature")
    if sites is not None:
        latitude = places_for(table, sites, latitude).latitude
    north = latitudes_of(temperature, list(table), latitude)
    values = {
        site: Thornthwaite(north[site]).fit(series, calibration=span).transform(series)
        for site, series in table.items()
    }
    attrs = {"label": "PET", "units": "mm", "calibration": _period(table, span)}
    return held.like(pd.DataFrame(values), **attrs)


def events(index: Any, *, threshold: float | None = None) -> pd.DataFrame:
    """The droughts of an index: each run of months below zero that reaches the threshold.

    A row has ``start``, ``end``, ``duration`` in months, ``severity`` (minus the run's sum),
    ``peak``, and ``complete``, which is false if a gap or an end of the record may have cut the run
    short. A table or a grid adds ``site``.

    Parameters
    ----------
    index
        From :func:`spi`, :func:`spei` or :func:`pdsi`.
    threshold
        By default −1, or −2 for what :func:`pdsi` returned. A column of your own DataFrame does
        not remember which index it is, so give −2 for a Palmer index there.

    Examples
    --------
    >>> import drought_lib as dl
    >>> droughts = dl.events(dl.spi(dl.dataset("colorado").rain["Fort Collins"], scale=12))
    >>> droughts.columns.tolist()
    ['start', 'end', 'duration', 'severity', 'peak', 'complete']
    """
    table = hold(index, "index").table
    if threshold is None:
        threshold = index.attrs.get("threshold", MCKEE.drought)
    if isinstance(threshold, str) or not threshold <= 0:
        raise InputError(f"threshold must be zero or below, such as -1, not {threshold!r}.")
    if table.min(axis=None) >= 0 and table.max(axis=None) > 10:
        raise InputError("These values look like rain. Give an index: dl.events(dl.spi(rain)).")
    found = {site: drought_events(series, threshold=threshold) for site, series in table.items()}
    if index.ndim == 1:
        return next(iter(found.values()))
    return pd.concat(found, names=["site"]).reset_index("site").reset_index(drop=True)
