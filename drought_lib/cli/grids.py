"""``drought index`` and ``drought forecast`` on a NetCDF grid."""

import argparse
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.cli import calibrations, sites
from drought_lib.cli.index_options import variable_of, weather_files
from drought_lib.cli.netcdf import TABLE_ENDINGS, is_grid
from drought_lib.cli.output import note, replacing
from drought_lib.cli.reading import options_from
from drought_lib.cli.workers import workers_from
from drought_lib.door.deliveries import admitted, from_grid
from drought_lib.door.ocean import by_name, ocean_records, tell_uses, watching
from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.index import Index
from drought_lib.indices.kept import check_leap
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.reference_crop import hargreaves
from drought_lib.indices.saved_grids import GridCalibration, created, opened
from drought_lib.indices.standardized import SPI
from drought_lib.models.forecaster import Forecaster
from drought_lib.models.pooled_outlook import PooledOutlook
from drought_lib.models.registry import make
from drought_lib.parallel.blocks import Block, Tally, all_cells, cell_by_cell, outlook_cells
from drought_lib.parallel.many_sites import Attempt
from drought_lib.parallel.resumed_cells import Resume
from drought_lib.progress import progress
from drought_lib.records.grids.grid import BLOCK_VALUES, Grid, Window, open_grid
from drought_lib.records.grids.writing import GridFile
from drought_lib.records.monthly import Span, within
from drought_lib.records.reading.options import served
from drought_lib.records.site import Site
from drought_lib.saving import netcdf_errors

# Work that goes cell by cell is handed out in small blocks, so that workers finish together.
FEW_CELLS = 32
# A file of one month has room for millions of cells in a block, but what is kept of them has not.
KEPT_CELLS = 10_000
TABLES_ONLY = {"sites": "--site", "events": "--events", "report": "--report", "places": "--sites"}


@dataclass(frozen=True)
class Inputs:
    """The main grid, and what goes with it."""

    rain: Grid
    others: dict[str, Grid]
    enso: pd.Series | None
    drivers: pd.DataFrame | None = None

    def steps(self) -> dict[str, pd.PeriodIndex]:
        """The months of which the rain, and all that gives the evapotranspiration, have a map."""
        whole = [x.steps[~np.isnan(x.factors)] for x in (self.rain, *self.others.values())]
        demand = {"pet": reduce(pd.PeriodIndex.intersection, whole[1:])} if self.others else {}
        return {"rain": whole[0], **demand}

    def block(self, window: Window) -> Block:
        """Everything about the cells of a window."""
        latitudes = self.rain.cell_latitudes[window].ravel()
        others = {name: grid.cells(window) for name, grid in self.others.items()}
        if "tmin" in others:
            tmin, tmax = others["tmin"], others["tmax"]
            tmax = tmax.set_axis(tmin.columns, axis=1).reindex(tmin.index)
            others = {"pet": hargreaves(tmin, tmax, latitudes)}
        return Block(
            self.rain.cells(window), latitudes, enso=self.enso, drivers=self.drivers, **others
        )


@dataclass(frozen=True)
class Job:
    """What to compute for each block, and how to label it.

    ``names`` maps each result to its variable and long name in the file; the first is mapped.
    """

    work: Callable[[Any], tuple]
    most_cells: int | None
    months: pd.PeriodIndex
    names: dict[str, tuple[str, str]]
    title: str
    origin: pd.Period | None = None
    loaded: GridCalibration | None = None
    saving: GridCalibration | None = None

    def given(self, inputs: Inputs, window: Window) -> Any:
        """What ``work`` takes: a block, and with a saved calibration what is kept of it too."""
        if not (self.loaded or self.saving):
            return inputs.block(window)
        return inputs.block(window), self.loaded and self.loaded.read(window)


