"""Columns of numbers that are not gauges, told by their headings or by how the numbers behave."""

import re

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.reading.numbers import MISSING_CODES
from drought_lib.records.reading.readings import Request, listed, shown
from drought_lib.records.reading.series import statistics_error, term_of
from drought_lib.records.reading.variables import Column, label_of, unclear
from drought_lib.records.reading.words import SUMMARY, plain, words

FEWEST_ROWS, MOST_ROWS = 24, 4000
# A wider table is one of gauges, among which a few odd ones are to be expected.
MOST_VARIABLES = 20
# Standard deviation over mean, within a calendar month. A gauge's rain is well above these, and
# temperature, humidity and wind are below. Rain over a wet region is too, but exceeds 120 mm.
STEADY_DAYS, STEADY_MONTHS, STEADY_AT_ANY_SIZE = 0.6, 0.25, 0.05
PERCENTILE = re.compile(
    r"(?:.*[ _])?(?:[pq]|pct|perc[a-z]*|(?=[\d.]+(?:%|th)))[ _]?(\d\d?)(?!\d).*"
)


def candidates(columns: list[Column], cells: np.ndarray, request: Request) -> list[Column]:
    """Without the counts, codes, coordinates and counters that stand beside the values."""
    if request.options.column:
        return columns
    asked = {name.casefold() for name in request.options.sites}
    kept, named, steady = [], [], []
    for column in columns:
        if column.name.casefold() in asked:
            kept.append(column)
        elif column.kind == "other" and column.certain:
            named.append(column)
        elif not _is_labelled(column, request) and _only_counts(cells[:, column.position]):
            steady.append(column)
        else:
            kept.append(column)
    if not kept and not steady:
        raise unclear(columns, request)
    if aside := named + (steady if kept else []):
        request.notes.append(f"not {request.variable}: {listed(list(map(label_of, aside)))}")
    if kept and steady and not any(column.kind for column in kept):
        request.doubts.append(
            f"Left out as a code or a counter: {listed([label_of(each) for each in steady])}. "
            "If that is a gauge, name the sites to read with --site."
        )
    return kept or steady


def _is_labelled(column: Column, request: Request) -> bool:
    return column.certain or bool(column.units) or column.kind == request.wanted


def rough_numbers(cells: np.ndarray) -> np.ndarray:
    """The plain numbers among the cells, to judge a column by. Any other is NaN."""
    texts = np.array([cell.replace(",", ".") for cell in cells], dtype=object)
    numbers = pd.to_numeric(texts, errors="coerce").astype(float)
    return np.where(np.isin(numbers, [*MISSING_CODES]) | np.isinf(numbers), np.nan, numbers)


def _only_counts(cells: np.ndarray) -> bool:
    """Whether every row has a number, and they stay the same or move in one direction only."""

    def is_steady(numbers: np.ndarray) -> bool:
        steps = np.diff(numbers)
        return (numbers == 0).sum() < 2 and bool((steps >= 0).all() or (steps <= 0).all())

    if len(cells) < FEWEST_ROWS:
        return False
    return is_steady(rough_numbers(cells[:FEWEST_ROWS])) and is_steady(
        rough_numbers(cells[:MOST_ROWS])
    )


def check_alike(
    columns: list[Column], cells: np.ndarray, months: np.ndarray, request: Request
) -> None:
    """Stop before columns are read as sites if some behave like the variable and others do not."""
    if request.options.sites or not 1 < len(columns) <= MOST_VARIABLES:
        return
    numbers = {column: rough_numbers(cells[:MOST_ROWS, column.position]) for column in columns}
    # Small whole numbers are suspect only beside finer or larger ones.
    coarse = not any(((each % 1 > 0) | (each > 62)).any() for each in numbers.values())
    looks = {
        column: _looks_like(each, months[:MOST_ROWS], request.variable, coarse)
        for column, each in numbers.items()
    }
    odd = [column for column in columns if looks[column]]
    if not odd or len(odd) == len(columns) and len(set(looks.values())) == 1:
        return
    likely = [column for column in columns if not looks[column]]
    example = ""
    if len(likely) == 1:
        heading = likely[0].heading
        example = f" (probably --column {shown(heading) if heading else likely[0].position + 1})"
    headed = "" if any(column.heading for column in columns) else "give them headings and "
    raise InputError(
        f"Its columns do not all look like {request.variable}: "
        f"{listed([f'{label_of(each)} is like {looks[each]}' for each in odd])}. Name the one to "
        f"read with --column{example}. If several are sites, {headed}name each with --site."
    )


