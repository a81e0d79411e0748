"""A calibration on disk: what it says of itself, and its JSON form for a table of sites."""

import json
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, get_args, get_origin

import numpy as np

from drought_lib.errors import InputError
from drought_lib.indices.kept import MONTHS, Kept, month_at, put
from drought_lib.records.monthly import month

FORMAT, VERSION = "forecasting-drought calibration", 1
NETCDF = (b"\x89HDF", b"CDF")


@dataclass(frozen=True)
class Heading:
    """What was fitted, and on what.

    ``demand`` is where evapotranspiration came from. ``pet_calibration`` is the period of its heat
    index, if it was worked out beforehand. ``formula`` has what else a formula was given.
    ``units`` are the options that converted a record, and ``stated_units`` what a record said of
    itself to the same effect. ``daily`` names the records that came in days, or other parts of a
    month, and ``each_site`` those of which every site had its own.
    """

    index: str
    settings: dict[str, str | float | int]
    calibration: list[str]
    fitted_on: str | None = None
    demand: str | None = None
    pet_calibration: list[str] | None = None
    formula: dict[str, str | float | int] | None = None
    units: dict[str, str] | None = None
    each_site: list[str] | None = None
    stated_units: dict[str, str] | None = None
    daily: list[str] | None = None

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


def holds_other_data(path: str | Path) -> bool:
    """Whether a file is there that is not a calibration, nor what is left of a damaged one."""
    if not Path(path).is_file():
        return False
    if is_netcdf(path):
        with suppress(ImportError, OSError):
            import netCDF4

            with netCDF4.Dataset(path) as file:
                return getattr(file, "format", None) != FORMAT
        return False
    with Path(path).open("rb") as text:
        return text.read(100).lstrip(b"\xef\xbb\xbf\0 \r\n\t")[:1] not in (b"", b"{")


def heading_of(fields: Mapping[str, Any]) -> Heading:
    """The heading among a file's fields, if this release can read the file."""
    if fields["format"] != FORMAT:
        raise ValueError
    if fields["version"] != VERSION:
        raise InputError(
            f"it has format version {fields['version']!r}, and this release reads version "
            f"{VERSION}. Upgrade forecasting-drought, or save it again from the whole record."
        )
    kinds = Heading.__annotations__
    if not all(_is_a(fields[name], kinds[name]) for name in fields.keys() & kinds):
        raise ValueError
    return Heading(**{name: fields[name] for name in fields.keys() & kinds})


def _is_a(value: Any, kind: Any) -> bool:
    """Whether a value from JSON has the type of one of the heading's fields."""
    outer, inner = get_origin(kind), get_args(kind)
    if outer in (list, dict):
        items = value.values() if isinstance(value, dict) else value
        return isinstance(value, outer) and all(_is_a(each, inner[-1]) for each in items)
    return any(_is_a(value, each) for each in inner) if inner else isinstance(value, kind)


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
