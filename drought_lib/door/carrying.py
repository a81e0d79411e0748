"""Carrying a table's calibration on, for the front door and the commands alike."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door.calibrations import Calibration
from drought_lib.door.sites import at_each
from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices import kept as keeping
from drought_lib.indices.doubts import warn_of_sites
from drought_lib.indices.index import Index, variable_of
from drought_lib.indices.kept import TABLE_MONTHS, Kept, put, rows
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.standardized import SPI
from drought_lib.parallel.resumed_cells import NO_FIT, Resume
from drought_lib.records.checks import outliers
from drought_lib.records.monthly import Span
from drought_lib.records.reading.readings import listed
from drought_lib.records.site import Site, columns_for


@dataclass(frozen=True)
class _KeptSite(Site):
    """So that a worker is sent only its own site's numbers."""

    kept: Kept | None = None


def _at_site(site: Any, *, resume: Resume) -> tuple[pd.Series, Kept]:
    return resume.site(site, site.kept)


def _doubt_outliers(record: pd.DataFrame, saved: Calibration) -> None:
    """A few months are too few to show that one is implausible, but the kept months can."""
    joined = record.combine_first(saved.table("rain").reindex(columns=record.columns))
    found = outliers(joined).set_index(["site", "date"])
    # The reader has named those that the new months show by themselves.
    found = found.drop(outliers(record).set_index(["site", "date"]).index, errors="ignore")
    warn_of_sites(
        [
            f"{site} has implausible rain in {date} ({value:,.0f} mm)"
            for (site, date), value in found["value"].items()
            if pd.notna(record[site].get(date))
        ],
        "It is kept: check it. If it marks a gap, give that month again as missing.",
    )


def resumed_table(
    record: pd.DataFrame,
    index: Index,
    sites: Sequence[Site],
    saved: Calibration,
    blanks: Mapping[str, pd.DataFrame],
    *,
    calibration: Span | None,
    saving: bool,
    months: int = TABLE_MONTHS,
    jobs: int = 1,
    scheduler: str | None = None,
) -> tuple[pd.DataFrame, list[str], Calibration]:
    """The index on the record's months, why any site is left out, and the calibration after them.

    ``blanks`` are true where ``rain``, or ``pet`` or its source, was given as missing. A site that
    is absent or left out keeps what it had.
    """
    assert isinstance(index, SPI | Palmer)
    resume, names = Resume(index, calibration, months), saved.sites or list(record)
    at = pd.Series(range(len(names)), names)
    kept, before = {name: each.copy() for name, each in saved.kept.items()}, None
    if kept:
        new = {"rain": record} | ({"pet": _demand(sites)} if index.needs_pet else {})
        blanks = {name: columns_for(blanks[name], record.columns, what=name) for name in new}
        for name, values in new.items() if saving else ():
            valued, empty = values.notna().any(axis=1), blanks[name].any(axis=1)
            extent = np.nanmax(kept["last"]), kept["rain"].shape[1]
            when = values.index[valued], blanks[name].index[empty]
            keeping.check_leap(*extent, *when, resume.words[name])
        before = rows(saved.kept, at[record.columns].to_numpy())
        if months == TABLE_MONTHS:
            blanks = {k: keeping.without_padding(blanks[k], new[k], before, k) for k in new}
        if months == TABLE_MONTHS and variable_of(index) == "rain":
            _doubt_outliers(record, saved)
        before = keeping.withdrawn(before, blanks)
    if index.needs_pet:
        # A site has all the record's months, so that rain which waits for its demand is kept.
        each = [
            _KeptSite(
                **vars(site) | {"rain": record[site.name]},
                kept=before and rows(before, [record.columns.get_loc(site.name)]),
            )
            for site in sites
        ]
        work = partial(_at_site, resume=resume)
        results, failures = at_each(work, each, jobs=jobs, scheduler=scheduler)
        for name, (_, part) in results.items():
            put(kept, [at[name]], part, len(names))
        values = pd.DataFrame({name: result[0] for name, result in results.items()})
    else:
        if before and (unfit := np.isnan(before["last"])).any():
            raise InputError(f"{listed(list(record.columns[unfit]))}: {NO_FIT}")
        (values, part), failures = resume.table(record, before), []
        put(kept, at[record.columns].to_numpy(), part, len(names))
    if saved.kept:
        keeping.tell_changes(saved.kept, kept, names, resume.words)
    if saved.kept and saving:
        keeping.tell_too_early(record[values.columns], rows(kept, at[values.columns].to_numpy()))
    _keep_places(kept, sites, at)
    return values, failures, replace(saved, sites=names, kept=kept)


def _demand(sites: Sequence[Site]) -> pd.DataFrame:
    return pd.DataFrame({s.name: s.temperature if s.pet is None else s.pet for s in sites})


def _keep_places(kept: Kept, sites: Sequence[Site], at: pd.Series) -> None:
    """So that a later month can be mapped."""
    for site in sites:
        if site.longitude is not None and not np.isnan(kept["last"][at[site.name]]):
            place = {name: np.array([getattr(site, name)]) for name in ("latitude", "longitude")}
            put(kept, [at[site.name]], place, len(at))


def kept_index(index: Index, saved: Calibration, sites: Sequence[str]) -> pd.DataFrame:
    """The index in the months that a calibration keeps of some sites."""
    nothing = saved.table("rain")[list(sites)] * np.nan
    places = [Site(column, pet=column) for _, column in nothing.items()] * index.needs_pet
    blanks = dict.fromkeys(["rain", "pet"], nothing.notna())
    with warnings.catch_warnings():
        # Each was given when its month came.
        warnings.simplefilter("ignore", RecordWarning)
        found = resumed_table(nothing, index, places, saved, blanks, calibration=None, saving=False)
    return found[0]
