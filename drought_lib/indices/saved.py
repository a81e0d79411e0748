"""A calibration on disk: what it says of itself, and its JSON form for a table of sites."""

import json
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from drought_lib.errors import InputError
from drought_lib.indices.resuming import MONTHS, Kept, month_at, put
from drought_lib.records.monthly import month

FORMAT, VERSION = "forecasting-drought calibration", 1
NETCDF = (b"\x89HDF", b"CDF")


@dataclass(frozen=True)
class Heading:
    """What was fitted, and on what.

    ``demand`` is where evapotranspiration came from. ``pet_calibration`` is the period of its heat
    index, if it was worked out beforehand. ``formula`` has what else a formula was given.
    ``units`` are the options that converted a file, and ``each_site`` names the records of which
    every site had its own.
    """

    index: str
    settings: dict[str, Any]
    calibration: list[str]
    fitted_on: str | None = None
    demand: str | None = None
    pet_calibration: list[str] | None = None
    formula: dict[str, Any] | None = None
    units: dict[str, str] | None = None
    each_site: list[str] | None = None

    def fields(self) -> dict[str, Any]:
        """The heading as it is stored."""
        return {"format": FORMAT, "version": VERSION, **asdict(self)}


@contextmanager
def reading(path: str | Path) -> Iterator[None]:
    """Turn whatever is wrong inside a calibration file into one message."""
    if not Path(path).is_file():
        raise InputError(f"There is no calibration file {path}.")
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, OSError, RuntimeError):
        raise InputError(
            f"{path} is damaged, or is not a saved calibration. Use a copy, or save it again from "
            "the whole record."
        ) from None


def is_netcdf(path: str | Path) -> bool:
    """Whether a calibration file has a grid's form."""
    with reading(path), Path(path).open("rb") as file:
        return file.read(4).startswith(NETCDF)


def heading_of(fields: Mapping[str, Any]) -> Heading:
    """The heading among a file's fields, if this release can read the file."""
    if fields["format"] != FORMAT:
        raise ValueError
    if fields["version"] != VERSION:
        raise InputError(
            f"it has format version {fields['version']!r}, and this release reads version "
            f"{VERSION}. Upgrade forecasting-drought, or save it again from the whole record."
        )
    return Heading(**{name: fields[name] for name in fields.keys() & Heading.__annotations__})


def checksum(heading: Heading, kept: Kept) -> int:
    """A check on the settings and numbers. The names of sites may be edited."""
    words = [heading.index, heading.demand, heading.calibration]
    for name, value in sorted(heading.settings.items()):
        words += [name, value if isinstance(value, str) else repr(float(value))]
    total = zlib.crc32(json.dumps([*words, *sorted(kept)]).encode())
    for _, each in sorted(kept.items()):
        # NaN and zero each have several patterns of bits.
        total = zlib.crc32(
            np.where(np.isnan(each), np.inf, each + 0.0).astype("<f8").tobytes(), total
        )
    return total


def write_json(path: Path, heading: Heading, sites: list[str], kept: Kept) -> None:
    """Write strict JSON, with a line for each site and null for a missing number."""
    lines = []
    for at, site in enumerate(sites):
        entry: dict[str, Any] = {"site": site}
        for name, each in kept.items() if not np.isnan(kept["last"][at]) else ():
            plain = np.where(np.isnan(each[at]), np.array(None), each[at]).tolist()
            entry[name] = str(month_at(plain)) if name in MONTHS else plain
        lines.append(json.dumps(entry, ensure_ascii=False, allow_nan=False))
    fields = heading.fields() | {"checksum": checksum(heading, kept)}
    top = json.dumps(fields, ensure_ascii=False, indent=2).removesuffix("\n}")
    body = ",\n    ".join(lines)
    path.write_text(f'{top},\n  "sites": [\n    {body}\n  ]\n}}\n', encoding="utf-8")


def read_json(path: str | Path) -> tuple[Heading, list[str], Kept]:
    """The heading, the sites and what is kept of them."""
    if is_netcdf(path):
        raise InputError(f"{path} is NetCDF, as for a grid. A table needs the JSON saved from one.")
    with reading(path):
        fields = json.loads(Path(path).read_bytes())
        heading, entries = heading_of(fields), fields["sites"]
        sites, kept = [str(entry.pop("site")) for entry in entries], Kept()
        for at, entry in enumerate(entries):
            entry |= {name: month(entry[name]).ordinal for name in MONTHS if name in entry}
            put(kept, [at], {k: np.array([v], float) for k, v in entry.items()}, len(sites))
        if fields["checksum"] != checksum(heading, kept) or len(set(sites)) < len(sites):
            raise ValueError
    return heading, sites, kept
