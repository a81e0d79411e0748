"""What each column of a table is for, judged by its heading and by what is in it."""

import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, unknown
from drought_lib.records.reading.dates import is_year, month_number, whole
from drought_lib.records.reading.numbers import is_number, is_value
from drought_lib.records.reading.options import served
from drought_lib.records.reading.readings import Request, at, listed, shown
from drought_lib.records.reading.series import holds_terms
from drought_lib.records.reading.table import Table
from drought_lib.records.reading.units import unit_stated
from drought_lib.records.reading.variables import kind_of, site_name
from drought_lib.records.reading.words import plain, role, words

SITE_ROLES = ("site", "code", "area")
AXES = (
    ("lat", "latitude", "latitud", "y", "northing"),
    ("lon", "long", "lng", "longitude", "longitud", "x", "easting"),
)
DEGREES = r"(?i)[nsew]?[\W_]*\d[\W\deº]*[nsew]?"


@dataclass
class Purposes:
    """The positions of the columns that do not date the rows."""

    values: list[int] = field(default_factory=list)
    site: int | None = None
    element: int | None = None
    units: int | None = None
    flags: dict[int, int] = field(default_factory=dict)
    # All the columns that name a site together, such as latitude and longitude.
    sites: list[int] = field(default_factory=list)


def purposes(
    table: Table,
    used: set[int],
    dates: np.ndarray,
    request: Request,
    minutes: np.ndarray | None = None,
) -> Purposes:
    """Sort the columns that are not yet ``used``. ``dates`` are 32 times the month plus the day."""
    months, days = np.divmod(dates, 32)
    dates = dates if minutes is None else dates * 2048 + minutes
    found = Purposes(sites=_asked_site_columns(table, request))
    repeated = len(pd.unique(dates)) < len(dates)
    labels, aside = [], []
    for place, heading in enumerate(table.headings):
        if place in used or place in found.sites:
            continue
        cells = table.cells[:, place]
        purpose = _purpose(heading, cells, repeated, request)
        if plain(heading) == "mm" and not _are_months(cells, months):
            purpose = "value"
        if purpose == "value" and not heading and place < table.time and not any(table.headings):
            purpose = "label"
        if purpose == "value" and not role(heading) and _echoes_date(cells, months, days):
            purpose = "aside"
        if (
            request.options.column == str(place + 1)
            and request.options.column not in table.headings
        ):
            purpose = "value"
        if purpose == "value":
            found.values.append(place)
        elif purpose == "label":
            labels.append(place)
        elif purpose in ("element", "units"):
            setattr(found, purpose, place)
        elif purpose == "flag":
            found.flags[place - 1] = place
        elif heading:
            aside.append(place)
    if repeated and found.element is None:
        found.element = _versions(table, labels + aside + found.values, dates)
    labels = [place for place in labels if place != found.element]
    if not found.sites:
        dates = dates if found.element is None else _joined(dates, table.cells[:, found.element])
        site = _site_column(table, labels, len(pd.unique(dates)) < len(dates), found.values)
        found.sites = _coordinates(table, site, dates) or ([] if site is None else [site])
    found.site = found.sites[0] if found.sites else None
    found.values = [place for place in found.values if place not in (*found.sites, found.element)]
    if not found.values and not used - {table.time} and labels:
        place = labels[-1]
        raise at(table.lines[0], f"{shown(table.cells[0, place])} is not a number.")
    names = [
        table.headings[place] or f"column {place + 1}"
        for place in sorted(labels + aside)
        if place not in (*found.sites, found.element)
    ]
    if names:
        request.notes.append(f"columns left out: {listed(names)}")
    return found


def _asked_site_columns(table: Table, request: Request) -> list[int]:
    if (asked := request.options.site_column) is None:
        return []
    served("site_column")
    known = {str(place + 1): place for place in range(len(table.headings))}
    known |= {name.casefold(): table.headings.index(name) for name in table.headings if name}
    names = [asked] if asked.casefold() in known else [each.strip() for each in asked.split(",")]
    for name in names:
        if name.casefold() not in known:
            raise unknown("column", name, filter(None, table.headings))
    return [known[name.casefold()] for name in names]


