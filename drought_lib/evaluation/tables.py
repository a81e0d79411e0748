"""Scores of a result table, with every model judged on the same target months."""

import warnings
from collections.abc import Sequence

import pandas as pd

from drought_lib.errors import InputError, RecordWarning, unknown
from drought_lib.evaluation.probabilities import thresholds
from drought_lib.evaluation.scores import SCORES, hit_rate, persistence_skill, skill_score
from drought_lib.indices.classes import MCKEE, PALMER, Classes
from drought_lib.indices.doubts import warn_of_sites

# Scores that measure a model against one of the baselines.
RELATIVE = {"PERS": (persistence_skill, "persistence"), "skill": (skill_score, "climatology")}
# A standardized index is seldom let past 3.09, and Palmer's pass 4 in every long record.
_BEYOND_SPI = 3.1
# Another program's table may have two decimals.
_ROUNDING = 0.0051
# The share of a test's months below which the caller is told.
_MOST_MONTHS = 0.8


def cases(results: pd.DataFrame) -> list[str]:
    """The columns that say what was forecast. ``scale`` and ``index`` are there if added."""
    return [name for name in ("site", "index", "scale", "lead", "target") if name in results]


def check_observations(results: pd.DataFrame) -> None:
    """Refuse a table whose models disagree on what happened, by more than rounding.

    A demonstration of what a procedure would report says in its ``attrs`` that this is meant.
    """
    if results.attrs.get("own observations"):
        return
    keys = cases(results)
    groups = results.groupby(keys, dropna=False, sort=False)["observed"]
    low, high = (groups.transform(end).to_numpy() for end in ("min", "max"))
    if (differ := high - low > min(_ROUNDING, results.observed.std() / 100)).any():
        case = results.iloc[differ.argmax()]
        rows = results[(results[keys].astype(str) == case[keys].astype(str)).all(axis=1)]
        one, other = (rows.iloc[at] for at in (rows.observed.argmin(), rows.observed.argmax()))
        raise InputError(
            f"The observations differ, so the scores cannot be compared: for {case.target}, "
            f"{one.model} has {one.observed:.3g} and {other.model} has {other.observed:.3g}. "
            "Give all the models one index, with one calibration, or score each table alone."
        )


def doubt_lost_months(results: pd.DataFrame) -> None:
    """Warn of each site where gaps leave the scores with much less than the whole test."""
    keys = cases(results)
    inside = results.target <= results.groupby("site").origin.transform("max")
    rows = results[inside].assign(scored=lambda rows: rows.forecast.notna() & rows.observed.notna())
    if rows.scored.all():
        return
    counts = rows.groupby(keys, dropna=False).scored.all().groupby(keys[:-1]).agg(["sum", "size"])
    short = counts[counts["sum"] < _MOST_MONTHS * counts["size"]].sort_values("sum")
    warn_of_sites(
        [
            f"{site}: the scores rest on as few as {row['sum']} of {row['size']} target months"
            for site, row in short.groupby("site").first().iterrows()
        ],
        "A month counts only if it was observed and every model forecast it, so gaps cost more "
        "beside a model that needs many past months.",
    )


def common_targets(results: pd.DataFrame) -> pd.DataFrame:
    """The rows whose target was observed, and was forecast by every model that ran at that lead.

    Parameters
    ----------
    results
        A result table, with ``model``, ``lead``, ``target``, ``forecast`` and ``observed``.

    Examples
    --------
    >>> results = pd.DataFrame({"model": ["a", "a", "b", "b"], "target": [1, 2, 1, 2]})
    >>> results = results.assign(lead=1, observed=0.0, forecast=[1.0, 7.0, 2.0, None])
    >>> common_targets(results).forecast.tolist()
    [1.0, 2.0]
    """
    keys = cases(results)
    if results.duplicated([*keys, "model"]).any():
        raise InputError(
            "A model forecasts the same target twice. Give each variant its own model name, or "
            "add a column named scale or index."
        )
    check_observations(results)
    known = results.dropna(subset=["forecast", "observed"])
    ran = results.groupby(keys[:-1], dropna=False).model.transform("nunique").to_numpy()
    ran = ran[(results.forecast.notna() & results.observed.notna()).to_numpy()]
    common = known[known.groupby(keys, dropna=False).model.transform("size").to_numpy() == ran]
    if common.empty:
        raise InputError("No observed month was forecast by every model. Lengthen the test.")
    return common.reset_index(drop=True)


