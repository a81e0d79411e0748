"""Checking, before any work, the files that a command is asked to write."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from drought_lib.cli.index_options import WEATHER
from drought_lib.errors import InputError
from drought_lib.saving import check_destination

PICTURES = (".png", ".svg", ".pdf")


def check(arguments: argparse.Namespace) -> None:
    """Refuse a result that cannot be written, or that would replace an input or another result."""
    given = vars(arguments)
    names = ("file", "pet", "temperature", "enso", "places", "seasonal")
    inputs = [given.get(name) for name in names]
    inputs += [each.partition("=")[2] for each in given.get("driver") or ()]
    inputs += given.get("more", ())
    inputs += [given.get(name) for name in WEATHER["penman-monteith"]]
    results = [given[name] for name in ("out", "plot", "report") if given.get(name) is not None]
    for path in results:
        check_destination(path, *inputs, given.get("load_calibration"))
    if given.get("save_calibration") is not None:
        # It may replace the calibration that is loaded, which is how one is carried on.
        files = [each for each in inputs if each and not Path(each).expanduser().is_dir()]
        check_destination(arguments.save_calibration, *files)
        results.append(arguments.save_calibration)
    _check_distinct(results)
    if given.get("plot") and Path(arguments.plot).suffix.lower() not in PICTURES:
        raise InputError(f"Cannot draw {arguments.plot}. End its name in .png, .svg or .pdf.")


def check_long_run(*results: str | None, inputs: Iterable[str] = ()) -> None:
    """The same for a command that reads the downloaded records, and perhaps other ``inputs``."""
    from drought_lib.records import regions, world_files

    records = [regions.folder() / name for name in regions.catalogue().index]
    if any(results):
        records += filter(None, map(world_files.find, world_files.catalogue().index))
    for path in results:
        check_destination(path, *inputs, *map(str, records))
    _check_distinct([path for path in results if path])


def _check_distinct(results: list[str]) -> None:
    if len({Path(path).resolve() for path in results}) < len(results):
        raise InputError("Two results have the same file name. Give each its own.")
