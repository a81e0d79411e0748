"""``dl.backtest``: forecasts of the past, each made from what was known at the time."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from inspect import signature
from numbers import Real
from typing import Any

import pandas as pd

from drought_lib.door.backtest_result import BacktestResult
from drought_lib.door.choices import forecasters, index_from, several, whole_number
from drought_lib.door.held import month_of
from drought_lib.door.ocean import by_name, ocean_records, tell_uses, watching
from drought_lib.door.seasonal import check_weighting, checked_work, weighted
from drought_lib.door.sites import at_each, sites_of
from drought_lib.door.unused import PLACES, places_matter, tell_idle, tell_refitted, tell_unused
from drought_lib.errors import InputError, RecordWarning, unknown
from drought_lib.evaluation import backtest as engine
from drought_lib.evaluation.bias import biases_in
from drought_lib.evaluation.horizon import default_test_years
from drought_lib.evaluation.tables import doubt_lost_months
from drought_lib.indices.history import History
from drought_lib.indices.index import Index, variable_of
from drought_lib.models.forecaster import MAX_LEAD
from drought_lib.models.pooled_outlook import PooledOutlook
from drought_lib.models.seasonal_outlook import SeasonalOutlook
from drought_lib.models.weather.priors import LEARNT_UNTIL
from drought_lib.records.monthly import reported, split_month
from drought_lib.records.places import with_neighbours
from drought_lib.records.site import Site


def backtest(
    rain: Any,
    models: Any = "outlook",
    *,
    scale: int | Sequence[int] | None = None,
    leads: int | Sequence[int] = (1, 3),
    test_from: Any = None,
    test_years: float | None = None,
    index: Any = "spi",
    pet: Any = None,
    temperature: Any = None,
    latitude: Any = None,
    enso: Any = None,
    drivers: Any = None,
    sites: Any = None,
    seasonal: Any = None,
    refit: int | None = None,
    window: int | None = None,
    seed: int = 0,
    detail: bool = False,
    look_ahead: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    **settings: Any,
) -> BacktestResult:
    """Calibrate and train on the early years, then forecast from every later month in real time.

    Climatology and persistence always take part.

    Parameters
    ----------
    rain
        Totals in mm, in any form that :func:`spi` takes; flow for the SSFI, and soil moisture for
        the SSMI. Or a dataset, a ``Site``, a list of sites, or a ``History`` whose index is already
        calibrated.
    models
        One or several, each a name, a :class:`Forecaster` or a scikit-learn regressor. A dict gives
        them names of your own.
    scale
        Months in the index's window, 3 by default. A list tries each, and adds a column ``scale``.
    leads
        Months ahead.
    test_from, test_years
        The first month of the test (or a dict of them by site), or else its length in years. By
        default it is the last third of each record, but at most 20 years.
    index
        ``"spi"``, ``"spei"``, ``"pdsi"``, ``"phdi"``, ``"pmdi"``, ``"z"``, ``"scpdsi"``,
        ``"ssmi"``, ``"ssfi"``, or an index from ``dl.indices``. None forecasts the series as it
        stands.
    pet, temperature, latitude
        For SPEI and Palmer's indices: mm a month, or else °C and degrees north.
    enso
        The Niño-3.4 anomaly in °C, for the models that use it. A warning names the others.
    drivers
        Other monthly climate indices for the outlook, as a dict of Series by name.
    sites
        A CSV file or a DataFrame with ``site, latitude, longitude`` and, if known, ``elevation``
        and ``awc`` (mm). The outlook then learns from each site's neighbours too.
    seasonal
        An archive of seasonal forecasts, as for ``dl.records.read_seasonal``. The outlook is then
        also run weighted by them, each from its origin on, as the model ``outlook+seasonal``.
    refit, window
        Fit again after this many months, and fit on only this many of the latest.
    seed
        For all that is random.
    detail
        Add each class's chance, and the columns that ``dl.evaluation.verify`` needs.
    look_ahead
        Say that an input is calibrated on the test years on purpose. Otherwise that is warned of.
    jobs, scheduler
        Spread the sites over this many processes, or over a Dask cluster at this address.
    **settings
        Those of the index, such as ``awc`` or ``distribution``.

    Examples
    --------
    >>> import drought_lib as dl
    >>> rain = dl.dataset("colorado").rain["Fort Collins"]
    >>> result = dl.backtest(rain, "arima", scale=6, leads=[1, 3], test_from="1978-01")
    >>> result.scores().RMSE["arima"].round(1).to_dict()
    {1: 0.5, 3: 0.8}
    """
    seed = whole_number(seed, "seed", 0, 2**32 - 1)
    models = models if isinstance(models, Mapping) else several(models)
    field = forecasters(models, seed=seed)
    options: dict[str, Any] = {
        "leads": [whole_number(lead, "A lead", 1, MAX_LEAD) for lead in several(leads)],
        "refit": None if refit is None else whole_number(refit, "refit", 1, 6000),
        "window": None if window is None else whole_number(window, "window", 1, 6000),
        **{"seed": seed, "detail": detail, "look_ahead": look_ahead},
        "split": partial(_first_month, test_from=test_from, test_years=test_years),
    }
    if isinstance(rain, History) or index is None:
        for name in settings:
            raise unknown("argument", name, KEYWORDS)
        if seasonal is not None:
            raise InputError("seasonal needs the rain itself, and not an index that is ready made.")
    tell_refitted(index, models.values() if isinstance(models, Mapping) else models)
    more = {"pet": pet, "temperature": temperature, "latitude": latitude, "sites": sites}
    if isinstance(rain, History):
        more |= {"enso": enso, "drivers": drivers, "index": None if index == "spi" else index}
        return _of_history(rain, field, scale, more, options)
    ocean, indices = ocean_records(enso, drivers), []
    if index is None:
        places = sites_of(rain, "index", **more, **ocean)
        known = getattr(rain, "attrs", {}) | ({} if scale is None else {"scale": scale})
        one = partial(_as_it_stands, known=known, **options)
    else:
        each_scale = [{"scale": k, **settings} for k in dict.fromkeys(several(scale) or [None])]
        indices = [index_from(index, each, others=KEYWORDS) for each in each_scale]
        places = with_neighbours(sites_of(rain, variable_of(indices[0]), **more, **ocean))
        one = partial(_from_rain, indices=indices, column=isinstance(scale, Iterable), **options)
        if seasonal is not None:
            joined = weighted(field, seasonal, places)
            one = partial(checked_work, work=one, model=joined[0], index=indices[0])
            field += joined
        check_weighting(field, indices[0])
    chosen = indices[0] if indices else None
    tell_idle(chosen, more | settings, places)
    if sites is not None and seasonal is None and not places_matter(chosen, places):
        _doubt_places(field, places)
    work = partial(watching, work=one, models=field, names=list(by_name(ocean)))
    found, failures = at_each(work, places, jobs=jobs, scheduler=scheduler)
    table = pd.concat([rows for rows, _ in found.values()], ignore_index=True)
    tell_uses(by_name(ocean), [uses for _, uses in found.values()])
    doubt_lost_months(table)
    if chosen is None:
        ready = _ready(next(each for each in places if each.name in found), known)
        return BacktestResult(table, scale=_scale_of(ready, table, scale), failures=failures)
    if chosen.needs_pet and not look_ahead:
        _doubt_pet(pet, table.origin.min())
    return _annotated(BacktestResult(table, index=chosen, failures=failures), field)


def _annotated(result: BacktestResult, models: list) -> BacktestResult:
    """The result, with what a reader should know of the outlook in it."""
    outlooks = [getattr(each, "outlook", each) for each in models]
    priors = {x.priors for x in outlooks if isinstance(x, PooledOutlook) and (x.ocean or x.memory)}
    if priors - {False} and result.table.origin.min() <= LEARNT_UNTIL:
        result.remark = "The outlook's priors come from 1961–1995, so " + (
            "it has had help from years after its forecasts. priors=False avoids that."
            if True in priors
            else "a fit that ends earlier does without them."
        )
    window = getattr(result.index, "scale", None)
    result.biases = biases_in(result.table, drought=result.classes.drought, scale=window)
    return result


KEYWORDS = [name for name in signature(backtest).parameters if name != "settings"]


def _first_month(record: pd.Series, *, test_from: Any, test_years: Any) -> pd.Period:
    if test_from is not None and test_years is not None:
        raise InputError("Give either test_from or test_years, and not both.")
    if isinstance(test_from, Mapping):
        if record.name not in test_from:
            raise unknown("site in test_from", record.name, test_from)
        test_from = test_from[record.name]
    if test_from is not None:
        return month_of(test_from, "test_from")
    record = reported(record)
    if test_years is None:
        test_years = default_test_years(record)
    if not isinstance(test_years, Real) or not 1 / 12 <= float(test_years) < 1000:
        raise InputError(f"test_years must be a number of years, not {test_years!r}.")
    return split_month(record, test_years=float(test_years), training_years=12)


def _run(history: History, models: list, first: pd.Period, **options: Any) -> pd.DataFrame:
    baselines = [x for x in engine.BASELINES if x not in [each.name for each in models]]
    return engine.backtest(history, [*models, *baselines], test_from=first, **options)


def _of_history(
    history: History, models: list, scale: Any, others: dict[str, Any], options: dict[str, Any]
) -> BacktestResult:
    idle = [name for name, each in others.items() if each is not None]
    idle += ["scale"] * (history.index is not None and scale not in (None, history.scale))
    tell_unused("A History", idle, "It has its own index and records.")
    table = _run(history, models, options.pop("split")(history.values), **options)
    doubt_lost_months(table)
    scale = _scale_of(history, table, scale)
    return _annotated(BacktestResult(table, index=history.index, scale=scale), models)


def _doubt_places(models: list, sites: list[Site]) -> None:
    """A reader's own model may learn from neighbours too."""
    ocean = any(by_name(vars(site)) for site in sites)
    learners = [
        (ocean and isinstance(each, PooledOutlook | SeasonalOutlook))
        or not type(each).__module__.startswith("drought_lib.")
        for each in models
    ]
    if not (any(learners) and any(site.neighbours is not None for site in sites)):
        tell_unused("This backtest", ["sites"], PLACES)


