"""Seasonal forecasts: the chances of a below-normal, a normal and an above-normal season."""

import os
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.records import cpt
from drought_lib.records.places import read_sites
from drought_lib.records.reading import ReadOptions
from drought_lib.records.reading.readings import Request, listed
from drought_lib.records.reading.rows import rows_of
from drought_lib.records.reading.text import lines_of, load

TERCILES = ["below", "normal", "above"]
COLUMNS = ["origin", "start", "end", *TERCILES]
LONGEST_SEASON = 12
_FORM = "It needs the headings origin,start,end,below,normal,above and, if several, site."
_BLANK = ("", "na", "n/a", "nan", "none", "<na>", "nat")
_DATE = re.compile(r"([1-9]\d{3})[-/.](\d\d?)(?:[-/.](\d\d?)(?:[T ]\d\d?:\d\d\S*)?)?")
_NOT_READ = {
    (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"): "NetCDF",
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a workbook or a zip file",
}
Row = tuple[str, dict[str, Any]]


def chances_of(given: Any) -> np.ndarray:
    """Three chances in percent. Fractions will do, and rounding may leave the sum out by one.

    Examples
    --------
    >>> chances_of("50,30,20").tolist(), chances_of([0.5, 0.25, 0.25]).tolist()
    ([50.0, 30.0, 20.0], [50.0, 25.0, 25.0])
    """
    if hasattr(given, "keys") and set(given.keys()) == set(TERCILES):
        given = [given[name] for name in TERCILES]
    try:
        parts = given.split(",") if isinstance(given, str) else list(given)
        values = np.array([float(str(x).strip().rstrip("%").replace(",", ".")) for x in parts])
    except (TypeError, ValueError):
        values = np.array([])
    if len(values) != 3 or not np.isfinite(values).all():
        raise InputError(
            f"The terciles cannot be {given!r}. Give the chances of a below-normal, a normal and "
            "an above-normal season in percent, such as 50,30,20."
        )
    shown, total = ", ".join(f"{each:g}" for each in values), values.sum()
    if (values < 0).any():
        raise InputError(f"The chances {shown} hold a negative one. Each is from 0 to 100.")
    if abs(total - 100) > 1.001 and (abs(total - 1) > 0.01001 or "%" in str(given)):
        raise InputError(f"The chances {shown} add up to {total:g}. They must add up to 100.")
    return values * (100 / total)


def _dated(cell: Any, what: str) -> tuple[pd.Period, int | None]:
    """A month, and the day if one is given."""
    if found := _DATE.fullmatch(str(cell).strip()):
        with suppress(ValueError):
            day = date(int(found[1]), int(found[2]), int(found[3] or 1))
            return pd.Period(day, "M"), day.day if found[3] else None
    for form in ("%d %b %Y", "%d %B %Y", "%b %Y", "%B %Y"):
        with suppress(ValueError):
            named = datetime.strptime(str(cell).strip().replace("-", " "), form)
            return pd.Period(named, "M"), named.day if "%d" in form else None
    form = "YYYY-MM-DD, such as 2027-05-01" if what == "issue date" else "YYYY-MM, such as 2027-06"
    raise InputError(f"The {what} is {str(cell)!r}. Write it as {form}.")


def season_of(given: Any) -> tuple[pd.Period, pd.Period]:
    """The first and last month of a pair, or of text such as ``"2027-12:2028-02"``."""
    ends = given.split(":") if isinstance(given, str) else given
    if not isinstance(ends, Sequence) or len(ends) != 2:
        raise InputError(
            f"The season cannot be {given!r}. Give its first and last month, such as "
            "2027-06:2027-08."
        )
    start, end = _dated(ends[0], "season's start")[0], _dated(ends[1], "season's end")[0]
    if end < start:
        raise InputError(
            f"The season {start}:{end} ends before it starts. One that crosses a new year is "
            "written like 2027-12:2028-02."
        )
    if end >= start + LONGEST_SEASON:
        raise InputError(f"The season {start}:{end} is longer than {LONGEST_SEASON} months.")
    return start, end


def read_seasonal(
    source: str | os.PathLike[str] | pd.DataFrame, *, sites: Any = None
) -> pd.DataFrame:
    """An archive of seasonal forecasts: ``origin, start, end, below, normal, above``, in percent.

    ``origin`` is the first month at whose end a forecast was in hand. One that is issued on
    1 May has April as its origin, and one that is issued later in May has May.

    Parameters
    ----------
    source
        A CSV file or a table with those columns, and ``site`` if the forecasts differ by site.
        ``issued``, a date, may stand for ``origin``. Or a CPT file of tercile grids of rain.
    sites
        For a CPT file, the places to read it at, as for :func:`read_sites`.

    Examples
    --------
    >>> row = {"issued": "2027-05-01", "start": "2027-06", "end": "2027-08"}
    >>> read_seasonal(pd.DataFrame([row | {"below": 0.5, "normal": 0.3, "above": 0.2}]))
        origin    start      end  below  normal  above
    0  2027-04  2027-06  2027-08   50.0    30.0   20.0
    """
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"seasonal cannot be a {type(source).__name__}. Give a file or a table.")
    label = "seasonal" if isinstance(source, pd.DataFrame) else Path(source).name
    doubts: list[str] = []
    try:
        if isinstance(source, pd.DataFrame):
            table = source.reset_index(drop=not any(source.index.names))
            cells = enumerate(table.itertuples(index=False), 1)
            rows = _named(list(table), [(f"Row {at}", list(row)) for at, row in cells])
        else:
            request = Request(label, "index", ReadOptions())
            lines = lines_of(_text(Path(source).expanduser()), request)
            rows = _gridded(lines, sites, doubts) if cpt.is_cpt(lines) else _plain(lines, request)
        archive = _archive(rows, doubts)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{label}: {doubt}", RecordWarning, stacklevel=2)
    return archive