def index_command(arguments: argparse.Namespace, index: Index, calibration: Span | None) -> int:
    """Write the index of every cell and month. The map shows the last month."""
    with _inputs(arguments, index) as inputs, ExitStack() as stack:
        months, files = (
            inputs.rain.months,
            _calibrations(stack, arguments, inputs, index, calibration),
        )
        if "loaded" in files:
            first, last = files["loaded"].heading.calibration
        else:
            first, last = within(months.to_series(), calibration).index[[0, -1]]
        work: Callable[[Any], tuple] = partial(all_cells, index=index, calibration=calibration)
        if index.needs_pet:
            one = partial(_index_at, index=index, calibration=calibration)
            work = partial(cell_by_cell, work=one, months=months)
        title = f"{index.label}, calibrated on {first} to {last}"
        names = {"value": (arguments.index, index.label)}
        job = Job(work, 10 * FEW_CELLS if index.needs_pet else None, months, names, title)
        if files:
            assert isinstance(index, SPI | Palmer)
            resume = Resume(index, calibration, steps=inputs.steps(), saving="saving" in files)
            work, cells = resume.block, job.most_cells or KEPT_CELLS
            job = replace(job, work=work, most_cells=cells, **files)
        return _carry_out(job, inputs, index, arguments)


def _calibrations(
    stack: ExitStack, arguments: argparse.Namespace, inputs: Inputs, index: Index, span: Span | None
) -> dict[str, Any]:
    """The open files of a job's ``loaded`` and ``saving``, as far as they are asked for."""
    source, target, grid = arguments.load_calibration, arguments.save_calibration, inputs.rain
    axes = {str(name): grid.values[name].to_numpy() for name in grid.values.dims[1:]}
    # Windows cannot replace an open file, so the one that is read closes first.
    writing, files = stack.enter_context(ExitStack()), {}
    if source is not None:
        files["loaded"] = stack.enter_context(opened(source))
        files["loaded"].check(axes)
        heading = files["loaded"].heading
    elif target is not None:
        heading = calibrations.new_heading(arguments, index, grid.months, span)
    else:
        return files
    given = {
        name: from_grid(each, *calibrations.units_option(arguments, name))
        for name, each in {"rain": grid, **inputs.others}.items()
    }
    heading = admitted(heading, given, source)
    if source is not None and target is not None:
        last, width = files["loaded"].extent()
        for name, months in inputs.steps().items():
            check_leap(np.nanmax(last), width, months, months, name)
    if target is not None:
        files["saving"] = writing.enter_context(created(target, heading, axes, source))
    return files


def _index_at(site: Site, *, index: Index, calibration: Span | None) -> pd.DataFrame:
    from drought_lib.indices.history import calibrate

    return calibrate(site, index, calibration=calibration).values.to_frame("value")


def forecast_command(
    arguments: argparse.Namespace, index: Index, issue: Callable[..., pd.DataFrame]
) -> int:
    """Write what ``issue`` forecasts for every cell. The map shows the longest lead."""
    with _inputs(arguments, index) as inputs:
        origin = inputs.rain.last_reported()
        if origin < inputs.rain.months[-1]:
            note(f"The months after {origin} are missing in every cell.")
        months = pd.period_range(origin + 1, periods=arguments.lead, freq="M")
        label, drought = index.label, index.classes.drought
        names = {
            "forecast": ("forecast", f"forecast of {label}"),
            **{f"q{q:02}": (f"q{q:02}", f"{q}% quantile of {label}") for q in (5, 25, 50, 75, 95)},
            "p_drought": ("p_drought", f"probability of {label} at or below {drought:g}"),
        }
        _try_the_ocean(inputs, issue, make(arguments.model, seed=arguments.seed), origin)
        one = partial(_forecast_at, issue=issue, origin=origin, columns=list(names))
        title = f"{label} forecast by {arguments.model} from {origin}"
        work = partial(cell_by_cell, work=one, months=months)
        job = Job(work, FEW_CELLS, months, names, title, origin)
        if arguments.model == "outlook" and isinstance(index, SPI) and not index.needs_pet:
            work = partial(outlook_cells, index=index, model=PooledOutlook(), **work.keywords)
            job = replace(job, work=work, most_cells=None)
        return _carry_out(job, inputs, index, arguments)


