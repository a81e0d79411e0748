"""Where released names are to be found, so that their first paths keep working."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# A whole module is "old": "new", and one name is "old:name": "new:name". A name's own line wins.
MOVED = {
    "cli.output:check_destination": "saving:check_destination",
    "evaluation.blocks": "parallel.blocks",
    "evaluation.many_sites": "parallel.many_sites",
    "evaluation.site_work": "parallel.site_work",
    "models.registry:MODELS": "models.names:FIRST_MODELS",
    "wavelets.a_trous:a_trous": "wavelets.a_trous:a_trous_parts",
    "wavelets.stationary:stationary": "wavelets.stationary:stationary_parts",
    # Grids.
    **{
        f"records.grids.{old}:{name}": f"records.grids.{new}:{name}"
        for old, new, names in [
            ("conventions", "_first_forms", "DEPTH RATES conversion months_of"),
            ("grid", "_first_forms", "ROUNDING"),
            ("grid", "measures", "FILL_ABOVE"),
        ]
        for name in names.split()
    },
    # The studies.
    "evaluation.claims": "studies.claims",
    "evaluation.published": "studies.published",
    "evaluation.scorecard": "studies.scorecard",
    "evaluation.shortcuts": "studies.shortcuts",
    "plots.front_matter": "studies.front_matter",
}
_PREFIX = "drought_lib."


def _forward(old: str, name: str) -> Any:
    """What ``name`` of the module ``old`` stands for."""
    module, _, new_name = MOVED.get(f"{old}:{name}", MOVED.get(old, "")).partition(":")
    if name == "__all__" and module:
        own = [key.partition(":")[2] for key in MOVED if key.startswith(f"{old}:")]
        return [each for each in dir(import_module(_PREFIX + module)) if each[0] != "_"] + own
    if not module or name.startswith("__"):
        raise AttributeError(f"module {_PREFIX + old!r} has no attribute {name!r}")
    return getattr(import_module(_PREFIX + module), new_name or name)


class _Finder:
    """Gives each module of the table a ``__getattr__``, and stands in for one that is gone."""

    def __init__(self, loader: Any = None):
        self.loader = loader

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not any(_PREFIX + key.partition(":")[0] == name for key in MOVED):
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Finder(spec.loader)  # type: ignore[assignment]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self.loader is not None:
            self.loader.exec_module(module)
        vars(module)["__getattr__"] = partial(_forward, module.__name__.removeprefix(_PREFIX))


def install() -> None:
    """Let ``import`` find the old paths."""
    sys.meta_path.insert(0, _Finder())
