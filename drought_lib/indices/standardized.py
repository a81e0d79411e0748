"""The SPI, and the indices that apply its method to other variables."""

import calendar
from concurrent.futures import ThreadPoolExecutor
from typing import Self

import numpy as np
import pandas as pd
from joblib import cpu_count
from scipy.special import ndtri

from drought_lib.errors import InputError, unknown
from drought_lib.indices.classes import MCKEE
from drought_lib.indices.distributions import FAMILIES, Parameters, median
from drought_lib.indices.doubts import doubt_stuck_gauges, unvarying, warn_of_sites
from drought_lib.indices.index import RESIDUE, amounts, like, pet_for, positions
from drought_lib.indices.provenance import labelled
from drought_lib.records.monthly import Record, Span, calendar_months, within

MIN_TOTALS = 10
MIN_NONZERO = 4
ADVISED_YEARS = 30
# What rounding can leave of nothing, as a share of the largest total: two steps of a 32-bit
# number. It can be no wider, because a river's last trickle can be a millionth of its flood.
ROUNDING = 2 * float(np.finfo(np.float32).eps)


def accumulate(values: np.ndarray, scale: int) -> np.ndarray:
    """Totals of each month and the ``scale - 1`` before it; NaN if any of them is missing.

    Plain addition, unlike a running sum, leaves a rainless window at exactly zero.

    Examples
    --------
    >>> accumulate(np.array([1.0, 2.0, 4.0, np.nan, 8.0]), 2).tolist()
    [nan, 3.0, 6.0, nan, nan]
    """
    totals = np.array(values, dtype=float)
    for back in range(1, scale):
        totals[back:] += values[:-back]
    totals[: scale - 1] = np.nan
    return totals


def _by_calendar_month(values: np.ndarray, first: pd.Period) -> np.ndarray:
    """Fold (month, site) into (year, calendar month, site)."""
    padding = (first.month - 1, -(len(values) + first.month - 1) % 12)
    # With the sites side by side in memory, sums over the years are several times faster.
    folded = np.full((sum(padding) + len(values), values.shape[1]), np.nan)
    folded[padding[0] :][: len(values)] = values
    return folded.reshape(-1, 12, values.shape[1])


