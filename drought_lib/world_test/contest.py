"""``dl.benchmark``: every model on the same records, in real time."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door.choices import whole_number
from drought_lib.door.held import month_of
from drought_lib.door.sites import sites_of
from drought_lib.errors import InputError, RecordWarning, unknown
from drought_lib.models.pooled_outlook import PooledOutlook
from drought_lib.parallel.many_sites import Workers
from drought_lib.records import regions, world_rules
from drought_lib.records.world import VERSION, World, load_world, world_places
from drought_lib.world_test import runs
from drought_lib.world_test.entrants import Entrant, entrants
from drought_lib.world_test.field import ALWAYS, FIELD, PROTOCOLS, SAMPLES, SMOOTH, sample_of
from drought_lib.world_test.result import BenchmarkResult, Sample

# The groups of forecasts that a result's table has rows for. Ten sites bear only the first three.
GROUPS = [(), ("zone",), ("scale", "lead"), ("climate",), ("source",), ("season",)]
GROUPS += [("zone", "season")]


def benchmark(
    models: Any = None,
    *,
    quick: bool = False,
    sample: str | int | None = None,
    half: str = "set-aside",
    records: Any = None,
    test_from: Any = None,
    protocol: int = 1,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoints: str | Path | None = None,
) -> BenchmarkResult:
    """The world test: SPI-3, 6 and 12 at leads of 1, 3 and 6 months, from 1996, in real time.

    The plain ensemble, climatology and persistence always take part. Every entrant first takes
    the real-time test, and one that fails is marked and not ranked.

    Parameters
    ----------
    models
        One or several, each a name, ``"MODULE:OBJECT"``, a :class:`Forecaster`, a scikit-learn
        regressor, or a function from a rain record to forecasts (see *The world test*). A dict
        gives them names of your own. By default the whole leaderboard.
    quick
        Use ten sites, and by default leave out the slowest models.
    sample
        ``"all"`` of the half's sites, or its fixed 60 or 10. By default each model's own.
    half
        ``"set-aside"``, or ``"design"``, which is the one to develop a model on.
    records, test_from
        Other gauges in place of the world's, as a dataset or a table of rain in mm, and the first
        month of their test. They count equally, and nothing is downloaded.
    protocol
        In 1, each model is fitted once, and skill is measured from the plain ensemble. In 2, which
        is the harder test, all are fitted again every five years, and the rival is the smooth
        ensemble. The index keeps its calibration in both.
    seed
        For the models that start from random weights.
    jobs, scheduler
        Spread the work over this many processes, or over a Dask cluster at this address.
    checkpoints
        A folder to keep finished work in. By default the world's goes to the cache folder, so that
        an interrupted run resumes, and is removed when the run ends.

    Examples
    --------
    >>> import drought_lib as dl
    >>> rain = dl.dataset("colorado").rain[["Fort Collins"]].loc["1950":]
    >>> dl.benchmark("persistence", records=rain, test_from="1988-01").leaderboard().index[0]
    'ensemble'
    """
    seed, workers = whole_number(seed, "seed", 0, 2**32 - 1), Workers(jobs, scheduler)
    if records is None and test_from is not None:
        raise InputError("The world test starts in 1996. test_from goes only with records=.")
    if half not in world_rules.HALVES:
        raise unknown("half", half, world_rules.HALVES)
    if sample is not None and str(sample) not in SAMPLES:
        raise unknown("sample", sample, SAMPLES)
    terms = PROTOCOLS[protocol := whole_number(protocol, "protocol", 1, len(PROTOCOLS))]
    field = [replace(each, refit=terms.refit) for each in _field(models, quick, seed, terms.rival)]
    first = month_of(test_from or world_rules.TEST_FROM, "test_from")
    widest = SAMPLES[-1] if quick else None if sample is None else str(sample)
    worlds = _samples(half, widest) if records is None else {"all": _own(records, first)}
    default = regions.cache_folder() / "checkpoints" if records is None else None
    kept = runs.Checkpoints(Path(checkpoints) if checkpoints else default, field)
    verdicts = runs.verdicts(field, next(iter(worlds.values())), first, workers, kept)
    samples = {name: Sample(world.places, {}) for name, world in worlds.items()}
    for entrant in field:
        start = 0 if widest or records is not None else SAMPLES.index(entrant.terms.sample)
        own = dict(list(worlds.items())[start:])
        for name, sums in runs.sums_of(entrant, own, first, workers, kept).items():
            samples[name].sums[entrant.name] = sums
    table = _table(samples, field, verdicts, terms.rival)
    table = table if protocol == 1 else table.assign(protocol=protocol)
    if not checkpoints:
        kept.clear()
    if records is not None or half == "design":
        return BenchmarkResult(table.assign(half=half if records is None else "own"), samples)
    from drought_lib.world_test.stored import other_rows

    return BenchmarkResult(table, samples, other_rows(table) if protocol == 1 else None)


def _field(models: Any, quick: bool, seed: int, rival: str) -> list[Entrant]:
    field = [] if models is None else entrants(models, seed=seed)
    for name, terms in FIELD.items():
        by_default = models is None and not (quick and terms.sample == SAMPLES[-1])
        if (by_default or name in ALWAYS) and name not in [each.name for each in field]:
            try:
                field += entrants(name, seed=seed)
            except InputError as error:  # It needs a package that is not installed.
                warnings.warn(f"{name} is left out. {error}", RecordWarning, stacklevel=3)
    if rival == SMOOTH:
        field.append(Entrant(SMOOTH, PooledOutlook(ocean=False, memory=False)))
    return field


def _samples(half: str, widest: str | None) -> dict[str, World]:
    """The samples from the widest down, of which only that one is read."""
    names = SAMPLES[SAMPLES.index(widest or "all") :]
    places = {name: sample_of(world_places(half), name) for name in names}
    world = load_world(half, sites=places[names[0]].index)
    return {name: World(world.rain[p.index], p, world.drivers) for name, p in places.items()}


def _own(records: Any, first: pd.Period) -> World:
    """A reader's gauges. Those in one square of 1.5° are a region, if their places are known."""
    if isinstance(records, World):
        return records
    sites = sites_of(records)
    rain = pd.concat({site.name: site.rain for site in sites}, axis=1).sort_index()
    for name, record in rain.items():
        if record.loc[: first - 1].count() < 180 or record.loc[first:].count() < 60:
            raise InputError(
                f"{name} needs 15 years of rain before {first} and 5 from then on. Give another "
                "test_from, or leave the site out."
            )
    located = {site.name: (site.latitude, site.longitude) for site in sites}
    places = pd.DataFrame(located, ["latitude", "longitude"], dtype=float).T.rename_axis("site")
    if getattr(records, "stations", None) is not None:
        places = places.fillna(records.stations[list(places)])
    squares = (places // 1.5).astype(str).agg(lambda row: " ".join(map(str, row)), axis=1)
    known = places.notna().all(axis=1)
    climate = world_rules.climates(places.latitude, rain.loc[: first - 1].mean() * 12)
    places = places.assign(source="own", weight=1.0, climate=climate.where(known, "unknown"))
    places["region"] = np.where(known, squares, places.index)
    places["tropical"] = places.latitude.abs() < world_rules.TROPIC
    drivers = {} if sites[0].drivers is None else dict(sites[0].drivers.items())
    drivers |= {} if sites[0].enso is None else {"enso": sites[0].enso}
    return World(rain, places, pd.DataFrame(drivers).reindex(rain.index))


def _table(
    samples: Mapping[str, Sample], field: Sequence[Entrant], verdicts: Mapping[str, str], rival: str
) -> pd.DataFrame:
    notes = {each.name: each.terms.note for each in field}
    rows = [
        {
            **{"version": VERSION, "half": "set-aside", "sample": name, "model": model},
            **{"by": ", ".join(by) or "all", "group": ", ".join(map(str, group)) or "all"},
            **{**found, "real time": verdicts[model], "note": "" if by else notes[model]},
        }
        for name, sample in samples.items()
        for by in (GROUPS if len(sample.places) > 10 else GROUPS[:3])
        for group, model, found in sample.rows(by, rival)
    ]
    return pd.DataFrame(rows)
