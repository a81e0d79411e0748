"""What ``dl.backtest`` returns."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from drought_lib.door.choices import several
from drought_lib.door.held import month_of
from drought_lib.door.summary import Summary, places, rows_with
from drought_lib.door.triggers import Triggers, chosen_rows
from drought_lib.door.unused import tell_unused
from drought_lib.errors import InputError, unknown
from drought_lib.evaluation import pooled_gain
from drought_lib.evaluation.significance import PALMER_SCALE, compare
from drought_lib.evaluation.tables import common_targets, score_table
from drought_lib.indices.classes import MCKEE, PALMER
from drought_lib.indices.index import Index

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SCORES = ("RMSE", "MAE", "r", "NSE", "skill", "PERS", "months")
BASELINES = {"skill": "climatology", "PERS": "persistence"}
COLUMNS = ("site", "model", "origin", "lead", "target", "forecast", "observed")


def _checked(table: Any) -> pd.DataFrame:
    """A table of forecasts, with its months as periods, however they were written."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"A result is made from a DataFrame, not a {type(table).__name__}. For a CSV file, "
            "give pd.read_csv(file)."
        )
    if absent := [name for name in COLUMNS if name not in (*table, "site", "origin")]:
        raise InputError(f"The table lacks {', '.join(absent)}. It needs {', '.join(COLUMNS)}.")
    for name in ("lead", "forecast", "observed"):
        if pd.to_numeric(table[name], errors="coerce").count() < table[name].count():
            raise InputError(f"The column {name} holds text. Give numbers, and NaN for a gap.")
    for name in ("origin", "target"):
        if (
            name in table
            and table[name].dtype.kind not in "iuf"
            and table[name].dtype != "period[M]"
        ):
            months = {each: month_of(each, f"The {name}") for each in table[name].unique()}
            table = table.assign(**{name: table[name].map(months).astype("period[M]")})
    table = table if "site" in table else table.assign(site="site")
    return table if "origin" in table else table.assign(origin=table.target - table.lead)


