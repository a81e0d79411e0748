"""ENSO and other climate indices: taking them in, and saying when a model makes no use of them.

Whether a model uses one is tried, and not declared, so that a reader's own model is covered too.
"""

import copy
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door.held import hold
from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.history import History
from drought_lib.models.forecaster import Forecast, Forecaster
from drought_lib.records.enso import LARGEST, LARGEST_TYPICAL, checked_enso
from drought_lib.records.reading.readings import listed
from drought_lib.records.site import Site

# Origins at which a model is tried again with other values: a year, to meet every season.
TRIED = 12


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
        if name == "enso" or series.median() <= LARGEST_TYPICAL:
            # Under any name, a running mean of Niño-3.4 may hold a month of the future.
            series = checked_enso(series, strict=name == "enso")
        if name == "enso" and (large := series[series.abs() > LARGEST]).size:
            message = f"No Niño-3.4 anomaly has been {large.iloc[0]:g} °C, as in {large.index[0]}. "
            message += "It is kept: check its units. If it marks a gap, make it missing."
            warnings.warn(message, RecordWarning, stacklevel=3)
        named[name] = series
    found: dict[str, Any] = {"enso": named.pop("enso")} if "enso" in named else {}
    return found | ({"drivers": pd.DataFrame(named)} if named else {})


def _one_series(record: Any, name: str) -> pd.Series:
    table = hold(record, "index", what=f"{name} record").table
    if table.shape[1] != 1:
        raise InputError(f"{name} has the columns {', '.join(table)}. Give just the anomaly.")
    return table.iloc[:, 0]


def by_name(ocean: Mapping[str, Any]) -> dict[str, pd.Series]:
    """Each series in the fields ``enso`` and ``drivers``."""
    enso, drivers = ocean.get("enso"), ocean.get("drivers")
    return ({} if enso is None else {"enso": enso}) | ({} if drivers is None else dict(drivers))


@dataclass
class Uses:
    """Which of the indices ``names`` moved each model, and the origins of the forecasts."""

    names: list[str]
    moved: dict[str, set[str]] = field(default_factory=dict)
    origins: set[pd.Period] = field(default_factory=set)

    def __deepcopy__(self, memo: dict) -> "Uses":
        # A model is copied for every fit, and all the copies report here.
        return self


class _Watched(Forecaster):
    """A model that also tries each of its forecasts with other values of the indices."""

    def __init__(self, model: Forecaster, uses: Uses):
        self.model, self.uses = model, uses

    def __getattr__(self, name: str) -> Any:
        if name == "model" or name.startswith("__"):
            raise AttributeError(name)
        return getattr(self.model, name)

    def fit(self, history: History, leads: Sequence[int]) -> "_Watched":
        self.model = self.model.fit(history, leads)
        return self

    def _fit(self, history: History) -> None:
        raise NotImplementedError

    def predict(self, history: History, origins: pd.PeriodIndex) -> Forecast:
        whole = self.model.predict(history, origins)
        moved = self.uses.moved.setdefault(self.model.name, set())
        self.uses.origins.update(origins)
        made = origins[~np.isnan(whole.mean).all(axis=1)]
        for name in (each for each in self.uses.names if each not in moved):
            series = by_name(vars(history))[name]
            some = made[series.reindex(made).notna().to_numpy()][-TRIED:]
            if len(some):
                usual = whole if len(some) == len(origins) else self.model.predict(history, some)
                other = self.model.predict(_disturbed(history, name, series), some)
                moved.update([name] * _differ(usual, other))
        return whole


def _disturbed(history: History, name: str, series: pd.Series) -> History:
    other = series + (series.std() or 1) * np.random.default_rng(0).normal(2, 1, len(series))
    if name == "enso":
        return replace(history, enso=other)
    drivers = copy.copy(history.drivers)
    assert drivers is not None
    drivers[name] = other
    return replace(history, drivers=drivers)


def _differ(one: Forecast, other: Forecast) -> bool:
    pairs: list[Any] = [(one.mean, other.mean), (one.quantiles, other.quantiles)]
    return any(a is not None and not np.array_equal(a, b, equal_nan=True) for a, b in pairs)


def watching(
    site: Site | History, *, work: Callable, models: Sequence[Forecaster], names: Iterable[str]
) -> tuple[pd.DataFrame, Uses]:
    """``work(site, models)``, and what the models made of the indices of these names."""
    uses = Uses(list(names))
    return work(site, [_Watched(each, uses) for each in models] if uses.names else models), uses


def tell_uses(given: Mapping[str, pd.Series], found: Iterable[Uses]) -> None:
    """Warn of an index that is missing at some origins, or that moved a model at no site."""
    moved: dict[str, set[str]] = defaultdict(set)
    origins: set[pd.Period] = set()
    for uses in found:
        origins |= uses.origins
        for model, names in uses.moved.items():
            moved[model] |= names
    for name, series in given.items():
        idle = [model for model, names in moved.items() if name not in names]
        lacking = tell_lacking(name, series, origins)
        if idle and lacking < len(origins):
            advice = "The model does not use it, or found nothing to learn from it in these years."
            message = f"{name} has no effect on the forecasts of {listed(idle, most=20)}. {advice}"
            warnings.warn(message, RecordWarning, stacklevel=3)


def tell_lacking(name: str, series: pd.Series, origins: Iterable[pd.Period]) -> int:
    """Warn of the origins at which an index has no value, and count them."""
    months = pd.PeriodIndex(sorted(origins), freq="M")
    if len(lacking := months[series.reindex(months).isna().to_numpy()]):
        known = series.dropna().index
        span = f"It runs from {known[0]} to {known[-1]}." if len(known) else "It is empty."
        when = f"{lacking[0]}, so the forecast from that month is"
        if len(lacking) > 1:
            when = (
                f"{len(lacking)} origins from {lacking[0]} to {lacking[-1]}, so those forecasts are"
            )
        message = f"{name} has no value for {when} made without it. {span}"
        warnings.warn(message, RecordWarning, stacklevel=4)
    return len(lacking)
