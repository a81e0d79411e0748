"""What a file says of its wind: whether it is a speed, and the height at which it was measured."""

import re
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from drought_lib.errors import InputError, RecordWarning
from drought_lib.records.reading import weather
from drought_lib.records.reading.readings import Request, listed
from drought_lib.records.reading.words import plain

if TYPE_CHECKING:
    from drought_lib.records.reading.variables import Column

_COMPONENT = re.compile(
    r"\b(?:(?:east|north)ward|zonal|meridional|[uv] ?(?:wind|comp\w*)|[xy] wind|wind [uv]|"
    r"[uv](?:as|wnd|grd)|10[uv])\b"
)
# FAO-56 writes u10 for the speed at 10 m. ERA5 and NASA POWER write it for the eastward component.
_LETTER = re.compile(r"\b([uv])(\d+)m?\b")
_HEIGHT = re.compile(
    r"(?<![\d.])(\d+(?:\.\d+)?) ?m(?:et(?:er|re)s?)?\b(?! ?/| s\b| per)"
    r"|\b(?:u|si|ws|wind|speed) ?(2|10|50|100)\b(?! ?m)"
)


def _spaced(text: str) -> str:
    return re.sub(r"[_-]", " ", plain(text[:300]))


def components(headings: Sequence[str], prose: Iterable[str] = ()) -> list[str]:
    """The headings that hold the wind along one axis: by their words, a partner, or a legend."""
    texts = {heading: _spaced(heading) for heading in headings}
    letters = {heading: found for heading in texts if (found := _LETTER.search(texts[heading]))}
    pairs = {found.groups() for found in letters.values()}
    legends = (line for line in map(_spaced, prose) if _COMPONENT.search(line))
    told = {pair for line in legends for pair in _LETTER.findall(line)}
    told |= {pair for pair in pairs if {("u", pair[1]), ("v", pair[1])} <= pairs}
    return [
        heading
        for heading in texts
        if _COMPONENT.search(texts[heading])
        or (heading in letters and letters[heading].groups() in told)
    ]


def not_a_speed(headings: Sequence[str]) -> InputError:
    """The error for a component that was to be read as the speed."""
    return InputError(
        f"{listed(list(headings))}: a component of the wind is not its speed. Give the speed, "
        "which ERA5's monthly means call si10. Or compute √(u² + v²) each hour, and then its mean."
    )


def speeds(columns: list["Column"], request: Request) -> list["Column"]:
    """A table's columns without the wind's components, if it has a speed to read in their place."""
    parts = components([column.heading for column in columns], request.prose)
    kept = [column for column in columns if column.heading not in parts]
    asked = (request.options.column or "").strip().casefold().removeprefix("column ")
    for column in (column for column in columns if column.heading in parts and asked):
        if asked in (str(column.position + 1), column.heading.casefold(), column.name.casefold()):
            raise not_a_speed([column.heading])
    if parts and not asked and not any(weather.names(each.heading, "wind") for each in kept):
        raise not_a_speed(parts)
    return kept


def doubts_about(headings: Iterable[str]) -> list[str]:
    """A doubt for a lone ``u10``, which may be a speed or a component."""
    return [
        f"{heading} is taken as the wind's speed, but ERA5 and NASA POWER use that name for its "
        "eastward component. If it is the speed, name it wind_10m."
        for heading in headings
        if re.match(r"u10m?\b", _spaced(heading)) and "speed" not in plain(heading)
    ]


def height_in(headings: Iterable[str]) -> float | None:
    """The height in metres that the headings state, if any does.

    Examples
    --------
    >>> height_in(["WS10M"]), height_in(["Wind at 3.5 m (m/s)"]), height_in(["Wind (0.1 m/s)"])
    (10.0, 3.5, None)
    """
    # Beside a site's name alone, metres are its elevation.
    texts = (_spaced(heading) for heading in headings if weather.names(heading, "wind"))
    found = {float(a or b) for text in texts for a, b in _HEIGHT.findall(text)}
    return one_height(height for height in found if height <= 100)


def one_height(heights: Iterable[float | None]) -> float | None:
    """The height that all the sites share, as far as they state one."""
    stated = sorted({height for height in heights if height is not None})
    if len(stated) > 1:
        raise InputError(
            f"The wind was measured at {stated[0]:g} m and at {stated[1]:g} m. Give the sites of "
            "one height at a time."
        )
    return stated[0] if stated else None


def title_of(array: Any) -> str:
    """All that a NetCDF variable calls itself, as one heading."""
    names = [array.name, array.attrs.get("long_name"), array.attrs.get("standard_name")]
    return ", ".join(str(name) for name in names if name)


def height_of_array(array: Any) -> float | None:
    """From a DataArray's CF ``height``, or else from its names. A component is an error."""
    if found := components([title_of(array)]):
        raise not_a_speed(found)
    for name, each in array.coords.items():
        named = re.fullmatch(r"height(\d*|_?above_?ground\d*)", str(name), re.IGNORECASE)
        if (named or each.attrs.get("standard_name") == "height") and each.size == 1:
            metres = each.attrs.get("units", "m") in ("m", "meter", "meters", "metre", "metres")
            if metres and 0 < float(each.item()) <= 100:
                return float(each.item())
    return height_in([title_of(array)])


def height_to_use(record: Any, asked: float | None) -> float | None:
    """The height that was asked for, or else the one that a file's record states."""
    return settled(record.attrs.get("reading", {}).get("wind_height"), asked)


def settled(stated: float | None, asked: float | None) -> float | None:
    """The height that was asked for, with a warning if another is stated. Else the stated one."""
    if asked is not None and stated not in (None, asked):
        message = f"The wind states a height of {stated:g} m, but {asked:g} m is used, as asked."
        warnings.warn(message, RecordWarning, stacklevel=3)
    return stated if asked is None else asked
