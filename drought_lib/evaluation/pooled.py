"""One model against another over many sites, months and seeds, with an interval for all three.

Sites that are neighbours share their climate and their droughts, and one month's error runs on into
the next. So whole regions are resampled, and so are blocks of months that are the same at every
site. Each of those two spreads holds the noise that belongs to one region in one block, which is
found by giving each region blocks of its own, and taken out once.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import stats

from drought_lib.errors import InputError, unknown
from drought_lib.evaluation.significance import MIN_MONTHS, PALMER_SCALE, block_freedom, block_span
from drought_lib.evaluation.tables import cases, check_observations

SAMPLES = 1000
POWER = 0.8
Regions: TypeAlias = Mapping[str, Hashable] | pd.Series | str | None
# A variance of the logarithm of the ratio of two scores, and its degrees of freedom.
Spread = tuple[float, float]


def spatial_blocks(stations: pd.DataFrame, *, degrees: float = 5) -> pd.Series:
    """Each site's square on the map, to be given to :func:`pooled_gain` as ``regions``.

    Parameters
    ----------
    stations
        A row for each site, with ``latitude`` and ``longitude``.
    degrees
        The side of a square.

    Examples
    --------
    >>> places = pd.DataFrame({"latitude": [37.3, 40.6], "longitude": [-107.9, -105.1]})
    >>> spatial_blocks(places).tolist()
    ['35, -110', '40, -110']
    """
    places = stations.reindex(columns=["latitude", "longitude"])
    if not degrees > 0:
        raise InputError(f"The side of a square is a number of degrees above 0, not {degrees}.")
    if (lost := places.isna().any(axis=1)).any():
        raise InputError(f"{lost.idxmax()} needs a latitude and a longitude to be put in a square.")
    corners = (places // degrees * degrees).to_numpy()
    return pd.Series([f"{south:g}, {west:g}" for south, west in corners], stations.index)


def _losses(results: pd.DataFrame, score: str) -> pd.Series:
    if score == "RMSE":
        return (results.forecast - results.observed) ** 2
    if score == "CRPS" and "crps" not in results:
        raise InputError("CRPS needs a backtest of probabilistic models with detail=True.")
    if score != "CRPS" and score not in results:
        raise unknown("score or column of losses", score, ["RMSE", "CRPS", *results])
    losses = results["crps" if score == "CRPS" else score].astype(float)
    if (losses < 0).any():
        raise InputError(f"A loss is 0 for a perfect forecast and never less, but {score} is.")
    return losses


def _regions(results: pd.DataFrame, regions: Regions) -> pd.Series:
    """The region of each site."""
    if isinstance(regions, str) and regions not in results:
        raise unknown("column of regions", regions, results.columns)
    sites = pd.Index(results.site.unique())
    if regions is None:
        return pd.Series(sites, sites)
    named = results.groupby("site")[regions].first() if isinstance(regions, str) else regions
    found = pd.Series(named).reindex(sites)
    if found.isna().any():
        raise InputError(f"{found.isna().idxmax()} has no region. Give every site one.")
    return found


def _by_seed(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each model's losses, with a column per seed, on the targets that every run forecast."""
    if rows.duplicated(["site", "target", "model", "seed"]).any():
        raise InputError(
            "A model forecasts the same target twice. Give each variant its own model name, or "
            "add a column named seed, scale or index."
        )
    wide = rows.pivot(index=["target", "site"], columns=["model", "seed"], values="loss")
    failed = pd.MultiIndex.from_frame(rows.loc[rows.loss.isna(), ["target", "site"]])
    models = rows.model.unique()
    kept = ~wide.index.isin(failed)
    for model in models:
        kept &= wide[model].notna().any(axis=1).to_numpy()
    return {model: wide.loc[kept, model].dropna(axis=1, how="all") for model in models}


def _site_scores(losses: np.ndarray, counts: np.ndarray, power: float) -> np.ndarray:
    """Axes (resample, site), from losses by (month, site) and counts by (resample, month)."""
    return (counts @ np.nan_to_num(losses) / (counts @ ~np.isnan(losses))) ** power


