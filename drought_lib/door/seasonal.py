"""From the keywords ``terciles``, ``season`` and ``seasonal`` to the outlook that uses them."""

import copy
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.evaluation.backtest import forecast, issue, latest_history
from drought_lib.indices.history import History
from drought_lib.indices.index import WORDS, Index, variable_of
from drought_lib.models.forecaster import Forecaster
from drought_lib.models.pooled_outlook import PooledOutlook
from drought_lib.models.seasonal_outlook import EVEN_ODDS, Issue, SeasonalOutlook, bearing_on
from drought_lib.records.seasonal import COLUMNS, chances_of, season_of
from drought_lib.records.site import Site


def archive_from(terciles: Any, season: Any, seasonal: Any) -> Any:
    """The archive that the keywords stand for, or None if they give no seasonal forecast."""
    if terciles is None and season is None:
        return seasonal
    if seasonal is not None:
        raise InputError("Give either terciles with a season, or a seasonal file, and not both.")
    if terciles is None or season is None:
        raise InputError(
            "The terciles and their season go together, as in --terciles 50,30,20 "
            "--season 2027-06:2027-08."
        )
    # It is in hand at whatever month a record ends, and was made before its season began.
    return pd.DataFrame([["1000-01", *season_of(season), *chances_of(terciles)]], None, COLUMNS)


def weighted(models: Sequence[Any], seasonal: Any, sites: Sequence[Site]) -> list[Forecaster]:
    """Each outlook among the models, weighted by the archive. There must be one."""
    rows = [(site.name, site.latitude, site.longitude) for site in sites]
    places = pd.DataFrame(rows, columns=["site", "latitude", "longitude"]).dropna()
    outlooks = [each for each in models if isinstance(each, PooledOutlook)] or models[:1]
    where = places if len(places) and isinstance(seasonal, str | os.PathLike) else None
    return [SeasonalOutlook(seasonal, each, sites=where) for each in outlooks]


def check_weighting(models: Sequence[Any], index: Index) -> None:
    """Warn that a seasonal forecast is taken to be one of the index's own variable."""
    variable = variable_of(index)
    if variable != "rain" and any(isinstance(each, SeasonalOutlook) for each in models):
        warnings.warn(
            f"The seasonal chances are taken to be those of the season's {WORDS[variable]}, since "
            f"{index.label} is made from that. A forecast of rain does not give them.",
            RecordWarning,
            stacklevel=3,
        )


def _named(ordinal: int) -> pd.Period:
    return pd.Period(ordinal=ordinal, freq="M")


def _why_not(issue: Issue, origin: pd.Period, lead: int) -> str:
    """Why a forecast bears on no target from an origin, and what would mend that."""
    start, end = _named(issue.start), _named(issue.end)
    if end <= origin:
        return (
            f"The season {start}:{end} cannot touch any target: it is over, for the record runs to "
            f"{origin}. Give the forecast of a later season."
        )
    if _named(issue.origin) > origin:
        return (
            f"The forecast for {start}:{end} has the origin {_named(issue.origin)}, and the record "
            f"ends in {origin}. Bring the record up to date, or give its chances with --terciles."
        )
    return (
        f"The season {start}:{end} cannot touch any target: the record ends in {origin}, so the "
        f"last target is {origin + lead}. Check the years, or give --lead {(end - origin).n} to "
        "reach the season's end."
    )


def seasons_of(model: SeasonalOutlook, history: History, lead: int) -> pd.DataFrame:
    """What becomes of the forecasts at the end of a history. It is an error if none has a use."""
    origin, name = history.values.index[-1], history.values.name
    issues, leads = model.issues(name), range(1, lead + 1)
    if not any(bearing_on(issues, origin.ordinal, each, history.scale) for each in leads):
        coming = [each for each in issues if each.end > origin.ordinal]
        raise InputError(
            f"{name}: {_why_not(min(coming) if coming else max(issues), origin, lead)}"
        )
    return copy.deepcopy(model).fit(history, leads).seasons(history)


def latest_weighted(
    site: Site, *, index: Index, model: SeasonalOutlook, lead: int, **options: Any
) -> pd.DataFrame:
    """The weighted outlook from a record's end, with a warning if a forecast could not be used."""
    history = latest_history(site, index)
    seasons = seasons_of(model, history, lead)
    for row in seasons.itertuples():
        if row.unused not in ("", EVEN_ODDS):
            warnings.warn(
                f"{site.name}: the forecast for {row.start}:{row.end} is not used, because "
                f"{row.unused}.",
                RecordWarning,
                stacklevel=2,
            )
    table = forecast(history, model, lead=lead, **options)
    if (seasons.below > seasons.above).all():
        with warnings.catch_warnings():
            # The weighted outlook has just given them.
            warnings.simplefilter("ignore", RecordWarning)
            fitted = copy.copy(model.outlook).fit(history, range(1, lead + 1))
            plain = issue(fitted, history, history.values.index[-1:])
        _doubt_lower_chance(table, plain)
    return table


def _doubt_lower_chance(table: pd.DataFrame, plain: pd.DataFrame) -> None:
    """Warn if a dry forecast makes drought less likely, by enough to show in whole percent."""
    fall = plain.p_drought - table.p_drought
    if fall.max() > 0.005:
        row = table.loc[fall.idxmax()]
        warnings.warn(
            f"{row.site}: the seasonal forecast is dry, but it lowers the chance of drought in "
            f"{row.target} from {row.p_drought + fall.max():.0%} to {row.p_drought:.0%}. It gives "
            "a near-normal season a high chance, so a very dry one becomes less likely.",
            RecordWarning,
            stacklevel=3,
        )


def check_use(table: pd.DataFrame, model: Any, scale: int | None) -> None:
    """Refuse a site's backtest if no forecast of the archive bore on any of its targets."""
    rows = table[table.model == model.name]
    issues, scales = model.issues(rows.site.iloc[0]), rows.get("scale", [scale] * len(rows))
    targets = zip(rows.origin, rows.lead, scales, strict=True)
    if not any(bearing_on(issues, origin.ordinal, lead, k) for origin, lead, k in targets):
        raise InputError(
            f"{rows.site.iloc[0]}: no seasonal forecast can touch a target of this test. Their "
            f"origins are {_named(min(issues).origin)} to {_named(max(issues).origin)}, and the "
            f"test's are {rows.origin.min()} to {rows.origin.max()}. Check the years, and that "
            "the lead reaches the seasons."
        )


def checked_work(
    site: Site, models: list, *, work: Callable, model: Any, index: Index
) -> pd.DataFrame:
    """A site's backtest, once the archive is seen to have had a part in it."""
    model.issues(site.name)
    table = work(site, models)
    check_use(table, model, getattr(index, "scale", None))
    return table
