"""Months that a provider has already made from days, of which some may have been missing."""

import numpy as np

from drought_lib.records.reading.months import MEAN_COVERAGE
from drought_lib.records.reading.options import served
from drought_lib.records.reading.readings import Request
from drought_lib.records.reading.variables import SUMMED


def has_enough_days(
    counts: np.ndarray, days: np.ndarray, variable: str, min_coverage: float | None
) -> np.ndarray:
    """Whether ``counts`` of a month's ``days`` would make a month in a daily file."""
    return counts >= (min_coverage or (1.0 if variable in SUMMED else MEAN_COVERAGE)) * days - 1e-9


def whole_months(
    cells: np.ndarray, counts: np.ndarray, days: np.ndarray, request: Request
) -> np.ndarray:
    """The cells, emptied where a month had too few days."""
    served("min_coverage")
    enough = has_enough_days(counts, days, request.variable, request.options.min_coverage)
    if not enough.all():
        request.notes.append("months with too few days left out (--min-coverage keeps them)")
    return np.where(enough, cells, "").astype(object)
