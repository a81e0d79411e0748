"""How a record reached a saved calibration: in what units and steps, and with which months empty.

One month cannot show that it is in other units, or that it is only a day. So a calibration
remembers both, and holds each later record to them.
"""

import json
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door.held import Held, is_array
from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.saved import Heading
from drought_lib.records.reading import weather
from drought_lib.records.reading.units import LIBRARY, unit_named


@dataclass(frozen=True)
class Delivery:
    """One record of ``variable``, as it was given.

    ``blank`` is true, by month and site, where it was given as missing. ``step`` is the reader's
    word for its dates. ``option`` has the units that the caller chose, and ``stated`` those of the
    record itself, with None for a site that states none. ``spelt`` words a unit as the caller
    would give it. A ``bare`` pandas object is in the library's units, unless ``option`` says not.
    """

    variable: str
    blank: pd.DataFrame
    step: str
    option: str | None
    stated: tuple[str | None, ...]
    spelt: Callable[[str], str]
    bare: bool = False

    def unit(self, text: str | None = None) -> str | None:
        """The usual name of a unit. By default that of the library's, if the variable has one."""
        if self.variable in weather.UNITS:
            return weather.unit_of(text, self.variable)[0]
        own = LIBRARY.get("temperature" if self.variable in ("tmin", "tmax") else self.variable)
        return own and (unit_named(text) or text if text else own)

    def converts(self, text: str | None) -> bool:
        """Whether values in these units had to be converted."""
        return self.unit(text) != self.unit()


def from_file(record: pd.DataFrame, variable: str, flag: str, option: str | None) -> Delivery:
    """A table that the reader gave with ``allow_empty``. ``flag`` is the option for its units."""
    reading, blank = record.attrs["reading"], np.zeros(record.shape, bool)
    # Pandas copies attrs at every step, so the lists of months do not stay there.
    for site, months in reading.pop("blank", {}).items():
        if months:
            blank[:, record.columns.get_loc(site)] = record.index.astype(str).isin(months)
    stated = tuple(np.ravel(reading["stated_units"]).tolist())
    table = pd.DataFrame(blank, record.index, record.columns)
    return Delivery(variable, table, reading["step"], option, stated, f"{flag} {{}}".format)


def from_grid(grid: Any, variable: str, flag: str, option: str | None) -> Delivery:
    """A NetCDF grid, which has a step in each month. Its empty cells are found block by block."""
    time = grid.values[grid.values.dims[0]]
    units = f"{option} {grid.values.attrs.get('units')}"
    sure = len(grid.steps) > 2 or "mon" in units or "bounds" in {**time.attrs, **time.encoding}
    step, spelt = "monthly" if sure else "unknown", f"{flag} {{}}".format
    return Delivery(variable, pd.DataFrame(), step, option, (grid.scale.unit,), spelt)


def from_python(held: Held, variable: str, option: str | None = None) -> Delivery:
    """What a user holds. A table from ``dl.read`` still knows how its file came."""
    attrs: dict[str, Any] = held.given.attrs
    stated, step, spelling = [None], held.step, "units={!r}"
    if is_array(held.given):
        stated = [attrs.get("units")]
        spelling = spelling if variable == "rain" else f"{variable}.attrs['units'] = {{!r}}"
    elif reading := attrs.get("reading"):
        stated = np.ravel(reading.get("stated_units")).tolist()
        step, spelling = reading.get("step", step), "dl.read(..., units={!r})"
    bare = not (is_array(held.given) or "reading" in attrs)
    blank = held.empty_months()
    # Such a table has a row for every month, even one that its file does not mention.
    for site, runs in json.loads(attrs.get("reading", {}).get("absent", "{}")).items():
        for first, last in runs if site in blank else ():
            blank.loc[first:last, site] = False
    return Delivery(variable, blank, step, option, tuple(stated), spelling.format, bare)


def _key(name: str) -> str:
    return "units" if name == "rain" else f"{name}_units"


def admitted(
    heading: Heading, deliveries: Mapping[str, Delivery], path: str | Path | None
) -> Heading:
    """The heading, with what these records add to it, unless one might be misread.

    The main record is named ``rain``, whatever it holds. ``path`` is the file that was loaded.
    """
    units, stated = dict(heading.units or {}), dict(heading.stated_units or {})
    daily = set(heading.daily or ())
    for name, each in deliveries.items():
        key = _key(name)
        _check_units(each, units.get(key), stated.get(key), path, main=name == "rain")
        if name in daily and each.step == "unknown":
            remedy = "give the file's time its bounds, or add /month to its units"
            if len(each.blank):
                remedy = f"date it without a day, as in {each.blank.index[-1]}"
                remedy += " (in Python, with .to_period('M'))"
            raise InputError(
                f"{path} was saved from {each.variable} that came in days, or other parts of a "
                "month, and the new record has one date in a month. Give the whole month. If the "
                f"value is the month's own, {remedy}."
            )
        if each.option and each.converts(each.option):
            units[key] = each.option
        elif not each.option and (own := [x for x in each.stated if each.converts(x)]):
            stated[key] = str(each.unit(own[0]))
        daily |= set() if each.step in ("monthly", "unknown") else {name}
    known = {"units": units, "stated_units": stated, "daily": sorted(daily)}
    return replace(heading, **{name: each or None for name, each in known.items()})  # type: ignore[arg-type]


def _check_units(
    new: Delivery, option: str | None, stated: str | None, path: str | Path | None, *, main: bool
) -> None:
    saved = option or stated
    # An option may have overruled a wrong label, so then only the same units will do in its place.
    told = all(x and (not option or new.unit(x) == new.unit(option)) for x in new.stated)
    if saved is None or new.option or told:
        return
    how = f"with {new.spelt(saved)}" if option else f"from {new.variable} in {saved}"
    if new.bare and not (main and option):
        message = f"{path} was saved from {new.variable} in {saved}. The new values are taken to "
        message += f"be in {new.unit()}." + f" If they are not, give {new.spelt(saved)}." * main
        warnings.warn(message, RecordWarning, stacklevel=5)
        return
    raise InputError(
        f"{path} was saved {how}, so the units of the new {new.variable} must be stated. Give "
        f"{new.spelt(saved)}, or {new.spelt(str(new.unit()))} if it is in {new.unit()}."
    )