def tidied(name: object) -> str:
    """A site's name in the form in which names are compared."""
    return unicodedata.normalize("NFC", str(name)).strip()


def _text(path: Path) -> bytes:
    content = load(path)
    for starts, kind in _NOT_READ.items():
        if content.startswith(starts):
            raise InputError(
                f"It is {kind}, and seasonal forecasts are not read from that. Give the text file "
                f"of probabilities that CPT writes, or a CSV file. {_FORM}"
            )
    return content


def _plain(lines: list[str], request: Request) -> Iterator[Row]:
    rows = rows_of(["" if line.startswith("#") else line for line in lines], request)
    top = next((at for at, row in enumerate(rows) if "start" in map(_heading, row.cells)), 0)
    body = [(f"Line {row.line}", row.cells) for row in rows[top + 1 :]]
    return _named(rows[top].cells if rows else [], body)


def _heading(cell: Any) -> str:
    """``Below normal (%)`` is ``below``, and ``Issue date`` is ``issued``."""
    words = " ".join(re.findall(r"[^\W_]+", str(cell).casefold()))
    others = {"below normal": "below", "near normal": "normal", "above normal": "above"}
    others |= {"issue date": "issued", "issue": "issued"}
    return (others | dict.fromkeys(["station", "gauge", "name"], "site")).get(words, words)


def _named(headings: list[Any], rows: list[tuple[str, list[Any]]]) -> Iterator[Row]:
    names = [_heading(each) for each in headings]
    for name in [*COLUMNS, "issued", "site"]:
        if names.count(name) > 1:
            raise InputError(f"It has two columns for {name}.")
        if name in COLUMNS and name not in names and (name != "origin" or "issued" not in names):
            raise InputError(f"It has no column {name}. {_FORM}")
    for where, cells in rows:
        if any(cells[len(names) :]):
            raise InputError(
                f"{where} has more cells than there are headings. Put a name that holds a comma "
                "in quotation marks, and write decimals with a point."
            )
        if [_heading(cell) for cell in cells] != names:
            yield where, dict(zip(names, [*cells, *[""] * len(names)], strict=False))


def _of_rain(fields: list[cpt.Field], doubts: list[str]) -> list[cpt.Field]:
    """Without the grids of another variable: a warm season must not be read as a wet one."""
    kinds = {each.tags.get("field", ""): each.variable for each in fields}
    kept = [name for name in kinds if kinds[name] == "rain"]
    kept = kept or [name for name in kinds if not kinds[name]]
    if kinds and not kept:
        name, kind = next(iter(kinds.items()))
        raise InputError(f"It forecasts {kind} (cpt:field={name}). Give a forecast of rain.")
    if others := [name for name in kinds if name not in kept]:
        doubts.append(f"only its forecasts of rain are used, and not those of {listed(others)}.")
    if kept and not kinds[kept[0]]:
        doubts.append(
            f"cpt:field={kept[0]} is taken to be the season's total rain. If it is, write "
            "cpt:field=prcp in the file."
        )
    return [each for each in fields if each.tags.get("field", "") in kept]


