"""``dl.plot``, and the blank figure that a result draws itself on."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from drought_lib.door.held import hold, is_array
from drought_lib.door.sites import LATITUDES, places_for
from drought_lib.door.unused import tell_unused
from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.classes import MCKEE, PALMER, Classes
from drought_lib.plots import style
from drought_lib.plots.grid_map import grid_map
from drought_lib.plots.network import site_map
from drought_lib.plots.series import index_plot, time_axis, years_of

MOST_PANELS = 12


@contextmanager
def panels(ax: Axes | None, rows: int = 1, height: float = 3.4) -> Iterator[np.ndarray]:
    """``ax``, or the panels of a new figure, in the book's style for as long as they are drawn."""
    with style.used():
        if ax is None:
            yield plt.subplots(rows, sharex=True, squeeze=False, figsize=(7, height))[1][:, 0]
        elif rows == 1:
            yield np.array([ax])
        else:
            raise InputError(f"One ax cannot hold {rows} sites. Give it one, or leave out ax.")


def draw_sites(axes: np.ndarray, table: pd.DataFrame, label: str, *, signed: bool = True) -> None:
    """A panel for each column. A ``signed`` one is an index, filled brown and blue-green."""
    for ax, (site, series) in zip(axes, table.items(), strict=True):
        if signed:
            index_plot(ax, series, label=label)
        else:
            ax.plot(years_of(series.index), series.to_numpy(), color=style.WET, linewidth=0.7)
            ax.set_ylabel(label)
            time_axis(ax)
        ax.set_title("" if site == "site" else str(site)[:80], parse_math=False)


def plot(
    values: Any, *, label: str | None = None, sites: Any = None, ax: Axes | None = None
) -> Any:
    """Draw an index or a record through time, and return the Matplotlib axes.

    An index is brown where it is dry and blue-green where it is wet. A table gets a panel for each
    of its first 12 sites, and a grid gets a map of its last month.

    Parameters
    ----------
    values
        A Series, DataFrame or DataArray, or a result that has a ``plot`` of its own.
    label
        The name and units for the vertical axis. An index knows its own.
    sites
        The places of an index's sites, as for :func:`pet`. Its last month is then drawn as a map.
    ax
        Where to draw one site. By default a new figure.

    Examples
    --------
    >>> import drought_lib as dl
    >>> dl.plot(dl.spi(dl.dataset("colorado").rain["Durango"], scale=12)).get_ylabel()
    'SPI-12'
    """
    if type(values).__module__.startswith("drought_lib") and hasattr(values, "plot"):
        if sites is not None:
            raise InputError("For a map, give sites to dl.forecast, and call its plot_map().")
        tell_unused("A result's plot", ["label"] * (label is not None), "It knows its own.")
        return values.plot(ax=ax)
    # Soil moisture stands for a variable that may have either sign, and whose days are averaged.
    table, attrs = hold(values, "soil", what="record", as_it_is=True).table, values.attrs
    signed = "threshold" in attrs or _looks_standardized(table)
    label = label or attrs.get("label") or ("Index" if signed else "Monthly value")
    classes = PALMER if attrs.get("threshold") == PALMER.drought else MCKEE
    if sites is not None:
        if not signed or table.isna().all(axis=None):
            raise InputError("A map needs values of an index: dl.plot(dl.spi(rain), sites=...).")
        return _network(table, places_for(table, sites), classes, label, ax)
    if is_array(values) and values.ndim == 3 and "threshold" in attrs:
        return _map(values, table, classes, label, ax)
    if table.shape[1] > MOST_PANELS:
        message = f"The plot shows the first {MOST_PANELS} of {table.shape[1]:,} sites."
        warnings.warn(message, RecordWarning, stacklevel=2)
    table = table.iloc[:, :MOST_PANELS]
    with panels(ax, table.shape[1], 1.1 + 1.6 * table.shape[1]) as axes:
        draw_sites(axes, table, label, signed=signed)
    return axes[0] if len(axes) == 1 else axes


def _looks_standardized(table: pd.DataFrame) -> bool:
    return bool(
        table.min(axis=None) < 0 and abs(table.mean(axis=None)) < 2 and table.std().max() < 4
    )


def _network(
    table: pd.DataFrame, places: pd.DataFrame, classes: Classes, label: str, ax: Axes | None
) -> Axes:
    month = table.last_valid_index()
    with panels(ax, height=5) as (ax,):
        site_map(ax, table.loc[month], places, classes=classes, label=label)
        ax.set_title(str(month))
    return ax


def _map(grid: Any, table: pd.DataFrame, classes: Classes, label: str, ax: Axes | None) -> Axes:
    places = [name for name in grid.dims if grid[name].dtype.kind in "fiu"]
    if len(places) != 2 or not set(places) & set(LATITUDES):
        raise InputError("A map needs latitude and longitude as dimensions. Choose one cell.")
    month = table.last_valid_index()
    rows, columns = (grid[name].to_numpy() for name in places)
    cells = pd.DataFrame(table.loc[month].to_numpy().reshape(len(rows), -1), rows, columns)
    with panels(ax, height=5) as (ax,):
        grid_map(ax, cells if places[0] in LATITUDES else cells.T, classes=classes, label=label)
        ax.set_title(str(month))
    return ax
