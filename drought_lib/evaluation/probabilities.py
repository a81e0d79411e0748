"""From a forecast's quantiles to chances, and the verification of both."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.classes import MCKEE, PALMER, Classes
from drought_lib.models.forecaster import LEVELS

PERCENTS = (5, 25, 50, 75, 95)
# Room for the rounding of a file, and for the step between two of the 199 levels.
_SLACK = 0.011


def _share(condition: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(quantiles[:, 0]), np.nan, condition.mean(axis=1))


def probability_columns(
    quantiles: np.ndarray, observed: np.ndarray, classes: Classes, *, detail: bool
) -> dict[str, np.ndarray]:
    """``q05`` to ``q95`` and ``p_drought``, from a row of quantiles for each forecast.

    ``detail`` adds ``p_`` and the name of each class, ``crps``, and ``pit``, the forecast's
    probability of an outcome below the observed one. ``threshold`` comes last, unless it is -1.
    """
    columns = {f"q{percent:02d}": quantiles[:, 2 * percent - 1] for percent in PERCENTS}
    columns["p_drought"] = _share(quantiles <= classes.drought, quantiles)
    stated = np.full(len(quantiles), float(classes.drought))
    threshold = {} if classes.drought == MCKEE.drought else {"threshold": stated}
    if not detail:
        return columns | threshold
    codes = classes.of(pd.Series(quantiles.ravel())).cat.codes.to_numpy().reshape(quantiles.shape)
    for code, name in enumerate(classes.names):
        columns[f"p_{name}"] = _share(codes == code, quantiles)
    # The CRPS is twice the mean quantile loss. scoringrules has it, but takes ten seconds to load.
    missed = observed[:, None] - quantiles
    columns["crps"] = 2 * (missed * (LEVELS - (missed < 0))).mean(axis=1)
    columns["pit"] = _share(np.heaviside(missed, 0.5), quantiles)
    return columns | threshold


def _agrees(rows: pd.DataFrame, threshold: float) -> bool:
    """Whether, by the quantiles beside it, ``p_drought`` can be the chance of ``threshold``."""
    for percent in PERCENTS:
        if (name := f"q{percent:02d}") in rows:
            above, likelier = rows[name] - threshold, rows.p_drought - percent / 100
            if ((above * likelier > 0) & (np.minimum(above.abs(), likelier.abs()) > _SLACK)).any():
                return False
    return True


def _implied(rows: pd.DataFrame, drought: float | None) -> float:
    """The threshold of one model's rows that do not state it."""
    options = [MCKEE.drought, PALMER.drought] if drought is None else [drought]
    if drought is None and f"p_{PALMER.names[0]}" in rows.dropna(axis=1):
        options = [PALMER.drought]
    possible = [each for each in options if _agrees(rows, each)]
    if not possible:
        raise InputError(
            "By the quantiles beside it, p_drought is not the chance of an index at or below "
            f"{' or '.join(f'{each:g}' for each in options)}. Leave out drought=, and if these "
            "are the results of several indices, add a column named index that tells them apart."
        )
    between = rows.observed.between(PALMER.drought, MCKEE.drought, inclusive="right")
    if len(possible) > 1 and between.any():
        warnings.warn(
            "These results do not show what p_drought is the chance of, so it is taken to be an "
            "index at or below -1. Pass drought=-1 if so, or drought=-2 for Palmer's indices.",
            RecordWarning,
            stacklevel=5,
        )
    return possible[0]


def thresholds(rows: pd.DataFrame, drought: float | None = None) -> np.ndarray:
    """For each row, the value of the index that its ``p_drought`` is the chance of.

    That is the ``threshold`` column, or the table's ``attrs``. Without either, the quantiles give
    it away: if the median is -1.5 and ``p_drought`` is 0.2, then drought cannot begin at -1.
    """
    found = np.full(len(rows), rows.get("threshold", rows.attrs.get("threshold", np.nan)), float)
    unstated = np.isnan(found)
    if drought is not None and (other := found[~unstated & (found != drought)]).size:
        raise InputError(
            f"p_drought is the chance of an index at or below {other[0]:g}, so it cannot be "
            f"scored at {drought:g}. Leave out drought=."
        )
    rest = rows.reset_index(drop=True)[unstated]
    keys = [name for name in ("site", "index", "scale", "model") if name in rest]
    for _, part in rest.groupby(keys or np.zeros(len(rest)), dropna=False):
        found[part.index] = _implied(part, drought)
    return found


def _with_outcomes(results: pd.DataFrame, drought: float | None) -> pd.DataFrame:
    """The rows that have a chance and an observation, and whether drought ``happened``."""
    if not {"p_drought", "observed"} <= set(results):
        raise InputError(
            "These results have no p_drought to set beside what was observed. Backtest a model "
            "that gives chances, such as outlook or arima."
        )
    rows = results.dropna(subset=["p_drought", "observed"])
    return rows.assign(happened=rows.observed.to_numpy() <= thresholds(rows, drought))


def verify(
    results: pd.DataFrame, *, by: Sequence[str], drought: float | None = None
) -> pd.DataFrame:
    """Mean CRPS, Brier score of ``p_drought``, and coverage of the 50% and 90% intervals.

    Parameters
    ----------
    results
        A backtest, cut to common targets. The CRPS, in units of the index, needs ``detail=True``.
    by
        The columns to group by.
    drought
        The value of the index that ``p_drought`` is the chance of. By default the results say.

    Examples
    --------
    >>> results = pd.DataFrame({"lead": 1, "observed": [-1.5, -2.5], "p_drought": [0.2, 0.6]})
    >>> results = results.assign(q05=-4.0, q25=-3.0, q75=0.0, q95=1.0, threshold=-2.0)
    >>> verify(results, by=["lead"]).Brier.round(2).tolist()
    [0.1]
    """
    rows = _with_outcomes(results, drought)
    scores = {
        **({"CRPS": rows.crps} if "crps" in rows else {}),
        "Brier": (rows.p_drought - rows.happened) ** 2,
        "50% coverage": rows.observed.between(rows.q25, rows.q75),
        "90% coverage": rows.observed.between(rows.q05, rows.q95),
    }
    return rows.assign(**scores).groupby(list(by), sort=False)[list(scores)].mean()


def reliability(
    results: pd.DataFrame, *, drought: float | None = None, bins: int = 10
) -> pd.DataFrame:
    """For each bin of ``p_drought``: its mean, how often drought followed, and the count.

    Parameters
    ----------
    results
        A backtest of a model that gives chances.
    drought
        The value of the index that ``p_drought`` is the chance of. By default the results say.
    bins
        How many equal parts the chances from 0 to 1 are cut into.

    Examples
    --------
    >>> results = pd.DataFrame({"observed": [-1.5, -2.5], "p_drought": 0.5, "threshold": -2.0})
    >>> reliability(results).to_dict("records")
    [{'forecast': 0.5, 'observed': 0.5, 'count': 2}]
    """
    rows = _with_outcomes(results, drought)
    groups = rows.groupby((rows.p_drought * bins).astype(int).clip(upper=bins - 1).rename("bin"))
    return groups.agg(
        forecast=("p_drought", "mean"), observed=("happened", "mean"), count=("happened", "size")
    )
