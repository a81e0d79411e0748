"""The pictures that many chapters share."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from drought_lib.plots.style import DRY, INK, WET, line, lines


def years_of(dates: pd.PeriodIndex | pd.Series) -> np.ndarray:
    """Months as decimal years, for a time axis.

    Parameters
    ----------
    dates
        Months. Each is placed at its middle.

    Examples
    --------
    >>> years_of(pd.PeriodIndex(["1990-01", "1990-07"], freq="M")).round(2).tolist()
    [1990.04, 1990.54]
    """
    return 1970 + (pd.PeriodIndex(dates).asi8 + 0.5) / 12


def time_axis(ax: Axes) -> None:
    """Label an axis of :func:`years_of` with whole years.

    Parameters
    ----------
    ax
        Axes whose horizontal values are decimal years.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure(layout="constrained").subplots()
    >>> time_axis(ax)
    >>> ax.get_xlabel()
    'Year'
    """
    place, shared = ax.get_subplotspec(), len(ax.get_shared_x_axes().get_siblings(ax)) > 1
    if place is None or place.is_last_row() or not shared:
        ax.set_xlabel("Year")
    ax.margins(x=0.01)
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:.0f}")


def index_plot(ax: Axes, values: pd.Series, *, label: str) -> None:
    """An index through time, brown below zero and blue-green above.

    Parameters
    ----------
    ax
        Where to draw.
    values
        The index, by month.
    label
        Its name, for the vertical axis.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure(layout="constrained").subplots()
    >>> spi = pd.Series([0.5, -1.2], pd.period_range("2000-01", periods=2, freq="M"))
    >>> index_plot(ax, spi, label="SPI-3")
    """
    x, y = years_of(values.index), values.to_numpy()
    ax.fill_between(x, np.minimum(y, 0), color=DRY, linewidth=0)
    ax.fill_between(x, np.maximum(y, 0), color=WET, linewidth=0)
    # A month between two gaps, or alone, has no width to fill.
    known = np.pad(~np.isnan(y), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        ax.bar(x[alone], y[alone], 1 / 12, color=np.where(y[alone] < 0, DRY, WET), linewidth=0)
    ax.axhline(0, color=INK, linewidth=0.5)
    ax.set_ylabel(label)
    time_axis(ax)
    if 0 < len(x) < 24:
        ax.set_xlim(np.floor(x[0]), np.ceil(x[-1]))


def forecast_plot(ax: Axes, results: pd.DataFrame, *, label: str) -> None:
    """The observations and each model's forecasts, by target month, for one site and lead.

    Parameters
    ----------
    ax
        Where to draw.
    results
        Rows of a result table.
    label
        The name of the index.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure(layout="constrained").subplots()
    >>> import drought_lib as dl
    >>> results = dl.backtest(dl.dataset("plains").rain, "persistence", leads=1).table
    >>> forecast_plot(ax, results, label="SPI-3")
    """
    observed = results.groupby("target")["observed"].first()
    ax.plot(years_of(observed.index), observed.to_numpy(), **line("observed"), linewidth=1.1)
    styles = lines(results.model)
    for model, rows in results.groupby("model", sort=False):
        ax.plot(years_of(rows.target), rows.forecast.to_numpy(), **styles[model])
    ax.set_ylabel(label)
    time_axis(ax)
    legend_above(ax)


def lead_plot(ax: Axes, scores: pd.Series, *, label: str) -> None:
    """A score against lead, from a series indexed by ``model`` and ``lead``.

    Parameters
    ----------
    ax
        Where to draw.
    scores
        A column of a table of scores. Leads are in months.
    label
        The name of the score.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure(layout="constrained").subplots()
    >>> rows = pd.DataFrame({"model": "arima", "lead": [1, 3], "RMSE": [0.5, 0.8]})
    >>> lead_plot(ax, rows.set_index(["model", "lead"]).RMSE, label="RMSE")
    """
    styles = lines(scores.index.get_level_values("model"))
    for model, rows in scores.groupby(level="model", sort=False):
        leads = rows.index.get_level_values("lead")
        ax.plot(leads, rows.to_numpy(), marker="o", markersize=4, **styles[model])
    ax.set(xlabel="Lead (months)", ylabel=label)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def legend_above(ax: Axes, *, columns: int = 4) -> None:
    """One legend over the whole figure, clear of the data, with the entries of ``ax``.

    Parameters
    ----------
    ax
        Axes with labelled lines, in a figure with a constrained layout.
    columns
        Entries in a row.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure(layout="constrained").subplots()
    >>> _ = ax.plot([0, 1], label="arima")
    >>> legend_above(ax)
    """
    figure = ax.figure
    figure.legends.clear()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=columns)