def _try_the_ocean(
    inputs: Inputs, issue: Callable[..., pd.DataFrame], model: Forecaster, origin: pd.Period
) -> None:
    """Warn of an index that the forecast goes without. The first cell that has one shows it."""
    given = by_name(vars(inputs))
    blocks = map(inputs.block, inputs.rain.windows()) if given else ()
    one = partial(
        watching, work=lambda site, x: issue(site, model=x[0]), models=[model], names=given
    )
    for site in islice((x.site(cell) for x in blocks for cell in x.unmasked()), FEW_CELLS):
        if (found := Attempt(one)(site).result) and origin in found[1].origins:
            return tell_uses(given, [found[1]])


def _forecast_at(
    site: Site, *, issue: Callable[[Site], pd.DataFrame], origin: pd.Period, columns: list[str]
) -> pd.DataFrame:
    table = issue(site)
    if (last := table["origin"].iloc[0]) != origin:
        raise InputError(f"its index ends in {last}. A map needs one origin, here {origin}.")
    return table.set_index("target").filter(columns)


@contextmanager
def _inputs(arguments: argparse.Namespace, index: Index) -> Iterator[Inputs]:
    for key, option in TABLES_ONLY.items():
        if getattr(arguments, key, None):
            raise InputError(f"{option} is for a table of sites, and {arguments.file} is a grid.")
    if not (arguments.out or arguments.plot or getattr(arguments, "save_calibration", None)):
        raise InputError("A grid's result is a file. Give --out FILE.nc, --plot FILE.png or both.")
    if arguments.out and Path(arguments.out).suffix.lower() in TABLE_ENDINGS:
        raise InputError(f"A grid's result is NetCDF. End {arguments.out} in .nc.")
    if arguments.latitude is not None:
        raise InputError("Each cell of a grid has its own latitude. Leave out --latitude.")
    if index.needs_pet and getattr(arguments, "pet_method", None) == "penman-monteith":
        raise InputError(
            "--pet-method penman-monteith is for a table of sites. For a grid, use hargreaves, or "
            "give --pet a grid of evapotranspiration, such as dl.pet makes from DataArrays."
        )
    with ExitStack() as stack:
        path, options = Path(arguments.file).expanduser(), options_from(arguments)
        rain = stack.enter_context(
            open_grid(path, variable=variable_of(arguments), options=options)
        )
        note(rain.describe())
        served("start", "min_coverage")
        if rain.is_plane and arguments.plot:
            raise InputError(f"{rain.name} is rotated or projected, so --plot cannot map it.")
        others, demand = {}, sites.demand_of(arguments, index)
        for name in (weather_files(arguments) or [demand]) if demand else []:
            if name != "pet" and np.isnan(rain.cell_latitudes).all():
                raise InputError(f"{rain.name} has no latitudes for --{name}. Give --pet.")
            others[name] = _second_grid(stack, arguments, name, rain)
        ocean = ocean_records(**sites.ocean_of(arguments))
        yield Inputs(rain, others, ocean.get("enso"), ocean.get("drivers"))


def _second_grid(stack: ExitStack, arguments: argparse.Namespace, name: str, rain: Grid) -> Grid:
    path, options = Path(getattr(arguments, name)).expanduser(), sites.options_for(arguments, name)
    if not is_grid(str(path)):
        raise InputError(
            f"The rain is a grid, so --{name} must name a NetCDF file too, on its cells: {path}."
        )
    try:
        grid = stack.enter_context(open_grid(path, variable=name, options=options))
    except InputError as error:
        raise InputError(sites.reworded(error, name)) from None
    pairs = [(grid.latitudes, rain.latitudes), (grid.longitudes, rain.longitudes)]
    if not all(a.shape == b.shape and np.allclose(a, b, rtol=0, atol=1e-4) for a, b in pairs):
        raise InputError(f"{grid.name} and {rain.name} have different cells. Regrid one of them.")
    note(grid.describe())
    return grid


