"""One self-contained page for a water manager."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drought_lib.errors import InputError, RecordWarning
from drought_lib.evaluation.backtest import Model, forecast, latest_history
from drought_lib.evaluation.horizon import horizon, past_forecasts, skill_by_lead
from drought_lib.indices.history import History
from drought_lib.indices.index import WORDS, Index, variable_of
from drought_lib.locations import DATA
from drought_lib.models.pooled_outlook import PooledOutlook
from drought_lib.models.recovery import rain_needed
from drought_lib.parallel.many_sites import Attempt, Workers
from drought_lib.plots import style
from drought_lib.plots.decision import decision, plain, with_and_without
from drought_lib.plots.network import fan, overview, places_of
from drought_lib.plots.outlook import class_chances, fan_chart
from drought_lib.progress import progress
from drought_lib.records.site import Site

# Up to this many sites get full pictures, which take 100 kB a site.
MOST_PICTURED = 10


def _picture(draw: Callable[[Axes], None]) -> str:
    with mpl.rc_context():
        style.use()
        figure, image = Figure(), io.BytesIO()
        draw(figure.subplots())
        figure.savefig(image, format="png")
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()


def _chance(probability: float) -> str:
    """A few dozen years cannot tell a rare outcome from an impossible one."""
    if pd.isna(probability):
        return "–"
    return (
        "under 2%"
        if probability < 0.02
        else "over 98%"
        if probability > 0.98
        else f"{probability:.0%}"
    )


def _number(value: float, digits: int = 1) -> str:
    return "–" if pd.isna(value) else f"{value:z.{digits}f}".replace("-", "−")


def _figures(value: float) -> str:
    """Three figures, since a river's flow may be 0.0123 or 12,300."""
    return (
        f"{value:,.0f}"
        if value >= 100
        else np.format_float_positional(value, 3, fractional=False, trim="-")
    )


def _present(history: History, index: Index) -> dict[str, Any]:
    values = history.values
    in_drought = values <= index.classes.drought
    return {
        "origin": values.index[-1],
        "first": values.index[0],
        "value": values.iloc[-1],
        "state": index.classes.of(values).iloc[-1],
        "months_in_drought": int(in_drought[::-1].cummin().sum()),
    }


def _section(
    site: Site, index: Index, model: Model, lead: int, seed: int, compact: bool
) -> dict[str, Any]:
    history = latest_history(site, index)
    rows = forecast(history, model, lead=lead, seed=seed, detail=True)
    leads, origin = range(1, lead + 1), history.values.index[-1]
    needs = rain_needed(history, leads, goal=index.classes.drought)
    section = {
        **_present(history, index),
        "forecasts": rows.to_dict("records"),
        "fan": fan(history.values, rows, index.classes.drought)
        if compact
        else _picture(lambda ax: fan_chart(ax, history, rows)),
        "needs": needs.assign(to_normal=rain_needed(history, leads, goal=0).needed),
        "enso_given": site.enso is not None,
        "enso_known": site.enso is not None and pd.notna(site.enso.get(origin)),
        **with_and_without(history, model, lead),
    }
    if "p_drought" in rows and rows.p_drought.notna().any():
        section["chances"] = compact or _picture(lambda ax: class_chances(ax, rows, index.classes))
    past = None
    with suppress(InputError), warnings.catch_warnings():
        # The backtest's shorter calibration is no doubt about the forecast itself.
        warnings.simplefilter("ignore", RecordWarning)
        past = past_forecasts(site, index, plain(model), lead=lead, seed=seed)
        record = skill_by_lead(past, index, seed)
        section |= {"record": record, "horizon": horizon(record)}
    return section | decision(history, rows.iloc[-1], past)


def _world_test(index: Index, model: Model) -> dict[str, Any]:
    """The stored scores of the outlook's SPI forecasts, for the tropics and elsewhere."""
    stored = DATA / "world_leaderboard.csv"
    is_outlook = model == "outlook" or isinstance(model, PooledOutlook)
    if not (is_outlook and getattr(index, "name", "") == "SPI" and stored.is_file()):
        return {}
    rows = pd.read_csv(stored, dtype={"sample": str})
    rows = rows[(rows["sample"] == "all") & (rows.model == "outlook") & (rows.by == "zone")]
    return {row["group"]: row for row in rows.to_dict("records")}


def page(
    sites: Sequence[Site],
    index: Index,
    model: Model,
    *,
    lead: int,
    seed: int = 0,
    workers: Workers | None = None,
) -> str:
    """HTML with a section for each site. A site that cannot be forecast gets the reason."""
    compact = len(sites) > MOST_PICTURED
    work = partial(_section, index=index, model=model, lead=lead, seed=seed, compact=compact)
    outcomes = (workers or Workers()).map(Attempt(work), sites)
    sections = [
        {
            **(outcome.result or {"error": outcome.failure}),
            "name": site.name,
            "notes": [text for text, kind in outcome.warnings if issubclass(kind, RecordWarning)],
        }
        for outcome, site in zip(progress(outcomes, "report", total=len(sites)), sites, strict=True)
    ]
    templates = Environment(loader=PackageLoader("drought_lib.plots", "."), autoescape=True)
    templates.filters |= {"chance": _chance, "number": _number, "figures": _figures}
    name = getattr(model, "name", model)
    shared: dict[str, Any] = {"index": index, "model": name, "world": _world_test(index, model)}
    # Flow and soil moisture may come in any units.
    variable = variable_of(index)
    shared["measure"] = {"name": WORDS[variable], "units": " mm" * (variable == "rain")}
    if len(sites) > 1:
        shared |= {
            "network": overview(sections, places_of(sites), index.classes),
            "compact": compact,
        }
    return templates.get_template("report.html").render(sections=sections, **shared)
