"""Radiation, wind and humidity: the headings that name them, and their units."""

import re

from drought_lib.errors import InputError
from drought_lib.records.reading.words import plain

HEADINGS = {
    "radiation": r"radiation|radiacion|radiacao|solar|rs|srad|rsds|ssrd|allsky",
    "wind": r"wind(?:speed)?|viento|vento|u(?:2|10)m?|si10|10si|ws(?:\d+m?)?|sfcwind|awnd",
    "humidity": r"humidity|humedad|umidade|humidite|rh(?:2m|mean)?|hurs",
}
_AREA = r"(?: ?/ ?m2|[ _.]?m-?2)"
_DAY = r"(?: ?/ ?d(?:ay)?|[ _.]d(?:ay)?(?:-1)?| (?:a|per) day)?"
_HOUR = r"(?: ?/ ?h(?:r|our)?|[ _.]hr?-1| (?:an|per) hour)"
# Each unit's spelling, and its factor to the first.
UNITS = {
    "radiation": {
        "MJ/m2/day": (f"mj{_AREA}{_DAY}", 1.0),
        "W/m2": (f"w{_AREA}", 0.0864),
        "kWh/m2/day": (f"kw[- ]?hr?{_AREA}{_DAY}", 3.6),
        "Wh/m2/day": (f"w[- ]?hr?{_AREA}{_DAY}", 0.0036),
        # Joules with no period are a day's, as in ERA5's monthly means. An hour's total is then
        # 24 times too small and a month's 30 times too large, and Penman–Monteith refuses both.
        "J/m2/day": (f"j{_AREA}{_DAY}", 1e-6),
        "J/m2/h": (f"j{_AREA}{_HOUR}", 24e-6),
        "kJ/m2/day": (f"kj{_AREA}{_DAY}", 1e-3),
        "J/cm2/day": (f"j(?: ?/ ?cm2|[ _.]?cm-?2){_DAY}", 0.01),
    },
    "wind": {
        "m/s": (r"m/s|m[ _.]?s(?:-1)?", 1.0),
        "km/h": (r"km[/ _]?h(?:-1)?|kph", 1 / 3.6),
        "km/day": (r"km[/ _]d(?:ay)?(?:-1)?", 1 / 86.4),
        "knots": (r"knots?|kts?", 1852 / 3600),
        "mph": (r"mph", 0.44704),
    },
    "humidity": {"percent": (r"%|percent|pct", 1.0), "fraction": (r"fraction|1", 100.0)},
}


def _tidy(text: str) -> str:
    return re.sub(r"\*\*|\^", "", plain(text[:200])).replace("−", "-")


def names(heading: str, variable: str) -> bool:
    """Whether a heading names the mean of the variable, and not its extreme or its direction."""
    text = _tidy(heading)
    named = re.search(rf"(?<![a-z\d])(?:{HEADINGS[variable]})(?![a-z\d])", text)
    return bool(named) and not re.search(r"max|min|dir|gust|net|specific", text)


def is_term(word: str) -> bool:
    """Whether a word of a heading is about the measurement: its name, height or unit."""
    others = r"global|shortwave|incoming|sfc|sw|dwn|at|\d+m?|m2?|s"
    others += r"|[mk]?j|k?wh?|hr|cm2?|kmh?|kph|ms|h|mph|knots|d|day"
    return bool(re.fullmatch("|".join([*HEADINGS.values(), others]), word))


def unit_in(heading: str, variable: str) -> str | None:
    """The unit with which a heading ends, if any."""
    for name, (spelling, _) in UNITS[variable].items():
        if name != "fraction" and re.search(rf"[ _(\[](?:{spelling})[)\]]?$", _tidy(heading)):
            return name
    return None


def unit_of(text: str | None, variable: str) -> tuple[str, float]:
    """The unit that a text spells, by default the library's, and its factor to that one."""
    for name, (spelling, factor) in UNITS[variable].items():
        if text is None or re.fullmatch(spelling, _tidy(text)):
            return name, factor
    raise InputError(
        f"{variable.capitalize()} cannot be read in {text!r}. Its units may be "
        f"{', '.join(UNITS[variable])}."
    )
