"""A model from its name. Its module is imported only when it is asked for."""

from importlib import import_module
from inspect import signature
from typing import TYPE_CHECKING

from drought_lib.errors import unknown
from drought_lib.models import names

if TYPE_CHECKING:
    from drought_lib.models.forecaster import Forecaster


def make(name: str, *, seed: int = 0) -> "Forecaster":
    """A new, unfitted model with its default settings.

    Parameters
    ----------
    name
        One of ``MODELS``.
    seed
        For a model that starts from random weights.

    Examples
    --------
    >>> make("persistence").name
    'persistence'
    """
    if name not in names.MODELS:
        raise unknown("model", name, names.MODELS)
    module, maker = names.MODELS[name].split(".")
    build = getattr(import_module(f"drought_lib.models.{module}"), maker)
    return build(seed=seed) if "seed" in signature(build).parameters else build()
