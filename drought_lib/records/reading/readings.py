"""What the steps of reading hand to each other."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from drought_lib.errors import InputError, unknown
from drought_lib.records.reading import limits
from drought_lib.records.reading.options import ReadOptions


class Row(NamedTuple):
    """The trimmed cells of a line, and its number in the file."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Readings:
    """A site's cells, still as text, each with its date and its line.

    ``months`` are ordinals of monthly periods; ``days`` is 0 where a date names no day.
    ``extreme`` is "tmax" or "tmin" for the two halves of a mean temperature.
    """

    site: str
    cells: np.ndarray
    months: np.ndarray
    days: np.ndarray
    lines: np.ndarray
    units: str | None = None
    extreme: str = ""
    # The minute of the day, where a site has several values a day.
    minutes: np.ndarray | None = None


@dataclass
class Request:
    """What is asked of one file, and what has been learnt about it so far."""

    stem: str
    variable: str
    options: ReadOptions
    layout: str = ""
    delimiter: str = ""
    prose: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    traces: list[str] = field(default_factory=list)
    residues: int = 0
    # A format that defines its own missing code has no others.
    usual_codes: bool = True
    # "tmin" or "tmax", where the temperature that is asked for is not the mean.
    extreme: str = ""
    named: bool = True
    wind_height: float | None = None
    allow_empty: bool = False
    # Each site's months that have an empty cell and no value.
    blank: dict[str, np.ndarray] = field(default_factory=dict)

    def unnamed(self) -> str:
        """The name of a lone site that the file does not name."""
        self.named = False
        return self.stem

    @property
    def wanted(self) -> str:
        """The kind of column to look for."""
        return self.extreme or self.variable

    def keep(self, sites: Iterable[str]) -> list[str]:
        """Those of the file's sites that were asked for, in the order asked."""
        present = dict.fromkeys(sites)
        folded = {site.casefold(): site for site in present}
        kept = []
        for name in self.options.sites:
            site = name if name in present else folded.get(name.strip().casefold())
            if site is None:
                raise unknown("site", name, present)
            kept.append(site)
        kept = list(dict.fromkeys(kept or present))
        limits.at_most(limits.SITES, len(kept), "sites")
        return kept


class LineError(InputError):
    """A mistake on one line of a file."""


class AdvisedError(LineError):
    """A mistake on one line, whose message already says which option settles it."""


class GridError(InputError):
    """A grid was read as a table of sites."""


class ClimateIndexError(InputError):
    """A signed climate index was read as something else. It reads with ``variable="index"``."""

    def __init__(self, variable: str, evidence: str = "") -> None:
        # One argument is a whole message, as when an error is copied between processes.
        super().__init__(
            f"It looks like a climate index or another anomaly, and not {variable}: {evidence}. "
            'Give an index to --enso or --driver, or read it with variable="index".'
            if evidence
            else variable
        )


def at(line: int, problem: str) -> LineError:
    """The error for a line. ``read_record`` puts the file's name in front."""
    return LineError(f"line {line}: {problem}")


@contextmanager
def showing_options() -> Iterator[None]:
    """Add to an error in finding the table or its dates how to say outright where they are."""
    try:
        yield
    except InputError as error:
        if isinstance(error, AdvisedError | limits.LimitError):
            raise
        raise type(error)(
            f"{error} If the table was misunderstood, give the line of its heading with "
            "--header-row (0 if it has none), its date or its year,month,day with --date-columns, "
            "and its values with --column. A column goes by its heading or its number."
        ) from None


def shown(text: str) -> str:
    """A cell or a line, quoted and short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Sequence[str], most: int = 6) -> str:
    """The first few names, safe to print on one line.

    Examples
    --------
    >>> listed(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    first = [name if name.isprintable() and len(name) <= 60 else shown(name) for name in names]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(first[:most]) + more