def _carry_out(job: Job, inputs: Inputs, index: Index, arguments: argparse.Namespace) -> int:
    grid, tally = inputs.rain, Tally()
    # One quick pass skips the sea, and finds a wrong value before hours have been spent.
    land = _surveyed(grid)
    for name, other in inputs.others.items():
        _surveyed(other, partial(sites.reworded, name=name))
    if job.loaded:
        # A cell that has a fit and no value now has its month withdrawn.
        land |= ~np.isnan(job.loaded.extent()[0])
    windows = [window for window in grid.windows(job.most_cells) if land[window].any()]
    mapped = job.months[-1] if job.origin or not arguments.plot else grid.last_reported()
    picture = np.full(grid.values.shape[1:], np.nan, dtype="f4")
    # Workers wait for each other after a round of blocks, so a round is as long as memory allows.
    ahead = max(2, BLOCK_VALUES // (len(grid.months) * (job.most_cells or BLOCK_VALUES)))
    given = map(partial(job.given, inputs), windows)
    results = workers_from(arguments).map(job.work, given, ahead=ahead)
    with closing(results), _result_file(job, grid, arguments.out) as file:
        shown = progress(results, "blocks", total=len(windows))
        for (fields, part, *kept), window in zip(shown, windows, strict=True):
            if job.saving:
                job.saving.write(window, *kept)
            tally.absorb(part)
            for name, flat in fields.items():
                values = flat.reshape(-1, *picture[window].shape)
                if file:
                    with netcdf_errors(arguments.out):
                        file.write(job.names[name][0], window, values, job.names[name][1])
                if name == next(iter(job.names)):
                    picture[window] = values[job.months.get_loc(mapped)]
        _report(tally, job, picture.size)
        if arguments.plot:
            from drought_lib.cli.pictures import save_map

            cells = pd.DataFrame(picture, grid.latitudes, grid.longitudes)
            save_map(cells, index, f"{mapped}\n{job.title}", arguments.plot)
    examples = " ".join(list(tally.failures.values())[:5])
    failed = tally.cells["failed"]
    return sites.exit_status([f"{failed:,} of the cells, such as {examples}"] if failed else [])


def _surveyed(grid: Grid, reworded: Callable[[str], str] = str) -> np.ndarray:
    """Which cells have values, after telling the user what is odd about them."""
    try:
        land, notes, doubts = grid.survey()
    except InputError as error:
        raise InputError(reworded(str(error))) from None
    for text in notes:
        note(f"{grid.name}: {text}.")
    for doubt in doubts:
        warnings.warn(reworded(f"{grid.name}: {doubt}"), RecordWarning, stacklevel=2)
    return land


@contextmanager
def _result_file(job: Job, grid: Grid, path: str | None) -> Iterator[GridFile | None]:
    if path is None:
        yield None
        return
    source = f"Forecasting Drought, from {grid.name}"
    with replacing(path) as scratch:
        with netcdf_errors(path):
            file = GridFile(scratch, grid, job.months, title=job.title, source=source)
        try:
            if job.origin:
                file.set_origin(job.origin)
            yield file
        finally:
            with netcdf_errors(path):
                file.close()


def _report(tally: Tally, job: Job, cells: int) -> None:
    done = tally.cells["done"]
    if not done:
        raise InputError(next(iter(tally.failures.values()), "Every cell is masked."))
    for message in list(tally.warnings.values())[:10]:
        warnings.warn(f"{message} Other cells may be alike.", RecordWarning, stacklevel=2)
    note(f"{job.title}: {done:,} cells, and {cells - tally.cells.total():,} masked.")
