"""Palmer's indices: the Z-index, PDSI, PHDI and PMDI."""

from collections.abc import Iterator
from typing import Self

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, unknown
from drought_lib.indices import spells
from drought_lib.indices.classes import PALMER
from drought_lib.indices.doubts import doubt_stuck_gauges
from drought_lib.indices.index import amounts, like, pet_for, positions
from drought_lib.indices.provenance import labelled
from drought_lib.indices.water_balance import COLUMNS, SURFACE_MM, water_balance
from drought_lib.records.filling import refuse_or_fill
from drought_lib.records.monthly import Record, Span, calendar_months, within

KINDS = ("pdsi", "phdi", "pmdi", "z")
DEFAULT_AWC = 177.8
MIN_YEARS = 10
# Palmer fitted his constants to inches.
_INCH = 25.4
# The least that a gauge records, in inches.
_TRACE = 0.01
# A third of the least K' in NOAA's divisions of the tests, so that ordinary climates never meet it.
_LEAST_WEIGHT = 0.25
# The range that NOAA gives for its files of Palmer's indices.
_BOUND = 20.0


def _averaging(months: np.ndarray) -> np.ndarray:
    """The matrix that turns a series into its twelve calendar-month means."""
    member = months == np.arange(12)[:, None]
    return member / member.sum(axis=1, keepdims=True)


def _departure(rain: np.ndarray, balance: np.ndarray, fitted: np.ndarray) -> np.ndarray:
    """Rain minus the rain that is "climatically appropriate for existing conditions" (CAFEC)."""
    appropriate = (fitted[..., :4] * balance[..., 4:8]) @ np.array([1.0, 1.0, 1.0, -1.0])
    return rain - appropriate - fitted[..., -1]


def _calibrate(
    rain: np.ndarray, balance: np.ndarray, months: np.ndarray, averaging: np.ndarray
) -> np.ndarray:
    """For each calendar month: four CAFEC coefficients, the weight K and the fixed runoff."""
    means = averaging @ balance
    actual, potential = means[:, :4], means[:, 4:8]
    # Where a term could never happen, its coefficient takes the conventional value.
    shares = np.tile([1.0, 1.0, 1.0, 0.0], (12, 1))
    np.divide(actual, potential, out=shares, where=potential > 1e-9)
    # A stored millimetre adds gamma to the appropriate rain, and takes beta from it.
    shares[:, 2] = np.minimum(shares[:, 2], 1 + shares[:, 1])
    fixed = actual[:, 2] - shares[:, 2] * potential[:, 2]
    departure = _departure(rain, balance, np.column_stack([shares, fixed]).take(months, axis=0))
    typical = np.maximum(averaging @ np.abs(departure) / _INCH, _TRACE)
    demand = potential[:, 0] + actual[:, 1] + actual[:, 2]
    supply = np.maximum(averaging @ rain + actual[:, 3], _TRACE * _INCH)
    weight = np.maximum(1.5 * np.log10((demand / supply + 2.8) / typical) + 0.5, _LEAST_WEIGHT)
    return np.column_stack([shares, 17.67 * weight / (weight @ typical), fixed])


def _kinds(z: np.ndarray, table: np.ndarray, *, backtrack: bool) -> np.ndarray:
    """The indices of ``KINDS``, from the Z-index and its table of spells."""
    pdsi = spells.backtrack(table) if backtrack else table[..., spells.PDSI]
    in_force = table[..., spells.X3]
    kinds = np.array([pdsi, np.where(in_force != 0, in_force, pdsi), table[..., spells.PMDI], z])
    return kinds.clip(-_BOUND, _BOUND)


