"""Issuing forecasts, from past origins or the latest one, into the book's one result table."""

import calendar
import copy
import warnings
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.evaluation.bias import bias_of
from drought_lib.evaluation.probabilities import probability_columns
from drought_lib.indices.history import History, calibrate
from drought_lib.indices.index import Index
from drought_lib.models.forecaster import Forecaster, checked_leads
from drought_lib.models.registry import make
from drought_lib.records.monthly import Month, as_monthly, month, reported
from drought_lib.records.site import Site

Model = str | Forecaster
BASELINES = ("climatology", "persistence")


def _fresh(model: Model, seed: int) -> Forecaster:
    return make(model, seed=seed) if isinstance(model, str) else copy.deepcopy(model)


def covered(site: Site, index: Index) -> Site:
    """The site from the first month that has all that the index needs, to the last."""
    rain = reported(site.rain)
    demand = site.pet if site.pet is not None else site.temperature
    if index.needs_pet and demand is not None:
        rain = rain.loc[demand.first_valid_index() : demand.last_valid_index()]
        if rain.empty:
            raise InputError(f"{site.name}: rain and evapotranspiration have no month in common.")
    return site.between(rain.index[0], rain.index[-1])


def history_of(site: Site, index: Index, *, test_from: Month) -> History:
    """The index over the whole record, calibrated on the months before ``test_from``.

    Parameters
    ----------
    site
        The raw records: rain in mm, and whatever else the index needs.
    index
        Such as ``SPI(6)``. It is copied and not changed.
    test_from
        The first origin of the test, as ``YYYY-MM``.

    Examples
    --------
    >>> import drought_lib as dl
    >>> site = dl.dataset("colorado").site()
    >>> history_of(site, dl.indices.SPI(6), test_from="1978-01").calibration
    (Period('1895-01', 'M'), Period('1977-12', 'M'))
    """
    site = covered(site, index)
    first = _first_origin(site.rain, test_from)
    return calibrate(site, index, calibration=(site.rain.index[0], first - 1))


def _first_origin(record: pd.Series, test_from: Month) -> pd.Period:
    first, dates = month(test_from), record.index
    if not dates[0] < first <= dates[-1]:
        raise InputError(
            f"{record.name}: the test cannot start in {first}, because the record runs from "
            f"{dates[0]} to {dates[-1]}. Choose a month inside it, with years before to train on."
        )
    return first


def issue(
    model: Forecaster, history: History, origins: pd.PeriodIndex, *, detail: bool = False
) -> pd.DataFrame:
    """A fitted model's forecasts: ``site, model, origin, lead, target, forecast, observed``.

    A probabilistic model adds five quantiles and ``p_drought``, and with ``detail`` also the
    columns that verification needs. Where drought does not begin at -1, a last column gives the
    ``threshold``. Forecasts are held within the bounds of the index.

    Parameters
    ----------
    model
        A forecaster that has been fitted on the months before the origins.
    history
        The index, up to the last origin or beyond.
    origins
        The months at whose end forecasts are issued.
    detail
        Add the chance of each class, ``crps`` and ``pit``.

    Examples
    --------
    >>> import drought_lib as dl
    >>> site = dl.dataset("colorado").site()
    >>> history = dl.evaluation.history_of(site, dl.indices.SPI(6), test_from="1978-01")
    >>> origins = pd.period_range("1978-01", periods=2, freq="M")
    >>> model = dl.models.Persistence().fit(history.before(origins[0]), leads=[3])
    >>> issue(model, history, origins).target.astype(str).tolist()
    ['1978-04', '1978-05']
    """
    predicted = model.predict(history, origins)
    bound = np.inf if history.index is None else history.index.bound
    origin, lead = origins.repeat(len(model.leads_)), np.tile(model.leads_, len(origins))
    columns = {
        "site": "site" if history.values.name is None else str(history.values.name),
        "model": model.name,
        "origin": origin,
        "lead": lead,
        "target": origin + lead,
        "forecast": predicted.mean.ravel().clip(-bound, bound),
        "observed": history.values.reindex(origin + lead).to_numpy(),
    }
    if predicted.quantiles is not None:
        quantiles = predicted.quantiles.reshape(len(lead), -1).clip(-bound, bound)
        observed = columns["observed"]
        columns |= probability_columns(quantiles, observed, history.classes, detail=detail)
    table = pd.DataFrame(columns)
    table.attrs["threshold"] = float(history.classes.drought)
    return table


