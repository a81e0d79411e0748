"""A season's terciles, and the weights that give an ensemble's members a stated distribution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from drought_lib.errors import InputError
from drought_lib.models.season_odds import EDGE, combined, distribution

THIRDS = np.arange(4) / 3
# The edges of narrow classes, in units of the SPI. Two of them are the terciles' edges.
STEPS = EDGE * (np.arange(-28, 29) / 4)
MIN_SEASONS = 8
# Weights that rest on fewer members than this, in effect, do not make a distribution.
MIN_MEMBERS = 10
ROUNDS, CLOSE = 30, 1e-4


@dataclass(frozen=True)
class Terciles:
    """The two ``edges`` in mm, and the share of ordinary years at or below each.

    The ``shares`` are a third and two thirds, unless more of the seasons than that are rainless.
    ``steps`` are the edges of narrow classes in mm, and ``levels`` their shares.
    """

    edges: np.ndarray
    shares: np.ndarray
    steps: np.ndarray
    levels: np.ndarray

    def of(self, totals: np.ndarray) -> np.ndarray:
        """0 for each total that is below normal, 1 for normal, and 2 for above."""
        return np.searchsorted(self.edges, totals)

    def chances(self, given: np.ndarray) -> np.ndarray:
        """A forecast's chances of the three. Rainless seasons get those of all that they fill."""
        return np.diff(np.interp([0, *self.shares, 1], THIRDS, [0, *np.cumsum(given)]))

    def weighted(
        self, given: np.ndarray, before: np.ndarray, today: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The narrow class of each of ``today``'s totals, and how much each class should count.

        ``before`` are the outlook's totals at the time that the ``given`` chances stand for.
        """
        count, ordered = len(self.steps) + 1, np.searchsorted(self.steps, np.sort(before))
        # The outermost classes are joined, so that even a certain forecast rests on many members.
        ends = ordered[2 * MIN_MEMBERS], ordered[-2 * MIN_MEMBERS - 1]
        own, now = shares_of(ordered.clip(*ends), count=count), np.searchsorted(self.steps, today)
        stated = distribution(given, stats.norm.ppf(self.levels))
        for share, chance in zip(self.shares, self.chances(given).cumsum(), strict=False):
            stated[np.isclose(self.levels, share)] = chance
        joined = combined(stated, shares_of(ordered, count=count).cumsum()[:-1], self.levels)
        stands_for = self._nearest(own > 0)
        wanted = np.bincount(stands_for, np.diff(joined, prepend=0, append=1), count)
        # By Bayes's rule. Until the season begins, today's shares are the outlook's ``own``.
        return stands_for[now], shares_of(stands_for[now], count=count) * ratios(wanted, own)

    def _nearest(self, held: np.ndarray) -> np.ndarray:
        """For each narrow class, the nearest that holds a member, if possible in its tercile."""
        places, tercile = np.arange(len(held)), np.append(self.of(self.steps), 2)
        far = np.abs(places[:, None] - places) + len(held) * np.abs(tercile[:, None] - tercile)
        return np.where(held, far, np.inf).argmin(axis=1)


def terciles_of(rain: pd.Series, last: int, months: int) -> Terciles:
    """The terciles of the totals of ``months`` that end in the calendar month ``last``.

    They come from a gamma curve, as the SPI does, so below normal is an SPI under -0.43.
    """
    windows = np.lib.stride_tricks.sliding_window_view(rain.to_numpy(float), months)
    totals = windows.sum(axis=1)[rain.index.month[months - 1 :] == last]
    totals = totals[~np.isnan(totals)]
    if len(totals) < MIN_SEASONS:
        raise InputError(
            f"{rain.name}: the terciles need {MIN_SEASONS} whole seasons to learn from, and the "
            f"training years have {len(totals)}."
        )
    wet, rainless = totals[totals > 0], np.mean(totals <= 0)
    shares = np.maximum(THIRDS[1:3], rainless)
    levels = np.unique(np.maximum(stats.norm.cdf(STEPS), rainless))
    steps = _amounts(wet, (levels - rainless) / (1 - rainless or 1))
    return Terciles(steps[np.searchsorted(levels, shares - 1e-9)], shares, steps, levels)


def _amounts(wet: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The quantiles of the seasons that had some rain."""
    if not len(wet):
        return 0 * levels
    if len(wet) < 4 or np.ptp(wet) < 1e-3 * wet.mean():
        return np.where(levels > 0, np.quantile(wet, levels), 0)
    return stats.gamma.ppf(levels, *stats.gamma.fit(wet, floc=0))


def shares_of(classes: np.ndarray, weights: np.ndarray | None = None, count: int = 3) -> np.ndarray:
    """The share of the members, or of their weight, in each of ``count`` classes."""
    sums = np.bincount(classes, weights, count)
    return sums / sums.sum()


def ratios(wanted: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The weight of each class. One that holds no member can be given none."""
    return np.divide(wanted, shares, out=np.zeros(len(shares)), where=shares > 0)


def raked(seasons: Sequence[tuple[np.ndarray, np.ndarray]]) -> np.ndarray | None:
    """Weights that give every season's classes their wanted shares, or None if none can.

    Each season is the members' classes and the shares. Overlapping seasons tell partly the same
    news, so their weights are fitted in turn until all hold, and not multiplied.
    """
    weights = np.ones(len(seasons[0][0]))
    for _ in range(ROUNDS if len(seasons) > 1 else 1):
        before = weights
        for classes, wanted in reversed(seasons):
            weights = weights * ratios(wanted, shares_of(classes, weights, len(wanted)))[classes]
            if not weights.any():
                return None
        if np.abs(weights - before).max() < CLOSE:
            break
    return weights if weights.sum() ** 2 >= MIN_MEMBERS * (weights**2).sum() else None
