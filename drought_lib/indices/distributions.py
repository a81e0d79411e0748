"""The distributions behind the standardized indices, fitted to many samples at once.

A sample runs along the first axis, and NaN marks a value that is not part of it. SciPy fits one
sample at a time, and has no L-moment estimators.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

Parameters = tuple[np.ndarray, ...]
_LOG_SHAPES = np.linspace(np.log(1e-3), np.log(1e7), 20_000)


def _mean(samples: np.ndarray) -> np.ndarray:
    present = ~np.isnan(samples)
    return samples.sum(axis=0, where=present) / present.sum(axis=0)


def median(samples: np.ndarray) -> np.ndarray:
    """As ``np.nanmedian``, which is slow on many short samples and warns of an empty one."""
    ordered, count = np.sort(samples, axis=0), (~np.isnan(samples)).sum(axis=0)
    return np.take_along_axis(ordered, np.stack([(count - 1) // 2, count // 2]), 0).mean(axis=0)


def _log_ratio(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mean = _mean(samples)
    # For totals that are all but equal, rounding could make it negative, and the shape with it.
    return mean, np.maximum(np.log(mean) - _mean(np.log(samples)), 1e-12)


def gamma_thom(samples: np.ndarray) -> Parameters:
    r"""Shape and scale by Thom's approximation. Desai and Mishra, eqs. 3 to 5.

    :math:`A = \ln\bar{x} - \overline{\ln x}`, :math:`\alpha = (1 + \sqrt{1 + 4A/3}) / 4A`.

    Parameters
    ----------
    samples
        Totals above zero, in any unit, along the first axis. The scale is in the same unit.

    Examples
    --------
    >>> np.round(gamma_thom(np.array([4.0, 12.0, 30.0, 55.0, 99.0])), 2).tolist()
    [1.12, 35.78]
    """
    mean, a = _log_ratio(samples)
    shape = (1 + np.sqrt(1 + 4 * a / 3)) / (4 * a)
    return shape, mean / shape


def gamma_mle(samples: np.ndarray) -> Parameters:
    r"""Exact maximum likelihood: Newton's method on :math:`\ln\alpha - \psi(\alpha) = A`.

    Parameters
    ----------
    samples
        Totals above zero, in any unit, along the first axis. The scale is in the same unit.

    Examples
    --------
    >>> np.round(gamma_mle(np.array([4.0, 12.0, 30.0, 55.0, 99.0])), 2).tolist()
    [1.11, 36.04]
    """
    mean, a = _log_ratio(samples)
    shape = gamma_thom(samples)[0]
    for _ in range(8):
        slope = 1 - shape * special.polygamma(1, shape)
        shape = shape * np.exp((a - np.log(shape) + special.digamma(shape)) / slope)
    return shape, mean / shape


def l_moments(samples: np.ndarray) -> Parameters:
    """The mean, L-scale and L-skewness, from unbiased probability-weighted moments."""
    ordered = np.sort(samples, axis=0)
    count = (~np.isnan(samples)).sum(axis=0)
    rank = np.arange(len(samples)).reshape(-1, *[1] * (samples.ndim - 1))
    b0 = _mean(ordered)
    b1 = _mean(ordered * rank) / (count - 1)
    b2 = _mean(ordered * rank * (rank - 1)) / ((count - 1) * (count - 2))
    return b0, 2 * b1 - b0, (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)


def _shape_where(falling: Callable[[np.ndarray], np.ndarray], value: np.ndarray) -> np.ndarray:
    """Invert a function that falls as the gamma shape grows, by interpolating its logarithm."""
    return np.exp(np.interp(-np.log(value), -np.log(falling(np.exp(_LOG_SHAPES))), _LOG_SHAPES))


def gamma_l_moments(samples: np.ndarray) -> Parameters:
    """Shape and scale that match the first two L-moments."""
    mean, spread, _ = l_moments(samples)
    shape = _shape_where(lambda a: special.poch(a, 0.5) / (a * np.sqrt(np.pi)), spread / mean)
    return shape, mean / shape


def pearson3_l_moments(samples: np.ndarray) -> Parameters:
    """Skewness, mean and standard deviation that match the first three L-moments.

    They are in the order that ``scipy.stats.pearson3`` takes.

    Parameters
    ----------
    samples
        Totals in any unit, along the first axis. The mean and deviation are in the same unit.

    Examples
    --------
    >>> np.round(pearson3_l_moments(np.array([4.0, 12.0, 30.0, 55.0, 99.0])), 1).tolist()
    [2.0, 40.0, 46.8]
    """
    mean, spread, skew = l_moments(samples)
    shape = _shape_where(lambda a: 6 * special.betainc(a, 2 * a, 1 / 3) - 3, np.abs(skew))
    deviation = spread * np.sqrt(np.pi * shape) / special.poch(shape, 0.5)
    return 2 * np.sign(skew) / np.sqrt(shape), mean, deviation


def log_logistic_l_moments(samples: np.ndarray) -> Parameters:
    """Shape, location and scale of the log-logistic, in the form that allows either skew.

    Parameters
    ----------
    samples
        Totals of rain minus evapotranspiration, in mm, along the first axis. The location and scale
        are in mm too.

    Examples
    --------
    >>> np.round(log_logistic_l_moments(np.array([-60.0, -45.0, -30.0, 0.0, 70.0])), 2).tolist()
    [-0.41, -31.92, 22.74]
    """
    mean, spread, skew = l_moments(samples)
    shape = np.where(np.abs(skew) < 1e-6, 1e-6, -skew)
    scale = spread * np.sinc(shape)
    return shape, mean - (scale - spread) / shape, scale


def _gamma_cdf(x: np.ndarray, shape: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return special.gammainc(shape, x / scale)


def _log_logistic_cdf(
    x: np.ndarray, shape: np.ndarray, location: np.ndarray, scale: np.ndarray
) -> np.ndarray:
    return special.expit(-np.log(np.maximum(1 - shape * (x - location) / scale, 0)) / shape)


class Family(NamedTuple):
    """A distribution function and its estimators, of which the first is the default."""

    cdf: Callable[..., np.ndarray]
    estimators: dict[str, Callable[[np.ndarray], Parameters]]


FAMILIES = {
    "gamma": Family(
        _gamma_cdf, {"thom": gamma_thom, "mle": gamma_mle, "l-moments": gamma_l_moments}
    ),
    "pearson3": Family(stats.pearson3.cdf, {"l-moments": pearson3_l_moments}),
    "log-logistic": Family(_log_logistic_cdf, {"l-moments": log_logistic_l_moments}),
}
