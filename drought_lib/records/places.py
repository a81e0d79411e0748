"""Where the sites are: the sites file, and each site's nearest neighbours."""

import os
import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning, unknown
from drought_lib.records.place_checks import HEMISPHERE, MINUTES, doubts_about, with_other_columns
from drought_lib.records.reading import ReadOptions
from drought_lib.records.reading.readings import Request, listed
from drought_lib.records.reading.rows import rows_of
from drought_lib.records.reading.text import lines_of, load
from drought_lib.records.site import Site

NEIGHBOURS, REACH_KM = 8, 1500
EARTH_DIAMETER_KM = 12_742
RANGES = {
    "latitude": (-90, 90, "degrees north"),
    "longitude": (-180, 360, "degrees east"),
    "elevation": (-450, 8850, "metres"),
    # The top layer of Palmer's soil holds an inch, and a smaller number is likely to be in inches.
    "awc": (25.4, 2000, "mm"),
}
_HEADINGS = {
    "site": ("site", "station", "gauge", "name"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "elevation": ("elevation", "elevation (m)", "elevation_m", "elev", "altitude"),
    "awc": ("awc", "awc (mm)", "awc_mm"),
}
# A soil that went unnoticed would silently become the default one.
_NEAR = {"awc": r"(?<![a-z])a?w[hs]?c(?![a-z])|^awc|(water|holding).?capacity|available.?water"}
_FORM = "It needs the headings site,latitude,longitude, and may add elevation (m) and awc (mm)."


def read_sites(source: str | os.PathLike[str] | pd.DataFrame) -> pd.DataFrame:
    """A row for each site, with ``latitude, longitude, elevation, awc``. The last two may be NaN.

    Parameters
    ----------
    source
        A CSV file with the headings ``site,latitude,longitude`` and, if they are known,
        ``elevation`` (m) and ``awc`` (mm). Or such a table, whose index may name the sites.
        South and west are negative, or are marked S and W in columns headed ``NS`` and ``EW``.

    Examples
    --------
    >>> table = pd.DataFrame({"site": ["Lamar"], "latitude": [38.1], "longitude": [257.5]})
    >>> read_sites(table).loc["Lamar"].to_dict()
    {'latitude': 38.1, 'longitude': -102.5, 'elevation': nan, 'awc': nan}
    """
    if isinstance(source, pd.DataFrame):
        named = "site" in source or isinstance(source.index, pd.RangeIndex)
        label, table = "sites", source if named else source.rename_axis("site").reset_index()
    elif isinstance(source, str | os.PathLike):
        label, table = Path(source).name, None
    else:
        raise InputError(f"sites cannot be a {type(source).__name__}. Give a file or a DataFrame.")
    try:
        places, doubts = _checked(_cells(Path(source).expanduser()) if table is None else table)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    for doubt in dict.fromkeys(doubts + doubts_about(places)):
        warnings.warn(f"{label}: {doubt}", RecordWarning, stacklevel=2)
    return places


def _cells(path: Path) -> pd.DataFrame:
    request = Request(path.name, "index", ReadOptions())
    lines = ["" if x.startswith("#") else x for x in lines_of(load(path), request)]
    lines = _untitled(lines)
    first = next((line for line in lines if line.strip()), "")
    if (delimiter := max(",;\t|", key=first.count)) in first and not first.startswith("sep="):
        # The table reader looks for dates to find the delimiter, and there are none here.
        lines = [f"sep={delimiter}", *lines]
    rows = [row.cells for row in rows_of(lines, request)]
    if len(rows) < 2:
        raise InputError(f"It lists no site. {_FORM}")
    width = len(rows[0])
    for row in rows:
        if any(row[width:]):
            raise InputError(
                f"The row of {row[0]!r} has more cells than there are headings. Put a name that "
                "holds a comma in quotation marks, and write decimals with a point."
            )
    table = pd.DataFrame([(row + [""] * width)[:width] for row in rows[1:]], columns=rows[0])
    table.attrs["delimiter"] = request.delimiter
    return table


def _untitled(lines: list[str]) -> list[str]:
    """The lines from the headings on, if a title stands above them."""
    for at, line in enumerate(lines[:20]):
        cells = {cell.strip(' "').casefold() for cell in re.split(r"[,;\t|]", line)}
        if all(cells & {*_HEADINGS[name]} for name in ("latitude", "longitude")):
            if unit := re.search(r"(?i)\b(ft|feet|inch(es)?)\b", " ".join(lines[:at])):
                raise InputError(f"Its title speaks of {unit[0]}. {_FORM}")
            return lines[at:]
    return lines


def _checked(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The places, and any doubts about them."""
    headings, columns = [str(each).strip().casefold() for each in table.columns], {}
    unused = np.ones(len(headings), dtype=bool)
    for name, spellings in _HEADINGS.items():
        found = next((each for each in spellings if each in headings), None)
        if found is not None and headings.count(found) > 1:
            raise InputError(f"It has two columns named {found}.")
        if found is not None:
            columns[name] = table.iloc[:, headings.index(found)]
            unused[headings.index(found)] = False
        elif near := [each for each in headings if re.search(_NEAR.get(name, f"^{name}"), each)]:
            raise InputError(f"The heading {near[0]!r} is not understood. {_FORM}")
        elif name in ("site", "latitude", "longitude"):
            raise InputError(f"It has no column {name}. {_FORM}")
    names = pd.Index([_tidied(each) for each in columns.pop("site")], name="site")
    if names.has_duplicates:
        raise InputError(f"It lists {names[names.duplicated()][0]!r} twice.")
    places = pd.DataFrame(np.nan, names, list(RANGES))
    commas = any("," in str(cell) for cells in columns.values() for cell in cells)
    for name, cells in columns.items():
        places[name] = [_number(*each, name, commas) for each in zip(cells, names, strict=True)]
    places, doubts = with_other_columns(places, table.iloc[:, unused])
    places["longitude"] += 360 * (places.longitude < -180) - 360 * (places.longitude > 180)
    if (coded := places.elevation.isin([-99, -99.9, -99.99])).any():
        places.loc[coded, "elevation"] = np.nan
        doubts.append(f"{listed(list(names[coded]))}: an elevation of -99 is taken as unknown.")
    if table.attrs.get("delimiter") == ",":
        split = r"-?\d+,\d+,-?\d+,\d+(,|$)"
        start = min(headings.index(columns[x].name.casefold()) for x in ("latitude", "longitude"))
        whole = [bool(re.match(split, ",".join(row))) for row in table.to_numpy()[:, start:]]
        if any(whole):
            doubts.append(
                f"{listed(list(names[whole]))}: the place is in whole degrees, as if decimal "
                "commas had split it into four cells. Write decimals with a point, as in 38.0."
            )
    return places, doubts


def place_in(path: Path) -> dict[str, float] | None:
    """The place that a gauge's own file gives on every row, if it has columns for one."""
    table = _cells(path).rename(columns=lambda heading: heading.strip().casefold())
    if any(re.fullmatch(f"{HEMISPHERE}|{MINUTES}", heading) for heading in table):
        return None
    place = {}
    for name in ("latitude", "longitude"):
        cells = set(table.loc[:, table.columns.isin(_HEADINGS[name])].to_numpy().flat)
        if len(cells) != 1:
            return None
        place[name] = _number(cells.pop(), path.name, name)
    # Providers write an unknown place as 0, 0.
    return place if any(place.values()) else None


def _tidied(name: object) -> str:
    return unicodedata.normalize("NFC", str(name)).strip()


def _number(cell: Any, site: str, name: str, commas: bool = False) -> float:
    low, high, units = RANGES[name]
    text = "" if pd.isna(cell) else str(cell).strip().replace("−", "-").replace(",", ".")
    if name in ("elevation", "awc") and text.casefold() in ("", "na", "n/a", "nan"):
        return np.nan
    try:
        value = float(text)
    except ValueError:
        value = np.nan
    # 1,500 could be fifteen hundred metres or one and a half. So could 1.500 among decimal commas.
    grouped = re.search(r"[,.]\d{3}$" if commas else r",\d{3}$", str(cell))
    unclear = name in ("elevation", "awc") and grouped
    if unclear or not low <= value <= high:
        raise InputError(
            f"The {name} of {site!r} is {str(cell)!r}. Give a plain number of {units}, from {low} "
            f"to {high}."
        )
    return value


def placed(sites: Sequence[Site], places: pd.DataFrame) -> list[Site]:
    """The sites with what :func:`read_sites` found of each. One that it lacks is an error."""
    lacking = [site.name for site in sites if _tidied(site.name) not in places.index]
    if lacking:
        raise InputError(
            f"The list of sites has no row for {listed(lacking)}. "
            f"{unknown('site', lacking[0], places.index)}"
        )
    rows = [places.loc[_tidied(site.name)].dropna().to_dict() for site in sites]
    return [replace(site, **row) for site, row in zip(sites, rows, strict=True)]


def nearest(latitudes: np.ndarray, longitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each place, the positions of its nearest others, and their km (inf beyond reach)."""
    from scipy.spatial import KDTree

    north, east = np.radians(latitudes), np.radians(longitudes)
    points = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    chords, found = KDTree(points).query(points, range(1, min(NEIGHBOURS + 1, len(points)) + 1))
    # Of two sites in one place, either may come first.
    others = np.argsort(found == np.arange(len(points))[:, None], kind="stable")[:, :-1]
    km = EARTH_DIAMETER_KM * np.arcsin(np.minimum(np.take_along_axis(chords, others, 1) / 2, 1))
    return np.take_along_axis(found, others, 1), np.where(km <= REACH_KM, km, np.inf)


def with_neighbours(sites: Sequence[Site]) -> list[Site]:
    """The sites, each of those whose place is known with the rain of the nearest others."""
    known = [
        site
        for site in sorted(sites, key=lambda site: site.name)
        if pd.notna(site.latitude) and pd.notna(site.longitude)
    ]
    if len(known) < 2:
        return list(sites)
    found, km = nearest(*np.array([(site.latitude, site.longitude) for site in known]).T)
    rain, joined = pd.concat([site.rain for site in known], axis=1, sort=True), {}
    for site, others, away in zip(known, found, km, strict=True):
        if site.neighbours is None and (near := np.isfinite(away)).any():
            theirs = rain.iloc[:, others[near]].set_axis(away[near], axis=1)
            joined[id(site)] = replace(site, neighbours=theirs)
    return [joined.get(id(site), site) for site in sites]
