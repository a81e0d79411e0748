"""The outlook, with its futures weighted by a seasonal forecast."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, unknown
from drought_lib.indices.history import History
from drought_lib.models.forecaster import MAX_LEAD, Forecast, Forecaster
from drought_lib.models.members import Members
from drought_lib.models.pooled_outlook import PooledOutlook
from drought_lib.models.terciles import Terciles, raked, shares_of, terciles_of
from drought_lib.records.seasonal import LONGEST_SEASON, TERCILES, read_seasonal, tidied

SUFFIX = "+seasonal"
# Services write 33, 34, 33 where they have nothing to say.
EVEN, EVEN_ODDS = 0.007, "its odds are even"
# A strong forecast puts its weight on few of the futures, so it needs more than the outlook has.
MEMBERS = 2048
# So many origins' futures are in memory together.
AT_ONCE = 24


class Issue(NamedTuple):
    """One seasonal forecast. Months are ordinals, and the chances add up to one."""

    origin: int
    start: int
    end: int
    chances: tuple[float, ...]

    @property
    def even(self) -> bool:
        """Whether the odds are those of any year."""
        return max(abs(chance - 1 / 3) for chance in self.chances) < EVEN

    def meets(self, first: int, last: int) -> bool:
        """Whether the season has a month from ``first`` to ``last``."""
        return max(first, self.start) <= min(last, self.end)


def _month(ordinal: int) -> pd.Period:
    return pd.Period(ordinal=ordinal, freq="M")


def bearing_on(issues: Sequence[Issue], origin: int, lead: int, scale: int | None) -> list[Issue]:
    """The forecasts in hand whose season has a month, yet to come, in the target's window.

    The newest are first. One gives way to a newer one for any of the same months.
    """
    first = origin + 1 + (max(lead - scale, 0) if scale else 0)
    known = [x for x in issues if x.origin <= origin < x.end and x.meets(first, origin + lead)]
    kept: list[Issue] = []
    for issue in sorted(known, key=lambda each: (-each.origin, each.start, each.end)):
        coming = max(issue.start, origin + 1), issue.end
        if not any(newer.origin > issue.origin and newer.meets(*coming) for newer in kept):
            kept.append(issue)
    return kept


class SeasonalOutlook(Forecaster):
    """The outlook, with its futures weighted by a forecast of a season's terciles.

    The three chances shift and scale the season's distribution. Where the outlook has a stronger
    signal of its own, from the ocean or from recent rain, the part that is stronger is kept. A
    target that no forecast bears on, or only even odds, gets the plain outlook. Once a season is
    under way the weights stay as they were, and the rain that falls revises the chances.

    Parameters
    ----------
    seasonal
        A file or a table for ``dl.records.read_seasonal``. Each row is used from its origin on.
    outlook
        The model whose futures are weighted. By default ``PooledOutlook()``.
    sites
        The places at which to read a CPT file.

    Examples
    --------
    >>> import drought_lib as dl
    >>> row = {"origin": "1997-12", "start": "1998-01", "end": "1998-03"}
    >>> dry = pd.DataFrame([row | {"below": 50, "normal": 30, "above": 20}])
    >>> rain = dl.dataset("colorado").rain["Durango"]
    >>> print(f"{dl.forecast(rain, SeasonalOutlook(dry)).table.q50.iloc[-1]:.1f}")
    -0.4
    """

    min_months = PooledOutlook.min_months

    def __init__(self, seasonal: Any, outlook: PooledOutlook | None = None, *, sites: Any = None):
        self.outlook = PooledOutlook() if outlook is None else outlook
        if not isinstance(self.outlook, PooledOutlook):
            raise InputError(
                "A seasonal forecast weights the outlook's possible futures, and "
                f"{getattr(outlook, 'name', outlook)} has none to weight. Use the model outlook."
            )
        self.name = self.outlook.name + SUFFIX
        table = read_seasonal(seasonal, sites=sites)
        months = [[month.ordinal for month in table[name]] for name in ("origin", "start", "end")]
        chances = map(tuple, table[TERCILES].to_numpy() / 100)
        self.archive: dict[str | None, tuple[Issue, ...]] = {}
        for site, *row in zip(
            table.get("site", [None] * len(table)), *months, chances, strict=True
        ):
            self.archive[site] = (*self.archive.get(site, ()), Issue(*row))

    def __deepcopy__(self, memo: dict) -> "SeasonalOutlook":
        # Every fit copies the model, and an archive may be large. It is never changed.
        twin = copy.copy(self)
        vars(twin).update(copy.deepcopy(vars(self), memo | {id(self.archive): self.archive}))
        return twin

    def issues(self, site: object) -> tuple[Issue, ...]:
        """The forecasts for a site. An archive that names no site serves them all."""
        name = "site" if site is None else tidied(site)
        if None not in self.archive and name not in self.archive:
            raise unknown("site in the seasonal forecasts", name, self.archive)
        return self.archive[None if None in self.archive else name]

    def _fit(self, history: History) -> None:
        self.issues_ = self.issues(history.values.name)
        self.plain_ = copy.copy(self.outlook).fit(history, list(self.leads_))
        # A season that starts in the last target's month may run on for most of a year.
        self.reach_ = min(int(self.leads_[-1]) + LONGEST_SEASON - 1, MAX_LEAD)
        self.longer_ = copy.copy(self.outlook).fit(history, [*self.leads_, self.reach_])
        self.longer_.members = max(self.outlook.members, MEMBERS)
        assert history.rain is not None
        self.training_ = history.rain.loc[history.values.index[0] : history.values.index[-1]]
        self.terciles_: dict[tuple[int, int], Terciles] = {}

    def terciles(self, issue: Issue) -> Terciles:
        """The terciles of a forecast's season, in the training years."""
        season = issue.end % 12 + 1, issue.end - issue.start + 1
        if season not in self.terciles_:
            self.terciles_[season] = terciles_of(self.training_, *season)
        return self.terciles_[season]

    def predict(self, history: History, origins: pd.PeriodIndex) -> Forecast:
        """The plain outlook, but for the targets that a seasonal forecast bears on."""
        plain, scale = self.plain_.predict(history, origins), history.scale
        uses: dict[int, dict[int, list[Issue]]] = {}
        for row, origin in enumerate(origins.asi8.tolist()):
            current = [each for each in self.issues_ if each.origin <= origin < each.end]
            for column, lead in enumerate(self.leads_.tolist()):
                if issues := [x for x in bearing_on(current, origin, lead, scale) if not x.even]:
                    uses.setdefault(row, {})[column] = issues
        if not uses:
            return plain
        assert plain.quantiles is not None
        mean, quantiles, rows = plain.mean.astype(float), plain.quantiles.astype(float), list(uses)
        for first in range(0, len(rows), AT_ONCE):
            cells = [
                ((row, column), origins[row].ordinal, issues)
                for row in rows[first : first + AT_ONCE]
                for column, issues in uses[row].items()
            ]
            futures = _Futures(self, history, [(o, x) for _, o, each in cells for x in each])
            for at, origin, issues in cells:
                if (weights := futures.weights(origin, issues)) is not None:
                    values = futures.members.values[futures.row[origin], at[1]]
                    mean[at], quantiles[at] = _moved(mean[at], quantiles[at], values, weights)
        return Forecast(mean, quantiles)

    def seasons(self, history: History) -> pd.DataFrame:
        """What became of each forecast that bears on a target of the history's last month.

        The columns are ``start, end``; the terciles' edges ``lower, upper`` and the rain that has
        ``fallen``, in mm; the months ``observed``; the chances as given; those of the two combined
        (``below now``...); why a forecast was ``unused``, if it was; and the chances of the outlook
        alone (``below outlook``...).
        """
        origin, rows = history.values.index[-1].ordinal, []
        each_lead = (bearing_on(self.issues_, origin, x, history.scale) for x in self.leads_)
        beside = {issue: issues for issues in each_lead for issue in issues}
        futures = _Futures(self, history, [(origin, issue) for issue in beside])
        for issue, issues in beside.items():
            row: dict[str, Any] = {"start": _month(issue.start), "end": _month(issue.end)}
            row |= dict(zip(["lower", "upper"], self.terciles(issue).edges, strict=True))
            row["fallen"] = futures.fallen(origin, issue)
            row["observed"] = max(origin - issue.start + 1, 0)
            row |= dict(zip(TERCILES, 100 * np.array(issue.chances), strict=True))
            own = now = np.full(3, np.nan)
            if (totals := futures.totals(origin, issue)) is not None:
                classes = self.terciles(issue).of(totals)
                own = now = 100 * shares_of(classes)
            if issue.even:
                unused = EVEN_ODDS
            elif totals is None:
                unused = "the season's total cannot be known, for want of some month's rain"
            elif futures.weights(origin, [issue]) is None:
                unused = "the rain that has fallen has all but ruled out what it allows"
            else:
                weights = futures.weights(origin, [each for each in issues if not each.even])
                unused, now = "", 100 * shares_of(classes, weights)
            row |= {f"{name} now": each for name, each in zip(TERCILES, now, strict=True)}
            row["unused"] = unused
            rows.append(row | {f"{name} outlook": x for name, x in zip(TERCILES, own, strict=True)})
        return pd.DataFrame(rows)


