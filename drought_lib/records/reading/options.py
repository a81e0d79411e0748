"""What a user can say about a file that the file does not say itself."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from drought_lib.errors import InputError, RecordWarning

CHOICES = {
    "date_order": ("dmy", "mdy"),
    "decimal": (".", ","),
    "water_year": ("start", "end", "calendar"),
    "season_month": ("middle", "last"),
}
# The options that only some files have a use for, and which files those are.
NEEDS = {
    "sheet": "a workbook",
    "encoding": "a text file",
    "site_column": "a table with a column of sites",
    "date_order": "dates such as 01/02/1980",
    "start": "two-digit years, or an array without dates",
    "water_year": "a table of years that do not begin in January",
    "season_month": "three-month seasons, such as DJF",
    "min_coverage": "months that are made from days or other short steps",
}
_SERVED: ContextVar[set[str]] = ContextVar("served")


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. An ordinary file needs none.

    Parameters
    ----------
    units
        Those of the file: a depth (mm, tenths, cm, m, inches, hundredths), a rate such as mm/day
        or kg m-2 s-1, C, F, K, m3/s, l/s or cfs.
    column
        The column that holds the variable. Any column goes by its heading or its number, from 1.
    sites
        The sites to keep, in this order.
    site_column
        The column that names the sites, or several with commas between, as in ``"lat,lon"``.
    date_order
        ``"dmy"`` if 01/02/2000 is in February, ``"mdy"`` if it is in January.
    decimal
        The decimal mark, ``"."`` or ``","``.
    encoding
        The code page of a file that is not Unicode.
    sheet
        The sheet of a workbook.
    missing
        Further codes that stand for a missing value.
    min_coverage
        The share of its days that a month needs: by default 1 for a sum and 0.8 for a mean.
    water_year
        For a year table that does not begin in January: whether a row carries the year of its
        ``"start"`` or its ``"end"``, or holds the months of one ``"calendar"`` year.
    season_month
        Whether a three-month season is dated by its ``"middle"`` (default) or ``"last"`` month.
    start
        The first month, as ``YYYY-MM``, of a file with two-digit years or without dates.
    trace
        Codes that stand for an amount too small to measure, which is read as zero.
    header_row
        The line of the heading, counted from 1, or 0 if the table has none.
    date_columns
        The column of dates, or those of year, month, day and hour, in that order.
    """

    units: str | None = None
    column: str | None = None
    sites: Sequence[str] = ()
    site_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    missing: Sequence[str] = ()
    min_coverage: float | None = None
    water_year: str | None = None
    season_month: str | None = None
    start: str | None = None
    trace: Sequence[str] = ()
    header_row: int | None = None
    date_columns: Sequence[str] = ()

    def __post_init__(self) -> None:
        # Notebook parameters arrive as plain literals: "" for none, one name without its list.
        for name in ("units", "column", "site_column", "encoding", "sheet", "start", *CHOICES):
            value = getattr(self, name)
            object.__setattr__(self, name, None if value in (None, "") else str(value))
        for name in ("sites", "missing", "trace"):
            object.__setattr__(self, name, _texts(getattr(self, name)))
        dates = (part.strip() for each in _texts(self.date_columns) for part in each.split(","))
        object.__setattr__(self, "date_columns", tuple(dict.fromkeys(filter(None, dates))))
        line = "" if self.header_row is None else str(self.header_row)
        if line and not (line.isdecimal() and len(line) < 10):
            raise InputError(
                f"--header-row cannot be {self.header_row!r}. Give the number of the heading's "
                "line, counted from 1, or 0 if there is none."
            )
        object.__setattr__(self, "header_row", int(line) if line else None)
        for name, valid in CHOICES.items():
            if getattr(self, name) not in (None, *valid):
                raise InputError(
                    f"--{name.replace('_', '-')} cannot be {getattr(self, name)!r}. "
                    f"Choose {' or '.join(map(repr, valid))}."
                )
        share = self.min_coverage
        if share is not None and not (isinstance(share, int | float) and 0 < share <= 1):
            raise InputError(
                f"--min-coverage cannot be {share!r}. Give a share of the month's days, "
                "above 0 and at most 1, such as 0.9."
            )


def _texts(given: object) -> tuple[str, ...]:
    if given is None or (isinstance(given, str) and not given):
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (str(given),)
    return tuple(dict.fromkeys(str(each) for each in given))


def served(*names: str) -> None:
    """Record that the file being read has a use for these options of ``NEEDS``."""
    _SERVED.get(set()).update(names)


@contextmanager
def warning_of_idle(given: Mapping[str, object]) -> Iterator[None]:
    """Warn of each option that was given, and that no file read in the block had a use for."""
    used: set[str] = set()
    token = _SERVED.set(used)
    try:
        yield
    finally:
        _SERVED.reset(token)
    for name, need in NEEDS.items():
        if given.get(name) not in (None, "") and name not in used:
            message = f"The option --{name.replace('_', '-')} has no effect here. It is for {need}."
            warnings.warn(message, RecordWarning, stacklevel=3)
