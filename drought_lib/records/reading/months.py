"""From readings to a record: one value a month for each site, in the library's units."""

import warnings
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.records.reading import limits
from drought_lib.records.reading.amounts import (
    RESIDUES,
    first_negative,
    negative_advice,
    residue_note,
)
from drought_lib.records.reading.dates import days_in, has_360_days
from drought_lib.records.reading.options import ReadOptions, served
from drought_lib.records.reading.readings import Readings, Request, at, listed, shown
from drought_lib.records.reading.steps import (
    DAILY,
    MINUTES_A_DAY,
    MONTHLY,
    STEPS,
    coarser_months,
    month_lengths,
    parts_of,
    share_of_day,
    step_of,
)
from drought_lib.records.reading.units import LIBRARY, converted, unit_option
from drought_lib.records.reading.variables import SUMMED
from drought_lib.records.reading.words import ENGLISH

MEAN_COVERAGE = 0.8
# Sums and conversions are rounded here, so that 0.1 + 0.2 mm is the 0.3 of a monthly file.
DECIMALS = 10
# More than the minutes of a day.
CLOCK = 2048
STEP_CHANGES = "The record's step changes"


@dataclass(frozen=True)
class Values:
    """Numbers in order of time, each of which lasts a ``share`` of its step.

    ``keys`` are 32 times the ordinal month plus the day, times ``CLOCK``, plus the minute.
    """

    keys: np.ndarray
    numbers: np.ndarray
    share: float = 1.0


def label(month: int) -> str:
    """An ordinal month as ``YYYY-MM``."""
    return f"{1970 + month // 12:04d}-{month % 12 + 1:02d}"


def check_extent(sites: list[Readings]) -> None:
    """Refuse dates that span too long or are not monthly, before any value is read."""
    months = np.concatenate([site.months for site in sites])
    lines = np.concatenate([site.lines for site in sites])
    if not len(months):
        raise InputError("It holds no values.")
    first, last = months.argmin(), months.argmax()
    span = months[last] - months[first] + 1
    if span > 12 * limits.YEARS:
        raise InputError(
            f"It runs from {label(months[first])} (line {lines[first]}) to {label(months[last])} "
            f"(line {lines[last]}), and the limit is {limits.YEARS} years. Check those dates."
        )
    limits.at_most(limits.CELLS, span * len({site.site for site in sites}), "months at all sites")
    distinct = np.sort(pd.unique(months))
    seasons = np.unique(distinct % 12)
    if len(distinct) >= 3 * len(seasons) and len(seasons) <= 4 and np.diff(distinct).min() > 1:
        raise InputError(
            f"It has only {listed([ENGLISH[each] for each in seasons])} of each year, so it is "
            "not a monthly record. All twelve months are needed."
        )


def to_months(
    frame: pd.DataFrame,
    variable: str = "rain",
    *,
    units: str | None = None,
    min_coverage: float | None = None,
) -> pd.DataFrame:
    """A monthly record from daily, five-day, ten-day or monthly values on a ``DatetimeIndex``.

    The rule is that of ``read_record``, and ``units`` and ``min_coverage`` are its options.

    Examples
    --------
    >>> days = pd.date_range("2000-01-01", "2000-03-15")
    >>> to_months(pd.DataFrame({"Lamar": 2.0}, index=days)).Lamar.tolist()
    [62.0, 58.0]
    """
    dates = pd.DatetimeIndex(frame.index).tz_localize(None).normalize()
    if dates.hasnans or dates.has_duplicates or frame.empty:
        raise InputError("Give one value a day at most, each with its date.")
    request = Request("", variable, ReadOptions(min_coverage=min_coverage))
    unit = unit_option(units, variable) if units else None
    when = dates.to_period("M").asi8, dates.day.to_numpy(), np.zeros(len(dates), dtype=int)
    numbers = list(frame.to_numpy(dtype=float, na_value=np.nan).T)
    names = [str(name) for name in frame.columns]
    if len(set(names)) < len(names):
        raise InputError("Two columns have the same name. Give each site its own.")
    sites = [Readings(name, each, *when, unit) for name, each in zip(names, numbers, strict=True)]
    months = dates.to_period("M")
    if months.has_duplicates and step_of(sites[:1]) == MONTHLY:
        twice = dates[months == months[months.duplicated()][0]].sort_values()
        raise InputError(
            f"{twice[0]:%Y-%m-%d} and {twice[1]:%Y-%m-%d} are in one month, but most months have "
            "one value. Totals over 28 or 30 days cannot be made into months. If the dates were "
            "converted to another time zone, convert them back with tz_convert."
        )
    record = monthly_record(sites, numbers, request)
    for doubt in request.doubts:
        if doubt.startswith(STEP_CHANGES):
            warnings.warn(doubt, RecordWarning, stacklevel=2)
    return record.set_axis(frame.columns, axis="columns")


