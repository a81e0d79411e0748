"""From three tercile chances to a whole distribution, and joining that to the outlook's own.

A season's total is measured by its SPI, ``z``, which is standard normal in ordinary years. A
distribution is the chance of each ``z`` or less.
"""

import numpy as np
from scipy.special import ndtr, ndtri

EDGE = ndtri(2 / 3)
# An honest forecast whose correlation is 0.8 has this spread. Real ones seldom reach it.
NARROWEST = 0.6
# A chance that is written as 0 may stand for as much as this.
ROUNDED = 0.05
# A season that is certain to be below normal is not certain to be far below.
SUREST = ndtri(0.995)


def _spread(below: float, above: float) -> float:
    """The standard deviation of the normal curve that has these two chances."""
    if below + above >= 1:
        return 1.0
    return min(2 * EDGE / -(ndtri(below) + ndtri(above)), 1.0)


def spread_of(below: float, above: float) -> float:
    """A forecast's standard deviation, where an ordinary year's is 1.

    A chance near zero would make the curve very narrow, and so hide a drought. There the spread
    returns to the one that a chance of ``ROUNDED`` gives.

    Examples
    --------
    >>> [round(float(spread_of(*each)), 2) for each in [(1 / 3, 1 / 3), (0.6, 0.1), (0.7, 0)]]
    [1.0, 0.84, 0.68]
    """
    if (spread := _spread(below, above)) >= NARROWEST:
        return spread
    low, high = sorted([below, above])
    moved = max(ROUNDED - low, 0)
    rounded = max(_spread(low + moved, max(high - moved, ROUNDED)), NARROWEST)
    return float(np.interp(spread, [0.75 * NARROWEST, NARROWEST], [rounded, NARROWEST]))


def distribution(chances: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The ordinary curve, shifted and scaled so that the terciles have these ``chances``.

    Examples
    --------
    >>> distribution(np.array([0.6, 0.3, 0.1]), np.array([-1, -EDGE, EDGE])).round(2).tolist()
    [0.34, 0.6, 0.9]
    """
    below, _, above = np.clip(chances, 0, 1)
    lower, upper = ndtri(below), -ndtri(above)
    inside = np.clip(z, -EDGE, EDGE)
    score = np.interp(inside, [-EDGE, EDGE], np.clip([lower, upper], -SUREST, SUREST))
    score = score + (z - inside) / spread_of(below, above)
    # Whatever was limited above, the three chances stay as they are given.
    least = np.select([z < -EDGE, z < EDGE], [-np.inf, lower], upper)
    most = np.select([z <= -EDGE, z <= EDGE], [lower, upper], np.inf)
    return ndtr(np.clip(score, least, most))


def combined(given: np.ndarray, own: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """A forecast's distribution joined to the outlook's ``own``. What they share counts once.

    Each has a signal: how far it is from the ``usual`` one, on the normal scale. The forecast's
    counts in full. The outlook's adds only the part that is stronger than the forecast's.

    Examples
    --------
    >>> given = np.array([1 / 3, 0.5, 0.7, 0.2])
    >>> [combined(each, 0.6, 1 / 3).round(2).item() for each in given]
    [0.6, 0.6, 0.7, 0.28]
    """
    # No chance is quite certain, or the difference of two signals could be undefined.
    forecast, outlook, ordinary = (ndtri(np.clip(x, 1e-9, 1 - 1e-9)) for x in (given, own, usual))
    signal = outlook - ordinary
    beyond = np.maximum(np.abs(signal) - np.abs(forecast - ordinary), 0)
    joined = np.where(beyond > 0, ndtr(forecast + np.sign(signal) * beyond), given)
    return np.maximum.accumulate(np.atleast_1d(joined))
