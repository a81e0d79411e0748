"""A moving normal: a straight line through the latest years, trusted as far as they support it."""

import numpy as np

from drought_lib.models.weather.amounts import beside
from drought_lib.models.weather.design import Design

MIN_YEARS = 10


def _line(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The least-squares line along the first axis, whose last row is year 0.

    Returns its value in year 0, its slope, and the variance of that value.
    """
    known = ~np.isnan(values)
    count = np.where(known.sum(axis=0) < MIN_YEARS, np.nan, known.sum(axis=0))
    years = np.arange(1 - len(values), 1).reshape(-1, *[1] * (values.ndim - 1))
    middle, mean = (years * known).sum(axis=0) / count, np.nansum(values, axis=0) / count
    time, departure = np.where(known, years - middle, 0), np.where(known, values - mean, 0)
    spread = np.where(np.isnan(count), np.nan, (time**2).sum(axis=0))
    slope = (time * departure).sum(axis=0) / spread
    noise = ((departure - slope * time) ** 2).sum(axis=0) / (count - 2)
    return mean - slope * middle, slope, noise * (1 / count + middle**2 / spread)


def _smoothed(by_month: np.ndarray) -> np.ndarray:
    """A weighted mean of each calendar month and the two on either side."""
    total, weight = np.nan_to_num(by_month), 1.0 * ~np.isnan(by_month)
    for _ in range(2):
        total, weight = total + beside(total), weight + beside(weight)
    return total / np.maximum(weight, 1)


def moving_normal(
    anomalies: np.ndarray, origins: np.ndarray, offsets: np.ndarray, design: Design
) -> np.ndarray:
    """The normal anomaly ``offsets`` months after each origin, as it was known at that origin.

    ``anomalies`` are by (month, site), and the result is by (site, origin, offset).
    """
    rows = origins + np.arange(1 - 12 * design.trend_years, 1).reshape(-1, 12, 1)
    # The axes are (year, month of that year, origin, site).
    past = np.where((rows >= 0)[..., None], anomalies[rows.clip(0)], np.nan)
    level, slope, _ = _line(past)
    months = (~np.isnan(past)).sum(axis=1)
    today, _, variance = _line(np.nansum(past, axis=1) / np.where(months, months, np.nan))
    # A line that stands no further from the old normal than chance would put it is not used.
    trust = np.nan_to_num(1 - design.trend_doubt * variance / np.maximum(today**2, 1e-12)).clip(0)
    year, month = np.divmod(offsets + 11, 12)
    return (trust * (_smoothed(level)[month] + _smoothed(slope)[month] * year[:, None, None])).T
