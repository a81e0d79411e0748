"""Intervals and tests that respect the overlap between one month's forecast and the next.

``overlap`` is the number of months that errors can have in common: lead + scale - 1 for an SPI.
Palmer's indices have no fixed window, and the book gives them a scale of 12 for this purpose.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from drought_lib.errors import InputError, unknown
from drought_lib.evaluation.scores import paired, rmse
from drought_lib.evaluation.tables import beside, common_targets

PALMER_SCALE = 12
MIN_MONTHS = 3


def block_span(overlap: int, months: int) -> int:
    """A block's months: about three overlaps, since a block gives its far end little weight."""
    if overlap < 1:
        raise InputError(f"The overlap is a number of months, 1 or more, not {overlap}.")
    return max(1, min(3 * overlap - 2, months // 3))


def block_freedom(months: int, span: int) -> float:
    """The degrees of freedom of a variance that is estimated from overlapping blocks."""
    return min(months - 1, 1.5 * (months / span - 1))


def _interval(estimate: float, resampled: ArrayLike, months: int, overlap: int) -> np.ndarray:
    """The middle 95% of the resamples, stretched about the estimate as a t interval would be.

    A test period holds few blocks, so their spread is both too small and uncertain. Without the
    stretch, an interval for SPI-12 on ten years holds the truth about four times in five.
    """
    values, span = np.asarray(resampled), block_span(overlap, months)
    if months < MIN_MONTHS or not np.isfinite(estimate):
        return np.full(2, np.nan)
    stretch = stats.t.ppf(0.975, block_freedom(months, span)) / stats.norm.ppf(0.975)
    middle = np.quantile(values[np.isfinite(values)], [0.025, 0.975])
    return estimate + stretch * np.sqrt(months / (months - span)) * (middle - estimate)


def block_samples(months: int, *, overlap: int, samples: int = 1000, seed: int = 0) -> np.ndarray:
    """Positions for a circular block bootstrap, with a row for each resample."""
    block = block_span(overlap, months)
    starts = np.random.default_rng(seed).integers(months, size=(samples, -(-months // block), 1))
    return (starts + np.arange(block)).reshape(samples, -1)[:, :months] % months


def bootstrap_interval(
    observed: ArrayLike,
    forecast: ArrayLike,
    *,
    overlap: int,
    score: Callable[[ArrayLike, ArrayLike], float] = rmse,
    seed: int = 0,
) -> tuple[float, float]:
    """The 95% interval of a score, from 500 resamples of blocks of consecutive months.

    On simulated overlapping errors it holds the true RMSE or NSE about 90% of the time, because
    a test period that happens to miss the large errors also hides their spread. The intervals of
    :func:`compare`, where two models share that luck, hold their level.

    Parameters
    ----------
    observed, forecast
        Values of the index, on the same target months.
    overlap
        The months that two errors can have in common: lead + scale - 1 for an SPI.
    score
        A function of the observations and the forecasts.
    seed
        For the resamples.

    Examples
    --------
    >>> observed, error = np.random.default_rng(0).normal(size=(2, 240))
    >>> low, high = bootstrap_interval(observed, observed + error, overlap=1)
    >>> low < 1 < high
    True
    """
    o, f = paired(observed, forecast)
    samples = block_samples(len(o), overlap=overlap, samples=500, seed=seed)
    low, high = _interval(score(o, f), [score(o[at], f[at]) for at in samples], len(o), overlap)
    return float(low), float(high)


def _mean_is_zero(differences: np.ndarray, overlap: int) -> tuple[float, float]:
    months, span = len(differences), block_span(overlap, len(differences))
    if months < MIN_MONTHS:
        return np.nan, np.nan
    centred = differences - differences.mean()
    if not np.ptp(differences):
        return (np.inf * differences[0], 0.0) if differences[0] else (0.0, 1.0)
    # The variance of sums of `span` months is Bartlett's weighted sum of autocovariances.
    sums = np.convolve(centred, np.ones(span))
    statistic = differences.mean() / np.sqrt(sums @ sums / span / months / (months - span))
    return float(statistic), float(2 * stats.t.sf(abs(statistic), block_freedom(months, span)))


def diebold_mariano(
    observed: ArrayLike, forecast: ArrayLike, *, rival: ArrayLike, overlap: int
) -> tuple[float, float]:
    """The statistic and two-sided p-value for equal squared error. Negative favours ``forecast``.

    The variance uses Bartlett weights, and the p-value a t distribution with the degrees of
    freedom that such an estimate has. With an overlap of 1 this is the paired t test.

    Parameters
    ----------
    observed, forecast, rival
        Values of the index, on the same consecutive target months.
    overlap
        The months that two errors can have in common: lead + scale - 1 for an SPI.

    Examples
    --------
    >>> observed, error = np.random.default_rng(0).normal(size=(2, 240))
    >>> statistic, p = diebold_mariano(observed, observed + error / 2, rival=error, overlap=1)
    >>> statistic < 0, p < 0.01
    (True, True)
    """
    o, f, r = paired(observed, forecast, rival)
    return _mean_is_zero((f - o) ** 2 - (r - o) ** 2, overlap)


def _gain(rows: pd.DataFrame, overlap: int, power: float, seed: int) -> dict[str, float]:
    losses = rows.pivot(index="target", columns="site", values=["own", "rival"]).sort_index()
    own, rival = (losses[name].to_numpy() for name in ("own", "rival"))
    months = len(own)
    samples = np.vstack([np.arange(months), block_samples(months, overlap=overlap, seed=seed)])
    # How often each resample draws each month.
    cells = samples + months * np.arange(len(samples))[:, None]
    counts = np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape).astype(float)
    with np.errstate(invalid="ignore", divide="ignore"):
        present = counts @ ~np.isnan(own)
        mine, theirs = (
            np.nanmean((counts @ np.nan_to_num(each) / present) ** power, axis=1)
            for each in (own, rival)
        )
        # On a logarithmic scale the interval is the same whichever model is called the rival.
        ratios = np.log(mine / theirs)
    high, low = 100 * (1 - np.exp(_interval(ratios[0], ratios[1:], months, overlap)))
    p = _mean_is_zero(np.nanmean(own - rival, axis=1), overlap)[1]
    gain = 100 * (1 - np.exp(ratios[0]))
    return {"gain %": gain, "low": low, "high": high, "p": p, "months": months}


def compare(
    results: pd.DataFrame,
    *,
    rival: str,
    scale: int | None = None,
    by: Sequence[str] = (),
    score: str = "RMSE",
    seed: int = 0,
    count: bool = False,
) -> pd.DataFrame:
    """By how many percent each model's RMSE (or CRPS), averaged over sites, is below ``rival``'s.

    There is a row for each model, lead and group of ``by``, with a 95% block-bootstrap interval
    and the Diebold–Mariano p-value. All sites are resampled on the same months, since neighbours
    share their droughts.

    Parameters
    ----------
    results
        A result table with two or more models.
    rival
        The name of the model to beat.
    scale
        The months in the index's window. Give it unless the results have a column of that name.
    by
        Further columns to group by, such as ``site``.
    score
        ``"RMSE"``, or ``"CRPS"`` for a backtest with ``detail=True``.
    seed
        For the resamples.
    count
        Add the number of target ``months``.

    Examples
    --------
    >>> import drought_lib as dl
    >>> rain = dl.dataset("colorado").rain["Fort Collins"]
    >>> result = dl.backtest(rain, ["persistence"], scale=6, leads=[1], test_from="1978-01")
    >>> gains = compare(result.table, rival="climatology", scale=6)
    >>> bool(gains.low["persistence", 1] > 0)
    True
    """
    if score not in ("RMSE", "CRPS"):
        raise unknown("score to compare", score, ("RMSE", "CRPS"))
    if scale is None and "scale" not in results:
        raise InputError("Give the scale of the index, which sets how far forecasts overlap.")
    if score == "CRPS" and "crps" not in results:
        raise InputError("CRPS needs a backtest of probabilistic models with detail=True.")
    rows = common_targets(results)
    rows["own"] = rows.crps if score == "CRPS" else (rows.forecast - rows.observed) ** 2
    rows["rival"] = beside(rows, rival, "own")
    rows = rows[rows.model != rival].dropna(subset=["own", "rival"])
    if rows.empty:
        raise InputError(f"No other model has a {score} on the same targets as {rival}.")
    indices = [name for name in ("index", "scale") if name in rows]
    keys = list(dict.fromkeys([*by, *indices, "model", "lead"]))
    table = []
    for key, part in rows.groupby(keys, sort=False, dropna=False):
        window = scale or part["scale"].fillna(PALMER_SCALE).iloc[0]
        overlap = part.lead.iloc[0] + window - 1
        found = _gain(part, int(overlap), 0.5 if score == "RMSE" else 1, seed)
        table.append(dict(zip(keys, key, strict=True)) | found)
    return pd.DataFrame(table).set_index(keys).drop(columns=[] if count else "months")
