"""Indices and forecasts for a block of grid cells, as one piece of work for a worker."""

import copy
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from drought_lib.evaluation.probabilities import probability_columns
from drought_lib.indices.index import Index, amounts
from drought_lib.indices.standardized import SPI, accumulate
from drought_lib.models.pooled_outlook import PooledOutlook, drivers_on
from drought_lib.models.weather.generator import Records
from drought_lib.parallel.many_sites import Attempt, Outcome, naming
from drought_lib.records.monthly import Span, reported
from drought_lib.records.site import Site

# The arrays of this many cells stay in the processor's cache.
CACHED_CELLS = 250


@dataclass(frozen=True)
class Block:
    """Records with a column per cell, and each cell's latitude."""

    rain: pd.DataFrame
    latitudes: np.ndarray
    pet: pd.DataFrame | None = None
    temperature: pd.DataFrame | None = None
    enso: pd.Series | None = None
    drivers: pd.DataFrame | None = None

    def unmasked(self) -> np.ndarray:
        """The positions of the cells that have any rain value."""
        return np.flatnonzero(self.rain.notna().any().to_numpy())

    def site(self, cell: int) -> Site:
        """One cell, as the site that a table of its values would give."""
        rain = reported(self.rain.iloc[:, cell])
        others = {
            name: record.iloc[:, cell].rename(rain.name)
            for name, record in (("pet", self.pet), ("temperature", self.temperature))
            if record is not None
        }
        latitude = float(self.latitudes[cell])
        return Site(rain, latitude=latitude, enso=self.enso, drivers=self.drivers, **others)


@dataclass
class Tally:
    """How the cells fared. Of messages that give the same advice, only the first is kept."""

    cells: Counter[str] = field(default_factory=Counter)
    failures: dict[str, str] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)

    def record(self, name: str, outcome: Outcome, cells: int = 1) -> None:
        """Count the outcome of some cells, of which ``name`` is the first."""
        self.cells["failed" if outcome.result is None else "done"] += cells
        if outcome.result is None:
            self.failures.setdefault(_kind(outcome.failure), naming(name, outcome.failure))
        for message, _ in outcome.warnings:
            first = re.sub(r"; cell \(.*?(?=\. [A-Z])", "", message)
            self.warnings.setdefault(_kind(message), first)

    def absorb(self, other: "Tally") -> None:
        """Add another block's tally to this one."""
        self.cells += other.cells
        self.failures = other.failures | self.failures
        self.warnings = other.warnings | self.warnings


def _kind(message: str) -> str:
    return re.sub(r"[-\d.]+", "", message.rsplit(". ", 1)[-1])


# For each variable, an array of month by cell.
Fields = dict[str, np.ndarray]


def all_cells(block: Block, *, index: Index, calibration: Span | None) -> tuple[Fields, Tally]:
    """An index that needs only rain, fitted to the whole block at once."""
    kept, tally = block.unmasked(), Tally()
    if not len(kept):
        return {}, tally
    rain = block.rain.iloc[:, kept]
    attempt: Attempt[pd.DataFrame, pd.DataFrame] = Attempt(
        lambda table: index.fit(table, calibration=calibration).transform(table)
    )
    outcome = attempt(rain)
    tally.record(rain.columns[0], outcome, len(kept))
    if outcome.result is None:
        return {}, tally
    values = np.full(block.rain.shape, np.nan, dtype="f4")
    values[:, kept] = outcome.result.to_numpy()
    return {"value": values}, tally


def outlook_cells(
    block: Block,
    *,
    index: SPI,
    model: PooledOutlook,
    work: Callable[[Site], pd.DataFrame],
    months: pd.PeriodIndex,
) -> tuple[Fields, Tally]:
    """The outlook for ``months`` as arrays. A cell that this cannot serve is left to ``work``."""
    rain, tally = block.rain.loc[: months[0] - 1], Tally()
    known = rain.notna().to_numpy()
    starts, left = known.argmax(axis=0), known.any(axis=0)
    whole = ~np.isnan(accumulate(rain.to_numpy(), index.scale))
    sound = whole[-1] & (whole.sum(axis=0) >= model.min_months)
    fields: Fields = defaultdict(lambda: np.full((len(months), len(left)), np.nan, dtype="f4"))
    for start in np.unique(starts[sound]):
        alike = np.flatnonzero(sound & (starts == start))
        for cells in np.array_split(alike, -(-len(alike) // CACHED_CELLS)):
            part = replace(block, rain=rain.iloc[start:, cells], latitudes=block.latitudes[cells])
            outcome = Attempt(partial(_outlook, index=index, model=model, lead=len(months)))(part)
            if outcome.result is not None and (kept := outcome.result.pop("sound")).any():
                tally.record(part.rain.columns[0], outcome, int(kept.sum()))
                left[cells[kept]] = False
                for name, values in outcome.result.items():
                    fields[name][:, cells[kept]] = values.reshape(len(cells), -1)[kept].T
    rest = replace(block, rain=block.rain.loc[:, left], latitudes=block.latitudes[left])
    others, their_tally = cell_by_cell(rest, work=work, months=months)
    tally.absorb(their_tally)
    for name, values in others.items():
        fields[name][:, left] = values
    return dict(fields), tally


def _outlook(block: Block, *, index: SPI, model: PooledOutlook, lead: int) -> Fields:
    """The columns of a forecast, and which cells have an index at the origin and a forecast."""
    rain, fitted = amounts(block.rain), copy.copy(index).fit(block.rain)
    drivers = drivers_on(rain.index, block.enso, block.drivers)
    records = Records(rain.to_numpy(), rain.index[0].month - 1, drivers=drivers)
    forecast = model.ending(rain.index[-1]).forecast_block(records, fitted, range(1, lead + 1))
    assert forecast.quantiles is not None
    quantiles = forecast.quantiles.reshape(forecast.mean.size, -1)
    total, cells = records.rain[-index.scale :].sum(axis=0), np.arange(rain.shape[1])
    present = fitted.of_totals(total, records.months[-1], cells)
    return {
        "forecast": forecast.mean,
        **probability_columns(quantiles, np.empty(0), index.classes, detail=False),
        "sound": ~np.isnan(present + forecast.mean.sum(axis=1)),
    }


def cell_by_cell(
    block: Block, *, work: Callable[[Site], pd.DataFrame], months: pd.PeriodIndex
) -> tuple[Fields, Tally]:
    """``work`` at each unmasked cell. It returns a column per variable, indexed by month."""
    fields: Fields = {}
    tally, attempt = Tally(), Attempt(work)
    for cell in block.unmasked():
        site = block.site(cell)
        outcome = attempt(site)
        tally.record(site.name, outcome)
        if outcome.result is not None:
            for name, column in outcome.result.reindex(months).items():
                if name not in fields:
                    fields[name] = np.full((len(months), block.rain.shape[1]), np.nan, dtype="f4")
                fields[name][:, cell] = column.to_numpy()
    return fields, tally
