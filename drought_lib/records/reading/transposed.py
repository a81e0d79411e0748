"""Tables whose dates or years run along the heading, turned into a row for each value."""

import re
from itertools import pairwise

from drought_lib.records.reading import limits
from drought_lib.records.reading.dates import is_date, is_time, is_year, month_number, whole
from drought_lib.records.reading.numbers import is_number
from drought_lib.records.reading.readings import Row, at
from drought_lib.records.reading.words import SUMMARY, plain, role

# R puts an X before a heading that begins with a digit, and others the variable on either side.
DATED = re.compile(r"(?:X|[A-Za-z]+_(?=\d{4}\D?\d))?(.+?)(?:(?<=\d)_[A-Za-z]\w*)?")


def upright(rows: list[Row]) -> list[Row]:
    """The rows in long form, if time runs across them. Any others come back as they are."""
    for top, heading in enumerate(rows[:-1][:50]):
        times, name = _times_across(heading.cells)
        if not times:
            times, name = _bulletin(rows, top), "date"
        labels = _labels(heading.cells, rows[top + 1].cells, times, name) if times else {}
        if labels or name == "date" and len(times) == len(heading.cells):
            break
    else:
        return rows
    limits.at_most(limits.CELLS, len(times) * len(rows), "cells")
    turned = [Row(heading.line, [*labels.values(), name, "value"])]
    footers = []
    for row in rows[top + 1 :]:
        cells = row.cells + [""] * (len(heading.cells) - len(row.cells))
        if any(cells[len(heading.cells) :]):
            raise at(row.line, "the row has more cells than the heading.")
        if not any(cells[place] for place in times):
            footers.append(row)
        elif not SUMMARY.fullmatch(plain(cells[0])) or len(rows) == top + 2:
            start = [cells[place] for place in labels]
            turned += [Row(row.line, [*start, time, cells[place]]) for place, time in times.items()]
    return rows[:top] + turned + footers


def _bare(cell: str) -> str:
    return match[1] if (match := DATED.fullmatch(cell[:60])) else ""


def _times_across(cells: list[str]) -> tuple[dict[int, str], str]:
    """The cells that are dates, or consecutive years, by position, and which they are."""
    if len(cells) < 4 or not is_time(_bare(cells[len(cells) // 2])):
        return {}, ""
    bare = list(map(_bare, cells))
    dates = {place: cell for place, cell in enumerate(bare) if is_date(cell)}
    if len(dates) >= 3 and 2 * len(dates) >= len(cells):
        return dates, "date"
    years = {place: cell for place, cell in enumerate(bare) if is_year(cell)}
    steps = {abs((whole(b) or 0) - (whole(a) or 0)) for a, b in pairwise(years.values())}
    return (years, "year") if len(years) >= 3 and steps == {1} else ({}, "")


def _bulletin(rows: list[Row], top: int) -> dict[int, str]:
    """The one or two months of a heading such as ``site,2024-06``, if no row below is dated."""
    first, *cells = rows[top].cells
    dates = dict(enumerate(map(_bare, cells[:3]), 1))
    if len(cells) > 2 or role(first) != "site" or not all(map(is_date, dates.values())):
        return {}
    below = (row.cells for row in rows[top + 1 :])
    dated = any(is_year(each[0]) or any(map(is_date, each)) for each in below)
    return {} if dated else dates


def _labels(
    heading: list[str], first: list[str], times: dict[int, str], name: str
) -> dict[int, str]:
    """The headings of the columns that say whose values a row holds. Empty if they date it."""
    others = [place for place in range(min(len(heading), len(first))) if place not in times]
    if any(role(heading[place]) in ("date", "year") or is_date(first[place]) for place in others):
        return {}
    labels = {p: heading[p] for p in others if role(heading[p]) or not is_number(first[p]) or not p}
    if name == "year":
        months = [place for place in labels if month_number(first[place])]
        named = [place for place in months if role(heading[place]) == "month"]
        return labels | {(named or months)[-1]: "month"} if months else {}
    if labels and not {"site", "code", "area"} & set(map(role, labels.values())):
        unknown = [place for place in labels if not role(heading[place])]
        labels |= dict.fromkeys(unknown[:1], "site")
    return labels
