"""A network that comes as a file for each gauge, in a folder or a zip archive."""

import os
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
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
from drought_lib.records.reading import ReadOptions, limits, read_record
from drought_lib.records.reading.months import STEP_NAMES
from drought_lib.records.reading.record import one_or_all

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


def _unpacked(archive: Path) -> Iterator[Path]:
    """Each member in turn, under its last name alone, in a scratch folder."""
    try:
        with zipfile.ZipFile(archive) as packed, tempfile.TemporaryDirectory() as folder:
            members = [m for m in packed.infolist() if not (m.is_dir() or _is_hidden(m.filename))]
            limits.at_most(limits.SITES, len(members), "files")
            for member in sorted(members, key=lambda each: each.filename):
                limits.at_most(limits.FILE_BYTES, member.file_size, "bytes in one file")
                file = Path(folder) / PurePosixPath(member.filename.replace("\\", "/")).name
                file.write_bytes(packed.read(member))
                yield file
                file.unlink()
    except (zipfile.BadZipFile, RuntimeError, NotImplementedError, OSError) as error:
        raise InputError(f"{archive.name} cannot be unpacked ({error}).") from None


def _files(source: Source | Sequence[Source]) -> Iterator[Path]:
    for each in [source] if isinstance(source, str | os.PathLike) else source:
        path = Path(each).expanduser()
        if path.is_dir():
            inside = (file for file in sorted(path.rglob("*")) if file.is_file())
            yield from (f for f in inside if not _is_hidden(f.relative_to(path).as_posix()))
        else:
            yield from _unpacked(path) if path.suffix.lower() == ".zip" else [path]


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
    records, names, places, failures = [], [], [], []
    for file in progress(islice(_files(source), limits.SITES + 1), "files"):
        try:
            record = read_record(
                file, variable=variable, options=each_file, allow_empty=allow_empty
            )
        except InputError as error:
            failures.append(str(error))
            continue
        records.append(record)
        names += [(str(site), file.stem) for site in record]
        place = None
        with suppress(InputError):
            place = place_in(file) if record.shape[1] == 1 else None
        places += [place] * record.shape[1]
    if not records:
        raise InputError(failures[0] if failures else f"{source} holds no files.")
    limits.at_most(limits.SITES, len(names) + len(failures), "sites")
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
    }
    if allow_empty:
        blank = (months for each in readings for months in each["blank"].values())
        by_site = dict(zip(sites, blank, strict=True))
        record.attrs["reading"]["blank"] = {site: by_site[site] for site in record}
    warn_left_out(failures)
    located = {site: place for site, place in zip(sites, places, strict=True) if place}
    return Collection(record, located, failures)
