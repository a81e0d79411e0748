"""What the lines around a table say of a column: ``RR : precipitation amount in 0.1 mm``."""

import re
from dataclasses import replace

import numpy as np

from drought_lib.errors import InputError
from drought_lib.records.reading import limits, weather
from drought_lib.records.reading.readings import Request
from drought_lib.records.reading.units import unit_stated, units_in
from drought_lib.records.reading.variables import Column, kind_of

TRACE_CODE = re.compile(
    r"(?<![\w.])(-\d+(?:\.\d+)?) ?(?:=|:|for|voor|means|is) ?(?:<|(?:a )?trace)"
)
# A provider's legend, by two of its headings, for a file that has been cut down to its table.
# These providers write whole numbers only.
USUAL_LEGENDS = {
    ("STN", "YYYYMMDD"): [
        "RH: precipitation (0.1 mm), -1 for < 0.05 mm",
        "RD: precipitation (0.1 mm), -1 for < 0.05 mm",
        "EV24: evapotranspiration (0.1 mm)",
        "TG: temperature (0.1 °C)",
        "TX: maximum temperature (0.1 °C)",
        "TN: minimum temperature (0.1 °C)",
    ],
    ("STAID", "SOUID"): ["RR: precipitation (0.1 mm)", "TG: temperature (0.1 °C)"],
}


def usual_legend(headings: list[str], cells: np.ndarray) -> list[str]:
    """The legend that goes with a provider's headings, unless the numbers have been converted."""
    names = {heading.lstrip("# ").upper() for heading in headings}
    legend = next((lines for marks, lines in USUAL_LEGENDS.items() if names >= {*marks}), [])
    return [] if legend and any("." in cell for cell in cells[:1000].ravel()) else legend


def explained(column: Column, lines: list[str], request: Request) -> Column:
    """The column with the variable and the units of the first line that begins with its heading."""
    if not column.name or not any(column.name.lower() in line[:100].lower() for line in lines):
        return column
    start = re.compile(rf"(?i)[# ]*(?:\d+-\d+ )?{re.escape(column.name)}(?: *[:=] *| +)(.+)")
    for line in lines:
        if not (match := start.match(line[:1000])):
            continue
        if request.variable in weather.UNITS and column.kind == request.variable:
            return replace(column, units=column.units or _weather_unit(match[1], column.kind))
        # A legend may be in two languages, and name the data set before the variable.
        meanings = [re.split(r"[(\[,;]| in ", part)[0] for part in match[1].split(" / ")]
        kinds = [kind for kind, certain in map(kind_of, meanings) if certain]
        if kinds:
            column = replace(column, kind=kinds[-1], certain=True)
        if column.kind == request.variable:
            request.traces += TRACE_CODE.findall(match[1])
        if kinds or column.kind:
            variable = "temperature" if column.kind in ("tmax", "tmin") else column.kind
            return replace(column, units=column.units or units_in([match[1]], variable, own=True))
    return column


def _weather_unit(text: str, variable: str) -> str | None:
    """The unit in a line about radiation, wind or humidity, even one that cannot be converted."""
    parts = re.findall(r"[(\[](?:in )?([^()\[\]]{1,30})[)\]]", text)
    known = (
        weather.unit_in(each, variable) for each in (*(f" {p}" for p in parts), text.rstrip(" ."))
    )
    odd = (
        part
        for part in parts
        if re.search(r"[^\W\d]/[^\W\d]", part) or unit_stated(part) not in (None, "m")
    )
    return next(filter(None, known), None) or next(odd, None)


def weather_unit_in(prose: list[str], variable: str) -> str | None:
    """The unit that a title or a footer gives for radiation, wind or humidity."""
    lines = [line[:300] for line in prose[: limits.TITLE_LINES]]
    about = [x for x in lines if weather.names(x, variable) or re.match(r"(?i)\W*units?\b", x)]
    found = {_weather_unit(line, variable) for line in about} - {None}
    if len(found) > 1:
        raise InputError(
            f"The text around its table mentions {' and '.join(sorted(map(str, found)))}. "
            "Say which the values are in with --units."
        )
    return found.pop() if found else None
