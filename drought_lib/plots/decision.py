"""The report's sections on a seasonal forecast, and on whether to act."""

import copy
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.evaluation.backtest import Model, forecast
from drought_lib.evaluation.decisions import calls_of
from drought_lib.evaluation.horizon import TESTED
from drought_lib.evaluation.significance import PALMER_SCALE
from drought_lib.indices.history import History
from drought_lib.models.seasonal_outlook import SeasonalOutlook

# The report's triggers are fixed, so that none is picked for how it did.
TRIGGERS = np.array([0.1, 0.2, 0.3, 0.5, 0.7])


def plain(model: Model) -> Model:
    """The model without its seasonal forecast, which has no past to be tested on."""
    return model.outlook if isinstance(model, SeasonalOutlook) else model


def with_and_without(history: History, model: Model, lead: int) -> dict[str, Any]:
    """The ``seasons`` that were forecast and the outlook ``without`` them, if there are any."""
    if not isinstance(model, SeasonalOutlook):
        return {}
    seasons = copy.deepcopy(model).fit(history, range(1, lead + 1)).seasons(history)
    if seasons.empty:
        raise InputError("The seasonal forecast cannot touch any of this site's targets.")
    without = forecast(history, model.outlook, lead=lead)
    return {"seasons": seasons.to_dict("records"), "without": without.to_dict("records")}


def _past_calls(past: pd.DataFrame, history: History, last: pd.Series) -> dict[str, Any]:
    rows = past[(past.model == TESTED) & (past.lead == last.lead)]
    rows = rows.dropna(subset=["p_drought", "observed"])
    scale, limit = history.scale or PALMER_SCALE, history.classes.drought
    calls = calls_of(rows, threshold=limit, drought=limit, scale=scale)
    band = np.digitize(last.p_drought, TRIGGERS)
    alike = replace(calls, chance=1.0 * (np.digitize(calls.chance, TRIGGERS) == band))
    return {
        "calls": calls.table(TRIGGERS, TRIGGERS).reset_index().to_dict("records"),
        "band": [0, *TRIGGERS, 1][band : band + 2],
        "alike": alike.table(np.array([0.5]), 0.5).to_dict("records")[0],
        "tested": (rows.target.min(), rows.target.max()),
        "dry_years": rows.target[rows.observed <= limit].dt.year.nunique(),
    }


def decision(history: History, last: pd.Series, past: pd.DataFrame | None) -> dict[str, Any]:
    """The chance in the ``last`` row, beside that of an ordinary year, and how past calls fared."""
    if pd.isna(chance := last.get("p_drought")):
        return {}
    years = history.values[history.values.index.month == last.target.month].dropna()
    dry = int((years <= history.classes.drought).sum())
    found = {"chance": chance, "dry": dry, "years": len(years), "usual": dry / max(len(years), 1)}
    if past is not None:
        with suppress(InputError):
            found |= _past_calls(past, history, last)
    return {"decision": found}
