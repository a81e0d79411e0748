"""``dl.read`` and ``dl.dataset``: a record from the user's file, or from the book."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from drought_lib.errors import InputError, RecordWarning, unknown
from drought_lib.records.collection import Source, is_collection, read_collection
from drought_lib.records.datasets import DATASETS, Dataset, load
from drought_lib.records.reading import ClimateIndexError, ReadOptions, read_record
from drought_lib.records.reading.options import CHOICES, warning_of_idle
from drought_lib.records.reading.units import UNITS

OPTIONS = [field.name for field in fields(ReadOptions)]
_WORDS = sorted({*UNITS, *(word for words in CHOICES.values() for word in words)}, key=len)
_FLAG = re.compile(
    rf"--({'|'.join(name.replace('_', '-') for name in OPTIONS)}|site)(?![\w-])"
    rf"(?:=([^\s;]*[^\s;.,])| ('[^']*'|\"[^\"]*\"|[A-Z]{{4}}[A-Z-]*\b|-?\d[\d.,-]*\d|\d|"
    rf"(?:{'|'.join(map(re.escape, reversed(_WORDS)))})(?![\w/])))?"
)


def in_python(message: object) -> str:
    """The reader's advice, with keywords in place of the command's flags.

    Examples
    --------
    >>> in_python("Give --date-order dmy, or name it with --column.")
    "Give date_order='dmy', or name it with column=."
    """

    def keyword(match: re.Match) -> str:
        name, value = match[1].replace("-", "_"), match[2] or match[3] or ""
        if value and value[0] not in "'\"" and name not in ("min_coverage", "header_row"):
            value = repr(value)
        return f"{name}={value}"

    return _FLAG.sub(keyword, str(message))


def read(
    path: Source | Sequence[Source], *, variable: str | None = None, **options: Any
) -> pd.DataFrame:
    """Read a file of monthly or daily values into a table with a column for each site.

    The layout is recognised from the content. The table has a row for every month, in mm, °C or
    m³/s, with NaN where a month is missing.

    Parameters
    ----------
    path
        A text file, an .xlsx workbook, or a NetCDF file of one place. Or several such files: a
        list, a folder or a zip archive.
    variable
        ``"rain"``, ``"pet"``, ``"temperature"``, ``"flow"``, ``"soil"``, or ``"index"`` for a
        signed series such as Niño-3.4. By default rain, unless the file plainly holds an index.
        For :func:`pet`, also ``"tmin"``, ``"tmax"``, ``"radiation"``, ``"wind"`` or ``"humidity"``.
    **options
        What the file leaves open: ``units``, ``site``, ``header_row``, ``date_columns``,
        ``column`` and the others under *File formats*.
        An ordinary file needs none, and an error names the one to give.

    Examples
    --------
    >>> import drought_lib as dl
    >>> from drought_lib.locations import DATA
    >>> dl.read(DATA / "colorado_rain.csv", site="Durango").columns.tolist()
    ['Durango']
    """
    files = path if isinstance(path, list | tuple) and path else [path]
    if not all(isinstance(each, str | os.PathLike) for each in files):
        raise InputError(
            f"dl.read takes the name of a file, not a {type(path).__name__}. A Series or a "
            "DataFrame can go straight to dl.spi, dl.backtest or dl.forecast."
        )
    if isinstance(path, str) and path in DATASETS and not Path(path).exists():
        raise InputError(f"{path!r} is a dataset of the book. Use dl.dataset({path!r}).rain.")
    if "site" in options:
        options["sites"] = options.pop("site")
    for name in sorted(set(options) - set(OPTIONS)):
        raise unknown("option", name, ["variable", "site", *OPTIONS])
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", RecordWarning)
        try:
            with warning_of_idle(options):
                record = _record(path, variable, options)
        except InputError as error:
            raise InputError(in_python(error)) from None
    for doubt in doubts:
        warnings.warn(in_python(doubt.message), doubt.category, stacklevel=2)
    return record


def _record(path: Source | Sequence[Source], variable: str | None, options: dict) -> pd.DataFrame:
    if variable == "index":
        # A season is known only when it has ended.
        options = {"season_month": "last", **options}
    name = variable or "rain"
    if is_collection(path):
        chosen = ReadOptions(**options)
        return _labelled(read_collection(path, variable=name, options=chosen).record, name)
    assert isinstance(path, str | os.PathLike)
    try:
        return _labelled(read_record(path, variable=name, options=ReadOptions(**options)), name)
    except ClimateIndexError:
        if variable is not None:
            raise
    return _record(path, "index", options)


def _labelled(record: pd.DataFrame, variable: str) -> pd.DataFrame:
    """So that an index can tell when it is given another variable than its own."""
    record.attrs["reading"]["variable"] = variable
    return record


def dataset(name: str | Path, **options: Any) -> Dataset:
    """A dataset of the book, with ``.rain`` and whatever else was measured there.

    Parameters
    ----------
    name
        ``"colorado"``, or another of the names under *Data*. The name of a rainfall file, folder or
        zip makes a dataset of that, which is how a chapter runs on a reader's gauges.
    **options
        ``site`` moves a site to the first column. For a file: ``units``, ``read_options``,
        ``latitude`` in degrees north, and a file each for ``temperature``, ``pet``, ``flow``,
        ``soil`` and ``enso``.

    Examples
    --------
    >>> import drought_lib as dl
    >>> dl.dataset("colorado").rain["Durango"].index[-1]
    Period('1997-12', 'M')
    """
    valid = [
        "site",
        "units",
        "read_options",
        "latitude",
        "temperature",
        "pet",
        "flow",
        "soil",
        "enso",
    ]
    for option in sorted(set(options) - set(valid)):
        raise unknown("option", option, valid)
    return load(name, **options)
