"""Potential evapotranspiration from temperature and day length."""

import warnings
from typing import Self

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.records.monthly import Span, as_monthly, within


def day_length(dates: pd.PeriodIndex, latitude: float) -> np.ndarray:
    """Hours from sunrise to sunset in the middle of each month.

    Parameters
    ----------
    dates
        The months.
    latitude
        Degrees north, negative in the south.

    Examples
    --------
    >>> day_length(pd.PeriodIndex(["2001-06", "2001-12"], freq="M"), 40).round(1).tolist()
    [14.8, 9.2]
    """
    day = dates.to_timestamp().day_of_year.to_numpy() + (dates.days_in_month.to_numpy() - 1) / 2
    declination = 0.4093 * np.sin(2 * np.pi * day / 365 - 1.405)
    cosine = np.clip(-np.tan(np.radians(latitude)) * np.tan(declination), -1, 1)
    return 24 / np.pi * np.arccos(cosine)


class Thornthwaite:
    r"""Thornthwaite's formula, :math:`16 \frac{N}{12} \frac{d}{30} (10 T / I)^a` mm a month.

    :math:`N` is the day length, :math:`d` the days in the month and :math:`I` the heat index. That
    index is a normal of the site, so it is fitted like any other calibration. The formula is
    applied to hot months too, as R's SPEI package does.

    The formula divides by :math:`I`, which is zero where no calendar month averages above freezing.
    So below :math:`I = 1` (one month of 5 °C) the result is that for :math:`I = 1`, times
    :math:`I`, and a frozen site has no evapotranspiration.

    Parameters
    ----------
    latitude
        Degrees north, negative in the south.

    Examples
    --------
    >>> temperature = pd.Series(20.0, pd.period_range("2001-01", periods=12, freq="M"))
    >>> pet = Thornthwaite(0).fit(temperature).transform(temperature)
    >>> round(float(pet["2001-04"]), 1)
    73.9
    """

    def __init__(self, latitude: float | None):
        if latitude is None or not -90 <= latitude <= 90:
            raise InputError(
                f"Evapotranspiration from temperature needs a latitude from -90 to 90 degrees, "
                f"not {latitude}."
            )
        self.latitude = latitude

    def fit(self, temperature: pd.Series, *, calibration: Span | None = None) -> Self:
        """Learn the heat index from monthly mean temperatures in °C.

        Parameters
        ----------
        temperature
            Monthly means, in °C.
        calibration
            The first and last month to learn from, as ``YYYY-MM``. By default, the whole record.
        """
        base = within(as_monthly(temperature), calibration)
        means = base.groupby(base.index.month).mean()
        if means.count() < 12 or not -60 < means.max() < 45:
            raise InputError(
                f"{temperature.name}: Thornthwaite's formula needs a temperature for each calendar "
                f"month between {base.index[0]} and {base.index[-1]}, in °C, with the warmest "
                f"between -60 and 45. It has {means.count()}; the warmest is {means.max():.1f}."
            )
        self.heat_index_ = float(((means.clip(lower=0) / 5) ** 1.514).sum())
        if self.heat_index_ < 1:
            warnings.warn(
                f"{temperature.name}: the warmest calendar month averages {means.max():.1f} °C, "
                "too cold for Thornthwaite's formula, so evapotranspiration is taken as "
                f"{'nearly ' if self.heat_index_ else ''}zero. If these are anomalies, give the "
                "temperatures themselves.",
                RecordWarning,
                stacklevel=2,
            )
        return self

    def transform(self, temperature: pd.Series) -> pd.Series:
        """Millimetres a month: zero below freezing, and missing where the temperature is.

        Parameters
        ----------
        temperature
            Monthly means, in °C.
        """
        temperature = as_monthly(temperature)
        heat, share = max(self.heat_index_, 1), min(self.heat_index_, 1)
        exponent = np.polyval([6.75e-7, -7.71e-5, 1.792e-2, 0.49239], heat)
        standard = share * 16 * (10 * temperature.clip(lower=0) / heat) ** exponent
        hours = day_length(temperature.index, self.latitude)
        return standard * hours / 12 * temperature.index.days_in_month.to_numpy() / 30
