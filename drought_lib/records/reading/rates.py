"""Monthly totals that carry the label of a daily rate, as NASA POWER's sums do."""

from dataclasses import replace

import numpy as np

from drought_lib.records.reading.calendars import Calendar
from drought_lib.records.reading.doubts import WETTEST
from drought_lib.records.reading.gauges import rough_numbers
from drought_lib.records.reading.readings import Request, shown
from drought_lib.records.reading.table import Table
from drought_lib.records.reading.units import UNITS
from drought_lib.records.reading.variables import Column
from drought_lib.records.reading.words import words


def without_false_rate(
    column: Column, table: Table, calendar: Calendar, rows: np.ndarray, request: Request
) -> Column:
    """The column in a plain depth, if two signs say that its months are not rates.

    The signs are a name that says "sum", an annual column that adds the months up, and more rain
    than falls anywhere. One of the first two alone gives a warning.
    """
    unit = column.units or ""
    if not (unit in UNITS and unit.endswith("/day")) or request.options.units or not len(rows):
        return column
    months, days = calendar.months[rows], calendar.days[rows]
    places = list(calendar.across) or [column.position]
    if len(places) > 12 or len(np.unique(months * 32 + days)) > len(np.unique(months)):
        return column
    values = np.array(
        [rough_numbers(row) for row in table.cells[rows[:600], places[0] : places[-1] + 2]]
    )
    own = values[:, : len(places)]
    named = "sum" in words(column.heading)
    added = values.shape[1] == 13 and np.isclose(own.sum(axis=1), values[:, 12], 0.01).mean() > 0.5
    present = own[~np.isnan(own)]
    flood = len(present) >= 12 and 365 * UNITS[unit].factor * present.mean() > WETTEST
    depth, name = unit.removesuffix("/day"), shown(column.heading or column.name)
    if int(named) + int(added) + int(flood) > 1:
        request.notes.append(f"{name} holds monthly sums, although it is labelled {unit}")
        return replace(column, units=depth)
    doubt = (
        f"{name} is labelled {unit}, so each month is multiplied by its days, but it may hold "
        f"sums. If it does, give --units {depth}; if not, --units {unit}."
    )
    if (named or added) and doubt not in request.doubts:
        request.doubts.append(doubt)
    return column
