"""The options ``--terciles``, ``--season`` and ``--seasonal``."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from drought_lib.cli.index_options import variable_of
from drought_lib.cli.netcdf import as_grid
from drought_lib.errors import InputError

if TYPE_CHECKING:
    from drought_lib.door.forecasts import ForecastResult

OPTIONS = ("terciles", "season", "seasonal")
MOST_SITES = 5


def _given(arguments: argparse.Namespace) -> bool:
    return any(getattr(arguments, name, None) is not None for name in OPTIONS)


def check(arguments: argparse.Namespace) -> None:
    """Refuse, before any work, a seasonal forecast that cannot be used."""
    if not _given(arguments):
        return
    from drought_lib.door.seasonal import archive_from

    archive_from(*(getattr(arguments, name, None) for name in OPTIONS))
    if as_grid(arguments):
        raise InputError("A seasonal forecast is for sites, not a grid. Export some cells as CSV.")


def model_name(arguments: argparse.Namespace) -> str:
    """The name in the results of the model that was asked for."""
    from drought_lib.models.seasonal_outlook import SUFFIX

    return arguments.model + SUFFIX * _given(arguments)


def notes(arguments: argparse.Namespace, outlook: "ForecastResult") -> Iterator[str]:
    """What the chances mean at each of a few sites, and what has become of them."""
    from drought_lib.records.reading.readings import listed

    sites = outlook.table.site.unique()
    rain = variable_of(arguments) == "rain"
    units = {"unit": " mm" * rain, "fell": " mm fallen" * rain}
    for site in sites if _given(arguments) and len(sites) <= MOST_SITES else ():
        for row in outlook.seasons(site=site).to_dict("records"):
            words = (
                "{start} to {end} is below normal up to {lower:.0f}{unit}, and above normal over "
                "{upper:.0f}{unit}. The chances given are {below:.0f}, {normal:.0f} and "
                "{above:.0f}%."
            )
            if row["unused"]:
                words += " The forecast changes nothing, because {unused}."
            else:
                words += " With {fallen:.0f}{fell} so far, the" if row["observed"] else " The"
                words += (
                    " outlook alone has {below outlook:.0f}, {normal outlook:.0f} and "
                    "{above outlook:.0f}%. Combined, they are {below now:.0f}, {normal now:.0f} "
                    "and {above now:.0f}%."
                )
            yield f"{listed([site])}: {words.format(**row, **units)}"