def beside(results: pd.DataFrame, model: str, column: str = "forecast") -> pd.Series:
    """For each row, what ``model`` has in ``column`` for the same target."""
    if model not in set(results.model):
        raise unknown("model in these results", model, results.model.unique())
    keys = cases(results)
    rival = results.loc[results.model == model, [*keys, column]]
    return results[keys].merge(rival, how="left", on=keys)[column].set_axis(results.index)


def _classes(results: pd.DataFrame) -> Classes:
    """The classes of the index that was forecast, from the threshold that the results carry."""
    found = {results.attrs["threshold"]} if "threshold" in results.attrs else set()
    if not found and "p_drought" in results:
        found = set(thresholds(results.dropna(subset="p_drought")))
    if len(found) > 1:
        raise InputError("These indices have different classes. Score the hit rate of each apart.")
    if not found and results.observed.abs().max() > _BEYOND_SPI:
        warnings.warn(
            "These results do not name their index, and its values are large for an SPI. The hit "
            "rate uses McKee's classes; for Palmer's, pass classes=PALMER.",
            RecordWarning,
            stacklevel=3,
        )
    return PALMER if found == {PALMER.drought} else MCKEE


def score_table(
    results: pd.DataFrame,
    *,
    by: Sequence[str] = ("model", "lead"),
    scores: Sequence[str] = ("RMSE", "NSE"),
    classes: Classes | None = None,
) -> pd.DataFrame:
    """Scores for each group of ``by``. Each site is scored alone, and then they are averaged.

    Parameters
    ----------
    results
        A result table. It is cut to the targets that every model forecast.
    by
        The columns to group by.
    scores
        Any of RMSE, MAE and uRMSE, in units of the index; r, R², NSE, NRMSE, agreement, ``hit
        rate``, ``PERS`` (against persistence), ``skill`` (against climatology) and ``months``.
    classes
        For the hit rate. By default those of the index that was forecast.

    Examples
    --------
    >>> results = pd.DataFrame({"model": ["a", "a", "b", "b"], "target": [1, 2, 1, 2]})
    >>> results = results.assign(lead=1, observed=0.0, forecast=[1.0, 7.0, 2.0, 2.0])
    >>> score_table(results, by=["model"]).RMSE.to_dict()
    {'a': 5.0, 'b': 2.0}
    """
    scores = ["R²" if name in ("R2", "R^2") else name for name in scores]
    valid = [*SCORES, *RELATIVE, "hit rate", "months"]
    for name in set(scores) - set(valid):
        raise unknown("score", name, valid)
    rows = common_targets(results)
    named = classes or (_classes(results) if "hit rate" in scores else MCKEE)
    naive = {
        name: beside(rows, RELATIVE[name][1]).to_numpy() for name in scores if name in RELATIVE
    }
    observed, forecast = rows.observed.to_numpy(), rows.forecast.to_numpy()

    def score(name: str, at: pd.Index) -> float:
        if name in RELATIVE:
            return RELATIVE[name][0](observed[at], forecast[at], naive=naive[name][at])
        if name == "hit rate":
            return hit_rate(observed[at], forecast[at], classes=named)
        return len(at) if name == "months" else SCORES[name](observed[at], forecast[at])

    keys = list(dict.fromkeys([*by, "model", *cases(rows)[:-1]]))
    groups = rows.groupby(keys, sort=False, dropna=False).forecast
    table = [(*key, *(score(name, part.index) for name in scores)) for key, part in groups]
    return (
        pd.DataFrame(table, columns=[*keys, *scores])
        .groupby(list(by), sort=False, dropna=False)[list(scores)]
        .mean()
    )
