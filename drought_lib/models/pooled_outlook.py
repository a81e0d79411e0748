"""The outlook: keep the rain that has fallen, and draw the rest from smooth, shifted odds."""

import copy
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.history import History, calibrate
from drought_lib.indices.index import Index, amounts
from drought_lib.indices.standardized import SPI, accumulate
from drought_lib.models.forecaster import Forecast, Forecaster
from drought_lib.models.members import Members
from drought_lib.models.standardizing import standardized
from drought_lib.models.weather.design import Design
from drought_lib.models.weather.generator import MEMBERS, MIN_DRIVER_MONTHS, Records, Weather
from drought_lib.models.weather.priors import LEARNT_UNTIL
from drought_lib.records.places import with_neighbours
from drought_lib.records.site import Site


class PooledOutlook(Forecaster):
    """An ensemble of the coming months' weather, joined to the record and turned into the index.

    Each month's rain has a smooth distribution, which the ocean and the memory of two years'
    rain shift. How far they shift it is learnt from the site, its neighbours, and priors from 406
    records of 1961 to 1995.

    Parameters
    ----------
    ocean
        Use Niño-3.4 and the other drivers, at the origins for which any is known.
    memory
        Use the last two years' rain.
    priors
        Use those priors. By default they are used only if the training years reach the end of 1995,
        so that no forecast has help from its own future.
    members
        How many futures there are: 256, 512 or a higher power of two. None is random.
    name
        What the model is called in results.

    Attributes
    ----------
    trust_
        For each driver and for recent rain, the chance that it has a signal at this site.

    Examples
    --------
    >>> import drought_lib as dl
    >>> site = dl.dataset("colorado").site()
    >>> history = dl.evaluation.history_of(site, dl.indices.SPI(6), test_from="1978-01")
    >>> origin = pd.PeriodIndex(["1978-01"], freq="M")
    >>> model = PooledOutlook().fit(history.before(origin[0]), leads=[3])
    >>> futures = model.futures(history, origin)
    >>> futures.rain.shape, futures.values.shape
    ((1, 3, 256), (1, 1, 256))
    """

    min_months = 120

    def __init__(
        self,
        *,
        ocean: bool = True,
        memory: bool = True,
        priors: bool | None = None,
        members: int = MEMBERS,
        name: str = "outlook",
    ):
        if members not in [MEMBERS * 2**power for power in range(7)]:
            raise InputError(f"members is a power of two from 256 to 16384, not {members!r}.")
        self.ocean, self.memory, self.members, self.name = ocean, memory, int(members), name
        self.priors = priors

    def ending(self, month: pd.Period) -> "PooledOutlook":
        """The model for training years that end in ``month``, with ``priors`` settled."""
        model = copy.copy(self)
        model.priors = month >= LEARNT_UNTIL if self.priors is None else self.priors
        return model

    def _fit(self, history: History) -> None:
        if history.index is None or history.rain is None:
            raise InputError(f"{self.name} needs the rain behind the index. Use history_of().")
        training = replace(history, rain=history.rain.loc[history.values.index[0] :])
        self.weather_ = self.ending(history.values.index[-1])._weather(_records(training))
        # Beside the drivers, recent rain is left with what they do not explain.
        trust = {hint.partition(",")[0]: each[0] for hint, each in self.weather_.trust.items()}
        self.trust_ = pd.Series(trust, name="trust").rename_axis("hint")

    def _weather(self, training: Records) -> Weather:
        training = training if self.ocean else replace(training, drivers={})
        design = Design() if self.memory else Design(memory_share=0)
        learnt: dict | None = {} if self.priors is False else None
        weather = Weather(training, self.leads_[-1], design=design, learnt=learnt)
        for name in sorted(set(training.drivers) - {"enso", *weather.drivers}):
            warnings.warn(
                f"The driver {name} is not used, because it has fewer than {MIN_DRIVER_MONTHS} "
                "values in the months that the outlook learns from.",
                RecordWarning,
                stacklevel=2,
            )
        return weather

    def futures(self, history: History, origins: pd.PeriodIndex, *, ocean: bool = True) -> Members:
        """Each member's rain, and the index that it would give.

        Parameters
        ----------
        history
            The index and the records behind it, up to the last origin or beyond.
        origins
            The months at whose end forecasts are issued.
        ocean
            False leaves out the drivers.
        """
        assert history.index is not None and history.rain is not None
        history.positions(origins)
        records, at = _records(history), history.rain.index.get_indexer(origins)
        rain, pet = self.weather_.paths(records, at, ocean=ocean, members=self.members)
        if isinstance(history.index, SPI):
            # A lone record is the index's only site, or else is found among them by name.
            sites = history.index.sites_
            site = 0 if len(sites) == 1 else sites.get_loc(history.rain.name)
            values = self._standardized(history.index, np.array([site]), records, at, rain, pet)
            return Members(rain[0], values[0])
        weather = np.array([rain[0], 0 * rain[0] if pet is None else pet[0]], float)
        values = history.index.project(history.rain, history.pet, at, weather.swapaxes(2, 3))
        return Members(rain[0], values.swapaxes(1, 2)[:, self.leads_ - 1])

    def _standardized(
        self,
        index: SPI,
        sites: np.ndarray,
        records: Records,
        origins: np.ndarray,
        rain: np.ndarray,
        pet: np.ndarray | None,
    ) -> np.ndarray:
        """The index of each path at each lead, with the observed months of its window kept."""
        start = max(origins.min() - index.scale, 0)
        past = (records.rain - records.pet if index.needs_pet else records.rain)[start:]
        coming = rain - pet if index.needs_pet else rain
        totals = np.empty((*rain.shape[:2], len(self.leads_), self.members))
        for column, lead in enumerate(self.leads_):
            totals[:, :, column] = coming[:, :, max(lead - index.scale, 0) : lead].sum(axis=2)
            if lead < index.scale:
                kept = accumulate(past, index.scale - lead)[origins - start]
                totals[:, :, column] += kept.T[..., None]
        months = (records.months[origins, None] + self.leads_) % 12
        return standardized(index, totals, months, sites[:, None, None])

    def predict(self, history: History, origins: pd.PeriodIndex) -> Forecast:
        """The mean and quantiles of the :meth:`futures`."""
        return self.futures(history, origins).forecast()

    def forecast_block(self, records: Records, index: SPI, leads: Sequence[int]) -> Forecast:
        """Learn from a block's whole records, and forecast from their last month, by (site, lead).

        Parameters
        ----------
        records
            Arrays with a column for each site.
        index
            Fitted to the same sites.
        leads
            Months ahead, in order.
        """
        model, last = copy.copy(self), np.array([len(records.rain) - 1])
        model.leads_ = np.array(leads)
        rain, pet = model._weather(records).paths(records, last, members=self.members)
        values = model._standardized(index, np.arange(len(rain)), records, last, rain, pet)
        return Members(rain[:, 0], values[:, 0]).forecast()

    def forecast_sites(
        self, sites: Sequence[Site], index: Index, test_from: pd.Period, leads: Sequence[int]
    ) -> Iterator[Forecast]:
        """Each site's forecasts from every month of a test, with its neighbours' help.

        Parameters
        ----------
        sites
            The raw records, with their places.
        index
            Unfitted. It is calibrated, and the model trained, on the months before the test.
        test_from
            The first origin.
        leads
            Months ahead.
        """
        for site in with_neighbours(sites):
            history = calibrate(site, index, calibration=(site.rain.index[0], test_from - 1))
            fitted = copy.copy(self).fit(history.before(test_from), leads)
            yield fitted.predict(history, site.rain.loc[test_from:].index)


def drivers_on(
    months: pd.PeriodIndex, enso: pd.Series | None, others: pd.DataFrame | None
) -> dict[str, np.ndarray]:
    """Each driver's values in these months: Niño-3.4 first, and the others by name."""
    named = {} if enso is None else {"enso": enso}
    if others is not None:
        named |= {str(name): others[name] for name in sorted(others, key=str)}
    return {name: series.reindex(months).to_numpy() for name, series in named.items()}


def _records(history: History) -> Records:
    assert history.rain is not None
    months, near = history.rain.index, history.neighbours
    return Records(
        amounts(history.rain).to_numpy(),
        months[0].month - 1,
        pet=None if history.pet is None else amounts(history.pet.reindex(months)).to_numpy(),
        drivers=drivers_on(months, history.enso, history.drivers),
        nearby=None if near is None else near.reindex(months).to_numpy()[:, None],
        km=None if near is None else near.columns.to_numpy(float)[None],
    )
