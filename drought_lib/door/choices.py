"""From the names and objects that a user gives to an index and to models."""

import copy
from collections.abc import Iterable, Mapping
from inspect import signature
from numbers import Integral
from typing import Any

from drought_lib.errors import InputError, unknown
from drought_lib.indices.index import Index
from drought_lib.indices.palmer import KINDS, Palmer
from drought_lib.indices.self_calibrating import SelfCalibratingPalmer
from drought_lib.indices.standardized import SPEI, SPI, SSFI, SSMI
from drought_lib.models.forecaster import Forecaster
from drought_lib.models.registry import make

PALMERS = {**dict.fromkeys(KINDS, Palmer), "scpdsi": SelfCalibratingPalmer}
MAKERS: dict[str, Any] = {"spi": SPI, "spei": SPEI, "ssmi": SSMI, "ssfi": SSFI, **PALMERS}


def index_from(index: Any, settings: Mapping[str, Any], *, others: Iterable[str] = ()) -> Index:
    """An unfitted index from its name and settings. ``others`` are the caller's own keywords."""
    settings = {name: value for name, value in settings.items() if value is not None}
    if not isinstance(index, str):
        if isinstance(index, type) or not all(hasattr(index, x) for x in ("fit", "classes")):
            raise InputError(f"index cannot be {index!r}. Give a name, such as 'spi' or 'pdsi'.")
        for name in settings:
            raise InputError(f"{index.label} is already set up, so leave out {name}.")
        return index
    name = index.lower()
    if name not in MAKERS:
        raise unknown("index", index, MAKERS)
    maker = MAKERS[name]
    valid = [each for each in signature(maker).parameters if each != "kind"]
    for setting in sorted(set(settings) - set(valid)):
        fitting = [each for each in (*valid, *others) if each != setting]
        raise unknown(f"argument for {name.upper()}", setting, fitting)
    for setting in ("awc", "bound"):
        if isinstance(settings.get(setting, 0), str) or hasattr(settings.get(setting), "__len__"):
            raise InputError(f"{setting} must be one number, not {settings[setting]!r}.")
    return Palmer(name, **settings) if maker is Palmer else maker(**settings)


def whole_number(value: Any, name: str, low: int, high: int) -> int:
    """``value``, if it is a whole number from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
    return int(value)


def several(given: Any) -> list:
    """One thing, or several, as a list. An ensemble of trees is one thing."""
    lone = isinstance(given, str) or hasattr(given, "fit") or not isinstance(given, Iterable)
    return [given] if lone else list(given)


def forecasters(models: Any, *, seed: int) -> list[Forecaster]:
    """A new forecaster for each model, with a name of its own. A dict gives the names."""
    given = list(models.values()) if isinstance(models, Mapping) else several(models)
    if isinstance(models, Mapping):
        names = [str(name) for name in models]
        made = [forecaster(each, seed=seed) for each in given]
    else:
        once = [x for at, x in enumerate(given) if not (isinstance(x, str) and x in given[:at])]
        made = [forecaster(each, seed=seed) for each in once]
        names = [each.name for each in made]
    for at, model in enumerate(made):
        repeats = names[:at].count(names[at])
        model.name = f"{names[at]} {repeats + 1}" if repeats else names[at]
    return made


def forecaster(model: Any, *, seed: int) -> Forecaster:
    """A new forecaster from a name, a ``Forecaster`` or a scikit-learn regressor."""
    if isinstance(model, str):
        return make(model, seed=seed)
    if isinstance(model, Forecaster):
        made = copy.deepcopy(model)
        made.name = getattr(made, "name", type(made).__name__)
        return made
    if isinstance(model, type):
        raise InputError(f"{model.__name__} is a class. Give a model of it: {model.__name__}().")
    if not all(hasattr(model, method) for method in ("fit", "predict", "get_params")):
        raise InputError(
            f"A model cannot be a {type(model).__name__}. Give a name such as 'outlook', a "
            "dl.Forecaster, or a scikit-learn regressor."
        )
    from drought_lib.models.regressors import on_lags

    return on_lags(model, seed=seed)
