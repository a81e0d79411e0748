"""Whether the outlook's recent chances of drought have been clearly too low, or too high."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.errors import RecordWarning
from drought_lib.indices.doubts import warn_of_sites
from drought_lib.indices.history import History

RECENT, FEWEST = 180, 60
# A clear gap is this many standard errors (once in a hundred), and large enough to matter.
ERRORS, POINTS = 2.58, 0.05
ADVICE = "The climate or the gauge may have changed. Allow for that when you read its chances."


def bias_in(chances: pd.Series, came: pd.Series, *, lead: int, scale: int | None) -> str:
    """What to say of a site's latest calls, which are by target month. Nothing, if they are sound.

    Examples
    --------
    >>> months = pd.period_range("2001-01", periods=120, freq="M")
    >>> came = pd.Series(months.year % 2 == 0, months)
    >>> bias_in(pd.Series(0.2, months), came, lead=3, scale=3)[-49:]
    'drought a mean chance of 20%, and it came in 50%.'
    >>> bias_in(pd.Series(0.45, months), came, lead=3, scale=3)
    ''
    """
    said = chances.dropna().tail(RECENT)
    if len(said) < FEWEST:
        return ""
    share = came[said.index].mean()
    # Neighbouring targets share the months that were still to come, and so share their luck.
    alike = min(lead, scale or lead)
    error = np.sqrt(alike * (said * (1 - said)).mean() / len(said))
    if abs(share - said.mean()) <= max(ERRORS * error, POINTS):
        return ""
    return (
        f"the outlook has been biased. For {said.index[0]} to {said.index[-1]}, at a lead of "
        f"{lead}, it gives drought a mean chance of {said.mean():.0%}, and it came in {share:.0%}."
    )


def bias_of(model: Any, history: History) -> str:
    """Try a fitted outlook on the latest years, at its longest lead. Warn if it is biased there."""
    # Past seasonal forecasts are not at hand, so the outlook is tried without them.
    model = getattr(model, "plain_", model)
    if not (hasattr(model, "weather_") and hasattr(model, "futures")):
        return ""
    lead, drought = int(model.leads_[-1]), history.classes.drought
    observed = history.values.iloc[lead + 24 :].tail(RECENT).dropna()
    if len(observed) < FEWEST:
        return ""
    futures = model.futures(history, observed.index - lead).values[:, -1]
    chances = pd.Series((futures <= drought).mean(axis=1), observed.index)
    chances = chances.mask(np.isnan(futures).any(axis=1))
    if not (words := bias_in(chances, observed <= drought, lead=lead, scale=history.scale)):
        return ""
    warnings.warn(f"{history.values.name}: {words} {ADVICE}", RecordWarning, stacklevel=3)
    return f"{history.values.name}: {words}"


def biases_in(results: pd.DataFrame, *, drought: float, scale: int | None) -> list[str]:
    """The same for each site of a backtest in which the model ``outlook`` took part."""
    rows = results[(results.model == "outlook") & (results.lead == results.lead.max())]
    if "p_drought" not in rows:
        return []
    rows, found = rows.dropna(subset="observed").set_index("target"), []
    for _, own in rows.groupby([name for name in ("site", "scale") if name in rows], sort=False):
        first = own.iloc[0]
        window = {"lead": first.lead, "scale": first.get("scale", scale)}
        if words := bias_in(own.p_drought, own.observed <= drought, **window):
            where = f"{first.site}, scale {first.scale}" if "scale" in own else first.site
            found.append(f"{where}: {words}")
    warn_of_sites([each.removesuffix(".") for each in found], ADVICE)
    return found