def _from_rain(
    site: Site, models: list, *, indices: list[Index], column: bool, split: Callable, **options: Any
) -> pd.DataFrame:
    tables = []
    for index in indices:
        first = split(engine.covered(site, index).rain.rename(site.name))
        history = engine.history_of(site, index, test_from=first)
        table = _run(history, models, first, **options)
        tables.append(table.assign(scale=history.scale) if column else table)
    return pd.concat(tables, ignore_index=True)


def _ready(site: Site, known: dict) -> History:
    values = reported(site.rain).rename(site.name)
    values.attrs = known
    ocean = {name: each for name, each in site.records().items() if name in ("enso", "drivers")}
    return History(values, **{name: each.reindex(values.index) for name, each in ocean.items()})


def _as_it_stands(
    site: Site, models: list, *, known: dict, split: Callable, **options: Any
) -> pd.DataFrame:
    history = _ready(site, known)
    return _run(history, models, split(history.values), **options)


def _scale_of(history: History, table: pd.DataFrame, given: Any) -> int | None:
    if given is not None:
        return whole_number(given, "The scale of a ready-made index", 1, 120)
    return history.before(table.origin.iloc[0]).scale


def _doubt_pet(pet: Any, first: pd.Period) -> None:
    span = getattr(pet, "attrs", {}).get("calibration")
    if span is not None and month_of(span[1], "calibration") >= first:
        warnings.warn(
            f"pet was calibrated on {span[0]} to {span[1]}, so it has seen the test months from "
            f"{first} on. Give temperature and latitude in its place, or look_ahead=True.",
            RecordWarning,
            stacklevel=3,
        )