def _gridded(lines: list[str], sites: Any, doubts: list[str]) -> Iterator[Row]:
    if sites is None or not len(places := read_sites(sites)):
        raise InputError(
            "A CPT grid is read at each site's place. Give --sites FILE (sites= in Python), with "
            "the headings site,latitude,longitude."
        )
    found: dict[tuple, dict[str, pd.Series]] = {}
    for field in _of_rain(list(cpt.fields(lines)), doubts):
        tags, season = field.tags, field.season
        if tags.get("C") not in ("1", "2", "3") or tags.get("ncats", "3") != "3":
            raise InputError("It does not hold the chances of three categories (cpt:ncats=3).")
        if not re.fullmatch(r"(0?\.|)33.*", tags.get("clim_prob", "33")):
            raise InputError(f"Its categories are not terciles: clim_prob={tags['clim_prob']}.")
        grids = found.setdefault((tags.get("S"), *season), {})
        if (name := TERCILES[int(tags["C"]) - 1]) in grids:
            raise InputError(f"Line {field.line}: it repeats a grid of {tags['T']}.")
        grids[name] = field.at(places)
    if any(issued is None for issued, *_ in found):
        doubts.append(
            "it has no issue dates (cpt:S), so each forecast is taken to be issued on the first "
            "day of its season."
        )
    seen = set()
    for (issued, start, end), grids in found.items():
        if len(grids) < 3:
            raise InputError(f"{start}:{end} has only {len(grids)} of its three categories.")
        when = {"issued": issued or f"{start}-01", "start": start, "end": end}
        for site, row in pd.DataFrame(grids).dropna(how="all").to_dict("index").items():
            seen.add(site)
            blank = {} if np.isfinite(list(row.values())).all() else dict.fromkeys(row, "")
            yield f"{site} in {start}:{end}", {"site": site, **when, **row, **blank}
    if lost := [name for name in places.index if name not in seen]:
        where = f"no forecast for {listed(lost)}: the place is off the grid, or its cell is empty."
        if not seen:
            raise InputError(f"It has {where}")
        doubts.append(f"it has {where}")


def _blank(cell: Any) -> bool:
    return str(cell).strip().casefold() in _BLANK


def _known_from(row: dict[str, Any]) -> tuple[pd.Period, str]:
    """The first origin that may use a row, and its issue date in a form that sorts."""
    origins, issued = [], ""
    if not _blank(row.get("issued", "")):
        month, day = _dated(row["issued"], "issue date")
        origins, issued = [month - int(day == 1)], f"{month}-{day or 31:02d}"
    if not origins or not _blank(row.get("origin", "")):
        # A spreadsheet turns 1980-04 into 1 April, so a day here must not bring a forecast forward.
        origins.append(_dated(row.get("origin", ""), "origin")[0])
    return max(origins), issued


def _archive(rows: Iterable[Row], doubts: list[str]) -> pd.DataFrame:
    kept: dict[tuple, tuple[str, str, np.ndarray]] = {}
    skipped: dict[str, list[str]] = {}
    for where, row in rows:
        if all(_blank(row[name]) for name in TERCILES):
            skipped.setdefault("no chances", []).append(where)
            continue
        try:
            (origin, issued), (start, end) = _known_from(row), season_of((row["start"], row["end"]))
            chances = chances_of([row[name] for name in TERCILES])
            if "site" in row and (pd.isna(row["site"]) or not tidied(row["site"])):
                raise InputError("It names no site.")
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        key = (tidied(row.get("site", "")), origin, start, end)
        if origin >= end:
            skipped.setdefault("an origin at or after the season's end", []).append(where)
        elif key not in kept or kept[key][0] < issued:
            kept[key] = (issued, where, chances)
        elif kept[key][0] == issued and not np.allclose(kept[key][2], chances):
            raise InputError(
                f"{kept[key][1]} and {where.lower()} give different chances for {start}:{end} from "
                f"{origin}. Keep one, or add a column named site."
            )
    reasons = [
        f"{len(places):,} left out for {why} (the first: {places[0]})."
        for why, places in skipped.items()
    ]
    if not kept:
        raise InputError(f"It holds no forecast. {' '.join(reasons) or _FORM}")
    doubts += [f"of its forecasts, {reason}" for reason in reasons]
    table = pd.DataFrame([(*key, *kept[key][2]) for key in sorted(kept)], None, ["site", *COLUMNS])
    names = table.site.drop_duplicates()
    if len(alike := names[names.str.normalize("NFKC").map(_heading).duplicated(keep=False)]):
        doubts.append(f"{listed(list(alike))} are taken as different sites. Check their spelling.")
    return table if table.site.iloc[0] else table[COLUMNS]
