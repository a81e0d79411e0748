"""The world test's work in pieces, each saved as it ends so that a run can be resumed."""

import hashlib
import inspect
import json
import shutil
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.evaluation.backtest import history_of
from drought_lib.indices.standardized import SPI
from drought_lib.locations import PACKAGE
from drought_lib.parallel.many_sites import Attempt, Workers
from drought_lib.progress import progress
from drought_lib.records.world import World
from drought_lib.saving import replacing
from drought_lib.world_test.entrants import Entrant
from drought_lib.world_test.field import SCALES
from drought_lib.world_test.gate import examine, trial_sites
from drought_lib.world_test.losses import tally


@dataclass(frozen=True)
class Piece:
    """An entrant's forecasts at these sites and scales, or with no scales its real-time test."""

    entrant: Entrant
    world: World
    test_from: pd.Period
    scales: tuple[int, ...] = ()


def work(piece: Piece) -> dict[str, np.ndarray]:
    """``sums`` by (site, scale, ...), and what there is to say in ``words``."""
    entrant, world, first = piece.entrant, piece.world, piece.test_from
    if not piece.scales:
        return {"words": np.array([examine(entrant, world, first)])}
    sites, years = world.sites(), world.rain.index[-1].year - first.year + 1
    sums, failures = [], []
    for scale in piece.scales:
        made = entrant.forecasts(sites, scale, first)
        for site in sites:
            history = history_of(site, SPI(scale), test_from=first)
            try:
                forecast = next(made)
            except Exception as error:  # One site's failure is scored, and does not end the run.
                if entrant.pooled:
                    raise
                forecast = None
                failures.append(f"{site.name}, SPI-{scale}, {type(error).__name__}: {error}")
            sums.append(tally(forecast, history, first, years))
    by_scale = np.reshape(sums, (len(piece.scales), len(sites), *sums[0].shape))
    return {"sums": by_scale.swapaxes(0, 1), "words": np.array(failures, str)}


@cache
def _library() -> str:
    files = sorted(PACKAGE.glob("[!_]*/**/*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _identity(entrant: Entrant) -> str:
    """A hash of the model's settings and of the file that defines it, or "" if it has none."""
    model = entrant.model
    try:
        source = inspect.getsourcefile(model if inspect.isroutine(model) else type(model))
        code = [Path(source or "").read_bytes(), _library()]
        return str(joblib.hash([entrant.name, entrant.refit, model, *code]))
    except Exception:  # A lambda, or a class from a notebook, is run afresh each time.
        return ""


class Checkpoints:
    """Finished pieces in a folder, each under a hash of its model, its code and its records."""

    def __init__(self, folder: Path | None, field: Sequence[Entrant]):
        self.folders = {
            each.name: folder / identity
            for each in field
            if folder is not None and (identity := _identity(each))
        }

    def path(self, piece: Piece) -> Path | None:
        """Where the piece's result is kept, if anywhere."""
        if piece.entrant.name not in self.folders:
            return None
        world = piece.world
        terms = [str(piece.test_from), str(world.rain.index[0]), piece.scales, list(world.rain)]
        tables = (world.rain, world.drivers, world.places[["latitude", "longitude"]])
        numbers = b"".join(each.to_numpy(float).tobytes() for each in tables)
        name = hashlib.sha256(json.dumps(terms).encode() + numbers).hexdigest()[:24]
        return self.folders[piece.entrant.name] / f"{name}.npz"

    def read(self, piece: Piece) -> dict[str, np.ndarray] | None:
        """The piece's result, if it was finished and is whole."""
        if path := self.path(piece):
            with suppress(Exception), np.load(path) as saved:
                return dict(saved)
        return None

    def write(self, piece: Piece, result: dict) -> None:
        """Keep a result. A folder that cannot be written only means that there is no resuming."""
        if path := self.path(piece):
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                with replacing(path) as scratch, scratch.open("wb") as file:
                    np.savez(file, **result)

    def clear(self) -> None:
        """Remove this run's folders."""
        for folder in self.folders.values():
            shutil.rmtree(folder, ignore_errors=True)


def _done(pieces: list[Piece], label: str, workers: Workers, kept: Checkpoints) -> list[dict]:
    found = {at: result for at, piece in enumerate(pieces) if (result := kept.read(piece))}
    waiting = [at for at in range(len(pieces)) if at not in found]
    label += f", resumed after {len(found):,} pieces" * bool(found)
    with closing(workers.map(Attempt(work), [pieces[at] for at in waiting])) as outcomes:
        for outcome, at in zip(progress(outcomes, label, total=len(waiting)), waiting, strict=True):
            if outcome.result is None:
                raise InputError(f"{pieces[at].entrant.name} cannot be run. {outcome.failure}")
            found[at] = outcome.result
            kept.write(pieces[at], outcome.result)
    return [found[at] for at in range(len(pieces))]


def verdicts(
    field: Sequence[Entrant],
    world: World,
    test_from: pd.Period,
    workers: Workers,
    kept: Checkpoints,
) -> dict[str, str]:
    """What the real-time test says of each entrant."""
    trial = trial_sites(world)
    results = _done(
        [Piece(each, trial, test_from) for each in field], "real-time test", workers, kept
    )
    return {each.name: str(result["words"][0]) for each, result in zip(field, results, strict=True)}


def _pieces(entrant: Entrant, worlds: Sequence[World], test_from: pd.Period) -> Iterator[Piece]:
    if entrant.pooled:
        yield from (Piece(entrant, w, test_from, (scale,)) for w in worlds for scale in SCALES)
    else:
        widest = worlds[0]
        yield from (Piece(entrant, widest.only([s]), test_from, SCALES) for s in widest.rain)


def sums_of(
    entrant: Entrant,
    samples: Mapping[str, World],
    test_from: pd.Period,
    workers: Workers,
    kept: Checkpoints,
) -> dict[str, np.ndarray]:
    """The entrant's sums in each sample, of which the first holds the others.

    A pooled model is run on each sample apart, so that a sample's results depend on no other site.
    """
    worlds = list(samples.values())
    results = _done(list(_pieces(entrant, worlds, test_from)), entrant.name, workers, kept)
    if failures := [str(words) for result in results for words in result["words"]]:
        warnings.warn(
            f"{entrant.name} failed in {len(failures)} of {len(results) * len(SCALES)} fits, where "
            f"persistence stands in for it. The first was at {failures[0]}",
            RecordWarning,
            stacklevel=3,
        )
    parts = [result["sums"] for result in results]
    if entrant.pooled:
        starts = range(0, len(parts), len(SCALES))
        joined = [np.concatenate(parts[at : at + len(SCALES)], axis=1) for at in starts]
        return dict(zip(samples, joined, strict=True))
    every, sites = np.concatenate(parts), worlds[0].places.index
    return {name: every[sites.get_indexer(each.places.index)] for name, each in samples.items()}
