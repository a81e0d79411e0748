"""A map of an index on a latitude by longitude grid."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm

from drought_lib.indices.classes import Classes
from drought_lib.plots.style import DRY_TO_WET

MASKED = "0.6"


def shades_of(classes: Classes) -> BoundaryNorm:
    """A shade for each class. Forecasts seldom leave the middle one, so it is split as well."""
    inner = min(edge for edge in classes.edges if edge > 0)
    edges = sorted({*classes.edges, -inner / 2, inner / 2})
    return BoundaryNorm(edges, colormaps[DRY_TO_WET].N, extend="both")


def grid_map(ax: Axes, cells: pd.DataFrame, *, classes: Classes, label: str) -> None:
    """Colour each cell from dry brown to wet blue-green, and a masked one grey.

    ``cells`` has latitudes down its index and longitudes across its columns.
    """
    colours, norm = colormaps[DRY_TO_WET].with_extremes(bad=MASKED), shades_of(classes)
    latitudes, longitudes = cells.index.to_numpy(float), cells.columns.to_numpy(float)
    mesh = ax.pcolormesh(
        _edges(longitudes, latitudes),
        _edges(latitudes, longitudes),
        np.ma.masked_invalid(cells.to_numpy()),
        cmap=colours,
        norm=norm,
        rasterized=True,
    )
    ax.set(xlabel="Longitude (° east)", ylabel="Latitude (° north)")
    ax.set_aspect(1 / max(np.cos(np.radians(latitudes.mean())), 0.2))
    ax.grid(False)
    text = f"{label} (grey: no value)"
    ax.figure.colorbar(mesh, ax=ax, label=text, ticks=norm.boundaries, format="%g")


def _edges(middles: np.ndarray, across: np.ndarray) -> np.ndarray:
    """The borders of cells along one axis. A lone cell is as wide as those of the other axis."""
    if len(middles) == 1:
        half = abs(across[1] - across[0]) / 2 if len(across) > 1 else 0.5
        return middles[0] + np.array([-half, half])
    padded = np.pad(middles, 1, mode="reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2
