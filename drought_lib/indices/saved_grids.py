"""A grid's calibration as NetCDF, which is read and written a window at a time."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

import netCDF4
import numpy as np

from drought_lib.errors import InputError
from drought_lib.indices.kept import MONTHS, Kept
from drought_lib.indices.saved import Heading, checksum, heading_of, is_netcdf, reading
from drought_lib.saving import netcdf_errors, replacing

Window = tuple[slice, slice]
# The two axes of a grid, by name.
Axes = Mapping[str, np.ndarray]
DEGREES = {
    spelling: {"standard_name": name, "units": f"degrees_{way}"}
    for name, way in [("latitude", "north"), ("longitude", "east")]
    for spelling in (name, name[:3])
}


class GridCalibration:
    """An open file. Each kept array is a variable, whose first two axes are the grid's."""

    def __init__(self, file: netCDF4.Dataset, path: str | Path, heading: Heading):
        self.file, self.path, self.heading = file, path, heading
        self.axes = list(file.dimensions)[:2]
        self.names = [name for name in file.variables if name not in self.axes]
        file.set_auto_mask(False)

    def check(self, axes: Axes) -> None:
        """Refuse another grid."""
        own = {name: self.file[name][:] for name in self.axes}
        pairs = zip(own.values(), axes.values(), strict=True)
        alike = all(a.shape == b.shape and np.allclose(a, b, rtol=0, atol=1e-4) for a, b in pairs)
        if not alike or list(axes) == self.axes[::-1]:
            raise InputError(
                f"{self.path} was fitted on another grid: {_described(own)}. This one has "
                f"{_described(axes)}. Give the same cells in the same order, or save a new "
                "calibration."
            )

    def read(self, window: Window) -> Kept:
        """What is kept of a window's cells, row by row."""
        with reading(self.path):
            parts = {name: self.file[name][window] for name in self.names}
        return {name: each.reshape(-1, *each.shape[2:]) for name, each in parts.items()}

    def extent(self) -> tuple[np.ndarray, int]:
        """Each cell's last month, which is NaN if it has no fit, and how many months are kept."""
        with reading(self.path):
            return self.file["last"][:], self.file["rain"].shape[-1]

    def write(self, window: Window, kept: Kept) -> None:
        """Store a window's cells."""
        sizes = [len(self.file.dimensions[name]) for name in self.axes]
        shape = [len(range(size)[part]) for size, part in zip(sizes, window, strict=True)]
        with netcdf_errors(self.path):
            for name, each in kept.items():
                if name not in self.names:
                    self._add(name, shape, each.shape[1:])
                self.file[name][window] = each.reshape(*shape, *each.shape[1:])

    def _add(self, name: str, window: list[int], sizes: tuple[int, ...]) -> None:
        own = [f"{name}_{at}" for at in range(len(sizes))]
        for axis, size in zip(own, sizes, strict=True):
            self.file.createDimension(axis, size)
        chunks = (1, min(window[1], 256), *sizes)
        variable = self.file.createVariable(
            name, "f8", (*self.axes, *own), fill_value=np.nan, fletcher32=True, chunksizes=chunks
        )
        variable.set_auto_mask(False)
        if name in MONTHS:
            variable.long_name = "months after January 1970"
        self.names.append(name)
        self.file.checksum = self.checksum()

    def checksum(self) -> str:
        """A check on the settings and the list of variables. NetCDF checks their numbers."""
        return str(checksum(self.heading, dict.fromkeys(self.names, np.empty(0))))


def _described(axes: Axes) -> str:
    return " by ".join(f"{len(v)} of {name} from {v[0]:g} to {v[-1]:g}" for name, v in axes.items())


@contextmanager
def opened(path: str | Path) -> Iterator[GridCalibration]:
    """A saved calibration, to read."""
    if not is_netcdf(path):
        raise InputError(f"{path} is not NetCDF. A grid needs the calibration saved from a grid.")
    with ExitStack() as stack:
        with reading(path):
            file = stack.enter_context(netCDF4.Dataset(path))
            fields = {"format": file.format, "version": np.asarray(file.version).item()}
            saved = GridCalibration(file, path, heading_of(json.loads(file.heading) | fields))
            if file.checksum != saved.checksum():
                raise ValueError
        yield saved


@contextmanager
def created(
    path: str | Path, heading: Heading, axes: Axes, source: str | Path | None
) -> Iterator[GridCalibration]:
    """A calibration to write. As a copy of ``source``, it keeps the cells that are not written."""
    with replacing(path) as scratch:
        if source is not None:
            shutil.copyfile(source, scratch)
        file = netCDF4.Dataset(scratch, "w" if source is None else "a")
        try:
            with netcdf_errors(path):
                fields = heading.fields()
                file.setncatts({name: fields.pop(name) for name in ("format", "version")})
                file.heading = json.dumps(fields)
                for name, values in axes.items():
                    if source is None:
                        file.createDimension(name, len(values))
                        file.createVariable(name, "f8", (name,))[:] = values
                    if name.lower() in DEGREES:
                        file[name].setncatts(DEGREES[name.lower()])
            yield GridCalibration(file, path, heading)
        finally:
            with netcdf_errors(path):
                file.close()