def _moved(
    mean: float, quantiles: np.ndarray, values: np.ndarray, weights: np.ndarray
) -> tuple[float, np.ndarray]:
    """A plain forecast, moved as far as the weights move the index of these futures.

    They are not the plain outlook's own futures, and even weights must give that outlook exactly.
    """
    members = Members(np.empty(0), values[None, None])
    before, after = members.forecast(), members.forecast(weights)
    assert before.quantiles is not None and after.quantiles is not None
    moved = np.sort(quantiles + (after.quantiles - before.quantiles).ravel())
    both = np.append(values, quantiles)
    ends = np.fmin.reduce(both), np.fmax.reduce(both)
    return np.clip(mean + (after.mean - before.mean).item(), *ends), moved.clip(*ends)


def _made_from(origin: int, issue: Issue) -> int:
    """The last month of rain that a forecast's chances still stand for."""
    return min(origin, max(issue.origin, issue.start - 1))


class _Futures:
    """The members from every origin that some forecasts need."""

    def __init__(self, model: SeasonalOutlook, history: History, uses: list[tuple[int, Issue]]):
        assert history.rain is not None
        needed = sorted({x for origin, issue in uses for x in (origin, _made_from(origin, issue))})
        origins = pd.PeriodIndex.from_ordinals(needed, freq="M")
        self.model, self.row = model, {origin: at for at, origin in enumerate(needed)}
        self.rain, self.first = history.rain.to_numpy(), history.rain.index[0].ordinal
        self.members = model.longer_.futures(history, origins)

    def fallen(self, origin: int, issue: Issue) -> float:
        return float(self.rain[issue.start - self.first : origin + 1 - self.first].sum())

    def totals(self, origin: int, issue: Issue) -> np.ndarray | None:
        """Each member's season, which includes the rain that has fallen in it."""
        if issue.end - origin > self.model.reach_:
            raise InputError(f"A season must end within {MAX_LEAD} months of the origin.")
        coming = self.members.rain[self.row[origin], max(issue.start - origin - 1, 0) :]
        totals = coming[: issue.end - max(issue.start - 1, origin)].sum(axis=0, dtype=float)
        totals += self.fallen(origin, issue)
        return None if np.isnan(totals).any() else totals

    def weights(self, origin: int, issues: list[Issue]) -> np.ndarray | None:
        """Weights that honour the forecasts, or as many of the first as the members can."""
        seasons = []
        for issue in issues:
            today, before = (self.totals(x, issue) for x in (origin, _made_from(origin, issue)))
            if today is not None and before is not None:
                given, terciles = np.array(issue.chances), self.model.terciles(issue)
                now, wanted = terciles.weighted(given, before, today)
                seasons += [(now, wanted / wanted.sum())] if wanted.any() else []
        trials = (raked(seasons[:count]) for count in range(len(seasons), 0, -1))
        return next((weights for weights in trials if weights is not None), None)
