"""Columns of numbers that are not gauges, told by their headings or by how the numbers behave."""

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.reading.numbers import MISSING_CODES
from drought_lib.records.reading.readings import Request, listed, shown
from drought_lib.records.reading.variables import Column, label_of, unclear

FEWEST_ROWS, MOST_ROWS = 24, 4000
# A wider table is one of gauges, among which a few odd ones are to be expected.
MOST_VARIABLES = 20
# Standard deviation over mean, within a calendar month. A gauge's rain is well above these, and
# temperature, humidity and wind are below. Rain over a wet region is too, but exceeds 120 mm.
STEADY_DAYS, STEADY_MONTHS, STEADY_AT_ANY_SIZE = 0.6, 0.25, 0.05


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
