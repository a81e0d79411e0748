"""Which units a site's values are in: the cell's, the option's, the column's or the title's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.reading.numbers import MISSING_CODES, SIMPLE, is_number, quantity
from drought_lib.records.reading.readings import Readings, Request, at, shown
from drought_lib.records.reading.units import LIBRARY, UNITS, can_measure, unit_option, units_in


def with_units(readings: list[Readings], request: Request) -> list[Readings]:
    """The readings with their units settled, and split where cells state different ones."""
    variable = request.variable
    if request.options.units:
        asked = unit_option(request.options.units, variable)
        if stated := {each.units for each in readings} - {None, asked}:
            request.doubts.append(
                f"It states {' and '.join(sorted(map(str, stated)))}, "
                f"but was read in {asked} as --units asks."
            )
        readings = [replace(each, units=asked) for each in readings]
    elif variable in LIBRARY and not all(each.units for each in readings):
        around = units_in(request.prose, variable)
        readings = [replace(each, units=each.units or around) for each in readings]
    cells = pd.unique(np.concatenate([each.cells for each in readings]))
    if quantities := {cell: found for cell in cells if (found := quantity(cell))[1]}:
        readings = [part for each in readings for part in _by_cell(each, quantities, request)]
    if variable not in LIBRARY:
        return [replace(each, units=None) for each in readings]
    for each in readings:
        if each.units and not can_measure(each.units, variable):
            raise InputError(
                f"{shown(each.site)} is in {_label(each.units)}, which cannot be converted to "
                f"{_label(LIBRARY[variable])}. Convert the values or choose another --column; "
                "give --units only if that label is wrong."
            )
    return readings


def _label(unit: str) -> str:
    return UNITS[unit].label if unit in UNITS else shown(unit)


def _by_cell(
    site: Readings, quantities: dict[str, tuple[str, str | None]], request: Request
) -> list[Readings]:
    """A part for each unit that the site's cells state, as in ``15 mm``."""
    distinct = pd.unique(site.cells)
    own = {cell: quantities[cell] for cell in distinct if cell in quantities}
    bare = [cell for cell in distinct if cell not in own and _needs_units(cell)]
    letters = {cell: cell[len(number) :].strip() for cell, (number, _) in own.items()}
    for cell, letter in letters.items():
        # A lone letter is a flag, unless every number has it. M marks a month as missing.
        fits = can_measure(own[cell][1] or "", request.variable) and letter != "M"
        if len(letter) == 1 and letter.isalpha() and (bare or not fits):
            del own[cell]
    if not own:
        return [site]
    stated = {unit for _, unit in own.values()}
    if (
        bare
        and not site.units
        and stated != {LIBRARY.get(request.variable)}
        and request.variable in LIBRARY
    ):
        raise at(
            site.lines[np.argmax(site.cells == bare[0])],
            f"{shown(bare[0])} has no unit, unlike {shown(next(iter(own)))}. Say what such "
            "numbers are in with --units.",
        )
    if request.options.units and not bare and stated != {site.units}:
        request.doubts.append("Its cells state their own units, so --units was not used.")
    rest = site.units if bare and site.units else min(map(str, stated))
    numbers, units = np.array([own.get(cell, (cell, rest)) for cell in site.cells], object).T
    parts = []
    for unit in pd.unique(units):
        rows = units == unit
        when = site.months[rows], site.days[rows], site.lines[rows]
        minutes = None if site.minutes is None else site.minutes[rows]
        parts.append(Readings(site.site, numbers[rows], *when, unit, site.extreme, minutes))
    return parts


def _needs_units(cell: str) -> bool:
    code = SIMPLE.fullmatch(cell) and float(cell) in MISSING_CODES
    return is_number(cell) and bool(cell.strip("0.,")) and not code


def units_note(readings: list[Readings], variable: str) -> str:
    """What the values are in, and where that came from."""
    if variable not in LIBRARY:
        return "values as they stand"
    target = LIBRARY[variable]
    stated = dict.fromkeys(each.units for each in readings)
    others = [UNITS[name].label for name in stated if name and name != target]
    remarks = [f"converted from {' and '.join(others)}"] if others else []
    if None in stated:
        remarks.append("assumed where the file states no units" if len(stated) > 1 else "assumed")
    return UNITS[target].label + (f" ({'; '.join(remarks)})" if remarks else "")
