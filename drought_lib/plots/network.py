"""A network of gauges at a glance: its map, and the opening of its report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from drought_lib.indices.classes import Classes
from drought_lib.plots.grid_map import shades_of
from drought_lib.plots.style import DRY_TO_WET, GREY, INK
from drought_lib.records.site import Site

LIKELY = 0.5
# The width and greatest height of a drawing in the page, and its margin.
WIDTH, HEIGHT, MARGIN = 400, 420, 12


def places_of(sites: Sequence[Site]) -> pd.DataFrame:
    """The latitude and longitude of those sites that have both."""
    rows = {site.name: (site.latitude, site.longitude) for site in sites}
    table = pd.DataFrame(list(rows.values()), list(rows), ["latitude", "longitude"], dtype=float)
    return table.dropna()


def _east(longitudes: pd.Series) -> pd.Series:
    """Longitudes that keep a network on the date line in one piece."""
    return min(longitudes, longitudes % 360, key=lambda each: round(np.ptp(each), 6))


def _stretch(latitudes: pd.Series) -> float:
    return max(float(np.cos(np.radians(latitudes.mean()))), 0.2)


def site_map(
    ax: Axes, values: pd.Series, places: pd.DataFrame, *, classes: Classes, label: str
) -> None:
    """A dot for each place, from dry brown to wet blue-green. One with no value is a cross."""
    shown, east = values.reindex(places.index), _east(places.longitude)
    known, size = shown.notna(), np.clip(9000 / len(places), 14, 110)
    ax.scatter(east[~known], places.latitude[~known], size / 2, GREY, marker="x", linewidths=0.7)
    norm = shades_of(classes)
    colours: dict[str, Any] = {"cmap": DRY_TO_WET, "norm": norm, "edgecolors": INK}
    dots = ax.scatter(
        east[known], places.latitude[known], size, shown[known], linewidths=0.4, **colours
    )
    ax.set(xlabel="Longitude (° east)", ylabel="Latitude (° north)")
    ax.set_aspect(1 / _stretch(places.latitude), adjustable="datalim")
    text = label + (" (×: no value)" if not known.all() else "")
    ax.figure.colorbar(dots, ax=ax, label=text, ticks=norm.boundaries, format="%g")


def fan(values: pd.Series, rows: pd.DataFrame, drought: float) -> dict[str, Any]:
    """The points of a fan chart for SVG, which takes a fortieth of the room of a picture."""
    past, rows = values.iloc[-24:], rows.dropna(subset="forecast")
    extent = np.nanmax(np.abs([*past, *rows.filter(["forecast", "q05", "q95"]).to_numpy().flat]))
    reach, steps = max(np.ceil(extent), 1 - drought), len(past) - 1 + max([1, *rows.lead])

    def y(value: float) -> int:
        return round(85 - 75 * value / reach)

    def x(lead: int) -> int:
        return round(28 + (WIDTH - 40) * (lead + len(past) - 1) / steps)

    def ahead(column: str) -> list[str]:
        pairs = zip([0, *rows.lead], [past.iloc[-1], *rows[column]], strict=True)
        return [f"{x(lead)},{y(value)}" for lead, value in pairs if pd.notna(value)]

    # A stroke starts again after each gap.
    seen = zip(range(1 - len(past), 1), past, past.shift().notna(), strict=True)
    bands = [pair for pair in (("q05", "q95"), ("q25", "q75")) if pair[0] in rows]
    return {
        "past": "".join(f"{'ML'[on]}{x(at)},{y(v)}" for at, v, on in seen if pd.notna(v)),
        "ahead": " ".join(ahead("forecast")),
        "bands": [" ".join(ahead(low) + ahead(high)[::-1]) for low, high in bands],
        "ticks": {value: y(value) for value in (reach, 0, drought, -reach)},
        "drought": y(drought),
        "months": {"start": (x(1 - len(past)), past.index[0]), "end": (x(0), past.index[-1])},
    }


def _dots(rows: list[dict[str, Any]], places: pd.DataFrame) -> float:
    """Give each row that has a place its ``x`` and ``y``, and return the drawing's height."""
    east = _east(places.longitude) * _stretch(places.latitude)
    spans = max(np.ptp(east), 1e-6), max(np.ptp(places.latitude), 1e-6)
    size = min((WIDTH - 2 * MARGIN) / spans[0], (HEIGHT - 2 * MARGIN) / spans[1])
    x = WIDTH / 2 + size * (east - (east.min() + east.max()) / 2)
    y = MARGIN + size * (places.latitude.max() - places.latitude)
    for row in (row for row in rows if row["name"] in places.index):
        row |= {"x": round(x[row["name"]], 1), "y": round(y[row["name"]], 1)}
    return round(y.max() + MARGIN)


def overview(
    sections: list[dict[str, Any]], places: pd.DataFrame, classes: Classes
) -> dict[str, Any]:
    """A row for each gauge, the driest first. One whose index ends before the latest is stale."""
    issued = [each for each in sections if "error" not in each]
    now = max((each["origin"] for each in issued), default=None)
    shades = colormaps[DRY_TO_WET](np.linspace(0.05, 0.95, len(classes.names)))
    colours = {name: to_hex(shade) for name, shade in zip(classes.names, shades, strict=True)}
    rows = []
    for number, section in enumerate(sections, 1):
        row = {"number": number, "name": section["name"], "fresh": False}
        if "error" not in section:
            last = section["forecasts"][-1]
            chance = last.get("p_drought", np.nan)
            row |= {name: section[name] for name in ("origin", "value", "state")}
            row |= {"fresh": section["origin"] == now, "colour": colours[section["state"]]}
            row |= {"forecast": last["forecast"], "chance": chance, "target": last["target"]}
            row["dry"] = section["value"] <= classes.drought
            point = pd.isna(chance) and last["forecast"] <= classes.drought
            row["likely"] = point or chance >= LIKELY
        rows.append(row)
    rows.sort(key=lambda row: (not row["fresh"], "origin" not in row, row.get("value", 0)))
    fresh = [row for row in rows if row["fresh"]]
    return {
        "rows": rows,
        "now": now,
        "fresh": fresh,
        "stale": len(issued) - len(fresh),
        "failed": len(sections) - len(issued),
        "colours": colours,
        "height": _dots(rows, places) if len(places) > 1 else None,
        "places": places,
    }
