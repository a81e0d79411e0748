"""``dl.forecast``: the coming months, from all that is known today."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from drought_lib.door.choices import forecaster, index_from, whole_number
from drought_lib.door.ocean import by_name, ocean_records, tell_lacking, tell_uses, watching
from drought_lib.door.seasonal import (
    archive_from,
    check_weighting,
    latest_weighted,
    seasons_of,
    weighted,
)
from drought_lib.door.sites import at_each, sites_of
from drought_lib.door.summary import Summary, places, rows_with
from drought_lib.door.unused import tell_idle, tell_refitted
from drought_lib.errors import InputError, RecordWarning
from drought_lib.evaluation.backtest import latest_history
from drought_lib.indices.history import History
from drought_lib.indices.index import Index, variable_of
from drought_lib.models.forecaster import MAX_LEAD, Forecaster
from drought_lib.models.seasonal_outlook import SeasonalOutlook
from drought_lib.parallel.many_sites import Workers
from drought_lib.parallel.site_work import latest_forecast
from drought_lib.records.places import with_neighbours
from drought_lib.records.site import Site
from drought_lib.saving import check_destination, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DATA_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".data", ".dly", ".xlsx", ".nc", ".zip", ".json")


@dataclass(repr=False, eq=False)
class ForecastResult(Summary):
    """The forecasts from the end of a record. It prints each month's range and chance of drought.

    Parameters
    ----------
    table
        A row for each site and lead: ``site, model, origin, lead, target, forecast``. A
        probabilistic model adds the quantiles ``q05`` to ``q95``, and ``p_drought``.
    sites, index, model, seed
        What the forecasts were made from.
    failures
        A message for each site that was left out.

    Examples
    --------
    >>> import drought_lib as dl
    >>> dl.forecast(dl.dataset("colorado").rain["Durango"], lead=2).plot().get_ylabel()
    'SPI-3'
    """

    table: pd.DataFrame
    sites: Sequence[Site]
    index: Index
    model: Forecaster
    seed: int
    failures: list[str]

    def _summary(self) -> tuple[str, pd.DataFrame]:
        origins = self.table.origin.unique()
        when = origins[0] if len(origins) == 1 else f"{origins.min()} to {origins.max()}"
        words = (
            f"{self.index.label}{places(self.table)}, forecast by {self.model.name} from {when}."
        )
        rows = self.table.set_index(["site", "target"]).filter(["lead", "forecast", "q05", "q95"])
        if "p_drought" in self.table:
            rows["p_drought"] = self.table.p_drought.to_numpy()
            edge = f"{self.index.classes.drought:g}".replace("-", "−")
            words += f" q05 to q95 is the 90% range, and p_drought the chance of {edge} or below."
        return words, rows if self.table.site.nunique() > 1 else rows.droplevel("site")

    def seasons(self, *, site: str | None = None) -> pd.DataFrame:
        """The seasonal forecast: its terciles in mm, and their chances.

        ``below``, ``normal`` and ``above`` are as given. ``below outlook`` and its two neighbours
        are the outlook's own, and ``below now`` and its neighbours are the two combined.

        Parameters
        ----------
        site
            By default the first.
        """
        if not isinstance(self.model, SeasonalOutlook):
            raise InputError("This outlook has no seasonal forecast. Give terciles and a season.")
        rows = rows_with(self.table, site=site)
        return seasons_of(self.model, self._history(rows), int(rows.lead.max()))

    def _history(self, rows: pd.DataFrame) -> History:
        place = next(each for each in self.sites if each.name == rows.site.iloc[0])
        with warnings.catch_warnings():
            # The forecast has already given them.
            warnings.simplefilter("ignore", RecordWarning)
            return latest_history(place, self.index)

    def plot(self, *, site: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the last two years of the index, and the fan of its forecast.

        Parameters
        ----------
        site
            By default the first.
        ax
            Where to draw. By default a new figure.
        """
        from drought_lib.door.pictures import panels
        from drought_lib.plots.outlook import fan_chart

        rows = rows_with(self.table, site=site)
        with panels(ax) as (axes,):
            fan_chart(axes, self._history(rows), rows)
            axes.set_title(f"From {rows.origin.iloc[0]}{places(rows)}")
        return axes

    def plot_map(self, *, ax: "Axes | None" = None) -> "Axes":
        """Map the longest lead at the sites whose forecast is from the latest month.

        Parameters
        ----------
        ax
            Where to draw. By default a new figure.
        """
        from drought_lib.door.pictures import panels
        from drought_lib.plots.network import places_of, site_map

        if (known := places_of(self.sites)).empty:
            raise InputError("A map needs each site's place. Give dl.forecast a list as sites=.")
        target = self.table.target.max()
        rows = self.table[
            (self.table.target == target) & (self.table.lead == self.table.lead.max())
        ]
        with panels(ax, height=5) as (axes,):
            values = rows.set_index("site").forecast
            site_map(axes, values, known, classes=self.index.classes, label=self.index.label)
            axes.set_title(f"{target}, forecast by {self.model.name} from {rows.origin.iloc[0]}")
        return axes

    def report(
        self, path: str | os.PathLike[str], *, jobs: int = 1, scheduler: str | None = None
    ) -> Path:
        """Write the outlook as one page for a water manager, and return its path.

        Parameters
        ----------
        path
            An HTML file, which needs no connection to be read. For several sites it opens on which
            are in drought, and which are likely to be.
        jobs, scheduler
            As for :func:`backtest`, since the page tests the model at each site.
        """
        from drought_lib.plots.report import page

        file = Path(path).expanduser()
        check_destination(file)
        if file.suffix.lower() in DATA_ENDINGS and file.exists():
            raise InputError(f"{path} holds data, and a report is a page. End its name in .html.")
        lead = int(self.table.lead.max())
        text = page(
            self.sites,
            self.index,
            self.model,
            lead=lead,
            seed=self.seed,
            workers=Workers(jobs, scheduler),
        )
        with replacing(file) as scratch:
            scratch.write_text(text, encoding="utf-8")
        return file


