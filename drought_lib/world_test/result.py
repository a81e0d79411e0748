"""What ``dl.benchmark`` returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from drought_lib.door.choices import several
from drought_lib.door.summary import Summary
from drought_lib.errors import InputError, unknown
from drought_lib.world_test.field import LEADS, PROTOCOLS, RIVAL, SCALES
from drought_lib.world_test.gate import PASSED
from drought_lib.world_test.losses import SEASONS, SUMS
from drought_lib.world_test.skill import LOSSES, summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AXES = {"scale": SCALES, "lead": LEADS, "season": SEASONS}
OF_SITES = ("zone", "climate", "source", "site")
SHOWN = ["CRPS skill", "CRPS low", "CRPS high", "RMSE skill", "Brier skill", "90% coverage"]
FITS = {
    1: " This is protocol 1: each model is fitted once. Protocol 2 is a harder test.",
    2: " This is protocol 2: every model is fitted again each five years.",
}


class _Default(str):
    """A default that can be told from the same name, given outright."""


OWN_RIVAL = _Default(RIVAL)


@dataclass(frozen=True)
class Sample:
    """Sites, and each model's sums there by (site, scale, lead, year, season, sum)."""

    places: pd.DataFrame
    sums: dict[str, np.ndarray]

    def rows(self, by: Sequence[str], rival: str = RIVAL) -> Iterator[tuple[tuple, str, dict]]:
        """The group, the model and its results, for each group that has a site."""
        places = self.places.assign(
            zone=np.where(self.places.tropical, "tropics", "elsewhere"), site=self.places.index
        )
        levels = [AXES.get(name) or places[name].unique() for name in by]
        for group in product(*levels):
            chosen = dict(zip(by, group, strict=True))
            here = np.ones(len(places), bool)
            for name in set(by) - set(AXES):
                here &= (places[name] == chosen[name]).to_numpy()
            if here.any():
                theirs = _part(self.sums[rival], here, chosen)
                for model, sums in self.sums.items():
                    yield group, model, summary(_part(sums, here, chosen), theirs, places[here])

    def by_site(self, model: str) -> pd.DataFrame:
        """A model's skill over the plain ensemble at each site in each season, with no interval."""
        own, rival = (self.sums[each].sum(axis=(1, 2, 3)) for each in (model, RIVAL))
        index = pd.MultiIndex.from_product([self.places.index, SEASONS], names=["site", "season"])
        ratio = pd.DataFrame(own.reshape(len(index), -1), index, SUMS) / rival.reshape(
            len(index), -1
        )
        return pd.DataFrame(
            {f"{s} skill": 100 * (1 - ratio[s] ** LOSSES[s]) for s in ("CRPS", "RMSE")}
        )


def _part(sums: np.ndarray, sites: np.ndarray, chosen: Mapping) -> np.ndarray:
    scale, lead, season = (
        slice(at := list(values).index(chosen[name]), at + 1) if name in chosen else slice(None)
        for name, values in AXES.items()
    )
    return sums[:, scale, lead, :, season][sites].sum(axis=4)


def _sites(board: pd.DataFrame) -> str:
    count = board.sites.iloc[0]
    return f"{count:,} site{'s' * int(count > 1)}"


