"""The real-time test that every entrant takes before it is scored."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.evaluation.real_time import real_time_test
from drought_lib.records.geometry import distances
from drought_lib.records.world import World
from drought_lib.world_test.entrants import Entrant, origins_of
from drought_lib.world_test.field import SCALES

PASSED = "passed"
# Months after the first origin. A gap is made that ends at the third.
CUTS = (0, 17, 38, 57)
POOLED_SITES = 3


def _pipeline(entrant: Entrant, world: World, test_from: pd.Period) -> Callable:
    """From a table of every site's rain and every driver to all the entrant's forecasts."""
    fits: dict = {}

    def run(record: pd.DataFrame) -> pd.DataFrame:
        rain, drivers = np.split(np.arange(record.shape[1]), [world.rain.shape[1]])
        sites = World(record.iloc[:, rain], world.places, record.iloc[:, drivers]).sites()
        parts = []
        for scale in SCALES:
            made = entrant.forecasts(sites, scale, test_from, fits)
            for site, forecast in zip(sites, made, strict=True):
                origins = origins_of(site, test_from)
                numbers = [forecast.mean]
                if forecast.quantiles is not None:
                    numbers.append(forecast.quantiles[..., 9::18].reshape(len(origins), -1))
                parts.append(pd.DataFrame(np.hstack(numbers), origins))
        return pd.concat(parts, axis=1, ignore_index=True)

    return run


def trial_sites(world: World) -> World:
    """A few records to be tested on.

    The first is complete and tropical, where drivers act. The two closest together follow, so that
    a model that borrows from neighbours has some.
    """
    order = world.places.assign(gaps=world.rain.isna().sum(), cold=~world.places.tropical)
    order = order.sort_values(["gaps", "cold"], kind="stable")
    placed, pair = order.dropna(subset=["latitude", "longitude"]), []
    if len(placed) > 1:
        apart = distances(placed).to_numpy() + np.diag(np.full(len(placed), np.inf))
        pair = list(placed.index[list(divmod(apart.argmin(), len(placed)))])
    return world.only(list(dict.fromkeys([order.index[0], *pair, *order.index]))[:POOLED_SITES])


def examine(entrant: Entrant, world: World, test_from: pd.Period) -> str:
    """``PASSED``, or why the entrant is not ranked. An error in its own code is raised."""
    world = world if entrant.pooled else world.only(world.places.index[:1])
    whole = pd.concat([world.rain, world.drivers.reindex(world.rain.index)], axis=1)
    whole = whole.loc[: world.rain.last_valid_index()]
    steps = list(CUTS)
    if entrant.refit:
        # One refit shows what all would, and a slow model has no time for more.
        whole, steps = whole.loc[: test_from + entrant.refit + 35], [*CUTS, entrant.refit]
    last = whole.index[-2]
    cuts = sorted({min(test_from + months, last) for months in steps} | {last})
    gappy = whole.copy()
    gappy.loc[test_from + CUTS[2] - 1 : min(test_from + CUTS[2], last), gappy.columns[0]] = np.nan
    pipeline = _pipeline(entrant, world, test_from)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The run itself gives those that are about real records.
        try:
            issued, record = pipeline(gappy), gappy
        except Exception:  # A model that cannot take a gap is tested without one.
            issued, record = pipeline(whole), whole
        if issued.isna().all(axis=None):
            raise InputError(f"It gives no forecast from any month from {test_from} on.")
        first = issued.first_valid_index()
        try:
            finding = real_time_test(pipeline, record, cuts=[max(cut, first) for cut in cuts])
        except InputError as error:
            return f"Could not be tested. {error}"
    return str(finding) if finding.looks_ahead else PASSED
