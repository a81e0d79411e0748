"""A test in periods, each with a fresh fit on all the months before it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.indices.index import Record
from drought_lib.indices.standardized import SPI
from drought_lib.models.forecaster import Forecast
from drought_lib.records.monthly import Span
from drought_lib.records.site import Site


class CalibratedUntil(SPI):
    """An SPI that learns from no month after ``last``, whichever period a model asks it for."""

    def __init__(self, scale: int, last: pd.Period):
        super().__init__(scale)
        self.last = last

    def fit(
        self, rain: Record, pet: Record | None = None, *, calibration: Span | None = None
    ) -> Self:
        """Fit on the record's months up to ``last``."""
        return super().fit(rain, pet, calibration=(rain.index[0], self.last))


def periods(sites: Sequence[Site], first: pd.Period, months: int) -> list[Span]:
    """The first and last origin of each period, up to the end of the longest record."""
    last = max(site.rain.index[-1] for site in sites)
    starts = pd.period_range(first, last)[::months]
    return [(start, min(start + months - 1, last)) for start in starts]


def up_to(site: Site, last: pd.Period) -> Site:
    """The site as it stood in ``last``. One that has closed stays, so that no neighbour changes."""
    site = site.between(None, last)
    return replace(site, rain=site.rain.reindex(pd.period_range(site.rain.index[0], last)))


def joined(parts: Sequence[Forecast], origins: int) -> Forecast:
    """One site's forecasts from each period in turn, as far as its record goes."""
    mean = np.concatenate([each.mean for each in parts])[:origins]
    quantiles = [each.quantiles for each in parts if each.quantiles is not None]
    if 0 < len(quantiles) < len(parts):
        raise InputError("It gives quantiles in some periods only. Give them in all, or in none.")
    return Forecast(mean, np.concatenate(quantiles)[:origins] if quantiles else None)
