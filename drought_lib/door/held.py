"""From what a pandas or xarray user holds to a monthly table, and back again."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door import values as checks
from drought_lib.door.arrays import aligned, array_like, flattened, is_array, refilled
from drought_lib.door.reading import in_python
from drought_lib.errors import InputError
from drought_lib.records.monthly import Span, as_monthly, month
from drought_lib.records.reading import to_months
from drought_lib.records.reading.units import LIBRARY, converted, unit_named, unit_option

_DATE = r"\d{4}-\d\d(-\d\d([ T][\d:]+)?)?"


@dataclass(frozen=True)
class Held:
    """``table`` has a column for each site of ``given``, on the library's calendar.

    ``axis`` is the time axis to give back, and ``months`` the month of each of its steps. ``days``
    has the values as they came, if there were several in a month.
    """

    given: Any
    table: pd.DataFrame
    axis: pd.Index
    months: pd.PeriodIndex
    days: pd.DataFrame | None = None

    @property
    def step(self) -> str:
        """``daily``, ``monthly``, or ``unknown`` for a few dates that could be lone days."""
        if self.days is not None:
            return "daily"
        if getattr(self.axis, "freqstr", None) in ("M", "ME", "MS"):
            return "monthly"
        if is_array(self.given) and "mon" in str(self.given.attrs.get("units")):
            return "monthly"
        if self.axis.inferred_type == "string" and (self.axis.str.len() == 7).all():
            return "monthly"
        dates = _dates(self.axis, "record")
        regular = dates.day.nunique() == 1 or dates.is_month_end.all()
        return "unknown" if len(dates) < (3 if regular else 12) else "monthly"

    def empty_months(self) -> pd.DataFrame:
        """True where a site was given a missing value, and not merely no row, for a month."""
        if self.days is None:
            return self.table.isna() & self.table.index.isin(self.months)[:, None]
        empty = self.days.isna().groupby(self.days.index.to_period("M")).any()
        return as_monthly(empty).eq(1) & self.table.reindex(as_monthly(empty).index).isna()

    def like(self, values: pd.DataFrame, **attrs: Any) -> Any:
        """Values for the table's sites, in the form that was given."""
        rows = values.reindex(index=self.months, columns=self.table.columns).to_numpy(copy=True)
        if isinstance(self.given, pd.Series):
            result = pd.Series(rows[:, 0], self.axis, name=self.given.name)
        elif isinstance(self.given, pd.DataFrame):
            result = pd.DataFrame(rows, self.axis, self.given.columns, copy=False)
        else:
            result = array_like(self.given, rows, self.axis).rename(attrs["label"])
        result.attrs = attrs
        return result


def hold(
    record: Any,
    variable: str = "rain",
    *,
    what: str | None = None,
    units: str | None = None,
    beside: Any = None,
    scattered: bool = False,
    as_it_is: bool = False,
    takes_units: bool = False,
) -> Held:
    """A Series, DataFrame or DataArray of ``variable``, with the checks that a file would get.

    ``what`` names it in a message. An array's cells are put in the order of the array that it
    stands ``beside``. ``scattered`` allows months that are far apart, as corrections are. A record
    that is only to be drawn is taken ``as_it_is``, codes and all. ``takes_units`` is whether the
    caller has a keyword for this record's units, which a warning may then advise.
    """
    what = what or variable
    record = aligned(record, beside, what) if is_array(record) and is_array(beside) else record
    frame = _frame(record, what)
    dates = _dates(frame.index, what)
    table = pd.DataFrame(_numbers(frame, what), dates, _names(frame.columns, what), copy=False)
    months = dates.to_period("M")
    stated = record.attrs.get("units") if is_array(record) and variable in LIBRARY else None
    unit = unit_option(units, variable) if units else unit_named(str(stated or ""))
    daily, given = months.has_duplicates, table
    if not as_it_is:
        table = checks.without_codes(table, variable, what, units=unit, daily=daily)
        checks.doubt_variable(record, variable)
        checks.doubt_second_conversion(record, variable, unit if units else None)
    assumed = not (units or stated) and checks.is_assumed(record)
    if daily:
        held = _from_days(record, table, frame.index, variable, what, units or stated)
    elif len(months) > 2 and np.diff(np.sort(months.asi8)).min() > 1 and not scattered:
        raise InputError(f"The {what} has no two months in a row. Give a value for each month.")
    elif is_array(record) and variable in LIBRARY and (stated or units):
        from drought_lib.records.grids.arrays import in_library_units

        # That has the doubts of a NetCDF file.
        whole = record if table is given else refilled(record, table)
        values = flattened(in_library_units(whole, variable, units=units), what).to_numpy()
        table = pd.DataFrame(values, dates, table.columns, copy=False)
        return Held(record, checks.checked(as_monthly(table), variable), frame.index, months)
    else:
        values = converted(table.to_numpy(), unit, months.days_in_month.to_numpy()[:, None])
        table = pd.DataFrame(values, dates, table.columns, copy=False)
        held = Held(record, checks.checked(as_monthly(table), variable), frame.index, months)
    checks.doubt(
        held.table, variable, what, assumed=assumed, monthly=not daily, keyword=takes_units
    )
    return held


