"""The terms of the world test: what is forecast, by which models, and at which sites."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from drought_lib.records.world_rules import SOURCE_WEIGHTS

SCALES = (3, 6, 12)
LEADS = (1, 3, 6)
RIVAL, SMOOTH = "ensemble", "smooth-ensemble"
ALWAYS = (RIVAL, "climatology", "persistence")
# Each sample holds the next.
SAMPLES = ("all", "60", "10")
# Two droughts at set-aside sites, chosen before any forecast of them was seen: the site, and the
# first and last target month. The gauge is the set-aside one nearest to Des Moines.
DROUGHTS = {
    "Horn of Africa, 2010–11": ("countries/KEN", "2010-01", "2012-06"),
    "Central United States, 2012": ("ghcn/USC00231580", "2011-07", "2013-12"),
}


@dataclass(frozen=True)
class Protocol:
    """The ``rival`` that skill is measured from, its name in words, and how long a fit lasts."""

    rival: str
    called: str
    refit: int | None


PROTOCOLS = {
    1: Protocol(RIVAL, "plain ensemble", None),
    2: Protocol(SMOOTH, "smooth ensemble", 60),
}


@dataclass(frozen=True)
class Terms:
    """The largest ``sample`` that a model has time for, and a ``note`` for the leaderboard."""

    sample: str = "all"
    note: str = ""


# The leaderboard, by the names of the registry. A quick run leaves out those on the least sample.
FIELD = {
    **dict.fromkeys([*ALWAYS, "outlook"], Terms()),
    "shifted-ensemble": Terms("60"),
    **dict.fromkeys(["arima", "ann", "svr", "wa-ann", "wa-svr"], Terms("60")),
    **dict.fromkeys(["fuzzy", "wavelet-fuzzy", "band-ann"], Terms("60")),
    "kim-valdes": Terms("10"),
    **dict.fromkeys(["boosting", "lstm"], Terms("10")),
    **dict.fromkeys(["emd-ann", "vmd-ann", "ssa-ann"], Terms("10")),
    "chronos": Terms(
        "10",
        "Its training data hold US gauges and a global reanalysis to 2018, so it may have seen "
        "the test years at any site.",
    ),
}


def _evenly(sites: pd.Index, count: int) -> pd.Index:
    count = min(count, len(sites))
    return sites[((np.arange(count) + 0.5) * len(sites) / count).astype(int)]


def sample_of(places: pd.DataFrame, sample: str) -> pd.DataFrame:
    """The sites of a sample, with their weights in it.

    Each source has its weight's share of the sites, at even steps from south to north.
    """
    for size in map(int, SAMPLES[1 : SAMPLES.index(sample) + 1]):
        chosen = [
            site
            for source, rows in places.sort_values(["latitude", "site"]).groupby("source")
            for site in _evenly(rows.index, round(size * SOURCE_WEIGHTS[source]))
        ]
        places = places[places.index.isin(chosen)]
        peers = places.groupby("source").source.transform("size")
        places = places.assign(weight=places.source.map(SOURCE_WEIGHTS) / peers)
    return places