def _looks_like(numbers: np.ndarray, months: np.ndarray, variable: str, coarse: bool) -> str:
    """What else the numbers seem to be, or "" if they could be the variable."""
    present = ~np.isnan(numbers)
    numbers, months = numbers[present], months[present]
    distinct = np.unique(numbers)
    if len(numbers) < FEWEST_ROWS or len(distinct) == 1:
        return ""
    daily = len(months) > 15 * len(np.unique(months))
    whole = not coarse and (distinct % 1 == 0).all()
    if whole and len(distinct) <= 4 and (not daily or (numbers != 0).mean() > 0.02):
        return "a flag"
    if variable != "rain":
        return ""
    if whole and not daily and distinct[0] >= 0 and distinct[-1] <= 31:
        return "a count of days"
    if (distinct < -0.01).sum() > 4:
        return "a temperature"
    seasons = pd.Series(numbers).groupby(months % 12)
    spread = (seasons.std() / seasons.mean())[seasons.count() > 2].median()
    limit = STEADY_MONTHS if distinct[-1] <= 120 else STEADY_AT_ANY_SIZE
    return "a steadier variable" if spread < (STEADY_DAYS if daily else limit) else ""


def _numbers(cells: np.ndarray, places: list[int]) -> np.ndarray:
    """A row of numbers for each of these columns, from the table's rows that have them all."""
    numbers = np.array([rough_numbers(cells[:MOST_ROWS, place]) for place in places])
    return numbers[:, ~np.isnan(numbers).any(axis=0)]


def _sums_up(summary: np.ndarray, parts: np.ndarray) -> bool:
    """Whether a column is the sum, mean, extreme or spread of some others, but for rounding."""
    made = [each(parts, axis=0) for each in (np.sum, np.mean, np.max, np.min, np.std, np.ptp)]
    made += [parts.std(axis=0, ddof=1), np.median(parts, axis=0)]
    rounding = 0.06 if (summary % 1).any() else 0.6
    return any(np.isclose(summary, each, 0.03, rounding).mean() >= 0.5 for each in made)


def check_annual(
    headings: list[str], cells: np.ndarray, months: list[int], request: Request
) -> None:
    """Warn if the year's total is the size of a month, as when a row has one cell more before."""
    after = max(months) + 1
    if after == len(headings) or not SUMMARY.search(plain(headings[after])):
        return
    # 1,234 may be over a thousand.
    clear = [not re.fullmatch(r"\d+[.,]\d{3}", cell) for cell in cells[:, after]]
    numbers = _numbers(cells[clear], [*months, after])
    parts, annual = numbers[:-1], numbers[-1]
    small = 2 * abs(annual) < abs(parts).sum(axis=0)
    if len(annual) > 2 and small.mean() > 0.5 and not _sums_up(annual, parts):
        request.doubts.append(
            f"Column {shown(headings[after])} is neither the sum nor the mean of the months, so "
            "every month may have been read from the wrong column. Check that each column has its "
            "own heading."
        )


def check_percentiles(columns: list[Column], cells: np.ndarray, request: Request) -> None:
    """Refuse to take p10, p50 and p90 for gauges, if they keep their order in every row."""
    matches = {each: PERCENTILE.fullmatch(each.name[:100].lower()) for each in columns}
    levels = {each: int(match[1]) for each, match in matches.items() if match}
    if request.options.sites or len(levels) < 2 or max(levels.values()) < 50:
        return
    ordered = sorted(levels, key=levels.__getitem__)
    steps = np.diff(_numbers(cells, [each.position for each in ordered]), axis=0)
    if steps.shape[1] >= 6 and ((steps >= 0).all() or (steps <= 0).all()):
        raise statistics_error(ordered)


def check_left_out(
    every: list[Column], read: list[Column], cells: np.ndarray, months: np.ndarray, request: Request
) -> None:
    """Warn of a column beside the sites that was left out for its name alone, as SD or Max is."""
    if request.options.column or request.options.sites:
        return
    sites = [each for each in read if each.name and not (each.kind or term_of(each.name)[1])]
    places, doubtful = {each.position for each in read}, []
    for column in every if sites else []:
        if column.position in places or len(words(column.name)) != 1:
            continue
        own = rough_numbers(cells[:MOST_ROWS, column.position])
        known = own[~np.isnan(own)]
        counts = not (known % 1).any() and (known <= 31).all()
        if counts or column.units != sites[0].units or _only_counts(cells[:, column.position]):
            continue
        numbers = _numbers(cells, [column.position, *(each.position for each in sites)])
        if len(sites) > 1 and numbers.size and _sums_up(numbers[0], numbers[1:]):
            continue
        if not _looks_like(own, months[:MOST_ROWS], request.variable, coarse=True):
            doubtful.append(column.heading)
    if doubtful:
        request.doubts.append(
            f"Left out as a statistic or another variable: {listed(doubtful)}. "
            "If that is a site, name all the sites to read with --site."
        )