class BenchmarkResult(Summary):
    """The results of a world test. It prints its leaderboard.

    Parameters
    ----------
    table
        A row for each ``sample``, ``model`` and ``group`` of forecasts. Skill is the percent by
        which a score is below the rival's, with the ends of its 95% interval. A column ``protocol``
        names any protocol but the first.
    samples
        The losses behind the table, which a stored result does not keep.
    rivals
        Stored rows of other models on the same sites, to be ranked with these.

    Examples
    --------
    >>> import drought_lib as dl
    >>> stored = dl.world_test.stored_leaderboard()
    >>> float(stored.leaderboard().loc["ensemble", "CRPS skill"])
    0.0
    """

    def __init__(
        self,
        table: pd.DataFrame,
        samples: Mapping[str, Sample] | None = None,
        rivals: pd.DataFrame | None = None,
    ):
        self.table, self.samples, self.rivals, self.failures = table, samples or {}, rivals, []
        self.protocol = int(table.protocol.iloc[0]) if "protocol" in table else 1

    def _sample(self, sample: str | int | None) -> str:
        """The one named, or else the largest that holds every model."""
        models = self.table.groupby("sample", sort=False).model.nunique()
        if sample is not None and str(sample) not in models:
            raise unknown("sample", sample, models.index)
        return models.idxmax() if sample is None else str(sample)

    def leaderboard(self, sample: str | int | None = None) -> pd.DataFrame:
        """The models in order of CRPS. One that failed the real-time test is last, with no rank.

        Parameters
        ----------
        sample
            ``"all"``, 60 or 10 sites. By default the largest on which every model was run.
        """
        rows = pd.concat([self.table, self.rivals])
        rows = rows[(rows["sample"] == self._sample(sample)) & (rows.by == "all")]
        rows = rows.set_index("model")
        fair = rows["CRPS skill"].where(rows["real time"] == PASSED)
        rows.insert(0, "rank", fair.rank(method="min", ascending=False).astype("Int64"))
        return rows.sort_values("rank", kind="stable").drop(columns=["sample", "by", "group"])

    def scores(
        self,
        by: str | Sequence[str] = (),
        *,
        sample: str | int | None = None,
        rival: str = OWN_RIVAL,
    ) -> pd.DataFrame:
        """Each model's scores and skill in each group of forecasts.

        Parameters
        ----------
        by
            Any of ``"zone"`` (the tropics, or elsewhere), ``"climate"``, ``"source"``, ``"site"``,
            ``"season"``, ``"scale"`` and ``"lead"``.
        sample
            As for :meth:`leaderboard`.
        rival
            The model that skill is measured from. By default the protocol's.
        """
        keys, sample = several(by), self._sample(sample)
        rival = PROTOCOLS[self.protocol].rival if rival is OWN_RIVAL else rival
        for name in set(keys) - {*AXES, *OF_SITES}:
            raise unknown("grouping", name, [*OF_SITES, *AXES])
        if sample not in self.samples:
            return self._stored_scores(keys, sample, rival)
        if rival not in self.samples[sample].sums:
            raise unknown("model in this sample", rival, self.samples[sample].sums)
        rows = [
            {**dict(zip(keys, group, strict=True)), "model": model, **found}
            for group, model, found in self.samples[sample].rows(keys, rival)
        ]
        return pd.DataFrame(rows).set_index([*keys, "model"])

    def _stored_scores(self, keys: list[str], sample: str, rival: str) -> pd.DataFrame:
        rows = self.table[self.table["sample"] == sample]
        kept = rows.by.unique()
        rows = rows[rows.by == (", ".join(keys) or "all")]
        own = PROTOCOLS[self.protocol].rival
        if rows.empty or rival != own:
            raise InputError(
                f"The stored results hold skill over the {own}, by {'; '.join(kept)}. "
                "Run dl.benchmark() for anything else."
            )
        for at, name in enumerate(keys):
            values = rows.group.str.split(", ").str[at]
            rows = rows.assign(
                **{name: values.astype(int) if name in ("scale", "lead") else values}
            )
        return rows.set_index([*keys, "model"]).loc[:, "sites":"cells won"]

    def describe(self, sample: str | int | None = None) -> tuple[str, pd.DataFrame]:
        """A sample's leaderboard in brief, and the words that go with it."""
        board = self.leaderboard(sample)
        words = (
            f"Skill over the {PROTOCOLS[self.protocol].called} at {_sites(board)}, in percent, for "
            "SPI-3, 6 and 12 at leads of 1, 3 and 6 months. Low and high end a 95% interval."
        )
        words += FITS[self.protocol]
        if stored := [name for name in board.index if name not in set(self.table.model)]:
            words += f" From the stored results: {', '.join(stored)}."
        for name, row in board.iterrows():
            if row["real time"] != PASSED:
                words += f" {name} is not ranked: {row['real time']}"
            if row["filled %"] >= 1:
                words += f" Persistence stands in for {row['filled %']:.0f}% of {name}'s forecasts."
            if row.note:
                words += f" {name}: {row.note}"
        ranks = ["not ranked" if pd.isna(rank) else str(rank) for rank in board["rank"]]
        return words, board[SHOWN].set_index(pd.Index(ranks, name="rank"), append=True).swaplevel()

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return self.describe()

    def plot(
        self, score: str = "CRPS", *, sample: str | int | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw each ranked model's skill over the rival, with its interval.

        Parameters
        ----------
        score
            ``"CRPS"``, ``"RMSE"`` or ``"Brier"``.
        sample
            As for :meth:`leaderboard`.
        ax
            Where to draw. By default a new figure.
        """
        from drought_lib.door.pictures import panels
        from drought_lib.plots.style import GREY, line

        if score not in LOSSES:
            raise unknown("score", score, LOSSES)
        board = self.leaderboard(sample).dropna(subset="rank")[::-1]
        with panels(ax, height=1.2 + 0.25 * len(board)) as (axes,):
            axes.axvline(0, color=GREY, linewidth=0.8)
            for place, (name, row) in enumerate(board.iterrows()):
                colour = line(str(name))["color"]
                axes.hlines(place, row[f"{score} low"], row[f"{score} high"], color=colour)
                axes.plot(row[f"{score} skill"], place, "o", color=colour, markersize=5)
            axes.set_yticks(range(len(board)), board.index)
            axes.set_xlabel(f"{score} skill over the {PROTOCOLS[self.protocol].called} (%)")
            axes.set_title(_sites(board))
        return axes
