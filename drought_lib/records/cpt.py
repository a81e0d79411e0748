"""Grids in the text format of IRI's Climate Predictability Tool, version 10."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.reading.variables import kind_of
from drought_lib.records.reading.words import words

# The width in degrees that is allowed to the cell of a grid with one row and one column.
LONE_CELL = 2.5
_TAG = re.compile(r'cpt:(\w+)\s*=\s*([^,\t"]*)')
_DATE = re.compile(r"(\d{1,4}(?:-\d\d?){0,2})(?:[T ][\d:.Z]+)?")
# The names in CPT's help and in the climate models, beside the words that a table may use.
_FIELDS = dict.fromkeys(["prate", "pre", "rfe"], "rain")
_FIELDS |= dict.fromkeys(["tref", "tmp", "sst", "ssta"], "temperature")
_NOT_RAIN = ("temperature", "tmin", "tmax", "pet", "flow", "soil")


@dataclass(frozen=True)
class Field:
    """One grid of a file. A tag that it leaves out is that of the grid before it."""

    line: int
    tags: dict[str, str]
    latitudes: np.ndarray
    longitudes: np.ndarray
    values: np.ndarray

    @property
    def season(self) -> tuple[pd.Period, pd.Period]:
        """The first and last month. What the end leaves out is that of the start.

        ``1982-12/02`` and ``1982-12-01/02-28`` both end in February 1983.
        """
        text = self.tags.get("T", "")
        try:
            return _months(text)
        except ValueError:
            raise InputError(
                f"Line {self.line}: cpt:T is {text!r}, and not a season of whole months such as "
                "1980-06/09."
            ) from None

    @property
    def variable(self) -> str:
        """What ``cpt:field`` names, such as ``"rain"``. It is empty if the name is not known."""
        name = self.tags.get("field") or "rain"
        kinds = [_FIELDS.get(word) or kind_of(word)[0] for word in words(name)]
        others = [kind for kind in kinds if kind in _NOT_RAIN]
        if others:
            return others[0]
        return "rain" if kinds == ["rain"] or kind_of(name)[0] == "rain" else ""

    def at(self, places: pd.DataFrame) -> pd.Series:
        """The value of the cell that holds each place: NaN if it is missing, or if none does."""
        north = np.abs(places.latitude.to_numpy()[:, None] - self.latitudes)
        east = np.abs((places.longitude.to_numpy()[:, None] - self.longitudes + 180) % 360 - 180)
        steps = [np.abs((np.diff(x) + 180) % 360 - 180) for x in (self.latitudes, self.longitudes)]
        other = np.concatenate(steps).max(initial=0) or LONE_CELL
        height, width = (each.max(initial=0) or other for each in steps)
        inside = (north.min(axis=1) <= 0.501 * height) & (east.min(axis=1) <= 0.501 * width)
        # A place on the line between two cells takes the same one however the grid is ordered.
        row = (north - 1e-9 * self.latitudes).argmin(axis=1)
        column = (east - 1e-9 * (self.longitudes % 360)).argmin(axis=1)
        return pd.Series(np.where(inside, self.values[row, column], np.nan), places.index)


def _months(text: str) -> tuple[pd.Period, pd.Period]:
    """The months of an ISO 8601 interval. Anything else is a ``ValueError``."""
    dates = [_DATE.fullmatch(each.strip()) for each in text.split("/")]
    ends = [[int(part) for part in found[1].split("-")] for found in dates if found]
    if len(ends) != len(dates) or len(ends) > 2:
        raise ValueError
    start, end = ends[0], ends[-1]
    if end[0] < 1000:
        if len(end) >= len(start):
            raise ValueError
        end = start[: -len(end)] + end
        end[0] += end[1] < start[1]
    (year, month, first_day, *_), (closing, last, last_day, *_) = [*start, 1], [*end, 31]
    # A model's calendar may have no 29 February, or no 31st.
    if first_day != 1 or not (28 if last == 2 else 30) <= last_day <= 31:
        raise ValueError
    return pd.Period(date(year, month, 1), "M"), pd.Period(date(closing, last, 1), "M")


def is_cpt(lines: Sequence[str]) -> bool:
    """Whether a file's first lines hold CPT's tags."""
    return any("xmlns:cpt" in line or "cpt:field" in line for line in lines[:10])


def fields(lines: Sequence[str]) -> Iterator[Field]:
    """Each grid in the lines of a file, with NaN for the file's missing code."""
    tags: dict[str, str] = {}
    rows: list[tuple[int, list[str]]] = []
    start = 0
    for number, line in enumerate([*lines, "cpt:end="], 1):
        if found := _TAG.findall(line):
            if rows:
                yield _field(start, tags, rows)
            tags, rows, start = tags | {name: text.strip() for name, text in found}, [], number
        elif start and "cpt:" not in line and "xmlns" not in line and line.strip(' \t"'):
            rows.append((number, line.replace('"', " ").split()))


def _field(line: int, tags: dict[str, str], rows: list[tuple[int, list[str]]]) -> Field:
    row_axis, column_axis = (tags.get(name, "").lower() for name in ("row", "col"))
    if row_axis not in ("y", "lat", "latitude") or column_axis not in ("x", "lon", "longitude"):
        raise InputError(
            f"Line {line}: this is not a grid (cpt:row=Y, cpt:col=X). Give the forecasts for "
            "stations as a CSV file."
        )
    longitudes, *body = (_numbers(*row) for row in rows)
    for (number, _), row in zip(rows[1:], body, strict=True):
        if len(row) != len(longitudes) + 1:
            raise InputError(
                f"Line {number}: there are {len(row) - 1} values for {len(longitudes)} longitudes."
            )
    shape = {"nrow": str(len(body)), "ncol": str(len(longitudes))}
    if not body or any(tags.get(name, size) != size for name, size in shape.items()):
        raise InputError(
            f"Line {line}: the grid has {len(body)} rows and {len(longitudes)} columns, which is "
            "not what its tags say. The file may have been cut short."
        )
    table, (code,) = np.array(body), _numbers(line, [tags.get("missing") or "nan"])
    values = np.where(np.isclose(table[:, 1:], code), np.nan, table[:, 1:])
    return Field(line, tags, table[:, 0], longitudes, values)


def _numbers(line: int, cells: list[str]) -> np.ndarray:
    try:
        return np.array(cells, float)
    except ValueError as error:
        cell = str(error).rpartition(": ")[2]
        raise InputError(f"Line {line}: {cell} is not a number.") from None
