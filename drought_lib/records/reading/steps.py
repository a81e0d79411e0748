"""How long each value of a record lasts, and how long its months are."""

import numpy as np
import pandas as pd

from drought_lib.records.reading.dates import days_in, has_360_days
from drought_lib.records.reading.readings import Readings, Request, at, shown
from drought_lib.records.reading.variables import SUMMED

# The steps that a record may have, by how many of them make a month. Hours count as days.
MONTHLY, DAILY = 1, 31
STEPS = {2: "half-monthly", 3: "ten-day", 6: "five-day", DAILY: "daily"}
# What ``attrs["reading"]["step"]`` may say. A collection takes the first that any file has.
STEP_NAMES = ("hourly", "daily", "pentadal", "dekadal", "half-monthly", "unknown", "monthly")
MINUTES_A_DAY = 1440


def step_of(sites: list[Readings]) -> int:
    """How many values make a month. A stray second date in a month is a duplicate instead."""
    if any(site.minutes is not None for site in sites):
        return DAILY
    dates = [pd.unique(site.months * 32 + site.days) for site in sites]
    each_month = sum(map(len, dates)) / sum(len(pd.unique(each // 32)) for each in dates)
    if each_month <= 1.5:
        return MONTHLY
    months, days = np.divmod(pd.unique(np.concatenate(dates)), 32)
    for step in (2, 3, 6):
        # Every part of the month is dated by the same one of its days, or by its last.
        part, length = parts_of(months, days, step)
        offsets = days - part * (30 // step)
        regular = (offsets == length).all() or offsets.min() == offsets.max() > 0
        if regular and each_month > 0.75 * step:
            return step
    return DAILY


def step_name(sites: list[Readings], step: int) -> str:
    """The step in words, or "unknown" if a few dated values could as well be single days."""
    if any(site.minutes is not None for site in sites):
        return "hourly"
    if step != MONTHLY:
        return {3: "dekadal", 6: "pentadal"}.get(step, STEPS[step])
    keys = pd.unique(np.concatenate([site.months * 32 + site.days for site in sites]))
    months, days = np.divmod(keys, 32)
    regular = days.min() == days.max() or (days == days_in(months)).all()
    return "unknown" if days.any() and len(set(months)) < (3 if regular else 12) else "monthly"


def parts_of(months: np.ndarray, days: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """The part of its month that each date is in, from 0, and the part's length in days."""
    if step == DAILY:
        return days - 1, np.ones_like(days)
    usual = 30 // step
    part = np.clip((days - 1) // usual, 0, step - 1)
    return part, np.where(part == step - 1, days_in(months) - usual * part, usual)


def share_of_day(site: Readings) -> float:
    """The share of a day from one value to the next. The times must keep to one step."""
    if site.minutes is None:
        return 1.0
    days = site.months.astype("datetime64[M]").astype("datetime64[D]").astype(int) + site.days
    times, rows = np.unique(days * MINUTES_A_DAY + site.minutes, return_index=True)
    gaps = np.diff(times)
    if not (gaps < MINUTES_A_DAY).any():
        return 1.0
    usual = int(np.bincount(gaps[gaps < MINUTES_A_DAY]).argmax())
    if (uneven := gaps % usual > 0).any() or MINUTES_A_DAY % usual:
        raise at(
            site.lines[rows[np.argmax(uneven) + 1]],
            f"{shown(site.site)} has several values a day, at uneven times: most are {usual} "
            "minutes apart. Hourly and other steps must be even. Combine the values into days.",
        )
    return usual / MINUTES_A_DAY


def month_lengths(sites: list[Readings], months: np.ndarray, request: Request) -> np.ndarray:
    """The days of each month, in the calendar that a daily file keeps to.

    Climate models leave out 29 February or give every month 30 days. Daymet leaves out the last
    day of a leap year.
    """
    lengths = days_in(months)
    keys = pd.unique(np.concatenate([pd.unique(each.months * 32 + each.days) for each in sites]))
    if has_360_days(*np.divmod(keys, 32)):
        request.notes.append("a calendar of 360 days")
        return np.full_like(lengths, 30)
    counts = np.bincount(keys // 32 - months[0], minlength=len(months))
    leap = days_in(months - months % 12 + 1) == 29
    for month, day in ((1, "29 February"), (11, "31 December in leap years")):
        these = leap & (months % 12 == month)
        short = these & (counts == lengths - 1)
        if not short.any() or np.isin(months[these] * 32 + lengths[these], keys).any():
            continue
        if short.sum() > 1:
            request.notes.append(f"a calendar of 365 days, with no {day}")
            return lengths - these
        summed = request.variable in SUMMED and request.options.min_coverage is None
        if short[:-1].any() and summed:
            request.doubts.append(
                f"It has no {day}, so that month is missing. If its calendar has 365 days, "
                "--min-coverage 0.96 keeps the month, and any other that lacks a single day."
            )
    return lengths


def coarser_months(dates: np.ndarray, step: int, share: float) -> np.ndarray:
    """The months whose values keep to a longer step than the record's, as days among hours do.

    ``dates`` are in order, and are 32 times the ordinal month plus the day.
    """
    months, first, counts = np.unique(dates // 32, return_index=True, return_counts=True)
    lengths = days_in(months)
    days = np.unique(np.unique(dates) // 32, return_counts=True)[1]
    found = (days == lengths) & (counts % lengths == 0) & (counts * share <= lengths / 2)
    # Months or dekads: three months running have their few values on the same days.
    start = np.where(dates[first] % 32 == lengths, 0, dates[first] % 32)
    few = (counts < step) & np.isin(counts, (1, 2, 3, 6))
    same = few[1:] & (np.diff(months) == 1) & (np.diff(counts) == 0) & (np.diff(start) == 0)
    middles = months[1:-1][same[1:] & same[:-1]]
    return months[found | np.isin(months, np.r_[middles - 1, middles, middles + 1])]