def _log_ratio(scores: np.ndarray, weights: np.ndarray | float = 1.0) -> np.ndarray:
    """``scores`` has the axes (own or rival, ..., site)."""
    own, rival = np.nansum(scores * weights, axis=-1)
    return np.where(own == rival, 0.0, np.log(own / rival))


def _variance(ratios: np.ndarray) -> float:
    finite = ratios[np.isfinite(ratios)]
    return float(finite.var()) if len(finite) else 0.0


def _block_counts(months: int, span: int, rng: np.random.Generator) -> np.ndarray:
    """How often each resample of circular blocks draws each month."""
    starts = rng.integers(months, size=(SAMPLES, -(-months // span), 1))
    drawn = (starts + np.arange(span)).reshape(SAMPLES, -1)[:, :months] % months
    cells = drawn + months * np.arange(SAMPLES)[:, None]
    return np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape).astype(float)


def _space_and_time(
    losses: np.ndarray, region: np.ndarray, span: int, power: float, seed: int
) -> tuple[float, list[Spread]]:
    """The variance from sites and months together, and the two spreads that it is made of."""
    rng, months, count = np.random.default_rng(seed), losses.shape[1], region.max() + 1
    resampled = _site_scores(losses, _block_counts(months, span, rng), power)
    stretch = months / (months - span)
    time = stretch * _variance(_log_ratio(resampled))
    spreads = [(time, block_freedom(months, span))]
    if count == 1:
        return time, spreads
    weights = rng.multinomial(count, np.full(count, 1 / count), SAMPLES)[:, region]
    whole = _site_scores(losses, np.ones((1, months)), power)
    space = count / (count - 1) * _variance(_log_ratio(whole, weights))
    order = rng.permuted(np.tile(np.arange(SAMPLES)[:, None], count), axis=0)[:, region]
    shared = stretch * _variance(_log_ratio(resampled[:, order, np.arange(len(region))]))
    return max(time + space - shared, time, space), [*spreads, (space, count - 1)]


def _between_seeds(pair: Sequence[pd.DataFrame], power: float) -> list[Spread]:
    """The variance of a mean over so few seeds. A seed that ran nowhere twice adds none."""
    repeated = [each.loc[:, each[each.count(axis=1) > 1].count() > 0] for each in pair]
    seeds = repeated[0].columns.union(repeated[1].columns)
    if len(seeds) < 2:
        return []
    scores = []
    for each in pair:
        losses, usual = each.reindex(columns=seeds).to_numpy(), each.mean(axis=1).to_numpy()
        filled = pd.DataFrame(np.where(np.isnan(losses), usual[:, None], losses), each.index)
        scores.append(filled.groupby("site").mean().T ** power)
    return [(_variance(_log_ratio(np.array(scores))) / (len(seeds) - 1), len(seeds) - 1)]


def _gain(
    pair: Sequence[pd.DataFrame], regions: pd.Series, span: int, power: float, seed: int
) -> dict[str, object]:
    panels = [each.mean(axis=1).unstack("site").sort_index() for each in pair]
    losses, sites = np.array(panels), panels[0].columns
    region = pd.factorize(regions[sites])[0]
    region = region if region.any() else np.arange(len(sites))
    scores = np.nanmean(losses, axis=1) ** power
    ratio, error, freedom = float(_log_ratio(scores)), np.nan, 1.0
    if losses.shape[1] >= MIN_MONTHS:
        variance, spreads = _space_and_time(losses, region, span, power, seed)
        seeds = _between_seeds(pair, power)
        variance += sum(each for each, _ in seeds)
        # Satterthwaite's rule: the spread that rests on the fewest pieces widens the interval.
        doubt = sum(each**2 / pieces for each, pieces in spreads + seeds)
        error, freedom = np.sqrt(variance), max(variance**2 / doubt, 1) if doubt else 1
    half, margin = error * stats.t.ppf([0.975, POWER], freedom)
    gain, low, high, seen = 100 * (1 - np.exp([ratio, ratio + half, ratio - half, -half - margin]))
    return {
        "gain %": gain,
        "low": low,
        "high": high,
        "detectable %": seen,
        "sites won": int((scores[0] < scores[1]).sum()),
        "sites": len(sites),
        "seeds": pair[0].shape[1],
        "verdict": "better" if low > 0 else "worse" if high < 0 else "undecided",
        "months": losses.shape[1],
    }


def pooled_gain(
    results: pd.DataFrame,
    *,
    rival: str,
    scale: int | None = None,
    by: Sequence[str] = (),
    regions: Regions = None,
    score: str = "RMSE",
    block: int = 1,
    seed: int = 0,
    count: bool = False,
) -> pd.DataFrame:
    """By how many percent each model's score, averaged over sites and seeds, is below a rival's.

    The 95% interval is for other sites like these, in other years, from other seeds.

    Parameters
    ----------
    results
        A result table. If it has a column ``seed``, each model's losses are averaged over its
        seeds. Its forecasts are not, since their mean would be a better model than any one.
    rival
        The model to beat.
    scale
        The index's scale in months, unless the table has a column of that name.
    by
        Columns whose groups are compared apart, as leads, indices and scales always are.
    regions
        Each site's region, or the column that holds it. A region is resampled whole, so give
        five or more. Without any, or with only one, each site is resampled alone.
    score
        ``"RMSE"``, ``"CRPS"``, or a column of losses to be averaged, such as Brier scores.
    block
        The fewest months in a block. A block is also about three times lead plus scale, and at
        most a third of the test.
    seed
        Of the resampling.
    count
        Add the number of target ``months``.

    Returns
    -------
    A row for each group, model and lead. ``gain %`` lies between ``low`` and ``high``, and the
    ``verdict`` is better, worse or undecided. ``detectable %`` is the true gain that this
    evidence would call better four times in five. The rest are ``sites won``, ``sites``, ``seeds``.

    Examples
    --------
    >>> from drought_lib.evaluation.backtest import BASELINES, backtest, history_of
    >>> from drought_lib.indices.standardized import SPI
    >>> from drought_lib.records.datasets import load
    >>> sites = load("colorado").sites(gauges=6)
    >>> histories = [history_of(site, SPI(6), test_from="1978-01") for site in sites]
    >>> runs = [backtest(each, BASELINES, test_from="1978-01", leads=[1]) for each in histories]
    >>> found = pooled_gain(pd.concat(runs), rival="climatology", scale=6)
    >>> found[["sites won", "verdict"]].to_numpy().tolist()
    [[6, 'better']]
    """
    if scale is None and "scale" not in results:
        raise InputError("Give the scale of the index, which sets how far forecasts overlap.")
    if rival not in set(results.model):
        raise unknown("model in these results", rival, results.model.unique())
    seeds = results["seed"].fillna(-1) if "seed" in results else 0
    rows = results.assign(loss=_losses(results, score), seed=seeds)
    region, power = _regions(rows, regions), 0.5 if score == "RMSE" else 1
    keys = list(dict.fromkeys([*by, *cases(rows)[1:-2], "model", "lead"]))
    groups, table = [key for key in keys if key != "model"], []
    for values, part in rows.groupby(groups, sort=False, dropna=False):
        check_observations(part)
        losses = _by_seed(part)
        if rival not in losses or losses[rival].empty:
            continue
        window = scale or part["scale"].fillna(PALMER_SCALE).iloc[0]
        months = losses[rival].index.get_level_values("target").nunique()
        span = max(block_span(int(part.lead.iloc[0] + window - 1), months), min(block, months // 3))
        for model in (each for each in losses if each != rival):
            with np.errstate(invalid="ignore", divide="ignore"):
                found = _gain([losses[model], losses[rival]], region, span, power, seed)
            table.append({**dict(zip(groups, values, strict=True)), "model": model, **found})
    if not table:
        raise InputError(f"No other model has a {score} on the same targets as {rival}.")
    return pd.DataFrame(table).set_index(keys).drop(columns=[] if count else "months")