class BacktestResult(Summary):
    """The forecasts of a backtest. It prints their scores, beside climatology and persistence.

    Parameters
    ----------
    table
        A row for each forecast: ``site, model, origin, lead, target, forecast, observed``. A
        probabilistic model adds the quantiles ``q05`` to ``q95``, and ``p_drought``.
    index
        The index that was forecast.
    scale
        Months in its window, if there is no ``index`` and the table has no such column.
    failures
        A message for each site that was left out.

    Examples
    --------
    >>> import drought_lib as dl
    >>> result = dl.backtest(dl.dataset("colorado").rain["Durango"], scale=6, test_from="1978-01")
    >>> bool(result.compare("persistence").loc[("outlook", 1), "low"] > 0)
    True
    """

    def __init__(
        self,
        table: pd.DataFrame,
        *,
        index: Index | None = None,
        scale: int | None = None,
        failures: Sequence[str] = (),
    ):
        self.table, self.index, self.failures = _checked(table), index, list(failures)
        self.scale = scale if index is None else getattr(index, "scale", PALMER_SCALE)
        palmer = table.attrs.get("threshold") == PALMER.drought
        self.classes = index.classes if index else PALMER if palmer else MCKEE

    @property
    def _groups(self) -> list[str]:
        return [name for name in ("index", "scale") if name in self.table]

    def scores(
        self, scores: str | Sequence[str] = SCORES, *, by: str | Sequence[str] = ("model", "lead")
    ) -> pd.DataFrame:
        """Each model's scores on the same target months, averaged over the sites.

        Parameters
        ----------
        scores
            Any that ``dl.evaluation.score_table`` has. ``skill`` is the share of climatology's
            RMSE that a model removes, and ``PERS`` the share of persistence's squared error.
            ``months`` is how many target months the scores rest on.
        by
            The columns of the table to keep apart, such as ``["site", "model", "lead"]``.
        """
        keys = list(dict.fromkeys([*self._groups, *several(by)]))
        for name in set(keys) - set(self.table):
            raise unknown("column", name, self.table)
        keys += ["model"] * ("model" not in keys)
        if scores is SCORES:
            # A table from elsewhere may lack the baselines.
            present = {None, *self.table.model}
            scores = [name for name in SCORES if BASELINES.get(name) in present]
        return score_table(self.table, by=keys, scores=several(scores), classes=self.classes)

    def compare(
        self, rival: str = "persistence", *, score: str = "RMSE", regions: Any = None, seed: int = 0
    ) -> pd.DataFrame:
        """The percent by which each model's error is below a rival's, with a 95% interval.

        Parameters
        ----------
        rival
            The name of a model in the table.
        score
            ``"RMSE"``, or ``"CRPS"`` for a backtest with ``detail=True``.
        regions
            Each site's region, as for ``dl.evaluation.pooled_gain``, which gives the interval
            when there are several sites. By default each site is resampled alone.
        seed
            For the bootstrap.
        """
        scale = None if "scale" in self.table else self.scale or PALMER_SCALE
        if self.table.site.nunique() == 1:
            tell_unused("A comparison at one site", ["regions"] * (regions is not None))
            return compare(self.table, rival=rival, scale=scale, score=score, seed=seed, count=True)
        pooling = {"regions": regions, "score": score, "seed": seed, "count": True}
        return pooled_gain(self.table, rival=rival, scale=scale, **pooling)

    def droughts(self) -> pd.DataFrame:
        """For each site, how many target ``months`` were scored, and how many were ``in drought``.

        A test that holds few droughts says little about forecasting them.
        """
        keys = [*self._groups, "site"]
        months = common_targets(self.table).drop_duplicates([*keys, "target"])
        dry = months.assign(dry=months.observed <= self.classes.drought).groupby(keys, sort=False)
        columns = {"months": ("dry", "size"), "in drought": ("dry", "sum")}
        return dry.agg(**columns, mean=("observed", "mean"))

    def triggers(
        self,
        *,
        month: int | str | None = None,
        lead: int | None = None,
        threshold: float | None = None,
        cost_loss: float = 0.2,
        probabilities: float | Sequence[float] | None = None,
        model: str | None = None,
        site: str | None = None,
        scale: int | None = None,
        seed: int = 0,
    ) -> Triggers:
        """The hits, misses, false alarms and value of acting at each chance of drought.

        Parameters
        ----------
        month
            The calendar month of the target, such as 9 or ``"September"``. By default all.
        lead, model, scale
            Which forecasts, if there is a choice.
        threshold
            Drought is an index at or below this. By default it is that of ``p_drought``. The
            chance of another is interpolated from the quantiles.
        cost_loss
            The cost of acting, as a share of the loss that it prevents.
        probabilities
            The triggers to try. By default 0.05 to 0.95.
        site
            By default all are pooled.
        seed
            For the intervals.
        """
        rows = chosen_rows(self.table, month=month, site=site, model=model, scale=scale, lead=lead)
        known = rows.dropna(axis=1, how="all").head(1).to_dict("list")
        drought = known.get("threshold", [self.classes.drought])[0]
        window = int(known.get("scale", [self.scale or PALMER_SCALE])[0])
        edge = drought if threshold is None else threshold
        return Triggers(rows, edge, drought, window, cost_loss, probabilities, seed, self.failures)

    def _label(self, rows: pd.DataFrame) -> str:
        if self.index is None:
            return "Index"
        if "scale" not in rows:
            return self.index.label
        return f"{self.index.label.partition('-')[0]}-{', '.join(map(str, rows.scale.unique()))}"

    def _summary(self) -> tuple[str, pd.DataFrame]:
        if self.table.empty:
            return "There are no forecasts.", pd.DataFrame()
        words = f"{self._label(self.table)}{places(self.table)}, forecast from each month of "
        words += f"{self.table.origin.min()} to {self.table.origin.max()}."
        try:
            counts = self.droughts().sum()
        except InputError as error:
            return f"{words} {error}", pd.DataFrame()
        words += f" Drought came in {counts['in drought']:,.0f} of the {counts['months']:,.0f}"
        order = self.scores(by=["lead", "model"])
        order["months"] = order["months"].round().astype(int)
        by_lead = order.sort_index(level=[*self._groups, "lead"], sort_remaining=False)
        return f"{words} target months.", by_lead

    def plot(
        self,
        *,
        lead: int | None = None,
        site: str | None = None,
        scale: int | None = None,
        models: Any = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw the forecasts beside what happened.

        Parameters
        ----------
        lead, site, scale
            Which forecasts. By default the first of each.
        models
            The names to draw. By default all.
        ax
            Where to draw. By default a new figure.
        """
        from drought_lib.door.pictures import panels
        from drought_lib.plots.series import forecast_plot

        rows = rows_with(self.table, site=site, scale=scale, lead=lead)
        if models is not None:
            rows = pd.concat([rows_with(rows, model=name) for name in several(models)])
        ahead = rows.lead.iloc[0]
        with panels(ax) as (axes,):
            forecast_plot(axes, rows, label=self._label(rows))
            axes.set_title(f"{ahead} month{'s' * int(ahead > 1)} ahead{places(rows)}")
        return axes

    def plot_scores(
        self, score: str = "RMSE", *, scale: int | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw a score against the lead, for each model.

        Parameters
        ----------
        score
            One of :meth:`scores`.
        scale, ax
            As for :meth:`plot`.
        """
        from drought_lib.door.pictures import panels
        from drought_lib.plots.series import lead_plot, legend_above

        rows = rows_with(self.table, scale=scale)
        with panels(ax) as (axes,):
            values = score_table(rows, scores=[score], classes=self.classes).iloc[:, 0]
            lead_plot(axes, values, label=str(values.name))
            axes.set_title(self._label(rows) + places(rows))
            legend_above(axes)
        return axes
