"""The options that choose a drought index, shared by ``index``, ``backtest`` and ``forecast``."""

import argparse
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from drought_lib.errors import InputError

if TYPE_CHECKING:
    from drought_lib.indices.index import Index
    from drought_lib.records.monthly import Span
    from drought_lib.records.site import Site

PALMER = ("pdsi", "phdi", "pmdi", "z", "scpdsi")
BACKTRACKED = ("pdsi", "phdi", "scpdsi")
INDICES = ("spi", "spei", *PALMER, "ssmi", "ssfi")
_FIT = ("scale", "distribution", "method", "zeros", "bound")
_SOIL = ("awc", "gaps")
# The files that each formula of FAO-56 reads.
WEATHER = {
    "hargreaves": ("tmin", "tmax"),
    "penman-monteith": ("tmin", "tmax", "radiation", "wind", "humidity"),
}
_HEIGHTS = ("elevation", "wind_height")
_DEMAND = ("pet", "temperature", "latitude", "pet_method", *WEATHER["penman-monteith"], *_HEIGHTS)


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add ``--index`` and the settings of each index."""
    headings = "CSV: site,latitude,longitude and, if known, elevation (m) and awc (mm)"
    parser.add_argument("--sites", dest="places", metavar="FILE", help=headings)
    add = parser.add_argument_group("the index").add_argument
    add("--index", type=str.lower, choices=INDICES, default="spi", help="default: spi")
    add("--scale", type=int, metavar="K", help="months in the window (default: 3)")
    add("--distribution", metavar="NAME", help="gamma (default; log-logistic for spei), pearson3")
    add("--method", metavar="NAME", help="how the gamma is fitted: thom (default), mle, l-moments")
    add("--zeros", choices=("centre", "upper"), help="a zero's probability: q/2 (default) or q")
    add("--bound", type=float, metavar="B", help="hold the index within ±B (default: 3.09)")

    add = parser.add_argument_group("SPEI and Palmer's indices").add_argument
    add("--pet", metavar="FILE", help="potential evapotranspiration")
    add("--temperature", metavar="FILE", help="mean temperature, for Thornthwaite's formula")
    add("--latitude", type=float, metavar="DEG", help="degrees north, for evapotranspiration")
    add("--awc", type=float, metavar="MM", help="the soil's water capacity (default: 177.8)")
    add(
        "--gaps",
        choices=("refuse", "normal"),
        help="refuse a missing month (default), or give it its calendar month's normal",
    )

    add = parser.add_argument_group("evapotranspiration by FAO-56").add_argument
    methods = ("thornthwaite", *WEATHER)
    add("--pet-method", type=str.lower, choices=methods, help="default: thornthwaite")
    add("--tmin", metavar="FILE", help="the days' lowest temperatures, or their monthly means")
    add("--tmax", metavar="FILE", help="the same for the highest; it may be the same file")
    add("--radiation", metavar="FILE", help="sunshine in MJ/m2/day, for penman-monteith")
    add("--wind", metavar="FILE", help="wind speed in m/s, for penman-monteith")
    add("--humidity", metavar="FILE", help="mean relative humidity in %%, for penman-monteith")
    add("--elevation", type=float, metavar="M", help="height above the sea, for penman-monteith")
    add(
        "--wind-height",
        type=float,
        metavar="M",
        help="the anemometer's height (default: as stated, or 2)",
    )

    add = parser.add_argument_group("reading those files").add_argument
    for name in ("pet", "temperature", *WEATHER["penman-monteith"]):
        add(f"--{name}-units", metavar="UNITS", help=f"as --units, for the {name} file")
        add(f"--{name}-column", metavar="NAME", help=f"as --column, for the {name} file")
        add_layout(add, name)


def add_layout(add: Callable[..., object], name: str) -> None:
    """Add the options that say where the table is in the file of the option ``name``."""
    add(f"--{name}-header-row", type=int, metavar="LINE", help="as --header-row")
    add(f"--{name}-date-columns", action="append", metavar="NAMES", help="as --date-columns")


def add_calibration(parser: argparse.ArgumentParser) -> None:
    """Add ``--calibration``."""
    parser.add_argument(
        "--calibration",
        metavar="YYYY-MM:YYYY-MM",
        help="the months that define normal (default: the whole record)",
    )


def calibration_from(text: str | None) -> "Span | None":
    """The first and last month of a period. Bare years stand for January to December.

    Examples
    --------
    >>> calibration_from("1951:1980")
    (Period('1951-01', 'M'), Period('1980-12', 'M'))
    """
    from drought_lib.records.monthly import month

    if text is None:
        return None
    match = re.fullmatch(r"(\d{4})(-\d\d)?:(\d{4})(-\d\d)?", text.strip())
    if match is None:
        raise InputError(f"--calibration cannot be {text!r}. Write it as 1951-01:1980-12.")
    return month(match[1] + (match[2] or "-01")), month(match[3] + (match[4] or "-12"))


def variable_of(arguments: argparse.Namespace) -> str:
    """What the main file holds."""
    return {"ssmi": "soil", "ssfi": "flow"}.get(arguments.index, "rain")


def index_from(
    arguments: argparse.Namespace,
    *,
    backtrack: bool = False,
    typed: argparse.Namespace | None = None,
) -> "Index":
    """The unfitted index. An option that does not bear on it gets a warning.

    ``typed`` are the arguments before a saved calibration added its own.
    """
    from drought_lib.door import choices
    from drought_lib.door.unused import idle_settings, tell_unused

    kind, typed = arguments.index, typed or arguments
    given = {
        name: value
        for name in (*_FIT, *_SOIL, *_DEMAND)
        if (value := getattr(arguments, name, None)) is not None
    }
    own = _SOIL if kind in PALMER else _FIT
    settings = {name: given[name] for name in own if name in given}
    index = choices.index_from(
        kind, settings | ({"backtrack": backtrack} if kind in PALMER else {})
    )
    used = {*own, *(_demand_options(given, index.label) if index.needs_pet else ())}
    used -= {*idle_settings(index, settings)}
    idle = [name for name in given if name not in used and getattr(typed, name) is not None]
    idle += ["real_time"] * (getattr(typed, "real_time", False) and kind not in BACKTRACKED)
    choice = "--pet-method" if index.needs_pet and {*idle} & {*_DEMAND} else "--index"
    tell_unused(index.label, map(_flag, idle), f"See {choice}.")
    for name in ("pet", "temperature", "enso", *WEATHER["penman-monteith"]):
        about = [f"{name}_{option}" for option in ("units", "column", "height")]
        if getattr(arguments, name, None) is None:
            alone = [x for x in about if getattr(typed, x, None) is not None and x not in idle]
            tell_unused("The command", map(_flag, alone), f"There is no {_flag(name)}.")
    return index


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def tell_of_places(arguments: argparse.Namespace, index: "Index", sites: "list[Site]") -> None:
    """Warn if ``--sites`` overrules ``--awc`` or ``--elevation`` everywhere, or is itself idle."""
    from drought_lib.door.unused import PLACES, has_neighbours, places_matter, tell_unused

    if arguments.places is None:
        return
    others = ("plot", "report", "save_calibration", "tmin", "seasonal")
    needed = places_matter(index, sites) or any(getattr(arguments, x, None) for x in others)
    ocean = getattr(arguments, "model", "") == "outlook" and (arguments.enso or arguments.driver)
    if not (needed or (ocean and has_neighbours(sites))):
        tell_unused("The command", ["--sites"], PLACES)
    overruled = [
        name
        for name in ("awc", "elevation")
        if getattr(arguments, name) is not None and not getattr(arguments, "load_calibration", None)
        if all(getattr(site, name) not in (None, getattr(arguments, name)) for site in sites)
    ]
    tell_unused(index.label, map(_flag, overruled), "--sites gives each site its own.")


def _demand_options(given: dict[str, object], label: str) -> tuple[str, ...]:
    """The options that bear on evapotranspiration, if they settle where it comes from."""
    method = str(given.get("pet_method", ""))
    if method and "pet" in given:
        raise InputError("--pet gives the evapotranspiration itself, so leave out --pet-method.")
    if method in WEATHER:
        if absent := [f"--{name} FILE" for name in ("tmin", "tmax") if name not in given]:
            raise InputError(f"--pet-method {method} needs {' and '.join(absent)}.")
        return "pet_method", "latitude", *WEATHER[method], *_HEIGHTS * (method != "hargreaves")
    if ("pet" in given) == ("temperature" in given):
        raise InputError(
            f"{label} needs evapotranspiration as well as rain. Give either --pet FILE, "
            "or --temperature FILE with --latitude DEG, or --pet-method hargreaves with "
            "--tmin FILE, --tmax FILE and --latitude DEG."
        )
    return ("pet",) if "pet" in given else ("pet_method", "latitude", "temperature")


def weather_files(arguments: argparse.Namespace) -> list[str]:
    """The options whose files ``--pet-method`` reads. Thornthwaite's formula has none of these."""
    names = WEATHER.get(getattr(arguments, "pet_method", ""), ())
    return [name for name in names if getattr(arguments, name) is not None]
