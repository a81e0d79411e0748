"""A reader's function from a record to forecasts, as an entrant."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.evaluation.backtest import BASELINES
from drought_lib.evaluation.futures import months_of
from drought_lib.models.forecaster import Forecast
from drought_lib.records.site import Site
from drought_lib.world_test.field import LEADS

KEYWORDS = ("scale", "lead", "leads", "test_from", "calibration", "enso", "site")


def keywords_of(function: Callable) -> list[str]:
    """Those of ``KEYWORDS`` that the function takes after the rain. It may need no others."""
    parameters = list(signature(function).parameters.values())
    if not parameters:
        raise InputError("A function that enters the world test takes the rain record first.")
    names = [each.name for each in parameters[1:] if each.name in KEYWORDS]
    for each in parameters[1:]:
        if each.kind is Parameter.VAR_KEYWORD:
            names += [name for name in KEYWORDS if name not in ("lead", *names)]
        elif each.name not in names and each.default is each.empty and str(each)[0] != "*":
            raise InputError(
                f"The function needs {each.name}, which the world test cannot give. After the "
                f"rain it may take any of {', '.join(KEYWORDS)}."
            )
    return names


def forecast_by(
    function: Callable, site: Site, scale: int, origins: pd.PeriodIndex, calibrated: pd.Period
) -> Forecast:
    """Call the function once, or once for each lead. The index is ``calibrated`` up to a month."""
    wanted = keywords_of(function)
    offered = {
        "scale": scale,
        "leads": list(LEADS),
        "test_from": origins[0],
        "calibration": (site.rain.index[0], calibrated),
        "enso": site.enso,
        "site": site,
    }

    def call(**lead: int) -> Any:
        given = {name: value for name, value in offered.items() if name in wanted}
        return function(site.rain.copy(), **given, **lead)

    returned = [call(lead=lead) for lead in LEADS] if "lead" in wanted else [call()] * len(LEADS)
    if "lead" not in wanted and isinstance(returned[0], Forecast):
        return returned[0]
    columns = [_at(each, scale, lead) for each, lead in zip(returned, LEADS, strict=True)]
    return Forecast(np.column_stack([each.reindex(origins) for each in columns]))


def _at(returned: Any, scale: int, lead: int) -> pd.Series:
    """The forecasts at one lead, by origin."""
    found = returned if isinstance(returned, pd.Series | pd.DataFrame) else None
    found = getattr(returned, "table", None) if found is None else found
    if isinstance(found, pd.DataFrame):
        found = _column(
            found.reset_index() if "origin" in found.index.names else found, scale, lead
        )
    origins = months_of(found.index) if isinstance(found, pd.Series) else None
    if found is None or origins is None:
        raise InputError(
            f"The function returned a {type(returned).__name__} with no months of issue. Return a "
            "Series indexed by origin, a DataFrame with a column for each lead, or a result table."
        )
    if origins.has_duplicates:
        twice = origins[origins.duplicated()][0]
        raise InputError(
            f"The function forecasts twice from {twice}. Return one model's forecasts."
        )
    return found.set_axis(origins).astype(float)


def _column(table: pd.DataFrame, scale: int, lead: int) -> pd.Series:
    if "model" in table and not table.model.isin(BASELINES).all():
        table = table[~table.model.isin(BASELINES)]
    for name, value in {"scale": scale, "lead": lead}.items():
        if name in table:
            table = table[table[name] == value]
            if table.empty:
                raise InputError(f"The function gives no forecast at {name} {value}.")
    table = table.set_index("origin") if "origin" in table else table
    for column in ("forecast", lead, str(lead)):
        if column in table:
            return table[column]
    raise InputError(f"The function's table needs a column named forecast, or one named {lead}.")