def _warn_of_look_ahead(history: History, first: pd.Period) -> None:
    """Say so if the index itself has seen the months from ``first`` on."""
    doubts, span = [], history.calibration
    if span and span[1] >= first:
        doubts.append(
            f"the index was calibrated on {span[0]} to {span[1]}, so the forecasts from {first} on "
            f"have seen {max(span[0], first)} to {span[1]}. Calibrate it on the months up to "
            f"{first - 1}"
        )
    if history.values.attrs.get("backtracked"):
        doubts.append(
            f"the index is backtracked, so its values from {first} on may have been rewritten "
            "from later months. Compute it with backtrack=False"
        )
    site = "" if history.values.name is None else f"{history.values.name}: "
    for doubt in doubts:
        message = f"{site}{doubt}, or pass look_ahead=True if this is meant."
        warnings.warn(message, RecordWarning, stacklevel=3)


def backtest(
    history: History | pd.Series,
    models: Model | Iterable[Model],
    *,
    test_from: Month,
    leads: Sequence[int],
    refit: int | None = None,
    window: int | None = None,
    seed: int = 0,
    detail: bool = False,
    look_ahead: bool = False,
) -> pd.DataFrame:
    """Fit on the months before ``test_from``, then forecast from it and from every later month.

    Parameters
    ----------
    history
        From :func:`history_of` with the same ``test_from``, or a series that is ready to forecast.
    models
        Registry names or forecasters, which are copied and not changed.
    refit
        Fit again after this many origins. The index keeps its calibration.
    window
        Fit on only this many of the latest months.
    look_ahead
        True if the index is meant to have seen the test months, through its calibration or by
        backtracking. Otherwise that gives a warning. A series tells of it in its ``attrs``, which
        the library's indices set; one that was read from a file cannot.

    Examples
    --------
    >>> from drought_lib.indices.standardized import SPI
    >>> from drought_lib.records.datasets import load
    >>> history = history_of(load("colorado").site(), SPI(6), test_from="1978-01")
    >>> backtest(history, BASELINES, test_from="1978-01", leads=[1, 3]).shape
    (960, 7)
    """
    if isinstance(history, pd.Series):
        history = History(as_monthly(history))
    for name, months in {"refit": refit, "window": window}.items():
        if months is not None and months < 1:
            raise InputError(f"{name} is a number of months, 1 or more, not {months}.")
    origins = history.values.loc[_first_origin(history.values, test_from) :].index
    if not look_ahead:
        _warn_of_look_ahead(history, origins[0])
    step, tables = refit or len(origins), []
    for model in [models] if isinstance(models, Model) else models:
        for start in range(0, len(origins), step):
            block = origins[start : start + step]
            training = history.between(block[0] - window if window else None, block[0] - 1)
            fitted = _fresh(model, seed).fit(training, leads)
            tables.append(issue(fitted, history, block, detail=detail))
    return pd.concat(tables, ignore_index=True)


def latest_history(site: Site, index: Index) -> History:
    """The index calibrated on the whole record, up to its last known value.

    Warns if that is before the record's last month.
    """
    history = calibrate(covered(site, index), index)
    origin, last = reported(history.values).index[-1], site.rain.index[-1]
    if origin < last:
        when = f"in {last}" if origin + 1 == last else f"from {origin + 1} to {last}"
        warnings.warn(
            f"{site.name}: {index.label} is missing {when}, so the forecast is issued from "
            f"{origin}.",
            RecordWarning,
            stacklevel=2,
        )
    return history.between(None, origin)


def forecast(
    history: History, model: Model = "outlook", *, lead: int, seed: int = 0, detail: bool = False
) -> pd.DataFrame:
    """Forecasts for leads 1 to ``lead`` from the last month of a :func:`latest_history`.

    A lead without a forecast gives a warning. If no lead has one, that is an error. An outlook
    that has lately been biased gives a warning too, which ``attrs["bias"]`` repeats.
    """
    values, leads = history.values, range(1, checked_leads([lead])[0] + 1)
    origin = values.index[-1]
    months = np.array([(origin + each).month for each in leads])
    never = ~np.isin(months, values.dropna().index.month)
    names = ", ".join(calendar.month_name[each] for each in dict.fromkeys(months[never]))
    no_index = (
        f"{values.name}: the targets in {names} have no index in any year, so there is nothing "
        f"to forecast for them from {origin}."
    )
    if never.all():
        raise InputError(f"{no_index} Give a lead that reaches a month with an index.")
    fitted = _fresh(model, seed).fit(history, leads)
    table = issue(fitted, history, values.index[-1:], detail=detail)
    lacking = table.forecast.isna().to_numpy()
    no_inputs = (
        f"{values.name}: {fitted.name} gives no forecast from {origin}"
        f"{'' if lacking.all() else ' at some leads'}, because months that it needs are missing. "
        "Try another model."
    )
    if lacking.all():
        raise InputError(no_inputs)
    for applies, message in [(never, no_index), (lacking & ~never, no_inputs)]:
        if applies.any():
            warnings.warn(message, RecordWarning, stacklevel=2)
    table = table.drop(columns=["observed", "crps", "pit"], errors="ignore")
    if words := bias_of(fitted, history):
        table.attrs["bias"] = words
    return table
