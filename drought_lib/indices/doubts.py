"""What an index says about a record that it serves badly."""

import warnings

import numpy as np
import pandas as pd

from drought_lib.errors import RecordWarning
from drought_lib.indices.index import RESIDUE, Index, as_table

# A standard normal variable passes ±3.09 in 0.2% of months, and a short calibration adds some.
_MANY_SHARE = 0.03
_MANY_MONTHS = 6


def _listed(problems: list[str], most: int) -> str:
    more = f"; and {len(problems) - most} more sites" if len(problems) > most else ""
    return f"{'; '.join(problems[:most])}{more}"


def warn_of_sites(problems: list[str], advice: str, most: int = 20) -> None:
    """One warning for all the sites that share a problem, if there are any."""
    if problems:
        warnings.warn(f"{_listed(problems, most)}. {advice}", RecordWarning, stacklevel=4)


def unvarying(record: pd.Series) -> str:
    """The words for a record in which no calendar month differs from year to year."""
    span = f"from {record.index[0]} to {record.index[-1]}"
    if record.min() == record.max():
        return f"{record.name}: the record is constant, with {record.max():g} in every month {span}"
    return f"{record.name}: each calendar month has the same value in every year {span}"


def doubt_stuck_gauges(rain: pd.DataFrame, label: str) -> None:
    """Warn of rain that never varies, which evapotranspiration that does would hide."""
    values = rain.to_numpy()
    change = np.fmax.reduce(np.abs(values[12:] - values[:-12]))
    stuck = (change <= RESIDUE) & (np.fmax.reduce(values) > RESIDUE)
    warn_of_sites(
        [unvarying(rain.iloc[:, site]) for site in np.flatnonzero(stuck)],
        f"Is this a stuck gauge, or a table of normals? {label} says nothing about its rain.",
    )


def mention_bound(values: pd.Series | pd.DataFrame, index: Index) -> str:
    """A note on the months in which an index is held at its bound, or "" if there is none.

    A site with many such months (over 3%, and at least six) gets a ``RecordWarning`` instead.

    Parameters
    ----------
    values
        The index by month, with a column for each site if there are several.
    index
        The index that gave them.

    Examples
    --------
    >>> from drought_lib.indices import SPI
    >>> dates = pd.period_range("2002-05", periods=3, freq="M")
    >>> spi = pd.Series([-2.4, -3.09, -1.8], dates, name="Holly")
    >>> mention_bound(spi, SPI(3)).split(". ")[0]
    'Holly: SPI-3 is at its bound of ±3.09 in 1 of 3 months (2002-06)'
    """
    table = as_table(values)
    held = np.abs(table.to_numpy()) >= index.bound
    counts, months = held.sum(axis=0), table.count().to_numpy()
    many = (counts > _MANY_SHARE * months) & (counts >= _MANY_MONTHS)

    def words(site: int) -> str:
        dates = ", ".join(table.index[held[:, site]][:3].astype(str))
        share = f"{counts[site]} of {months[site]} months ({dates}{', …' * int(counts[site] > 3)})"
        when = share if months[site] > 1 else dates
        return f"{table.columns[site]}: {index.label} is at its bound of ±{index.bound:g} in {when}"

    warn_of_sites(
        [words(site) for site in np.flatnonzero(many).tolist()],
        "That is too many for chance, and the index cannot rank them. The calibration does not "
        "describe these months: look for gaps written as zeros, or a change of gauge or units. "
        "If the record is sound, a longer calibration period may cover them.",
    )
    few = [words(site) for site in np.flatnonzero((counts > 0) & ~many).tolist()]
    return f"{_listed(few, 3)}. The bound stands for any value beyond it." if few else ""