def monthly_record(
    sites: list[Readings], numbers: list[np.ndarray], request: Request
) -> pd.DataFrame:
    """A column for each site, from the first month that has a value to the last."""
    step = step_of(sites)
    coverage = request.options.min_coverage or (
        1.0 if request.variable in SUMMED else MEAN_COVERAGE
    )
    parts: dict[str, dict[str, list]] = defaultdict(lambda: defaultdict(list))
    for site, values in zip(sites, numbers, strict=True):
        parts[site.site][site.extreme].append((site, values))
    first = min(site.months.min() for site in sites if len(site.months))
    last = max(site.months.max() for site in sites if len(site.months))
    calendar = np.arange(first, last + 1)
    grid = np.full((len(calendar), len(parts)), np.nan)
    partial, shares, coarse = 0, set(), set()
    lengths = month_lengths(sites, calendar, request) if step == DAILY else days_in(calendar)
    days = pd.Series(lengths, calendar)
    for place, halves in enumerate(parts.values()):
        values_ = _combined({key: _distinct(half, step, request) for key, half in halves.items()})
        if step != MONTHLY:
            grid[:, place], dropped = _aggregated(values_, step, days, coverage, request)
            partial += dropped
            if dropped:
                longer = coarser_months(values_.keys // CLOCK, step, values_.share)
                coarse.update(longer[np.isnan(grid[longer - first, place])].tolist())
            shares.add(values_.share)
        else:
            grid[values_.keys // CLOCK // 32 - first, place] = values_.numbers
    filled = np.flatnonzero(~np.isnan(grid).all(axis=1))
    for (name, halves), values in zip(parts.items(), grid.T, strict=True):
        request.blank[name] = _blank_months(halves, calendar[np.isnan(values)])
    if request.allow_empty and (len(filled) or any(map(len, request.blank.values()))):
        filled = np.arange(len(calendar))
    if not len(filled):
        raise InputError(
            "No month has enough of its days. Totals over weeks cannot be read. If the values are "
            "daily or hourly, --min-coverage lowers the share that a month needs; a sum then "
            "counts the others as dry."
            if partial
            else f"It holds no values for {listed(list(parts))}."
        )
    if request.residues:
        request.notes.append(residue_note(request.residues))
    if coarse:
        request.doubts.append(
            f"{STEP_CHANGES}: from {label(min(coarse))} to {label(max(coarse))}, the values of "
            f"{len(coarse):,} month{'s' * (len(coarse) > 1)} are further apart than the others, "
            "and were not read. Combine the shorter steps, so that all the rows have one step."
        )
    if step != MONTHLY:
        served("min_coverage")
        request.notes.insert(0, _rule(request, step, min(shares), coverage, partial))
    rows = slice(filled[0], filled[-1] + 1)
    index = pd.PeriodIndex.from_ordinals(calendar[rows], freq="M", name="date")
    # Adding zero turns -0.0 into 0.0.
    return pd.DataFrame(grid[rows] + 0.0, index=index, columns=list(parts))


def _blank_months(halves: dict[str, list], missing: np.ndarray) -> np.ndarray:
    """Those of a site's ``missing`` months that have an empty cell or a missing code."""
    if not len(missing):
        return missing
    empty = [
        site.months[np.isnan(numbers) & (site.days <= days_in(site.months))]
        for half in halves.values()
        for site, numbers in half
    ]
    return np.intersect1d(np.concatenate(empty), missing)


def _rule(request: Request, step: int, share: float, coverage: float, partial: int) -> str:
    verb = "summed" if request.variable in SUMMED else "averaged"
    needs = "every day" if coverage == 1 else f"{coverage:.0%} of its days"
    if coverage < 1 and request.variable in SUMMED:
        needs += ", and the others counting as zero"
    lost = f" ({partial:,} had too few)" if partial else ""
    minutes = round(share * MINUTES_A_DAY)
    hourly = f"{minutes}-minute" if minutes % 60 else f"{minutes // 60}-hourly".removeprefix("1-")
    return f"{STEPS[step] if share == 1 else hourly} values {verb}, a month needing {needs}{lost}"


def _distinct(parts: list[tuple[Readings, np.ndarray]], step: int, request: Request) -> Values:
    """A site's values in the library's units, once each. A date may repeat only its own value."""
    cells, months, days, lines = (
        np.concatenate([getattr(part, name) for part, _ in parts])
        for name in ("cells", "months", "days", "lines")
    )
    clocks = [part.minutes for part, _ in parts if part.minutes is not None]
    minutes = np.concatenate(clocks) if clocks else None
    site = Readings(parts[0][0].site, cells, months, days, lines, minutes=minutes)
    daily, share = step != MONTHLY, share_of_day(site)
    numbers = np.concatenate([_in_library_units(*part, step, share, request) for part in parts])
    numbers = _amounts(site, numbers, step, request)
    present = np.flatnonzero(~np.isnan(numbers))
    _check_days(site, present, daily)
    keys = (site.months * 32 + (site.days if daily else 0)) * CLOCK
    keys = keys if minutes is None else keys + minutes
    order = present[np.argsort(keys[present], kind="stable")]
    again = np.diff(keys[order]) == 0
    clashes = np.flatnonzero(again & (np.diff(numbers[order]) != 0))
    if len(clashes):
        raise _clash(site, order[clashes[0]], order[clashes[0] + 1], daily)
    kept = np.delete(order, np.flatnonzero(again) + 1)
    return Values(keys[kept], numbers[kept], share)


def _clash(site: Readings, one: int, other: int, daily: bool) -> InputError:
    date = label(site.months[one]) + (f"-{site.days[one]:02d}" if daily else "")
    advice = f"Keep one value a {'day' if daily else 'month'} (combine readings from parts of it)"
    if site.minutes is not None:
        date += " {:02d}:{:02d}".format(*divmod(site.minutes[one], 60))
        advice = "Keep one value for each time (hourly times must not change for the summer)"
    return at(
        site.lines[other],
        f"{shown(site.site)} has {shown(site.cells[other])} for {date}, but "
        f"{shown(site.cells[one])} on line {site.lines[one]}. {advice}. If these are different "
        "sites, give --site-column; if a column tells the day or the hour, give --date-columns.",
    )


def _in_library_units(
    site: Readings, numbers: np.ndarray, step: int, share: float, request: Request
) -> np.ndarray:
    if site.units in (None, LIBRARY.get(request.variable)):
        return numbers
    values = converted(numbers, site.units, share * parts_of(site.months, site.days, step)[1])
    return values.round(DECIMALS) if step == MONTHLY else values


def _amounts(site: Readings, numbers: np.ndarray, step: int, request: Request) -> np.ndarray:
    """Refuse an impossible value by its line, before a sum can hide it."""
    variable = request.variable
    if fault := first_negative(numbers, site.months, variable, daily=step == DAILY):
        row = fault.position
        cell, line = str(site.cells[row]), site.lines[row]
        # The values of a frame are on no line, and no option applies to them.
        advice = negative_advice(fault, variable, cell if line else None, variable == "rain")
        if line:
            raise at(line, f"{shown(cell)} for {shown(site.site)} {advice}")
        raise InputError(f"{cell} for {shown(site.site)} in {label(site.months[row])} {advice}")
    if variable in RESIDUES and variable != "pet" and (below := numbers < 0).any():
        request.residues += int(below.sum())
        return np.where(below, 0.0, numbers)
    return numbers


def _check_days(site: Readings, present: np.ndarray, daily: bool) -> None:
    days = site.days[present]
    lengths = (
        30 if daily and has_360_days(site.months, site.days) else days_in(site.months[present])
    )
    wrong = (days > lengths) | (daily & (days == 0))
    if wrong.any():
        row = present[np.argmax(wrong)]
        month, day = label(site.months[row]), site.days[row]
        problem = f"{month}-{day:02d}, which does not exist" if day else f"{month}, among days"
        raise at(site.lines[row], f"{shown(site.cells[row])} is dated {problem}.")


def _combined(halves: dict[str, Values]) -> Values:
    """The values themselves, or the mean of the maximum and the minimum where both exist."""
    if "" in halves:
        return halves[""]
    nothing = Values(np.array([], dtype=int), np.array([]))
    high, low = halves.get("tmax", nothing), halves.get("tmin", nothing)
    keys, in_high, in_low = np.intersect1d(high.keys, low.keys, True, return_indices=True)
    means = ((high.numbers[in_high] + low.numbers[in_low]) / 2).round(DECIMALS + 2)
    return Values(keys, means, high.share)


def _aggregated(
    values: Values, step: int, days: pd.Series, coverage: float, request: Request
) -> tuple[np.ndarray, int]:
    """Each month's sum or mean, and the number of months that had too few of their ``days``."""
    months, dates = np.divmod(values.keys // CLOCK, 32)
    places = months - days.index[0]
    lengths = values.share * parts_of(months, dates, step)[1]
    amounts = values.numbers if request.variable in SUMMED else values.numbers * lengths
    counts = np.bincount(places, weights=lengths, minlength=len(days))
    totals = np.bincount(places, weights=amounts, minlength=len(days))
    enough = (counts > 0) & (counts >= coverage * days.to_numpy() - 1e-6)
    found = totals if request.variable in SUMMED else totals / np.where(counts, counts, 1)
    return np.where(enough, found.round(DECIMALS), np.nan), int(((counts > 0) & ~enough).sum())
