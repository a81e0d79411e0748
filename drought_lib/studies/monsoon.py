"""CanCM4i's hindcasts of India's monsoon, turned into terciles and tried on the SPI-4 of September.

The protocol was fixed before any score was seen. The index and the outlook learn from 1901 to 1989,
and are tested on 1990 to 2017 from the end of April. The hindcasts start in 1980, so the first
forecast has ten earlier seasons to be calibrated on.
"""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from drought_lib.door.backtest_result import BacktestResult
from drought_lib.errors import InputError
from drought_lib.evaluation.backtest import history_of, issue
from drought_lib.evaluation.pooled import pooled_gain, spatial_blocks
from drought_lib.indices.standardized import SPI
from drought_lib.locations import DATA
from drought_lib.models.pooled_outlook import PooledOutlook
from drought_lib.models.seasonal_outlook import SeasonalOutlook
from drought_lib.records import cpt, regions, world_files
from drought_lib.records.places import placed, with_neighbours
from drought_lib.records.seasonal import TERCILES
from drought_lib.records.site import Site
from drought_lib.records.world import world_places

FORMAT = 1
FIRST, LAST, LEAD, COST_LOSS = 1990, 2017, 5, 0.2
RIVAL, WITH_ENSO = "outlook", "outlook with ENSO"
READINGS = {"CanCM4i, one slope": True, "CanCM4i, a slope each": False}
KEYS = ["model", "measure"]
ADVICE = "Run `drought data fetch --world` and then `drought monsoon --fetch`, with network."


def _entry() -> pd.Series:
    return pd.read_csv(DATA / "monsoon_downloads.csv", index_col="file").iloc[0]


def fetch() -> None:
    """Download the hindcasts into the data folder."""
    entry = _entry()
    regions.download(entry, regions.folder() / "seasonal" / str(entry.name))


def _hindcast_file() -> Path:
    entry, top = _entry(), regions.folder().resolve()
    for folder in (top / "seasonal", top, top.parent / "seasonal"):
        path = folder / str(entry.name)
        if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == entry.sha256:
            return path
    raise InputError(f"The data in {top} lack a whole copy of {entry.name}. {ADVICE}")


def terciles_from(hindcasts: pd.DataFrame, observed: pd.DataFrame, *, pooled: bool) -> pd.DataFrame:
    """An archive of forecasts from 1 May, each calibrated on the years before it alone.

    Both tables have a row for each year and a column for each site, and ``observed`` is an SPI.
    It is regressed on the hindcast's standardized anomaly, with one slope for all the sites if
    ``pooled``. A negative slope is taken as none. The rest of a unit variance is normal.
    """
    tables = []
    for year in hindcasts.loc[FIRST:LAST].index:
        past = hindcasts.loc[: year - 1]
        signal = (hindcasts.loc[:year] - past.mean()) / past.std()
        outcome = observed.reindex(past.index)
        known = signal.loc[: year - 1].where(outcome.notna())
        products, squares = (known * outcome).sum(), (known**2).sum()
        slope = np.clip(products.sum() / squares.sum() if pooled else products / squares, 0, 0.95)
        shift, spread = slope * signal.loc[year], np.sqrt(1 - slope**2)
        below, upper = (stats.norm.cdf(stats.norm.ppf(p), shift, spread) for p in (1 / 3, 2 / 3))
        chances = dict(
            zip(TERCILES, 100 * np.array([below, upper - below, 1 - upper]), strict=True)
        )
        dates = {"issued": f"{year}-05-01", "start": f"{year}-06", "end": f"{year}-09"}
        tables.append(pd.DataFrame({"site": hindcasts.columns, **dates, **chances}))
    return pd.concat(tables, ignore_index=True)


def _records() -> tuple[pd.DataFrame, pd.Series]:
    """The subdivisions' rain and Niño-3.4, whole. The world test reads both from 1961 only."""
    imd, nino = world_files.require("Sub_Division_IMD_2017.csv", "nino34.long.anom.csv").values()
    rain = pd.read_csv(imd, index_col=["SUBDIVISION", "YEAR"]).loc[:, "JAN":"DEC"]
    rain = rain.set_axis(range(1, 13), axis=1).stack().unstack("SUBDIVISION")
    rain.index = pd.PeriodIndex([f"{year}-{month:02d}" for year, month in rain.index], freq="M")
    enso = pd.read_csv(nino, index_col=0, parse_dates=True).iloc[:, 0].to_period("M")
    return rain, enso[enso > -99]


