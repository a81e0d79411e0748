"""Paths of the coming months' rain and evapotranspiration."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from drought_lib.models.forecaster import MAX_LEAD
from drought_lib.models.weather import memory, priors
from drought_lib.models.weather.amounts import Amounts, Anomalies, beside, by_year
from drought_lib.models.weather.design import Design
from drought_lib.models.weather.ocean import Ocean, effect_of, harmonics, month_before
from drought_lib.models.weather.priors import Evidence, Prior
from drought_lib.models.weather.trend import moving_normal

MEMBERS = 256
MIN_DRIVER_MONTHS = 120
# The spread was set on records of this length. A shorter one leaves its mean and spread in doubt.
DESIGN_YEARS = 35
VAGUE = Prior(np.zeros(1), np.full(1, 0.05**2))


@dataclass(frozen=True)
class Records:
    """What is known of a block of sites. ``first`` is the first row's month, 0 for January.

    ``nearby`` is the rain of each site's neighbours, by (month, site, neighbour), ``km`` away.
    """

    rain: np.ndarray
    first: int
    pet: np.ndarray | None = None
    drivers: Mapping[str, np.ndarray] = field(default_factory=dict)
    nearby: np.ndarray | None = None
    km: np.ndarray | None = None

    @property
    def months(self) -> np.ndarray:
        """The calendar month of each row."""
        return (self.first + np.arange(len(self.rain))) % 12


@cache
def normals(members: int) -> np.ndarray:
    """Evenly spread standard normal numbers, by (rain or evapotranspiration, lead, member).

    They are Sobol's points, so a few hundred do the work of thousands of random ones, and every
    run gives the same. The months of rain are then made exactly uncorrelated.
    """
    points = qmc.Sobol(2 * MAX_LEAD, seed=0).random(members)
    even = ndtri((points.argsort(axis=0).argsort(axis=0) + 0.5) / members).T
    even = np.linalg.solve(np.linalg.cholesky(even @ even.T / members), even)
    return even.reshape(2, MAX_LEAD, members)


class Weather:
    """Learns from the training ``records`` how the ``months`` after any origin may turn out.

    Each month's rain is a rising function of a normal variable, which the drivers and the memory
    of recent months move. ``trust`` holds, by hint and site, the chance that it has a signal.
    """

    def __init__(
        self,
        records: Records,
        months: int,
        *,
        design: Design,
        learnt: Mapping[str, Prior] | None = None,
    ):
        self.months, self.design = months, design
        self.learnt = priors.stored() if learnt is None else learnt
        years = np.maximum(np.isfinite(records.rain).sum(axis=0) / 12, 1)
        self.doubt = design.doubt**2 + 1.5 * np.maximum(1 / years - 1 / DESIGN_YEARS, 0)
        self.evidence: dict[str, Evidence] = {}
        self.trust: dict[str, np.ndarray] = {}
        self.amounts = Amounts(records.rain, records.first, design)
        self.anomalies = Anomalies(np.cbrt(records.rain), records.first)
        anomalies = self.anomalies.of(np.cbrt(records.rain), records.first)
        self.alone = self._memory("recent rain", anomalies)
        self.drivers = [
            name
            for name, values in records.drivers.items()
            if np.isfinite(values).sum() >= MIN_DRIVER_MONTHS
        ]
        if self.drivers:
            self._fit_ocean(records, anomalies)
        if records.pet is not None:
            self._fit_demand(records.pet, records.first, anomalies)

    def _table(self, records: Records) -> np.ndarray:
        absent = np.full(len(records.rain), np.nan)
        return np.column_stack([records.drivers.get(name, absent) for name in self.drivers])

    def _slopes(self, hint: str, evidence: Evidence, like: str = "") -> np.ndarray:
        self.evidence[hint] = evidence
        slopes, self.trust[hint] = self.learnt.get(like or hint, VAGUE).revised(evidence)
        return slopes

    def _memory(self, hint: str, anomalies: np.ndarray) -> memory.Memory:
        evidence = memory.evidence_of(anomalies, self.design.lags)
        slopes = self._slopes(hint, evidence) * self.design.memory_share
        return memory.Memory(slopes, evidence, self.design.lags, self.months)

    def _with_neighbours(self, records: Records, anomalies: np.ndarray) -> np.ndarray:
        """A weighted mean of each site's anomalies and its neighbours'."""
        if records.nearby is None or records.km is None:
            return anomalies
        roots = np.cbrt(records.nearby.reshape(len(anomalies), -1))
        theirs = Anomalies(roots, records.first).of(roots, records.first)
        theirs = theirs.reshape(records.nearby.shape)
        weights = self.design.borrowed * np.exp(-records.km / self.design.reach) * ~np.isnan(theirs)
        return (anomalies + (weights * np.nan_to_num(theirs)).sum(axis=2)) / (
            1 + weights.sum(axis=2)
        )

    def _fit_ocean(self, records: Records, anomalies: np.ndarray) -> None:
        table, waves = self._table(records), harmonics(self.design.harmonics)
        self.ocean = Ocean(table, records.first, self.months)
        state = self.ocean.state(table, records.first)
        regional, effects = self._with_neighbours(records, anomalies), []
        for name, driver in zip(self.drivers, month_before(state).T, strict=True):
            evidence = effect_of(driver, waves[records.months], regional)
            like = "enso" if name == "enso" else "driver"
            effects.append(self._slopes(name, evidence, like) @ waves.T)
        # The axes are (site, calendar month, driver).
        self.effects = self.design.ocean_share * np.stack(effects, axis=2)
        left = anomalies - self._explained(state, records.months)
        self.beside_ocean = self._memory("recent rain, beside drivers", left)

    def _explained(self, state: np.ndarray, months: np.ndarray) -> np.ndarray:
        return np.einsum("td,std->ts", np.nan_to_num(month_before(state)), self.effects[:, months])

    def _fit_demand(self, pet: np.ndarray, first: int, anomalies: np.ndarray) -> None:
        """Evapotranspiration is normal, goes with the month's rain, and has its own memory."""
        self.demand = Anomalies(pet, first)
        own, months = self.demand.of(pet, first), (first + np.arange(len(pet))) % 12
        products = by_year(own * anomalies, first)
        total, count = np.nansum(products, axis=0), np.isfinite(products).sum(axis=0)
        self.link = ((total + beside(total) / 2) / (count + beside(count) / 2 + 1)).clip(
            -0.95, 0.95
        )
        self.warmth = self._memory("demand", own - self.link[months] * np.nan_to_num(anomalies))

    def _normal(
        self, records: Records, anomalies: np.ndarray, origins: np.ndarray, ocean: bool
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The mean from each origin, the covariance from each season, and each origin's season."""
        starts, which = np.unique(records.months[origins], return_inverse=True)
        if not ocean:
            spread = self.alone.carried @ self.alone.carried.transpose(0, 2, 1)
            return self.alone.mean(anomalies, origins), spread[:, None], 0 * which
        state = self.ocean.state(self._table(records), records.first)
        effects = self.effects[:, (starts[:, None] + np.arange(1, self.months + 1)) % 12]
        left = anomalies - self._explained(state, records.months)
        coming = np.einsum(
            "oi,oild->old", np.nan_to_num(state[origins]), self.ocean.ahead[starts[which]]
        )
        mean = self.beside_ocean.mean(left, origins) + (coming * effects[:, which]).sum(axis=3)
        own = np.sqrt((1 - (effects**2).sum(axis=3)).clip(0.2))
        carried = self.beside_ocean.carried[:, None] * own[:, :, None]
        spread = np.einsum("smld,mldke,smke->smlk", effects, self.ocean.errors[starts], effects)
        return mean, spread + carried @ carried.transpose(0, 1, 3, 2), which

    def normal_paths(
        self, records: Records, origins: np.ndarray, *, ocean: bool = True, members: int = MEMBERS
    ) -> np.ndarray:
        """Paths of the normal variable. At an origin where no driver is known, none is used."""
        anomalies = self.anomalies.of(np.cbrt(records.rain), records.first)
        driven = np.zeros(len(origins), bool)
        if ocean and self.drivers:
            driven = np.isfinite(self._table(records)[origins]).any(axis=1)
        paths = np.empty((anomalies.shape[1], len(origins), self.months, members), "f4")
        unknown = self.doubt[:, None, None, None] * np.eye(self.months) + self.design.drift**2
        for kind in np.unique(driven):
            mean, spread, which = self._normal(records, anomalies, origins[driven == kind], kind)
            lower = np.linalg.cholesky(spread + unknown)
            noise = (lower @ normals(members)[0, : self.months]).astype("f4")
            paths[:, driven == kind] = mean[..., None].astype("f4") + noise[:, which]
        return paths

    def paths(
        self, records: Records, origins: np.ndarray, *, ocean: bool = True, members: int = MEMBERS
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """Rain, and evapotranspiration if it was learnt, after the rows ``origins``."""
        normal = self.normal_paths(records, origins, ocean=ocean, members=members)
        months = (records.months[origins, None] + np.arange(1, self.months + 1)) % 12
        rain = self.amounts.at(normal, months)
        if records.pet is None:
            return rain, None
        anomalies = np.nan_to_num(self.anomalies.of(np.cbrt(records.rain), records.first))
        demand = self.demand.of(records.pet, records.first)
        left = demand - self.link[records.months] * anomalies
        link, mean, spread = (
            each.T[:, months, None] for each in (self.link, self.demand.mean, self.demand.spread)
        )
        noise = (self.warmth.carried @ normals(members)[1, : self.months])[:, None]
        expected = self.warmth.mean(left, origins) + self._warming(demand, origins)
        own = expected[..., None] + np.sqrt(1 - link**2) * noise
        return rain, np.maximum(mean + spread * (link * normal + own), 0)

    def _warming(self, demand: np.ndarray, origins: np.ndarray) -> np.ndarray:
        """The coming months' moving normal, less the part that the memory already carries."""
        lags = np.arange(self.warmth.ahead.shape[2])
        offsets = np.append(-lags, np.arange(1, self.months + 1))
        normal = moving_normal(demand, origins, offsets, self.design)
        before, coming = np.split(normal, [len(lags)], axis=2)
        return coming - np.einsum("sok,slk->sol", before, self.warmth.ahead)
