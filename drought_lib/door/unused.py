"""Telling the caller of an argument that has no bearing on the result."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from drought_lib.errors import RecordWarning
from drought_lib.indices.index import Index
from drought_lib.indices.palmer import Palmer
from drought_lib.records.places import with_neighbours
from drought_lib.records.site import Site

PLACES = (
    "Places serve a map and a formula for evapotranspiration. They also let the outlook learn the "
    "ocean's effect from gauges nearby, if it is given ENSO or another driver."
)


def tell_unused(subject: str, names: Iterable[str], advice: str = "") -> None:
    """One warning for the arguments of these names, if there are any."""
    if names := list(names):
        message = f"{subject} does not use {', '.join(names)}. {advice}".strip()
        warnings.warn(message, RecordWarning, stacklevel=4)


def idle_settings(index: Index, given: Mapping[str, Any]) -> list[str]:
    """Those settings that an index takes only because others of its family need them."""
    if isinstance(index, Palmer):
        idle = ["backtrack"] * (index.kind in ("pmdi", "z"))
    else:
        idle = ["zeros"] * index.needs_pet
    return [name for name in idle if given.get(name)]


def tell_idle(index: Index | None, given: Mapping[str, Any], sites: Sequence[Site] = ()) -> None:
    """Warn of the settings and the weather, among the keywords ``given``, that an index ignores."""
    present = [name for name in ("pet", "temperature", "latitude") if given.get(name) is not None]
    if index is None or not index.needs_pet:
        subject = "A ready-made index" if index is None else index.label
        tell_unused(subject, present, "Only the SPEI and Palmer's indices need evapotranspiration.")
    elif "latitude" in present and all(site.pet is not None for site in sites):
        tell_unused(index.label, ["latitude"], "It is for temperature, and pet is given.")
    if index is not None:
        tell_unused(index.label, idle_settings(index, given))
        if given.get("awc") is not None and sites and all(site.awc for site in sites):
            tell_unused(index.label, ["awc"], "Each site has its own.")


def places_matter(index: Index | None, sites: Sequence[Site]) -> bool:
    """Whether the index takes a latitude or a soil from a list of sites."""
    if index is None or not index.needs_pet:
        return False
    return any(site.pet is None or (isinstance(index, Palmer) and site.awc) for site in sites)


def has_neighbours(sites: Sequence[Site]) -> bool:
    """Whether any site is near enough to another to learn from it."""
    return any(site.neighbours is not None for site in with_neighbours(sites))


def tell_refitted(index: Any, models: Iterable[Any]) -> None:
    """Warn of an index or a model that comes with a fit, since each is fitted afresh."""
    if (span := getattr(index, "calibration_", None)) is not None:
        warnings.warn(
            f"{index.label} comes fitted on {span[0]} to {span[1]}, and that fit is not used. "
            "It is calibrated again, on the months that the model learns from. Give it unfitted.",
            RecordWarning,
            stacklevel=3,
        )
    for model in models:
        if hasattr(model, "leads_") or hasattr(model, "n_features_in_"):
            name = getattr(model, "name", type(model).__name__)
            message = f"{name} comes fitted, and that fit is not used. It is trained again."
            warnings.warn(message, RecordWarning, stacklevel=3)