def _joined(keys: np.ndarray, *columns: np.ndarray) -> np.ndarray:
    """Keys that are equal only where the columns are equal too."""
    for cells in columns:
        keys = pd.factorize(keys)[0] * len(keys) + pd.factorize(cells)[0]
    return keys


def _versions(table: Table, places: list[int], dates: np.ndarray) -> int | None:
    """The column that says which statistic or version of a series each row holds."""
    for place in places:
        cells = table.cells[:, place]
        headed = plain(table.headings[place]) in ("version", "statistic", "stat", "revision")
        if not headed and (role(table.headings[place]) in SITE_ROLES or is_value(cells[0])):
            continue
        # One that only follows the date, as "provisional" does, tells no rows apart.
        named = headed or holds_terms(list(pd.unique(cells)))
        if named and len(pd.unique(_joined(dates, cells))) > 1.1 * len(pd.unique(dates)):
            return place
    return None


def _coordinates(table: Table, site: int | None, dates: np.ndarray) -> list[int]:
    """The two columns of a place, if they tell apart rows that nothing else does."""
    firsts = [(words(heading[:40]) or [""])[0] for heading in table.headings]
    pair = [next((p for p, word in enumerate(firsts) if word in axis), -1) for axis in AXES]
    if -1 in pair or site is not None and len(pd.unique(table.cells[:, site])) > 1:
        return []
    places = _joined(0 * dates, *table.cells[:, pair].T)
    apart = len(pd.unique(_joined(dates, places))) > len(pd.unique(dates))
    # Each place recurs, unlike a pair of measurements headed x and y.
    fixed = role(table.headings[pair[0]]) or 2 * len(pd.unique(places)) <= len(places)
    if not (apart and fixed):
        return []
    for cells in table.cells[:, pair].T:
        if spoilt := [cell for cell in pd.unique(cells) if not re.fullmatch(DEGREES, cell)]:
            line = table.lines[np.argmax(cells == spoilt[0])]
            raise at(line, f"{shown(spoilt[0])} is not a coordinate.")
    return pair