def forecast(
    rain: Any,
    model: Any = "outlook",
    *,
    scale: int | None = None,
    lead: int = 3,
    index: Any = "spi",
    pet: Any = None,
    temperature: Any = None,
    latitude: Any = None,
    enso: Any = None,
    drivers: Any = None,
    sites: Any = None,
    terciles: Any = None,
    season: Any = None,
    seasonal: Any = None,
    seed: int = 0,
    detail: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    **settings: Any,
) -> ForecastResult:
    """Learn from the whole record, and forecast from the last month in which the index is known.

    Parameters
    ----------
    rain
        Totals in mm, in any form that :func:`spi` takes. Or a dataset, a ``Site`` or a list of
        sites.
    model
        A name, a :class:`Forecaster` or a scikit-learn regressor.
    scale
        Months in the index's window, 3 by default.
    lead
        Forecast from 1 to this many months ahead.
    index, pet, temperature, latitude, enso, drivers, sites
        As for :func:`backtest`.
    seed, detail, jobs, scheduler, **settings
        Likewise.
    terciles, season
        A seasonal forecast to weight the outlook by: the chances in percent of a below-normal, a
        normal and an above-normal season, and its first and last month, as ``"2027-06:2027-08"``.
    seasonal
        In their place, a file or a table of such forecasts, as for :func:`backtest`.

    Examples
    --------
    >>> import drought_lib as dl
    >>> outlook = dl.forecast(dl.dataset("colorado").rain["Durango"], scale=6, lead=3)
    >>> outlook.table.target.astype(str).tolist()
    ['1998-01', '1998-02', '1998-03']
    """
    seed, lead = whole_number(seed, "seed", 0, 2**32 - 1), whole_number(lead, "lead", 1, MAX_LEAD)
    chosen = index_from(index, {"scale": scale, **settings}, others=KEYWORDS)
    made = forecaster(model, seed=seed)
    tell_refitted(chosen, [model])
    more = {"pet": pet, "temperature": temperature, "latitude": latitude, "sites": sites}
    ocean = ocean_records(enso, drivers)
    sites = with_neighbours(sites_of(rain, variable_of(chosen), **more, **ocean))
    tell_idle(chosen, more | settings, sites)
    if (archive := archive_from(terciles, season, seasonal)) is not None:
        (made,) = weighted([made], archive, sites)
    check_weighting([made], chosen)
    latest: Any = latest_weighted if isinstance(made, SeasonalOutlook) else latest_forecast
    one = partial(_at_site, latest=latest, index=chosen, lead=lead, seed=seed, detail=detail)
    work = partial(watching, work=one, models=[made], names=list(by_name(ocean)))
    found, failures = at_each(work, sites, jobs=jobs, scheduler=scheduler)
    table = pd.concat([rows for rows, _ in found.values()], ignore_index=True)
    tell_uses(by_name(ocean), [uses for _, uses in found.values()])
    if "enso" not in ocean and sites[0].enso is not None and getattr(made, "ocean", False):
        tell_lacking("enso", sites[0].enso, set(table.origin))
    result = ForecastResult(table, sites, chosen, made, seed, failures)
    result.biases = [rows.attrs["bias"] for rows, _ in found.values() if "bias" in rows.attrs]
    return result


def _at_site(site: Site, models: list, *, latest: Callable, **options: Any) -> pd.DataFrame:
    return latest(site, model=models[0], **options)


KEYWORDS = [name for name in signature(forecast).parameters if name != "settings"]