def _frame(record: Any, what: str) -> pd.DataFrame:
    if is_array(record):
        frame = flattened(record, what)
    elif isinstance(record, pd.Series):
        frame = record.to_frame("site" if record.name is None else record.name)
    elif isinstance(record, pd.DataFrame):
        frame = record
    else:
        raise InputError(_not_a_record(record, what))
    if frame.empty:
        raise InputError(f"The {what} holds no values.")
    return frame


def _from_days(
    record: Any, days: pd.DataFrame, given: pd.Index, variable: str, what: str, units: str | None
) -> Held:
    if days.index.normalize().has_duplicates:
        raise InputError(f"The {what} has several values a day. Make it daily or monthly first.")
    if variable == "index":
        raise InputError(f"The {what} has several values a month. Give one for each month.")
    try:
        table = to_months(days, variable, units=units)
    except InputError as error:
        raise InputError(f"The daily {what}: {in_python(error)}") from None
    # A month's value is known on its last day.
    ends = _timestamps(table.index + 1) - pd.Timedelta(1, "D").as_unit("s")
    if isinstance(given, pd.DatetimeIndex):
        ends = ends.as_unit(given.unit).tz_localize(given.tz)
    axis = table.index if isinstance(given, pd.PeriodIndex) else ends
    return Held(record, table, axis.rename(given.name), table.index, days)


def _timestamps(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    """The first instant of each. In nanoseconds, as pandas 2 has them, dates begin in 1677."""
    return pd.DatetimeIndex(periods.asfreq("s", how="start").asi8.view("datetime64[s]"))


def _not_a_record(record: object, what: str) -> str:
    advice = "Give it dates: pd.Series(values, pd.period_range('1951-01', periods=n, freq='M'))."
    if isinstance(record, str) or hasattr(record, "__fspath__"):
        advice = f"Read the file first: dl.read({str(record)!r})."
    elif hasattr(record, "data_vars"):
        advice = f"Choose one of its variables: {', '.join(map(str, record.data_vars))}."
    elif hasattr(record, "rain"):
        advice = "Give one of its records, such as .rain."
    elif record is None:
        advice = "None was given."
    kind = "" if record is None else f", not a {type(record).__name__}"
    return f"The {what} must be a pandas Series or DataFrame, or a DataArray{kind}. {advice}"


def _dates(index: pd.Index, what: str) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        dates = _timestamps(index)
    elif isinstance(index, pd.DatetimeIndex):
        dates = index.tz_localize(None)
    elif index.inferred_type == "date" or (
        index.inferred_type == "string" and index.str.fullmatch(_DATE).all()
    ):
        dates = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601", errors="coerce"))
    elif all(hasattr(each, "calendar") for each in index):
        # A model's calendar may have days that ours lacks, but it has the same months.
        dates = pd.DatetimeIndex(np.array([f"{x.year:04}-{x.month:02}" for x in index], "M8[s]"))
        if dates.has_duplicates:
            raise InputError(f"The {what} has several steps a month. Make it monthly first.")
    else:
        raise InputError(
            f"The {what} needs dates as its index, and has values such as {index[0]!r}. If the "
            "dates are in a column: frame.set_index(pd.to_datetime(frame.pop('date')))."
        )
    if dates.hasnans:
        raise InputError(f"Row {dates.isna().argmax() + 1} of the {what} has no valid date.")
    if dates.has_duplicates:
        raise InputError(
            f"The {what} has {index[dates.duplicated()][0]} more than once. Give each site a "
            "column of its own, and each date one row."
        )
    return dates


def _names(columns: pd.Index, what: str) -> pd.Index:
    names = pd.Index([" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in columns])
    if names.has_duplicates:
        raise InputError(f"The {what} has two columns named {names[names.duplicated()][0]!r}.")
    return names


def _numbers(frame: pd.DataFrame, what: str) -> np.ndarray:
    for name, kind in frame.dtypes.items():
        if kind.kind not in "fiu":
            found = pd.api.types.infer_dtype(frame[name].dropna())
            if found not in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
                raise InputError(
                    f"{name!r} holds {found} values, not numbers. Each column of the {what} must "
                    "be a site: leave this one out, or let dl.read read the file."
                )
    if (frame.dtypes == np.dtype(object)).any():
        frame = frame.where(frame.notna(), np.nan)
    return frame.to_numpy(float, na_value=np.nan)


def month_of(value: Any, what: str, *, last: bool = False) -> pd.Period:
    """The month of a date or a period. A bare year stands for its first month, or its ``last``.

    Examples
    --------
    >>> month_of("1978-03-15", "test_from"), month_of(1980, "calibration", last=True)
    (Period('1978-03', 'M'), Period('1980-12', 'M'))
    """
    if isinstance(value, pd.Period):
        return value.asfreq("M", how="end" if last else "start")
    text = str(value)
    if len(text) == 4:
        text += "-12" if last else "-01"
    try:
        return month(text[:7] if text[7:8] == "-" else text)
    except InputError:
        raise InputError(f"{what} cannot be {value!r}. Write a month such as '1980-07'.") from None


def span_of(calibration: Any) -> Span | None:
    """The first and last month of a pair, a slice, or text such as ``"1951-01:1980-12"``."""
    if calibration is None:
        return None
    ends = calibration.split(":") if isinstance(calibration, str) else calibration
    if isinstance(ends, slice):
        ends = ends.start, ends.stop
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(
            f"calibration cannot be {calibration!r}. Give its first and last month, such as "
            "('1951-01', '1980-12')."
        )
    return month_of(ends[0], "calibration"), month_of(ends[1], "calibration", last=True)