def _echoes_date(cells: np.ndarray, months: np.ndarray, days: np.ndarray) -> bool:
    """Whether a column only repeats the year, the month or the day of each row."""
    parts = (1970 + months // 12, months % 12 + 1, days)
    return len(cells) >= 24 and any(
        part.all() and all(whole(cell) == each for cell, each in zip(cells, part, strict=True))
        for part in parts
    )


def _purpose(heading: str, cells: np.ndarray, repeated: bool, request: Request) -> str:
    kind = role(heading)
    if heading and heading.casefold() == (request.options.column or "").casefold():
        return "value"
    if not kind and heading and not heading.startswith("Unnamed: ") and heading != "index":
        return "value" if _holds_values(cells) else _text_purpose(cells)
    distinct = [cell for cell in pd.unique(cells) if cell]
    if not distinct or kind == "remark" or (not kind and _counts_rows(cells)):
        return "aside"
    numeric = _holds_values(cells) and any(map(is_number, distinct))
    # A gauge may be called Day, Long or State: then its column is full of measurements.
    steady = len(distinct) == 1 or repeated
    if kind in SITE_ROLES:
        if not numeric or steady and all(re.fullmatch(r"[\w-]+", cell) for cell in distinct):
            return "label"
        coded = kind == "code" and all(cell.isdigit() for cell in distinct)
        return "aside" if coded or _counts_rows(cells) else "value"
    if kind == "flag":
        return "flag" if not numeric or len(distinct) <= 20 and _are_whole(distinct) else "value"
    if kind in ("element", "units") and not numeric:
        return kind
    moved = plain(heading) != "long" or 12 * len(distinct) <= len(cells)
    if kind == "position" and (steady or moved) or kind == "date" and not numeric:
        return "aside"
    if _repeats_date(kind, distinct):
        return "aside"
    if not kind and not numeric and (purpose := _text_purpose(cells)) != "label":
        return purpose
    if not kind and not numeric and all(len(cell) <= 3 for cell in distinct) and not repeated:
        return "flag"
    return "value" if numeric else "label"


def _text_purpose(cells: np.ndarray) -> str:
    """Whatever its heading, a column may name units or variables."""
    distinct = [cell for cell in pd.unique(cells) if cell]
    if all(len(cell) > 1 and cell != "IN" and unit_stated(cell) for cell in distinct):
        return "units"
    kinds = [kind_of(cell) for cell in distinct[:50]]
    return "element" if 2 * sum(certain for _, certain in kinds) > len(kinds) else "label"


def _holds_values(cells: np.ndarray) -> bool:
    """One number is enough: text beside it is then an error, and not a reason to drop a site."""
    return any(map(is_number, cells)) or all(map(is_value, cells))


def _are_whole(cells: list[str]) -> bool:
    return all(cell.isdigit() or not is_number(cell) or "," in cell for cell in cells)


def _counts_rows(cells: np.ndarray) -> bool:
    if len(cells) < 3 or not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    return {int(cell[:18]) for cell in cells} in ({*range(len(cells))}, {*range(1, len(cells) + 1)})


def _are_months(cells: np.ndarray, months: np.ndarray) -> bool:
    """Whether a column headed "mm" repeats each row's month, and is not millimetres."""
    return [month_number(cell) for cell in cells[:100]] == list(months[:100] % 12 + 1)


def _repeats_date(kind: str, cells: list[str]) -> bool:
    if kind == "year":
        return all(map(is_year, cells))
    if kind == "month":
        return all(map(month_number, cells))
    if kind in ("date", "doy", "dekad", "pentad"):
        return all(cell.isdigit() for cell in cells)
    return kind == "day" and all(0 < (whole(cell) or 0) <= 366 for cell in cells)


def _site_column(table: Table, labels: list[int], repeated: bool, values: list[int]) -> int | None:
    """The column that tells most sites apart; a name rather than a code where both do."""
    roles = {place: role(table.headings[place]) for place in labels}
    counts = {place: len(pd.unique(table.cells[:, place])) for place in labels}
    named = [place for place in labels if roles[place] in ("site", "code")]
    if named and (max(counts[place] for place in named) > 1 or not repeated):
        return max(named, key=lambda place: (counts[place], roles[place] == "site", place))
    if not repeated:
        lone = [p for p in labels if roles[p] == "area" or not table.headings[p] and p < table.time]
        # Sites that share no date follow one another. Anything that comes and goes is no site.
        lone = [p for p in lone if roles[p] == "area" or _in_blocks(table.cells[:, p])]
        return lone[0] if lone and len(values) <= 1 else None
    varied = [place for place in labels if counts[place] > 1 and table.cells[:, place].all()]
    areas = [place for place in varied if roles[place] == "area"]
    if len(varied) > 1 and not areas and any(table.headings):
        raise InputError(
            f"Any of {listed([table.headings[place] for place in varied])} could name the sites. "
            "Choose one with --site-column."
        )
    return max(areas or varied or named, key=counts.__getitem__, default=None)


def _in_blocks(cells: np.ndarray) -> bool:
    blocks = 1 + (cells[1:] != cells[:-1]).sum()
    return blocks == len(pd.unique(cells)) and (blocks <= 2 or 2 * blocks <= len(cells))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def rows_by_site(table: Table, place: int | list[int], request: Request) -> dict[str, np.ndarray]:
    """The rows of each site that was asked for. Names that differ only in case are one site."""
    places = np.ravel(place)
    columns = table.cells[:, places]
    codes = pd.factorize(_joined(np.zeros(len(columns), dtype=int), *columns.T))[0]
    # "lat 10.25 lon 20.25"
    titles = [words(table.headings[each])[:1] * (len(places) > 1) for each in places]
    distinct = [
        " ".join(" ".join([*title, cell]) for title, cell in zip(titles, row, strict=True))
        * all(row)
        for row in columns[np.unique(codes, return_index=True)[1]]
    ]
    spellings: dict[str, str] = {}
    names = []
    for code, cell in enumerate(distinct):
        if not cell:
            line = table.lines[np.argmax(codes == code)]
            raise at(line, "the row names no site. Fill in the name on every row.")
        name = site_name(" ".join(cell.split()))
        names.append(spellings.setdefault(_folded(name), name))
    kept = request.keep(names)
    numbers = {name: number for number, name in enumerate(spellings.values())}
    sites = np.array([numbers[name] for name in names])[codes]
    groups = np.split(np.argsort(sites, kind="stable"), np.cumsum(np.bincount(sites))[:-1])
    return {name: groups[numbers[name]] for name in kept}
