"""FAO-56's formulas beside a saved calibration."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door.calibrations import Calibration
from drought_lib.door.demand import EXTREMES, reference_table
from drought_lib.errors import InputError
from drought_lib.records.site import columns_for


class KeptWeather:
    """The kept months' temperatures, since Penman–Monteith's soil heat needs the month before.

    ``blanks`` are true where each of the formula's files gives a month as missing.
    """

    def __init__(self, saved: Calibration, blanks: dict[str, pd.DataFrame]):
        self.tables = {name: saved.table(name) for name in saved.kept.keys() & EXTREMES}
        self.pet = saved.table("pet") if "pet" in saved.kept else pd.DataFrame()
        self.blanks = blanks

    def blank(self, sites: pd.Index) -> pd.DataFrame:
        """Where any of the files gives a month as missing."""
        each = [columns_for(table, sites, what=name) for name, table in self.blanks.items()]
        found = pd.concat(each).groupby(level=0).any()
        return found.reindex(pd.period_range(found.index[0], found.index[-1]), fill_value=False)

    def evapotranspiration(
        self, method: str, records: dict[str, pd.DataFrame], places: pd.DataFrame, height: Any
    ) -> pd.DataFrame:
        """As ``reference_table``, with the kept temperatures before the new ones."""
        new = {name: columns_for(each, places.index, what=name) for name, each in records.items()}
        dates, before = records["tmin"].index, dict(self.tables)
        if method == "penman-monteith":
            months = pd.period_range(dates[0] - 1, dates[-1])
            for name in EXTREMES:
                self.tables[name] = new[name].combine_first(before.get(name, new[name]))
            joined = {
                name: each.reindex(months)[places.index] for name, each in self.tables.items()
            }
            records = records | joined
        pet = reference_table(method, records, places, height).reindex(dates)
        pet = pet.where((new["tmin"] + new["tmax"]).reindex(dates).notna())
        if len(self.pet):
            self._check(pet, new, before)
        return pet

    def _check(
        self, pet: pd.DataFrame, new: dict[str, pd.DataFrame], before: dict[str, pd.DataFrame]
    ) -> None:
        """Refuse weather that bears on a kept month which cannot be worked out again."""

        def on_kept(table: pd.DataFrame) -> pd.DataFrame:
            return table.reindex(index=self.pet.index, columns=pet.columns)

        stays = on_kept(self.pet).notna() & on_kept(pet).isna()
        stays &= on_kept(self.blank(pet.columns)).ne(True)
        touched = sum(on_kept(each).notna() for each in new.values()) > 0
        for name, old in before.items():
            same = np.isclose(on_kept(old), on_kept(self.tables[name]), equal_nan=True)
            changed = on_kept(columns_for(self.blanks[name], pet.columns, what=name)).eq(True)
            changed = (changed & on_kept(old).notna()) | ~same
            touched |= changed.shift(fill_value=False)
        if (stale := stays & touched).any(axis=None):
            site = stale.any().idxmax()
            raise InputError(
                f"{site}: the new weather changes the evapotranspiration of "
                f"{stale[site].idxmax()}. Give that month too, in each of "
                f"{', '.join(f'--{name}' for name in new)}."
            )

    def added_to(self, saved: Calibration) -> Calibration:
        """The calibration, with the temperatures of the months that it keeps."""
        own = {name: np.full(saved.kept["rain"].shape, np.nan) for name in self.tables}
        for name, table in self.tables.items():
            for at, site, months in saved.months():
                own[name][at] = table[site].reindex(months)
        return replace(saved, kept=saved.kept | own)
