"""What the models may assume of a drought index."""

from typing import Protocol, Self

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.indices.classes import Classes
from drought_lib.records.monthly import Record, Span, as_monthly

# Millimetres a month that no gauge could measure, but that a model's rounding can leave.
RESIDUE = 1e-3


class Index(Protocol):
    """A drought index. ``pet`` is ignored by those that need only rain."""

    classes: Classes
    needs_pet: bool
    bound: float

    @property
    def label(self) -> str:
        """A name for axes and sentences, such as ``SPI-3``."""

    def fit(
        self, rain: Record, pet: Record | None = None, *, calibration: Span | None = None
    ) -> Self:
        """Learn what is normal from the calibration period, by default the whole record."""

    def transform(self, rain: Record, pet: Record | None = None) -> Record:
        """The index for each month of a record."""

    def project(
        self, rain: pd.Series, pet: pd.Series | None, origins: np.ndarray, weather: np.ndarray
    ) -> np.ndarray:
        """The index that would follow if given weather came after each origin.

        ``origins`` are positions in ``rain``. ``weather`` has the axes (rain or
        evapotranspiration, origin, member, lead), and the result has the last three.
        """


def as_table(record: Record) -> pd.DataFrame:
    """A record as a table, with a column per site."""
    monthly = as_monthly(record)
    return monthly.to_frame() if isinstance(monthly, pd.Series) else monthly


def like(record: Record, table: pd.DataFrame) -> Record:
    """A table as the kind of record that the caller gave."""
    return table.iloc[:, 0].rename(record.name) if isinstance(record, pd.Series) else table


def amounts(record: Record) -> pd.DataFrame:
    """A table of water amounts, refused if any is infinite, or negative by more than rounding."""
    table = as_table(record)
    values = table.to_numpy()
    if not ((values < 0) | (values == np.inf)).any():
        return table
    wrong = (values < -RESIDUE) | (values == np.inf)
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(
            f"{table.columns[column]} has {values[row, column]:g} in {table.index[row]}, which "
            "cannot be an amount of water. If it marks a missing month, make it NaN."
        )
    return table.clip(lower=0)


def pet_for(rain: pd.DataFrame, pet: Record | None, label: str) -> pd.DataFrame:
    """Evapotranspiration on the months and sites of ``rain``. One column serves every site."""
    if pet is None:
        raise InputError(
            f"{label} needs evapotranspiration as well as rain. Give a file of it (pet), or a "
            "file of temperature and the latitude."
        )
    table = amounts(pet).reindex(rain.index)
    if table.shape[1] == 1:
        return pd.DataFrame(np.tile(table.to_numpy(), rain.shape[1]), rain.index, rain.columns)
    return table.iloc[:, positions(table.columns, rain.columns, "evapotranspiration")]


def positions(known: pd.Index, sites: pd.Index, what: str = "calibration") -> np.ndarray:
    """Where each of ``sites`` stands among the ``known`` ones."""
    found = known.get_indexer(sites)
    if (found < 0).any():
        raise InputError(f"There is no {what} for site {sites[found < 0][0]!r}.")
    return found


# What each record that an index is made from is called.
WORDS = {"rain": "rain", "flow": "flow", "soil": "soil moisture"}


def variable_of(index: Index) -> str:
    """What the record behind an index holds."""
    return {"SSMI": "soil", "SSFI": "flow"}.get(getattr(index, "name", ""), "rain")
