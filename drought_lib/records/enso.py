"""What a Niño-3.4 series must be before a forecast leans on it."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.locations import DATA
from drought_lib.records.monthly import as_monthly

# No month's anomaly has reached 4 °C, and the sea there is never below 20 °C.
LARGEST_TYPICAL = 15.0
# This leaves room for a standardized series, and none for a code such as -9.99.
LARGEST = 8.0
CODES = (9.9, 9.99, 9.999, 99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9)
FEWEST_MONTHS = 60
# NOAA's ONI gives 0.92 to 0.98 over any twenty years. A monthly index is nearer the months.
LIKENESS = 0.8


def checked_enso(enso: pd.Series, *, strict: bool = True) -> pd.Series:
    """A monthly Niño-3.4 anomaly, dated by the month in which it is known.

    A three-month mean that is dated by its middle month, as the Oceanic Niño Index is, holds a
    month of the future. It is recognised beside the bundled monthly series, and moved a month later
    with a warning. If ``strict``, a code such as -99.99 becomes a gap, with a warning too.

    Raises
    ------
    InputError
        If the values are sea temperatures, and not their anomalies.

    Examples
    --------
    >>> months = pd.period_range("1997-11", periods=2, freq="M")
    >>> checked_enso(pd.Series([2.3, 2.2], months)).tolist()
    [2.3, 2.2]
    """
    enso = as_monthly(enso)
    values = enso.to_numpy()
    present = values[~np.isnan(values)]
    if len(present) and (typical := np.median(present)) > LARGEST_TYPICAL:
        raise InputError(
            f"The Niño-3.4 series is typically {typical:.1f}, which is a sea temperature and not "
            "its anomaly. Give the anomaly: the file's ANOM column, or NOAA PSL's nina34.anom.data."
        )
    if strict and (coded := np.isin(abs(values).round(3), CODES)).any():
        warnings.warn(
            f"The Niño-3.4 anomaly is {values[coded][0]:g} in {enso.index[coded][0]}. That is a "
            "code for a gap, and each is taken as missing.",
            RecordWarning,
            stacklevel=2,
        )
        enso = enso.mask(coded)
        values = enso.to_numpy()
    if not _is_centred(enso.index.asi8, values):
        return enso
    warnings.warn(
        "The Niño-3.4 series is a running mean dated by its middle month, like the ONI, so each "
        "value holds the next month's sea temperature. It is dated a month later here.",
        RecordWarning,
        stacklevel=2,
    )
    return enso.set_axis(enso.index + 1)


@cache
def _changes() -> tuple[int, np.ndarray]:
    """The first month, and the changes of the monthly anomaly, its centred and trailing means."""
    table = pd.read_csv(DATA / "nino34.csv", index_col="date")
    monthly = table["nino34"]
    forms = [monthly, monthly.rolling(3, center=True).mean(), monthly.rolling(3).mean()]
    return pd.Period(table.index[0], "M").ordinal, pd.concat(forms, axis=1).diff().to_numpy()


def _is_centred(months: np.ndarray, values: np.ndarray) -> bool:
    first, known = _changes()
    rows = months[1:] - first
    inside = (rows >= 0) & (rows < len(known))
    both = np.column_stack([np.diff(values)[inside], known[rows[inside]]])
    both = both[np.isfinite(both).all(axis=1)]
    if len(both) < FEWEST_MONTHS or not both[:, 0].std():
        return False
    monthly, centred, trailing = np.corrcoef(both.T)[0, 1:]
    return bool(centred > max(monthly, trailing, LIKENESS))
