"""An index whose calibration is saved or loaded, as pieces of work for a site or a block."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.evaluation.backtest import covered
from drought_lib.indices import resuming
from drought_lib.indices.index import WORDS, variable_of
from drought_lib.indices.kept import (
    GRID_MONTHS,
    Kept,
    put,
    rows,
    tell_changes,
    tell_too_early,
    withdrawn,
)
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.standardized import SPI
from drought_lib.parallel.blocks import Block, Fields, Tally
from drought_lib.parallel.many_sites import Attempt, Outcome
from drought_lib.records.monthly import Span
from drought_lib.records.site import Site

NO_FIT = "it had no fit when the calibration was saved. Save a new one to take it in."


@dataclass(frozen=True)
class Resume:
    """Carry ``index`` on from what is kept. Where that is None, it is fitted first.

    ``steps`` are the months that a grid's ``rain``, and the source of its ``pet``, hold a map of.
    """

    index: SPI | Palmer
    calibration: Span | None
    months: int = GRID_MONTHS
    steps: dict[str, pd.PeriodIndex] = field(default_factory=dict)
    saving: bool = False

    @property
    def words(self) -> dict[str, str]:
        """What to call each record that is kept."""
        main = WORDS[variable_of(self.index)]
        return {"rain": main} | ({"pet": "evapotranspiration"} if self.index.needs_pet else {})

    def table(self, rain: pd.DataFrame, kept: Kept | None) -> tuple[pd.DataFrame, Kept]:
        """Every site at once, for an index that needs only rain."""
        assert isinstance(self.index, SPI)
        kept = kept or resuming.fit_table(rain, self.index, self.calibration, self.months)
        return resuming.resume_table(rain, self.index, kept)

    def site(self, site: Site, kept: Kept | None) -> tuple[pd.Series, Kept]:
        """One site, for an index that needs evapotranspiration."""
        if kept is None:
            whole = covered(site, self.index)
            kept = resuming.fit_site(whole, self.index, self.calibration, self.months)
        elif np.isnan(kept["last"][0]):
            raise InputError(NO_FIT)
        return resuming.resume_site(site, self.index, kept)

    def block(self, work: tuple[Block, Kept | None]) -> tuple[Fields, Tally, Kept]:
        """The cells of a block. One that fails keeps what it had."""
        (block, kept), tally = work, Tally()
        after, names = (
            {name: each.copy() for name, each in (kept or {}).items()},
            block.rain.columns,
        )
        values, cells = np.full(block.rain.shape, np.nan), block.unmasked()
        if kept is not None:
            for cell in cells[np.isnan(kept["last"][cells])]:
                tally.record(names[cell], Outcome(None, NO_FIT, []))
            cells = np.flatnonzero(~np.isnan(kept["last"]))
        cleared = kept and withdrawn(kept, self._blanks(block))
        for part in cells[:, None] if self.index.needs_pet else [cells] * bool(len(cells)):
            own = rows(cleared, part) if cleared else None
            if self.index.needs_pet:
                outcome: Outcome = Attempt(partial(self.site, kept=own))(_site(block, part[0]))
            else:
                outcome = Attempt(partial(self.table, kept=own))(block.rain.iloc[:, part])
            tally.record(names[part[0]], outcome, len(part))
            if outcome.result is not None:
                values[:, part] = outcome.result[0].to_numpy().reshape(len(values), -1)
                put(after, part, outcome.result[1], len(names))
        if kept:
            told = Attempt(partial(self._tell, kept, after))(block.rain)
            tally.record(names[0], Outcome(True, "", told.warnings), 0)
        return {"value": values}, tally, after

    def _tell(self, before: Kept, after: Kept, rain: pd.DataFrame) -> None:
        tell_changes(before, after, list(rain), self.words)
        if self.saving:
            tell_too_early(rain, after)

    def _blanks(self, block: Block) -> dict[str, pd.DataFrame]:
        demand = block.temperature if block.pet is None else block.pet
        records = {"rain": block.rain} | ({} if demand is None else {"pet": demand})
        return {
            name: each.isna() & each.index.isin(self.steps.get(name, ()))[:, None]
            for name, each in records.items()
        }


def _site(block: Block, cell: int) -> Site:
    """A cell on all the block's months, since what is kept may reach into its empty ones."""
    rain, records = block.rain.iloc[:, cell], {"pet": block.pet, "temperature": block.temperature}
    others = {k: v.iloc[:, cell].rename(rain.name) for k, v in records.items() if v is not None}
    return Site(rain, latitude=float(block.latitudes[cell]), **others)
