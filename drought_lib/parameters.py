"""What a chapter's parameters may be. A name means the same in every chapter."""

import dataclasses
import os
from collections.abc import Callable, Mapping
from typing import Any

from drought_lib.errors import InputError, unknown

Rule = tuple[Callable[[Any], bool], str]
# Besides ``data``, these name a reader's own file, folder or zip.
RECORDS = ("temperature", "flow", "soil", "enso")


def _whole(low: int, high: int) -> Rule:
    return (
        lambda value: type(value) is int and low <= value <= high,
        f"a whole number from {low} to {high}",
    )


def _number(low: float, high: float) -> Rule:
    return (
        lambda value: type(value) in (int, float) and low <= value <= high,
        f"a number from {low} to {high}",
    )


def _list(rule: Rule) -> Rule:
    holds, wording = rule
    return (
        lambda values: isinstance(values, list) and bool(values) and all(map(holds, values)),
        f"a list, each item {wording}",
    )


def _distinct(rule: Rule) -> Rule:
    holds, wording = _list(rule)
    return lambda values: holds(values) and len(set(values)) == len(values), f"{wording}, used once"


def _optional(rule: Rule) -> Rule:
    return lambda value: value in (None, []) or rule[0](value), rule[1]


def _choice(*names: str) -> Rule:
    return lambda value: value in names, " or ".join(names)


_FILE: Rule = (
    lambda value: (
        value == "" or (isinstance(value, str) and os.path.exists(os.path.expanduser(value)))
    ),
    "the name of a file or folder that exists",
)
RULES: dict[str, Rule] = {
    "scale": _whole(1, 48),
    "scales": _distinct(_whole(1, 48)),
    "lead": _whole(1, 24),
    "leads": _distinct(_whole(1, 24)),
    "years": _whole(25, 1000),
    "study_years": _whole(25, 1000),
    "test_years": _whole(5, 100),
    "seed": _whole(0, 2**31 - 1),
    "seeds": _whole(2, 100),
    "jobs": _whole(1, 256),
    "gauges": _whole(1, 1000),
    "neighbours": _whole(1, 10),
    "epochs": _whole(1, 100_000),
    "lags": _whole(1, 24),
    "level": _whole(1, 9),
    "grid_step": _whole(1, 10),
    "starts": _whole(1, 200),
    "development": _whole(150, 6000),
    "scenarios": _distinct(_whole(1, 15)),
    "target_month": _whole(1, 12),
    "cost_loss": _number(0.05, 0.95),
    "terciles": (
        lambda values: (
            _list(_number(0, 100))[0](values) and len(values) == 3 and abs(sum(values) - 100) <= 1
        ),
        "a list of three chances that add up to 100",
    ),
    "awc": _number(25.4, 1000),
    "latitude": _optional(_number(-90, 90)),
    "pet_normals": _optional(_list(_number(0, 500))),
    "live": (lambda value: type(value) is bool, "True or False"),
    "distribution": _choice("gamma", "pearson3"),
    "gaps": _choice("normal", "refuse"),
    "bands": _choice("paper", "spectrum"),
    "palmer_data": _distinct(_choice("plains", "rio-grande", "tamaulipas", "texas", "trans-pecos")),
    **dict.fromkeys(RECORDS, _FILE),
}


def validate(values: Mapping[str, Any]) -> None:
    """Refuse a bad value before any work is done. Names that are not parameters are ignored."""
    from drought_lib.records.datasets import require_source
    from drought_lib.records.reading import ReadOptions

    for name, (holds, wording) in RULES.items():
        if name in values and not holds(values[name]):
            raise InputError(f"Parameter {name} must be {wording}, not {values[name]!r}.")
    if "data" in values:
        require_source(values["data"])
    fields = [field.name for field in dataclasses.fields(ReadOptions)]
    for option in values.get("read_options", {}):
        if option not in fields:
            raise unknown("read option", option, fields)
