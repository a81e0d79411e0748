"""Saving a calibration and loading it, for the front door and the commands alike."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door.choices import index_from
from drought_lib.errors import InputError
from drought_lib.indices.index import Index
from drought_lib.indices.kept import Kept, month_at
from drought_lib.indices.saved import Heading, holds_other_data, read_json, write_json
from drought_lib.records.monthly import Span, month, within
from drought_lib.records.reading.readings import listed
from drought_lib.saving import check_destination, replacing

WHOLE = (slice(None), slice(None))
# The two axes of a grid by name, or None for a table.
Axes = Mapping[str, np.ndarray] | None


@dataclass(frozen=True)
class Calibration:
    """A heading, and what is kept of each site. Before the fit, nothing is."""

    heading: Heading
    sites: list[str] = field(default_factory=list)
    kept: Kept = field(default_factory=dict)

    def months(self) -> Iterator[tuple[int, str, pd.PeriodIndex]]:
        """The position, the name and the kept months of each site that has a fit."""
        width = self.kept["rain"].shape[1]
        for at, last in enumerate(self.kept["last"]):
            if not np.isnan(last):
                yield at, self.sites[at], pd.period_range(end=month_at(last), periods=width)

    def table(self, name: str) -> pd.DataFrame:
        """The kept months of one record, with a column for each site that has a fit."""
        values = self.kept[name]
        return pd.DataFrame({site: pd.Series(values[at], on) for at, site, on in self.months()})

    @contextmanager
    def saved(self, path: str | Path | None, axes: Axes = None) -> Iterator[None]:
        """Write JSON, or NetCDF for a grid. It replaces ``path`` if the block succeeds."""
        if path is None:
            yield
        elif axes is None:
            with replacing(path) as scratch:
                write_json(scratch, self.heading, self.sites, self.kept)
                yield
        else:
            from drought_lib.indices.saved_grids import created

            with created(path, self.heading, axes, None) as file:
                file.write(WHOLE, self.kept)
                yield


def loaded(path: str | Path, axes: Axes = None, cells: Sequence[str] = ()) -> Calibration:
    """A table's calibration, or that of the grid which has these axes and cells."""
    if axes is None:
        return Calibration(*read_json(path))
    from drought_lib.indices.saved_grids import opened

    with opened(path) as file:
        file.check(axes)
        return Calibration(file.heading, list(cells), file.read(WHOLE))


def check_name(path: str | Path | None, *, grid: bool) -> None:
    """Refuse, before any work, a calibration that cannot be written or has the wrong ending."""
    check_destination(path)
    if path is not None and Path(path).suffix.lower() == (".json" if grid else ".nc"):
        what, form, ending = ("grid", "NetCDF", ".nc") if grid else ("table", "JSON", ".json")
        raise InputError(f"A {what}'s calibration is {form}. End {path} in {ending}.")
    if path is not None and holds_other_data(path):
        raise InputError(f"{path} exists, and is not a calibration. Give the result another name.")


def heading_for(
    name: str, index: Index, dates: pd.PeriodIndex, calibration: Span | None, **about: Any
) -> Heading:
    """The heading of a calibration that is about to be fitted."""
    period = within(dates.to_series(), calibration).index[[0, -1]]
    names = [each for each in signature(type(index)).parameters if each != "kind"]
    settings = {each: np.asarray(getattr(index, each)).item() for each in names}
    return Heading(name, settings, [str(each) for each in period], **about)


def index_of(
    heading: Heading,
    path: str | Path,
    given: Mapping[str, Any],
    calibration: Span | None,
) -> Index:
    """The saved index, unless ``given`` asks for another index, setting or source of demand."""
    saved = {"index": heading.index, **heading.settings, "evapotranspiration": heading.demand}
    if heading.index in ("pmdi", "z"):
        del saved["backtrack"]
    saved |= heading.formula or {}
    saved["calibration"] = ":".join(heading.calibration)
    period = calibration and ":".join(str(month(each)) for each in calibration)
    for name, value in {**given, "calibration": period}.items():
        if value is not None and saved.get(name) not in (None, value):
            advice = (
                "Give the same" if name in ("evapotranspiration", "weather") else "Leave that out"
            )
            raise InputError(
                f"{path} was fitted with {name} {saved[name]}, not {value}. {advice}, or save a "
                "new calibration from the whole record."
            )
    return index_from(heading.index, heading.settings)


def known_sites(record: pd.DataFrame, saved: Calibration, path: str | Path) -> pd.DataFrame:
    """The record, refused if it has values at a site that the calibration lacks."""
    known = record.columns.isin(saved.sites)
    if strangers := list(record.columns[~known & record.notna().any()]):
        raise InputError(
            f"{path} has no site {listed(strangers)}. It was fitted on {listed(saved.sites)}. "
            "Name each site as it is named there, or save a new calibration."
        )
    if not known.any():
        raise InputError("The record has no values.")
    fitted = pd.Series(~np.isnan(saved.kept["last"]), saved.sites).reindex(record.columns).eq(True)
    return record.loc[:, fitted | record.notna().any()]
