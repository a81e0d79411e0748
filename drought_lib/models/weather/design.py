"""The choices behind the outlook. ``benchmarks/outlook_steps.py`` scores each, and others."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Design:
    """Settings that were chosen on the design half of the world test, and then frozen."""

    # How far a month's estimate may move towards that of the months beside it, from 0 to 1.
    shared_size: float = 0.5
    shared_spread: float = 0.67
    # The share of the skewness, averaged over neighbouring months, that is believed.
    skew: float = 0.7
    # Standard deviations added to every month, and to all months alike.
    doubt: float = 0.0
    drift: float = 0.0
    # Recent rain is the mean anomaly of the months up to each of these lags, since the one before.
    lags: tuple[int, ...] = (1, 3, 12, 24)
    memory_share: float = 1.0
    # A driver's effect has this many waves a year. Not all of it lasts into later decades.
    harmonics: int = 2
    ocean_share: float = 0.85
    # A neighbour counts as this share of the site itself, falling by e in this many km.
    borrowed: float = 0.3
    reach: float = 300.0
    # The normal of evapotranspiration follows a line through this many years, once the square of
    # its departure is this many times its variance. These two were chosen on 18 American states.
    trend_years: int = 40
    trend_doubt: float = 2.0
