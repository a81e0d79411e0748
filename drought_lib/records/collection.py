"""A network that comes as a file for each gauge, in a folder or a zip archive."""

import os
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, unknown, warn_left_out
from drought_lib.progress import progress
from drought_lib.records.monthly import as_monthly
from drought_lib.records.places import place_in
from drought_lib.records.reading import ReadOptions, limits
from drought_lib.records.reading.archives import unpacked
from drought_lib.records.reading.months import label
from drought_lib.records.reading.readings import GridError, listed
from drought_lib.records.reading.record import gaps_of, one_or_all, read_with_blanks
from drought_lib.records.reading.steps import STEP_NAMES
from drought_lib.records.reading.wind import one_height

Source = str | os.PathLike[str]


class Collection(NamedTuple):
    """All the sites, the ``places`` that their files give, and why any file was not read."""

    record: pd.DataFrame
    places: dict[str, dict[str, float]]
    failures: list[str]


def is_collection(source: Source | Sequence[Source]) -> bool:
    """Whether this is a list of files, a folder or a zip archive."""
    if not isinstance(source, str | os.PathLike):
        return True
    path = Path(source).expanduser()
    return (bool(str(source)) and path.is_dir()) or path.suffix.lower() == ".zip"


def _is_hidden(name: str) -> bool:
    parts = (part for part in PurePosixPath(name).parts if part != "..")
    return any(part.startswith((".", "__MACOSX", "~$")) for part in parts)


def _check_files(sizes: list[int], name: str) -> None:
    with _named(name):
        limits.at_most(limits.SITES, len(sizes), "files")
        limits.at_most(limits.COLLECTION_BYTES, sum(sizes), "bytes in all its files")


@contextmanager
def _named(name: str) -> Iterator[None]:
    try:
        yield
    except limits.LimitError as error:
        raise InputError(f"{name}: {error}") from None


def _members(archive: Path) -> Iterator[Path]:
    """Each member in turn, under its last name alone, in a scratch folder."""
    try:
        with zipfile.ZipFile(archive) as packed, tempfile.TemporaryDirectory() as folder:
            members = [m for m in packed.infolist() if not (m.is_dir() or _is_hidden(m.filename))]
            sizes = [member.file_size for member in members]
            _check_files(sizes, archive.name)
            with _named(archive.name):
                limits.at_most(limits.FILE_BYTES, max(sizes, default=0), "bytes in one file")
            for member in sorted(members, key=lambda each: each.filename):
                file = Path(folder) / PurePosixPath(member.filename.replace("\\", "/")).name
                file.write_bytes(unpacked(packed, member))
                yield file
                file.unlink()
    except InputError:
        raise
    except Exception as error:
        # Damage surfaces as any of a dozen types, from zipfile and from each kind of compression.
        raise InputError(
            f"{archive.name} cannot be unpacked ({str(error) or 'it ends early'})."
        ) from None


def _files(source: Source | Sequence[Source]) -> Iterator[Path]:
    for each in [source] if isinstance(source, str | os.PathLike) else source:
        path = Path(each).expanduser()
        if path.is_dir():
            shown = (f for f in path.rglob("*") if not _is_hidden(f.relative_to(path).as_posix()))
            files = sorted(islice(filter(Path.is_file, shown), limits.SITES + 1))
            # A file over the limit is left out unread.
            sizes = [file.stat().st_size for file in files]
            _check_files([size * (size <= limits.FILE_BYTES) for size in sizes], str(each))
            yield from files
        else:
            yield from _members(path) if path.suffix.lower() == ".zip" else [path]


def _check_extent(sites: int, first: tuple[int, str], last: tuple[int, str]) -> None:
    """Hold the files so far to the limits of one file. Each end is a month and its file."""
    span = last[0] - first[0] + 1
    if span > 12 * limits.YEARS:
        raise InputError(
            f"The files run from {label(first[0])} ({first[1]}) to {label(last[0])} ({last[1]}), "
            f"and the limit is {limits.YEARS} years. Check those dates."
        )
    with _named("The set of files"):
        limits.at_most(limits.SITES, sites, "sites")
        limits.at_most(limits.CELLS, sites * span, "months at all sites")


def _several_grids(grids: list[str]) -> InputError:
    return InputError(
        f"{listed(grids, most=3)} are grids, and a grid must come in one file. If each holds some "
        "of the months, put them in a FOLDER and join them in Python, after import glob, xarray: "
        "xarray.concat([xarray.load_dataset(f) for f in glob.glob('FOLDER/*.nc')], 'time', "
        "data_vars='minimal').sortby('time').to_netcdf('joined.nc')"
    )


def _distinct(names: list[tuple[str, str]]) -> list[str]:
    """Each site's name, with its file's if another file has a site of that name."""
    counts = Counter(site for site, _ in names)
    told = [site if counts[site] == 1 else f"{site} ({file})" for site, file in names]
    for name, count in Counter(told).items():
        if count > 1:
            raise InputError(f"Two files of one name hold the site {name!r}. Rename one of them.")
    return told


def read_collection(
    source: Source | Sequence[Source],
    *,
    variable: str = "rain",
    options: ReadOptions | None = None,
    allow_empty: bool = False,
) -> Collection:
    """Read every file with the same options. One that cannot be read is named and left out."""
    options = options or ReadOptions()
    each_file = replace(options, sites=())
    records: list[pd.DataFrame] = []
    failures: list[str] = []
    names, places, blanks, grids = [], [], [], []
    ends: list[tuple[int, str]] = []
    for file in progress(_files(source), "files"):
        with _named("The set of files"):
            limits.at_most(limits.SITES, len(records) + len(failures) + 1, "files")
        try:
            record, blank = read_with_blanks(file, variable, each_file, allow_empty)
        except InputError as error:
            failures.append(str(error))
            grids += [file.name] * isinstance(error, GridError)
            continue
        names += [(str(site), file.stem) for site in record]
        ends = sorted(
            [*ends[:1], *ends[-1:], *((record.index[i].ordinal, file.name) for i in (0, -1))]
        )
        _check_extent(len(names), ends[0], ends[-1])
        records.append(record)
        blanks += [blank[site] for site in record]
        place = None
        with suppress(InputError):
            place = place_in(file) if record.shape[1] == 1 else None
        places += [place] * record.shape[1]
    if len(grids) > 1 and not records:
        raise _several_grids(grids)
    if not records:
        raise InputError(failures[0] if failures else f"{source} holds no files.")
    sites, readings = _distinct(names), [each.attrs["reading"] for each in records]
    record = as_monthly(pd.concat(records, axis=1, sort=True).set_axis(sites, axis=1))
    for site in set(options.sites) - set(sites):
        raise unknown("site", site, sites)
    record = record[list(options.sites) or sites]
    record.attrs["reading"] = {
        "source": f"{len(records):,} files: {variable}",
        "last": max(each["last"] for each in readings),
        "units": " or ".join(dict.fromkeys(each["units"] for each in readings)),
        "step": min((each["step"] for each in readings), key=STEP_NAMES.index),
        "stated_units": one_or_all(
            unit for each in readings for unit in np.ravel(each["stated_units"]).tolist()
        ),
        **gaps_of(record, dict(zip(sites, blanks, strict=True)), allow_empty),
    }
    if height := one_height(each.get("wind_height") for each in readings):
        record.attrs["reading"]["wind_height"] = height
    warn_left_out(failures)
    located = {site: place for site, place in zip(sites, places, strict=True) if place}
    return Collection(record, located, failures)
