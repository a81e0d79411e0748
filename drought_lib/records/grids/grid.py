"""A monthly grid on disk, which hands out its cells in blocks that fit in memory."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import dask.array
import numpy as np
import pandas as pd
import xarray as xr

from drought_lib.errors import InputError
from drought_lib.records.grids import conventions, files
from drought_lib.records.grids.measures import Gaps, Scale, gaps_of, scale_of
from drought_lib.records.grids.survey import Survey
from drought_lib.records.grids.times import steps_of
from drought_lib.records.monthly import as_monthly
from drought_lib.records.reading import ReadOptions
from drought_lib.records.reading.amounts import checked_amounts
from drought_lib.records.reading.codes import high_codes

BLOCK_VALUES = 2_000_000
Window = tuple[slice, slice]


@dataclass(frozen=True)
class Grid:
    """``values`` is lazy, with the axes time, latitude and longitude, and in the file's units."""

    name: str
    variable: str
    values: xr.DataArray
    steps: pd.PeriodIndex
    offset: float
    factors: np.ndarray
    missing: tuple[float, ...]
    gaps: Gaps = field(default_factory=Gaps)
    scale: Scale | None = None

    @property
    def latitudes(self) -> np.ndarray:
        """The middle of each row of cells, in degrees north unless the grid is a plane."""
        return self.values[self.values.dims[1]].to_numpy()

    @property
    def longitudes(self) -> np.ndarray:
        """The middle of each column of cells, in degrees east unless the grid is a plane."""
        return self.values[self.values.dims[2]].to_numpy()

    @property
    def is_plane(self) -> bool:
        """Whether the axes are those of a rotated pole or a projection."""
        return not conventions.is_axis(self.values[self.values.dims[1]], "latitude")

    @cached_property
    def cell_latitudes(self) -> np.ndarray:
        """Each cell's true latitude, which is NaN on a plane that does not give it."""
        one = self.values[0]
        for each in one.coords.values():
            if conventions.is_axis(each, "latitude"):
                return each.broadcast_like(one).transpose(*one.dims).to_numpy()
        return np.full(one.shape, np.nan)

    @property
    def months(self) -> pd.PeriodIndex:
        """Every month from the first step to the last."""
        return pd.period_range(self.steps.min(), self.steps.max(), freq="M", name="date")

    def describe(self) -> str:
        """What was understood of the file."""
        _, rows, columns = self.values.shape
        absent = len(self.months) - len(self.steps)
        units = [self.values.attrs.get("units", "no units"), *getattr(self.scale, "notes", ())]
        return (
            f"{self.name}: {self.variable} from {self.values.name} "
            f"({'; '.join(map(str, units))}), {rows} × {columns} cells, "
            f"{self.months[0]} to {self.months[-1]}, {absent or 'no'} absent months."
        )

    def windows(self, most_cells: int | None = None) -> list[Window]:
        """Rectangles that tile the grid, each with at most ``BLOCK_VALUES`` values."""
        _, rows, columns = self.values.shape
        cells = min(max(BLOCK_VALUES // len(self.months), 1), most_cells or BLOCK_VALUES)
        height, width = max(cells // columns, 1), min(cells, columns)
        return [
            (slice(top, min(top + height, rows)), slice(left, min(left + width, columns)))
            for top in range(0, rows, height)
            for left in range(0, columns, width)
        ]

    def cells(self, window: Window) -> pd.DataFrame:
        """A record with a column for each cell of a window, row by row. Masked cells are NaN."""
        return as_monthly(self._converted(window)[1])

    def survey(self) -> tuple[np.ndarray, list[str], list[str]]:
        """Check every value. Returns which cells have any, then notes, then doubts."""
        found = np.zeros(self.values.shape[1:], dtype=bool)
        survey = Survey(self.variable, self.scale, self.gaps, len(self.windows()))
        codes: set[float] = set()
        for window in self.windows():
            raw, record, rounded = self._converted(window, codes)
            found[window] = survey.add(raw, record, rounded).reshape(found[window].shape)
        spelt = ", ".join(f"{each:.7g}" for each in sorted(codes))
        doubt = (
            f"It has {spelt}, which is implausible and looks like a code. It is taken as missing."
        )
        return found, survey.notes(), survey.doubts() + [doubt] * bool(codes)

    def unmasked(self) -> np.ndarray:
        """For each latitude and longitude, whether the cell has any value."""
        return self.survey()[0]

    def last_reported(self) -> pd.Period:
        """The last month in which any cell has a value."""
        for step in np.argsort(self.steps.asi8)[::-1]:
            values = self.gaps.voided(self._loaded(step), self.missing)
            if not np.isnan(values * self.factors[step]).all():
                return self.steps[step]
        raise InputError(f"{self.name}: Every cell is masked.")

    def _loaded(self, part: Any) -> np.ndarray:
        try:
            return self.values[part].to_numpy()
        except RuntimeError as error:
            raise InputError(f"{self.name}: It is damaged ({error}). Get a new copy.") from None

    def _converted(
        self, window: Window, codes: set[float] | None = None
    ) -> tuple[np.ndarray, pd.DataFrame, bool]:
        """A window as the file has it and as a record, and whether it had rounding residues.

        Any code that nothing declares is added to ``codes``.
        """
        raw = self._loaded((slice(None), *window)).reshape(len(self.steps), -1)
        numbers = self.gaps.voided(raw, self.missing)
        if (void := high_codes(numbers, self.variable, getattr(self.scale, "unit", None))).any():
            (set() if codes is None else codes).update(numbers[void].round(3).tolist())
            numbers[void] = np.nan
        values = (numbers + self.offset) * self.factors[:, None]
        names = [
            f"cell ({north:.8g}, {east:.8g})"
            for north in map(_shortest, self.latitudes[window[0]])
            for east in map(_shortest, self.longitudes[window[1]])
        ]
        record = pd.DataFrame(values, self.steps, names, copy=False)
        try:
            record, notes = checked_amounts(record, self.variable, raw=raw)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        return raw, record, bool(notes)


def _shortest(degrees: np.generic) -> float:
    # Through text, so that single precision's 0.1 does not become 0.10000000149.
    return float(str(degrees))


@contextmanager
def open_grid(
    path: str | Path, *, variable: str = "rain", options: ReadOptions | None = None
) -> Iterator[Grid]:
    """Open a monthly CF NetCDF file.

    The options column, units, missing, min_coverage and start apply. Use the grid from one thread
    only: the NetCDF library is not safe in several.
    """
    options, name = options or ReadOptions(), Path(path).name
    with ExitStack() as stack:
        try:
            if options.header_row is not None or options.date_columns:
                raise InputError("It is not a table. Leave out --header-row and --date-columns.")
            codes = files.missing_codes(options)
            dataset = stack.enter_context(files.opened(Path(path)))
            values = conventions.choose(dataset, variable, options.column)
            variable = "temperature" if variable in ("tmin", "tmax") else variable
            _check_places(values)
            steps = steps_of(values[values.dims[0]], dataset, start=options.start)
            history = str(dataset.attrs.get("history", ""))
            scale = scale_of(values, variable, steps, options, history)
            gaps = gaps_of(values, history)
            values = _with_projection(values, dataset)
            if values.encoding.get("chunksizes") and values.size > BLOCK_VALUES:
                values = stack.enter_context(_unpacked(values))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        yield Grid(
            name, variable, values, steps.months, scale.offset, scale.factors, codes, gaps, scale
        )


def _with_projection(values: xr.DataArray, dataset: xr.Dataset) -> xr.DataArray:
    name = values.attrs.get("grid_mapping")
    if name not in dataset.variables:
        return values
    return values.assign_coords({name: ((), np.int32(0), dataset[name].attrs)})


def _check_places(values: xr.DataArray) -> None:
    for name in values.dims[1:]:
        axis = values.indexes[name]
        ordered = axis.is_monotonic_increasing or axis.is_monotonic_decreasing
        if axis.dtype.kind not in "fiu" or not (ordered and axis.is_unique):
            raise InputError(f"Its {name} values do not rise or fall steadily. Sort them.")


@contextmanager
def _unpacked(values: xr.DataArray) -> Iterator[xr.DataArray]:
    """A scratch copy without chunks.

    Providers compress each month's map as one chunk, so reading every month of a few cells would
    unpack the whole file again for each block.
    """
    stored = values.encoding["preferred_chunks"]
    pieces = dask.array.core.normalize_chunks(
        "auto",
        values.shape,
        limit=16 * BLOCK_VALUES,
        dtype=values.dtype,
        previous_chunks=tuple(stored[name] for name in values.dims),
    )
    with tempfile.TemporaryDirectory(prefix="drought-") as folder:
        scratch = Path(folder) / "grid.nc"
        lazy = values.chunk(dict(zip(values.dims, pieces, strict=True))).drop_encoding()
        try:
            with dask.config.set(scheduler="synchronous"):
                lazy.to_netcdf(scratch, engine="netcdf4")
        except RuntimeError as error:
            raise InputError(
                f"It could not be unpacked ({error}). It may be damaged, or {folder} may lack "
                f"{values.nbytes / 1e9:.1f} GB of room; TMPDIR names another folder."
            ) from error
        with files.opened(scratch) as dataset:
            yield dataset[values.name]
