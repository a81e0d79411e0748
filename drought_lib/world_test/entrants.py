"""Whatever enters the world test, behind one way of asking for its forecasts."""

import copy
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from inspect import signature
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.door.choices import forecaster, several
from drought_lib.errors import InputError, unknown
from drought_lib.evaluation.backtest import history_of
from drought_lib.indices.standardized import SPI
from drought_lib.models.forecaster import LEVELS, Forecast, Forecaster
from drought_lib.models.names import MODELS
from drought_lib.records.site import Site
from drought_lib.world_test.field import FIELD, LEADS, SMOOTH, Terms
from drought_lib.world_test.functions import forecast_by, keywords_of
from drought_lib.world_test.refits import CalibratedUntil, joined, periods, up_to


def origins_of(site: Site, test_from: pd.Period) -> pd.PeriodIndex:
    """Every month from the test's first to the site's last."""
    return site.rain.loc[test_from:].index


@dataclass(frozen=True)
class Entrant:
    """A ``Forecaster`` or a function, under the name that it has on the leaderboard.

    With ``refit``, it is fitted again after so many months.
    """

    name: str
    model: Any
    terms: Terms = field(default_factory=Terms)
    refit: int | None = None

    @property
    def pooled(self) -> bool:
        """Whether the model takes all the sites at once."""
        return hasattr(self.model, "forecast_sites")

    def forecasts(
        self, sites: Sequence[Site], scale: int, test_from: pd.Period, fits: dict | None = None
    ) -> Iterator[Forecast]:
        """Each site's forecasts. ``fits`` keeps a model for the same training years next time."""
        if self.refit is None:
            yield from self._period(sites, scale, test_from, test_from - 1, fits)
            return
        runs = [
            self._period([up_to(site, last) for site in sites], scale, first, test_from - 1, fits)
            for first, last in periods(sites, test_from, self.refit)
        ]
        for site in sites:
            yield joined([next(each) for each in runs], len(origins_of(site, test_from)))

    def _period(
        self,
        sites: Sequence[Site],
        scale: int,
        first: Any,
        calibrated: pd.Period,
        fits: dict | None,
    ) -> Iterator[Forecast]:
        """The forecasts from ``first`` on, of an index that is ``calibrated`` up to a month."""
        if self.pooled:
            index = SPI(scale) if first == calibrated + 1 else CalibratedUntil(scale, calibrated)
            model = copy.deepcopy(self.model)
            made = iter(model.forecast_sites(list(sites), index, first, list(LEADS)))
        else:
            made = (self._alone(site, scale, first, calibrated, fits) for site in sites)
        for site in sites:
            yield _checked(next(made, None), len(origins_of(site, first)))

    def _alone(
        self, site: Site, scale: int, test_from: pd.Period, calibrated: pd.Period, fits: dict | None
    ) -> Forecast:
        origins = origins_of(site, test_from)
        if not isinstance(self.model, Forecaster):
            return forecast_by(self.model, site, scale, origins, calibrated)
        history = history_of(site, SPI(scale), test_from=calibrated + 1)
        fits = {} if fits is None else fits
        key = (scale, site.rain.loc[: test_from - 1].to_numpy().tobytes())
        if key not in fits:
            training = copy.deepcopy(history.before(test_from))
            fits[key] = copy.deepcopy(self.model).fit(training, LEADS)
        # A copy, so that a model cannot carry one record's future over to the next trial.
        return copy.deepcopy(fits[key]).predict(history, origins)


def _checked(forecast: Any, origins: int) -> Forecast:
    if not isinstance(forecast, Forecast):
        raise InputError(f"A site's forecasts are a dl.models.Forecast, not {type(forecast)}.")
    shapes = {"mean": (origins, len(LEADS)), "quantiles": (origins, len(LEADS), len(LEVELS))}
    for name, shape in shapes.items():
        if (given := getattr(forecast, name)) is not None and np.shape(given) != shape:
            raise InputError(f"The forecast's {name} has the shape {np.shape(given)}, not {shape}.")
    return forecast


def imported(reference: str) -> Any:
    """The object that ``MODULE:OBJECT`` or ``FILE.py:OBJECT`` names."""
    module, _, name = reference.rpartition(":")
    folder = Path.cwd()
    if module.endswith(".py"):
        if not Path(module).is_file():
            raise InputError(f"There is no file {module}.")
        folder, module = Path(module).resolve().parent, Path(module).stem
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        loaded = import_module(module)
    except Exception as error:  # The reader's module may raise anything.
        raise InputError(f"Could not import {module!r}. {type(error).__name__}: {error}") from error
    try:
        return attrgetter(name)(loaded)
    except AttributeError:
        raise unknown(
            f"object in {module}", name, (n for n in vars(loaded) if n[0] != "_")
        ) from None


def _built(model: Any) -> Any:
    """A class, or a function of no arguments, stands for the model that it makes."""
    if isinstance(model, type) or (callable(model) and not signature(model).parameters):
        try:
            return model()
        except TypeError as error:
            raise InputError(f"Could not make a model of {model.__name__}: {error}") from error
    return model


def _entrant(model: Any, name: str | None, seed: int) -> Entrant:
    if isinstance(model, str) and ":" not in model:
        if model not in MODELS:
            raise InputError(f"{unknown('model', model, MODELS)} Give your own as MODULE:OBJECT.")
        if name in (None, model):
            return Entrant(model, forecaster(model, seed=seed), FIELD.get(model, Terms()))
        model = forecaster(model, seed=seed)
    elif isinstance(model, str):
        name, model = name or model.rpartition(":")[2], imported(model)
    model = model if hasattr(model, "fit") and not isinstance(model, type) else _built(model)
    if callable(model) and not hasattr(model, "fit"):
        keywords_of(model)
        name = name or getattr(model, "__name__", "function").strip("<>")
    elif isinstance(model, Forecaster) or not hasattr(model, "forecast_sites"):
        model = forecaster(model, seed=seed)
    name = name or getattr(model, "name", type(model).__name__)
    return Entrant(f"{name} (yours)" if name in (*FIELD, SMOOTH) else name, model)


def entrants(models: Any, *, seed: int = 0) -> list[Entrant]:
    """An entrant for each name, ``MODULE:OBJECT``, model or function. A dict gives the names."""
    if isinstance(models, Mapping):
        return [_entrant(model, str(name), seed) for name, model in models.items()]
    given = several(models)
    once = [x for at, x in enumerate(given) if not (isinstance(x, str) and x in given[:at])]
    made = [_entrant(model, None, seed) for model in once]
    names = [each.name for each in made]
    repeats = [names[:at].count(name) for at, name in enumerate(names)]
    return [
        Entrant(f"{each.name} {count + 1}", each.model) if count else each
        for each, count in zip(made, repeats, strict=True)
    ]