class SPI:
    r"""The Standardized Precipitation Index, :math:`\Phi^{-1}(q + (1 - q) G(x))`.

    :math:`x` is the total of ``scale`` months, :math:`G` a distribution fitted to the non-zero
    totals of its calendar month, and :math:`q` their share of zeros. Desai and Mishra, eqs. 1 to 7.
    Rounding residue counts as zero: under a four-millionth of the calibration's largest total, and
    under 0.001 mm a month.

    Parameters
    ----------
    scale
        Months in the window.
    distribution, method
        ``"gamma"`` by ``"thom"`` (the default), ``"mle"`` or ``"l-moments"``; or ``"pearson3"``.
    zeros
        ``"centre"`` gives a zero total the probability :math:`q/2`, ``"upper"`` gives :math:`q`.
    bound
        The index is held within plus and minus this, in standard deviations.

    Examples
    --------
    >>> from drought_lib.records.datasets import load
    >>> rain = load("colorado").site().rain
    >>> spi = SPI(12).fit(rain, calibration=("1931-01", "1990-12")).transform(rain)
    >>> round(float(spi["1954-12"]), 1)
    -1.9
    """

    name = "SPI"
    classes = MCKEE
    needs_pet = False
    _families: tuple[str, ...] = ("gamma", "pearson3")

    def __init__(
        self,
        scale: int = 3,
        *,
        distribution: str | None = None,
        method: str | None = None,
        zeros: str = "centre",
        bound: float = 3.09,
    ):
        if not isinstance(scale, int | np.integer) or not 1 <= scale <= 120:
            raise InputError(f"The scale must be a whole number from 1 to 120, not {scale!r}.")
        self.distribution = distribution or self._families[0]
        if self.distribution not in self._families:
            raise unknown(f"{self.name} distribution", distribution, self._families)
        estimators = FAMILIES[self.distribution].estimators
        self.method = method or next(iter(estimators))
        if self.method not in estimators:
            raise unknown(f"method for {self.distribution}", method, estimators)
        if zeros not in ("centre", "upper"):
            raise unknown("rule for zeros", zeros, ("centre", "upper"))
        if not 0 < bound < np.inf:
            raise InputError(f"The bound must be positive and finite, not {bound!r}.")
        self.scale, self.zeros, self.bound = int(scale), zeros, bound

    @property
    def label(self) -> str:
        """The name with the scale."""
        return f"{self.name}-{self.scale}"

    def _variable(self, rain: Record, pet: Record | None) -> pd.DataFrame:
        table = amounts(rain)
        return table - pet_for(table, pet, self.label).to_numpy() if self.needs_pet else table

    def _is_zero(self, totals: np.ndarray, sites: np.ndarray | slice) -> np.ndarray:
        # Zero is an ordinary value of rain minus evapotranspiration.
        return np.zeros(totals.shape, bool) if self.needs_pet else totals <= self._residue[sites]

    def fit(
        self, rain: Record, pet: Record | None = None, *, calibration: Span | None = None
    ) -> Self:
        """Fit each site and calendar month to the windows wholly inside the calibration period.

        Parameters
        ----------
        rain
            Monthly totals in mm, as a Series or with a column for each site. For the SSMI it is
            soil moisture, and for the SSFI flow.
        pet
            Potential evapotranspiration, in mm a month. Only the SPEI uses it.
        calibration
            The first and last month to learn from, as ``YYYY-MM``. By default, the whole record.
        """
        base = within(self._variable(rain, pet), calibration)
        totals = _by_calendar_month(accumulate(base.to_numpy(), self.scale), base.index[0])
        largest = np.fmax.reduce(totals, axis=(0, 1), initial=0)
        self._residue = np.clip(ROUNDING * largest, self.scale * 1e-10, self.scale * RESIDUE)
        count, zero = (~np.isnan(totals)).sum(axis=0), self._is_zero(totals, slice(None))
        if (count < MIN_TOTALS).all():
            raise InputError(
                f"{base.columns[0]}: {base.index[0]} to {base.index[-1]} is too short to calibrate "
                f"{self.label}. A calendar month needs {MIN_TOTALS} totals, and the most that any "
                f"has is {count.max()}. Use a longer record or calibration period."
            )
        zeros = zero.sum(axis=0)
        totals[zero] = np.nan
        highest = np.fmax.reduce(totals)
        varied = highest - np.fmin.reduce(totals) > 1e-6 * np.abs(highest)
        if not varied.any() and not zeros.any():
            raise InputError(
                f"{unvarying(base.iloc[:, 0])}, so {self.label} cannot be calibrated: it measures "
                "how a month differs from other years. Is this a stuck gauge, or a table of "
                "normals? Use a record, or a calibration period, in which the values vary."
            )
        fitted = (count >= MIN_TOTALS) & (count - zeros >= MIN_NONZERO) & varied
        with np.errstate(all="ignore"):
            parameters = FAMILIES[self.distribution].estimators[self.method](totals)
            self.zero_share_ = np.where(count >= MIN_TOTALS, zeros / count, np.nan)
        fitted &= np.isfinite(parameters).all(axis=0)
        failed = fitted & self._misplaces_median(totals, parameters)
        self.parameters_ = tuple(np.where(fitted & ~failed, each, np.nan) for each in parameters)
        self.calibration_, self.sites_ = (base.index[0], base.index[-1]), base.columns
        self._report(base, fitted)
        self._report_failed(failed)
        if self.distribution == "pearson3":
            self._report_ruled_out(totals)
        if self.needs_pet:
            doubt_stuck_gauges(within(amounts(rain), calibration), self.label)
        return self

    def _misplaces_median(self, totals: np.ndarray, parameters: Parameters) -> np.ndarray:
        """Where a fit gives the median total an index that is wrong by more than 1.

        L-moments do that to totals that are all alike but a few. A fit by likelihood does not.
        """
        if self.method != "l-moments":
            return np.zeros(totals.shape[1:], bool)
        share = self.zero_share_
        with np.errstate(all="ignore"):
            below = FAMILIES[self.distribution].cdf(median(totals), *parameters)
            error = ndtri(share + (1 - share) * below) - ndtri(share + (1 - share) / 2)
        return ~(np.abs(error) <= 1)

    def numbers(self) -> dict[str, np.ndarray]:
        """The fit, as arrays whose first axis is the site."""
        parameters = np.transpose(self.parameters_)
        return {"parameters": parameters, "zero_share": self.zero_share_.T, "zero": self._residue}

    def restore(self, numbers: dict[str, np.ndarray]) -> None:
        """Take up the fit that :meth:`numbers` gave."""
        self.parameters_ = tuple(numbers["parameters"].T)
        self.zero_share_, self._residue = numbers["zero_share"].T, numbers["zero"]

    def _report(self, base: pd.DataFrame, fitted: np.ndarray) -> None:
        counts = (~np.isnan(_by_calendar_month(base.to_numpy(), base.index[0]))).sum(axis=0)
        # A gauge that is read in summer alone has a long record of the months that it serves.
        years = np.round(counts.mean(axis=0, where=fitted | ~fitted.any(axis=0)))
        short = np.flatnonzero(years < ADVISED_YEARS)
        warn_of_sites(
            [f"{self.sites_[site]}: calibrated on {years[site]:.0f} years" for site in short],
            f"With fewer than {ADVISED_YEARS}, extreme values of the index are uncertain.",
        )
        idle = base.iloc[:, np.flatnonzero(~fitted.any(axis=0))]
        stuck = idle.columns[idle.min() == idle.max()]
        warn_of_sites(
            [unvarying(base[site]) for site in stuck],
            f"Is this a stuck gauge? {self.label} can show no drought there.",
        )
        lost = "the month has" if self.needs_pet else "a total above zero has"
        warn_of_sites(
            self._without_fit(~fitted & ~self.sites_.isin(stuck)),
            f"A fit needs {MIN_TOTALS} totals, {MIN_NONZERO} of them above zero and not all alike. "
            f"Without one {lost} no index; a longer scale or calibration may help.",
        )

    def _without_fit(self, months: np.ndarray) -> list[str]:
        names = np.array(calendar.month_name[1:])
        return [
            f"{self.sites_[site]}: no {self.label} fit for {', '.join(names[months[:, site]])}"
            for site in np.flatnonzero(months.any(axis=0))
        ]

    def _report_failed(self, failed: np.ndarray) -> None:
        advice = "Use the default distribution and method, or a longer scale."
        warn_of_sites(
            self._without_fit(failed),
            f"Most totals there are nearly alike, and a {self.distribution} fit by L-moments would "
            "call the usual one wet or dry, so it is not used. "
            + ("A longer scale may help." if self.needs_pet else advice),
        )

    def _report_ruled_out(self, totals: np.ndarray) -> None:
        """A Pearson III has an end, and L-moments can put it inside the sample."""
        skew, mean, deviation = self.parameters_
        ruled_out = (skew * (totals - mean) <= -2 * deviation).sum(axis=(0, 1))
        usual = self._families[0]
        warn_of_sites(
            [
                f"{self.sites_[site]}: the Pearson III fit of {self.label} gives no chance to "
                f"{ruled_out[site]} of the totals that it was fitted to"
                for site in np.flatnonzero(ruled_out)
            ],
            f"The index cannot tell them apart, and may put them at ±{self.bound:g}. Use "
            f"--distribution {usual} (in Python, distribution={usual!r}).",
        )

    def of_totals(self, totals: np.ndarray, months: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """The index of windows' totals.

        Parameters
        ----------
        totals
            In mm.
        months, sites
            Each window's last month (0 for January) and its site's position. They are broadcast.
        """
        share = self.zero_share_[months, sites]
        with np.errstate(all="ignore"):
            below = FAMILIES[self.distribution].cdf(
                totals, *(each[months, sites] for each in self.parameters_)
            )
        at_zero = share / 2 if self.zeros == "centre" else share
        probability = np.where(self._is_zero(totals, sites), at_zero, share + (1 - share) * below)
        return np.clip(ndtri(np.minimum(probability, 1)), -self.bound, self.bound)

    def _sites(self, table: pd.DataFrame, record: Record) -> np.ndarray:
        lone = isinstance(record, pd.Series) and len(self.sites_) == 1
        return np.zeros(1, int) if lone else positions(self.sites_, table.columns)

    def transform(self, rain: Record, pet: Record | None = None) -> Record:
        """The index for each month, missing where its window holds a gap.

        Parameters
        ----------
        rain, pet
            As for :meth:`fit`, in the same units and at the fitted sites. The months may differ.
        """
        table = self._variable(rain, pet)
        sites, months = self._sites(table, rain), calendar_months(table.index)
        values = accumulate(table.to_numpy(), self.scale)

        def convert(month: int) -> None:
            rows = slice((month - months[0]) % 12, None, 12)
            values[rows] = self.of_totals(values[rows], np.array(month), sites)

        # SciPy's special functions release the interpreter lock, so threads pay on many sites.
        with ThreadPoolExecutor(min(cpu_count(), 12) if values.size > 50_000 else 1) as pool:
            list(pool.map(convert, range(12)))
        index = like(rain, pd.DataFrame(values, table.index, table.columns, copy=False))
        return labelled(index, self)

    def project(
        self, rain: pd.Series, pet: pd.Series | None, origins: np.ndarray, weather: np.ndarray
    ) -> np.ndarray:
        """Keep the months of each window that have been observed, and take the rest as given.

        Parameters
        ----------
        rain, pet
            One site's rain and potential evapotranspiration, in mm a month.
        origins
            Positions in ``rain``.
        weather
            In mm a month, with the axes (rain or evapotranspiration, origin, member, lead). The
            result has the last three.
        """
        table = self._variable(rain, pet)
        observed = table.to_numpy()[:, 0]
        coming = weather[0] - weather[1] if self.needs_pet else weather[0]
        totals = np.empty(coming.shape)
        leads = np.arange(1, coming.shape[2] + 1)
        for lead in leads:
            totals[..., lead - 1] = coming[..., max(lead - self.scale, 0) : lead].sum(axis=2)
            if lead < self.scale:
                totals[..., lead - 1] += accumulate(observed, self.scale - lead)[origins, None]
        months = (calendar_months(table.index)[origins, None, None] + leads) % 12
        return self.of_totals(totals, months, self._sites(table, rain)[0])


class SPEI(SPI):
    """The SPI's method on rain minus evapotranspiration, with a log-logistic distribution.

    Parameters
    ----------
    scale
        Months in the window.
    distribution, method
        ``"log-logistic"`` (the default) or ``"pearson3"``, each by ``"l-moments"``.
    zeros
        Not used, since zero is an ordinary value of the balance.
    bound
        The index is held within plus and minus this, in standard deviations.

    Examples
    --------
    >>> from drought_lib.indices import Thornthwaite
    >>> from drought_lib.records.datasets import load
    >>> site = load("plains").site()
    >>> pet = Thornthwaite(site.latitude).fit(site.temperature).transform(site.temperature)
    >>> spei = SPEI(12).fit(site.rain, pet).transform(site.rain, pet)
    >>> round(float(spei["1934-12"]), 1)
    -2.3
    """

    name = "SPEI"
    needs_pet = True
    _families = ("log-logistic", "pearson3")


class SSMI(SPI):
    """The SPI's method on soil moisture.

    Maity et al. (2016) use moving means. They are the totals divided by a constant, which the
    fitted scale parameter absorbs, so the index is the same.

    Parameters
    ----------
    scale
        Months in the window. The record may be in mm or a share of the soil's volume.
    distribution, method, zeros, bound
        As for :class:`SPI`.

    Examples
    --------
    >>> from drought_lib.indices import leaky_bucket
    >>> from drought_lib.records.datasets import load
    >>> rain = load("plains").site().rain
    >>> soil = leaky_bucket(rain, pd.Series(60.0, rain.index))["soil moisture"]
    >>> round(float(SSMI(3).fit(soil).transform(soil)["1934-12"]), 1)
    -1.8
    """

    name = "SSMI"


class SSFI(SPI):
    """The SPI's method on river flow, with the months of a dry river as its zeros.

    Parameters
    ----------
    scale
        Months in the window. The record may be in any one unit, such as m³/s.
    distribution, method, zeros, bound
        As for :class:`SPI`.

    Examples
    --------
    >>> from drought_lib.records.datasets import load
    >>> flow = load("tamaulipas").flow.iloc[:, 0]
    >>> round(float(SSFI(3).fit(flow).transform(flow)["2000-09"]), 1)
    -1.2
    """

    name = "SSFI"