def _forecasts(places: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Every forecast of the test, and each site's correlation of hindcast and outcome in it."""
    grids = cpt.fields(_hindcast_file().read_text(encoding="utf-8").splitlines())
    hindcasts = pd.DataFrame({grid.season[0].year: grid.at(places) for grid in grids}).T
    rain, enso = _records()
    sites = placed(
        [Site(rain[name], enso=enso) for name in places.index], places[["latitude", "longitude"]]
    )
    first = pd.Period(f"{FIRST}-01", "M")
    histories = [history_of(site, SPI(4), test_from=first) for site in with_neighbours(sites)]
    spi = pd.concat([history.values for history in histories], axis=1, sort=True)
    observed = spi[spi.index.month == 9].rename(lambda month: month.year)
    models = {RIVAL: PooledOutlook(ocean=False), WITH_ENSO: PooledOutlook()} | {
        name: SeasonalOutlook(
            terciles_from(hindcasts, observed, pooled=pooled), PooledOutlook(ocean=False)
        )
        for name, pooled in READINGS.items()
    }
    aprils = pd.PeriodIndex([f"{year}-04" for year in range(FIRST, LAST + 1)], freq="M")
    tables = [
        issue(model.fit(history.before(first), [LEAD]), history, aprils).assign(model=name)
        for history in histories
        for name, model in models.items()
    ]
    correlations = hindcasts.loc[FIRST:LAST].corrwith(observed)
    return pd.concat(tables, ignore_index=True).dropna(subset="observed"), correlations


def run() -> pd.DataFrame:
    """The table that :func:`stored_monsoon` holds, made afresh."""
    places = world_places("both").query("source == 'india'").set_index("name")
    table, correlations = _forecasts(places)
    dry, rows = table.observed <= -1, {}
    # The targets are a year apart and share no rain, as if they were months of SPI-1.
    seasons = table.assign(lead=1, Brier=(table.p_drought - dry) ** 2)
    squares = spatial_blocks(places, degrees=5)
    for score in ("RMSE", "Brier"):
        gains = pooled_gain(seasons, rival=RIVAL, scale=1, regions=squares, score=score)
        for (model, _), row in gains.iterrows():
            found = row[["gain %", "low", "high", "detectable %", "sites won"]]
            rows[model, f"{score} gain %"] = found.tolist()
    for model in table.model.unique():
        triggers = BacktestResult(table, scale=4).triggers(model=model)
        rows[model, "ROC area"] = triggers.area().tolist()[:3]
        rows[model, "value"] = triggers.value(COST_LOSS).filter(like="value").iloc[0].tolist()
    rows["CanCM4i", "correlation"] = correlations.quantile([0.5, 0, 1]).tolist()
    columns = ["figure", "low", "high", "detectable", "sites won"]
    stored = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows, names=KEYS), columns)
    own = table.model == RIVAL
    counts = {"sites": len(places), "years": table.target.nunique(), "droughts": (dry & own).sum()}
    return stored.round(3).assign(**counts, cases=own.sum(), format=FORMAT)


def stored_monsoon() -> pd.DataFrame:
    """How CanCM4i's hindcasts fared on India's subdivisions, as ``drought monsoon`` stored it.

    A row is a ``model`` and a ``measure``, with its ``figure`` and the ``low`` and ``high`` of a
    95% interval. Gains are on the outlook without ENSO, and the value is for a cost of 0.2 of the
    loss. The correlation is the median of the subdivisions, with the lowest and the highest.

    Examples
    --------
    >>> stored_monsoon().years.unique().tolist()
    [28]
    """
    table = pd.read_csv(DATA / "monsoon.csv", index_col=KEYS)
    if set(table.get("format", [None])) != {FORMAT}:
        raise InputError(f"monsoon.csv is not in format {FORMAT}. Remake it with drought monsoon.")
    return table


def changed_figures(fresh: pd.DataFrame) -> list[str]:
    """A line for each figure of a run that differs from the stored one by more than rounding."""
    old, new = (each.stack() for each in stored_monsoon().align(fresh))
    slack = [1.0 if c == "sites won" else 0.1 if "%" in m else 0.01 for _, m, c in old.index]
    same = ((old - new).abs() <= slack) | (old.isna() & new.isna())
    return [f"{', '.join(at)}: stored {old[at]:g}, now {new[at]:g}" for at in old.index[~same]]