class Palmer:
    """One of Palmer's indices, from rain and potential evapotranspiration in mm.

    Palmer (1965) fitted his formula to the central United States. Four limits keep it bounded,
    and rising with rain, in other climates:

    - K' is at least 0.25. His falls below that once a month's typical departure passes about
      140 mm, and then turns negative, so that a wet monsoon month would count as dry.
    - The runoff coefficient γ is at most 1 + β, and the rest of the month's normal runoff is a
      fixed amount. His divides runoff by the water in the soil, which is next to none when a
      monsoon breaks, so that a wet May would make a drought of June.
    - A month's typical departure and normal supply are at least 0.01 inch, so that rain counts
      in a month that had none during the calibration.
    - Z and the indices are held within ±20, the range of NOAA's files. A desert's rare storm
      reaches that.

    Parameters
    ----------
    kind
        ``"pdsi"``, ``"phdi"``, ``"pmdi"`` or ``"z"``.
    awc
        Available water capacity of both soil layers together, in mm. The soil starts full.
    backtrack
        Rewrite earlier months once a spell is confirmed, as a published PDSI does. This looks
        ahead. By default each month keeps the value that it had at the time.
    gaps
        ``"refuse"`` a missing month, or give it its calendar month's ``"normal"``.

    Examples
    --------
    >>> from drought_lib.indices import Thornthwaite
    >>> from drought_lib.records.datasets import load
    >>> site = load("plains").site()
    >>> pet = Thornthwaite(site.latitude).fit(site.temperature).transform(site.temperature)
    >>> pdsi = Palmer(awc=150).fit(site.rain, pet).transform(site.rain, pet)
    >>> round(float(pdsi["1934-08"]), 1)
    -4.8
    """

    classes = PALMER
    needs_pet = True
    bound = _BOUND
    _fitted: tuple[str, ...] = ("coefficients", "fixed_runoff")

    def __init__(
        self,
        kind: str = "pdsi",
        *,
        awc: float = DEFAULT_AWC,
        backtrack: bool = False,
        gaps: str = "refuse",
    ):
        if kind not in KINDS:
            raise unknown("Palmer index", kind, KINDS)
        if not SURFACE_MM <= awc <= 5000:
            raise InputError(
                f"awc is in millimetres and includes the {SURFACE_MM} mm surface layer, so it "
                f"must be from {SURFACE_MM} to 5000, not {awc}. Seven inches is 177.8."
            )
        self.kind, self.awc, self.backtrack, self.gaps = kind, float(awc), backtrack, gaps

    @property
    def label(self) -> str:
        """The index's initials."""
        return self.kind.upper()

    def _weather(self, rain: Record, pet: Record | None) -> list[pd.DataFrame]:
        table = amounts(rain)
        weather = {
            "rain": table,
            "evapotranspiration (or temperature)": pet_for(table, pet, self.label),
        }
        return [
            each.apply(refuse_or_fill, what=what, gaps=self.gaps, calibration=self.calibration_)
            if np.isnan(each.to_numpy()).any()
            else each
            for what, each in weather.items()
        ]

    def _balances(self, weather: list[pd.DataFrame]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for rain, pet in zip(*(each.to_numpy().T.copy() for each in weather), strict=True):
            yield rain, water_balance(rain, pet, self.awc, SURFACE_MM, self.awc - SURFACE_MM)

    def fit(
        self, rain: Record, pet: Record | None = None, *, calibration: Span | None = None
    ) -> Self:
        """Learn the CAFEC coefficients and K. Months before the calibration spin up the soil.

        Parameters
        ----------
        rain
            Monthly totals in mm, as a Series or with a column for each site.
        pet
            Potential evapotranspiration, in mm a month.
        calibration
            The first and last month to learn from, as ``YYYY-MM``. By default, the whole record.
        """
        table = amounts(rain)
        dates = within(table, calibration).index
        if len(dates) < 12 * MIN_YEARS:
            raise InputError(
                f"{table.columns[0]}: {dates[0]} to {dates[-1]} is too short to calibrate "
                f"{self.label}, which needs {MIN_YEARS} years. Use a longer record."
            )
        self.calibration_, self.sites_ = (dates[0], dates[-1]), table.columns
        rows, months = slice(-len(dates), None), calendar_months(dates)
        balances = self._balances(self._weather(table.loc[: dates[-1]], pet))
        averaging = _averaging(months)
        fitted = np.array(
            [_calibrate(fell[rows], balance[rows], months, averaging) for fell, balance in balances]
        )
        self.coefficients_, self.fixed_runoff_ = fitted[..., :5], fitted[..., 5]
        doubt_stuck_gauges(table.loc[dates[0] : dates[-1]], self.label)
        return self

    def numbers(self) -> dict[str, np.ndarray]:
        """The fit, as arrays whose first axis is the site."""
        fitted = {name: getattr(self, f"{name}_") for name in self._fitted}
        return {"awc": np.full(len(self.sites_), self.awc), **fitted}

    def restore(self, numbers: dict[str, np.ndarray]) -> None:
        """Take up the fit that :meth:`numbers` gave."""
        self.awc = float(numbers["awc"][0])
        vars(self).update({f"{name}_": numbers[name] for name in self._fitted})

    def _z(
        self, site: int, rain: np.ndarray, balance: np.ndarray, months: np.ndarray
    ) -> np.ndarray:
        by_month = np.column_stack([self.coefficients_[site], self.fixed_runoff_[site]])
        fitted = by_month.take(months, axis=0)
        return (fitted[..., 4] * _departure(rain, balance, fitted) / _INCH).clip(-_BOUND, _BOUND)

    def _spells(self, site: int, z: np.ndarray, start: np.ndarray) -> np.ndarray:
        return spells.spells(z, start)

    def _run(self, rain: Record, pet: Record | None) -> Iterator[tuple[np.ndarray, ...]]:
        """The water balance, Z-index and spell table of each site."""
        weather = self._weather(rain, pet)
        lone = isinstance(rain, pd.Series) and len(self.sites_) == 1
        sites = [0] if lone else positions(self.sites_, weather[0].columns)
        months = calendar_months(weather[0].index)
        for site, (fallen, balance) in zip(sites, self._balances(weather), strict=True):
            z = self._z(site, fallen, balance, months)
            yield balance, z, self._spells(site, z, np.zeros(len(spells.COLUMNS)))

    def transform(self, rain: Record, pet: Record | None = None) -> Record:
        """The index for each month.

        Parameters
        ----------
        rain, pet
            Rain and potential evapotranspiration at the fitted sites, in mm a month.
        """
        return self.every_kind(rain, pet)[self.kind]

    def every_kind(self, rain: Record, pet: Record | None = None) -> dict[str, Record]:
        """All four indices by name, from one pass through the water balance.

        Parameters
        ----------
        rain, pet
            Rain and potential evapotranspiration at the fitted sites, in mm a month.
        """
        table: pd.DataFrame = amounts(rain)
        values = np.empty((len(KINDS), *table.shape[::-1]))
        for site, (_, z, each) in enumerate(self._run(rain, pet)):
            values[:, site] = _kinds(z, each, backtrack=self.backtrack)
        return {
            kind: labelled(like(rain, pd.DataFrame(each.T, *table.axes, copy=False)), self)
            for kind, each in zip(KINDS, values, strict=True)
        }

    def full_soil(self) -> np.ndarray:
        """The state in which a record begins: the water in each layer, then a row of spells."""
        return np.array([SURFACE_MM, self.awc - SURFACE_MM, *np.zeros(len(spells.COLUMNS))])

    def run_on(
        self, rain: pd.Series, pet: pd.Series, state: np.ndarray
    ) -> tuple[pd.Series, np.ndarray]:
        """The index at the one fitted site, and its state before each month and after the last.

        Parameters
        ----------
        rain, pet
            In mm a month, without gaps.
        state
            As :meth:`full_soil` or an earlier run gave it.
        """
        fallen, demand = rain.to_numpy(copy=True), pet.to_numpy(copy=True)
        balance = water_balance(fallen, demand, self.awc, *map(float, state[:2]))
        z = self._z(0, fallen, balance, calendar_months(rain.index))
        table = self._spells(0, z, state[2:].copy())
        values = _kinds(z, table, backtrack=self.backtrack)[KINDS.index(self.kind)]
        return pd.Series(values, rain.index), np.vstack([state, np.c_[balance[:, -2:], table]])

    def workings(self, rain: pd.Series, pet: pd.Series) -> pd.DataFrame:
        """Every intermediate quantity for one site, as it stood at the time.

        Parameters
        ----------
        rain, pet
            Rain and potential evapotranspiration, in mm a month. The water balance is in mm too.
        """
        parts = np.column_stack(next(self._run(rain, pet)))
        return pd.DataFrame(parts, amounts(rain).index, [*COLUMNS, "z", *spells.COLUMNS])

    def project(
        self, rain: pd.Series, pet: pd.Series | None, origins: np.ndarray, weather: np.ndarray
    ) -> np.ndarray:
        """Run each member's weather on from the soil and the spells as they stood at the origin.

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
        balance, _, table = next(self._run(rain, pet))
        site = 0 if len(self.sites_) == 1 else positions(self.sites_, pd.Index([rain.name]))[0]
        months = calendar_months(rain.index)[origins, None] + np.arange(1, weather.shape[3] + 1)
        result = np.empty(weather.shape[1:])
        for row, origin in enumerate(origins):
            soil = (self.awc, *map(float, balance[origin, -2:]))
            falls, demands = np.ascontiguousarray(weather[:, row])
            runs = [water_balance(*member, *soil) for member in zip(falls, demands, strict=True)]
            z = self._z(site, falls, np.array(runs), months[row] % 12)
            ahead = np.array([self._spells(site, each, table[origin]) for each in z])
            result[row] = _kinds(z, ahead, backtrack=False)[KINDS.index(self.kind)]
        # A member whose weather has a gap is missing from that lead on.
        return np.where(np.isnan(weather.sum(axis=0).cumsum(axis=2)), np.nan, result)
