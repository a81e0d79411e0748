"""A gauge's own backtest, and the lead at which a forecast stops beating climatology."""

import pandas as pd

from drought_lib.evaluation.backtest import Model, backtest, history_of
from drought_lib.evaluation.significance import PALMER_SCALE, compare
from drought_lib.evaluation.tables import common_targets, score_table
from drought_lib.indices.index import Index
from drought_lib.records.monthly import reported, split_month
from drought_lib.records.site import Site

TESTED = "tested"


def default_test_years(record: pd.Series) -> float:
    """The last third of a record, but at most 20 years."""
    return min(len(record) / 36, 20)


def _scale(index: Index) -> int:
    return getattr(index, "scale", PALMER_SCALE)


def past_forecasts(
    site: Site, index: Index, model: Model, *, lead: int, seed: int = 0
) -> pd.DataFrame:
    """The backtest behind :func:`track_record`: the model, as ``tested``, and climatology."""
    rain = reported(site.rain)
    first = split_month(rain, test_years=default_test_years(rain), training_years=12)
    history = history_of(site, index, test_from=first)
    leads = range(1, max(lead, min(_scale(index) + 1, 25)) + 1)
    mine, usual = (
        backtest(history, each, test_from=first, leads=leads, seed=seed)
        for each in (model, "climatology")
    )
    return pd.concat([mine.assign(model=TESTED), usual])


def track_record(
    site: Site, index: Index, model: Model, *, lead: int, seed: int = 0
) -> pd.DataFrame:
    """Skill by lead over the last third of the record, but at most its last 20 years.

    The leads run past ``lead`` to where the window holds no observed month, so that the end of the
    skill is in view. The columns are those of ``compare`` against climatology, ``RMSE``,
    ``climatology``, ``first`` and ``last`` target, and for a probabilistic model ``coverage``.
    """
    return skill_by_lead(past_forecasts(site, index, model, lead=lead, seed=seed), index, seed)


def skill_by_lead(past: pd.DataFrame, index: Index, seed: int) -> pd.DataFrame:
    """The :func:`track_record` of some :func:`past_forecasts`."""
    rows = common_targets(past)
    errors, own = score_table(rows, scores=["RMSE"]).RMSE, rows[rows.model == TESTED]
    table = compare(rows, rival="climatology", scale=_scale(index), seed=seed).loc[TESTED]
    table = table.assign(RMSE=errors[TESTED], climatology=errors["climatology"])
    table[["first", "last"]] = own.groupby("lead").target.agg(["min", "max"])
    if "q05" in own:
        table["coverage"] = own.observed.between(own.q05, own.q95).groupby(own.lead).mean()
    return table


def horizon(record: pd.DataFrame) -> int:
    """The last of the unbroken run of leads, from 1, whose whole interval beats climatology."""
    return int((record.low > 0).cummin().sum())
