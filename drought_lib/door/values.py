"""The checks that a file's values get, for values that are given in Python."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door.reading import in_python
from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.index import WORDS
from drought_lib.records.reading import ClimateIndexError
from drought_lib.records.reading.amounts import RESIDUES, checked_amounts
from drought_lib.records.reading.codes import codes_in
from drought_lib.records.reading.doubts import TEMPERATURE_RANGE, doubts_about
from drought_lib.records.reading.readings import listed
from drought_lib.records.reading.units import LIBRARY


def is_assumed(record: Any) -> bool:
    """Whether a pandas object's units are a guess. Those that ``dl.read`` found stated are not."""
    return not record.attrs.get("reading", {}).get("stated_units")


def doubt_variable(record: Any, variable: str) -> None:
    """Warn if a record of a dataset, or one from ``dl.read``, is given as another variable."""
    holds, origin = record.attrs.get("variable"), "is a dataset's"
    if holds is None:
        holds, origin = record.attrs.get("reading", {}).get("variable"), "was read as"
    wrong = holds in WORDS and variable in WORDS and holds != variable
    # A formula's result may have inherited the label of its temperatures, but it is larger.
    if holds == "temperature" and variable in ("rain", "pet"):
        wrong = not (np.asarray(record) > TEMPERATURE_RANGE[1]).any()
    if wrong:
        held, taken = (WORDS.get(each, each) for each in (holds, variable))
        advice = "Check the index, and the record."
        if origin == "was read as":
            advice = f"To read {taken}, give dl.read variable={variable!r}."
        message = f"This record {origin} {held}, but is taken as {taken}. {advice}"
        warnings.warn(message, RecordWarning, stacklevel=5)


def doubt_second_conversion(record: Any, variable: str, unit: str | None) -> None:
    """Warn if ``dl.read`` has already converted a record from the units that it is given in."""
    stated = np.ravel(record.attrs.get("reading", {}).get("stated_units")).tolist()
    own = LIBRARY.get(variable)
    if unit in stated and unit not in (None, own):
        message = f"dl.read has already converted this record from {unit} to {own}, and it is now "
        warnings.warn(f"{message}converted again. Leave out units.", RecordWarning, stacklevel=5)


def without_codes(
    table: pd.DataFrame, variable: str, what: str, *, units: str | None, daily: bool
) -> pd.DataFrame:
    """The table, in the units that it came in, with NaN and a warning for each missing code."""
    values = table.to_numpy()
    void, doubts = codes_in(values, list(table), variable, units=units, daily=daily)
    if variable in RESIDUES:
        # An amount below zero is refused by its site and month.
        void &= values > 0
    if void.any():
        row, column = np.argwhere(void)[0]
        codes = listed([f"{each:.7g}" for each in np.unique(values[void])])
        date = table.index[row].strftime("%Y-%m-%d" if daily else "%Y-%m")
        count = f"{void.sum():,} times, first " * int(void.sum() > 1)
        doubts.append(
            f"It has {codes} {count}in {date} at {listed([table.columns[column]])}. That is a code "
            "for a gap, and is taken as missing. Make it NaN to confirm that."
        )
        table = table.mask(void)
    _warn(doubts, what)
    return table


def checked(table: pd.DataFrame, variable: str) -> pd.DataFrame:
    """A monthly table without rounding residues, unless it has an impossible amount."""
    try:
        return checked_amounts(table, variable, assumed=True)[0]
    except ClimateIndexError:
        raise InputError(
            f"These values swing about zero like an index, so they are not {variable}. Give the "
            f"{variable} itself. To backtest a ready-made index, add index=None."
        ) from None


def doubt(
    table: pd.DataFrame,
    variable: str,
    what: str,
    *,
    assumed: bool,
    monthly: bool,
    keyword: bool = False,
) -> None:
    """Warn of what looks wrong in a monthly table.

    ``assumed`` is whether nobody gave its units, and ``keyword`` whether the caller could.
    """
    if variable in ("rain", "pet", "temperature"):
        table = table.dropna(axis=1, how="all")
        doubts = doubts_about(table, variable, list(table) * assumed, monthly=monthly)
        _warn(doubts if keyword else [_without_option(each, variable) for each in doubts], what)


def _without_option(doubt: str, variable: str) -> str:
    """The reader's advice on units, for a caller who must convert the values first."""
    if "--units" not in doubt:
        return doubt
    doubt = re.sub(r"; --units \S+ confirms them", "", doubt)
    doubt = re.sub(r"--units (\S+) makes", r"reading it as \1 makes", doubt)
    return f"{doubt} It must be given in {'°C' if variable == 'temperature' else 'mm a month'}."


def _warn(doubts: list[str], what: str) -> None:
    for each in doubts:
        text = each.replace("name it with --missing", "make it NaN").replace("file's ", "")
        text = text.replace(" --site shows each.", "")
        warnings.warn(f"The {what}: {in_python(text)}", RecordWarning, stacklevel=5)
