"""What a CF variable's numbers stand for: their units, what a month's step holds, and gaps."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from drought_lib.errors import InputError
from drought_lib.records.grids.times import Steps
from drought_lib.records.reading.codes import FILL_ABOVE
from drought_lib.records.reading.coverage import has_enough_days
from drought_lib.records.reading.options import ReadOptions
from drought_lib.records.reading.readings import listed
from drought_lib.records.reading.units import LIBRARY, UNITS, unit_named, unit_option

# What NetCDF fills unwritten whole numbers with, where a variable names no fill value of its own.
WHOLE_FILLS = {"int16": -32767, "uint16": 65535, "int32": -2147483647, "uint32": 4294967295}
# "days" is a mean times the days of its month.
CDO = {"monsum": "sum", "muldpm": "days", "monmean": "mean", "monavg": "mean", "divdpm": "mean"}
SUMS = ("sum", "days")
IN_DAYS = {"s": 1 / 86400, "m": 1 / 1440, "h": 1 / 24, "d": 1.0}


@dataclass(frozen=True)
class Scale:
    """``(value + offset) * factors`` is in mm a month, °C or m³/s. NaN voids a step.

    ``unit`` is what the values were taken to be in, and ``source`` who said so: the "user", the
    "file", the file with a "sum" of rates, or "nobody".
    """

    offset: float
    factors: np.ndarray
    unit: str | None = None
    source: str = "user"
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def scale_of(
    values: xr.DataArray, variable: str, steps: Steps, options: ReadOptions, history: str = ""
) -> Scale:
    """How to convert monthly steps. ``history`` is the file's attribute of that name."""
    if steps.months.has_duplicates:
        raise InputError(
            f"It has several time steps in {steps.months[steps.months.duplicated()][0]}, and must "
            f"be monthly. {_how_to_make_monthly(values, variable, steps)}"
        )
    if variable not in LIBRARY:
        return Scale(0.0, np.ones(len(steps.days)))
    if options.units:
        scale = scale_in(unit_option(options.units, variable), steps.days)
        # The period is what files leave open or get wrong, so only another depth contradicts one.
        stated = unit_named(str(values.attrs.get("units", ""))) or scale.unit
        if str(stated).split("/")[0] != str(scale.unit).split("/")[0]:
            scale.doubts.append(
                f"It states {stated}, but was read in {scale.unit} as --units asks."
            )
    else:
        scale = _stated(values, variable, steps, history)
    if variable == "pet" and values.name == "pev" and str(scale.unit).split("/")[0] == "m":
        notes = [*scale.notes, "the sign changed, since ECMWF counts evaporation as negative"]
        scale = replace(scale, factors=-scale.factors, notes=notes)
    scale = replace(scale, doubts=steps.doubts + scale.doubts)
    return _without_part_months(scale, steps, variable, options.min_coverage)


def scale_in(unit: str, days: np.ndarray, source: str = "user") -> Scale:
    """The scale of months of so many days, in one of the reader's ``UNITS``."""
    lengths = days if UNITS[unit].rate else np.ones(len(days))
    return Scale(UNITS[unit].offset, UNITS[unit].factor * lengths, unit, source)


def stated_unit(values: xr.DataArray, variable: str) -> str:
    """The unit that a variable's attribute names."""
    text = str(values.attrs.get("units", ""))
    name = unit_named(text)
    if name is None or variable not in UNITS[name].measures:
        problem = f"Its units, {text!r}, are not known for" if text else "It has no units for"
        usual = {"mm": "mm for a step's total, or mm/day for a rate", "C": "C or K"}
        example = usual.get(LIBRARY[variable], LIBRARY[variable])
        raise InputError(f"{problem} {variable}. Give --units, such as {example}.")
    return name


def _stated(values: xr.DataArray, variable: str, steps: Steps, history: str) -> Scale:
    name, by_cdo = stated_unit(values, variable), cdo_method(history)
    # CDO leaves the cell_methods of the days on their months, so its own account comes first.
    method = by_cdo or _cell_method(values)
    if LIBRARY[variable] != "mm":
        if method in SUMS:
            raise InputError(
                f"Its steps are sums, and {variable} needs monthly means. Make them with cdo "
                f"monmean, or give --units {name} if they are means."
            )
    elif UNITS[name].rate:
        if method in SUMS:
            return _sum_of_rates(
                name, steps, 1.0 if method == "days" else _gap(values, name, steps)
            )
    elif "mon" not in str(values.attrs["units"]).lower():
        # ECMWF's monthly means are the mean of each day's total, under the units of a total.
        if values.attrs.get("GRIB_stepType") == "avgad" and name == "m" and by_cdo not in SUMS:
            scale = scale_in("m/day", steps.days, "file")
            return replace(scale, notes=["metres a day, as in ECMWF's monthly means"])
        if by_cdo == "mean" or (name == "m" and method not in SUMS):
            raise InputError(
                f"Its units, {values.attrs['units']!r}, do not say over what time. Give --units "
                f"{name}/day for a mean of daily totals, as in ERA5's monthly means, --units "
                f"{name}/h for one of hourly totals, or --units {name} for the month's total."
            )
    return scale_in(name, steps.days, "file")


def cdo_method(history: str) -> str:
    """How CDO made the months, if it did. Its history has the latest step first."""
    found = re.search(rf"\bcdo\b.*?[ -]({'|'.join(CDO)})[ ,]", history)
    return CDO[found[1]] if found else ""


def _cell_method(values: xr.DataArray) -> str:
    methods = re.findall(r"time: (?:\w+: )*(\w+)", str(values.attrs.get("cell_methods", "")))
    return methods[-1] if methods else ""


def _sum_of_rates(name: str, steps: Steps, gap: float) -> Scale:
    """Rates that were added up keep their units. Each stands for the ``gap`` days to the next."""
    factors = np.full(len(steps.days), UNITS[name].factor * gap)
    notes = [f"each month a sum of rates {24 * gap:.3g} h apart"]
    return Scale(0.0, factors, name.split("/")[0], "sum", notes)


def _gap(values: xr.DataArray, name: str, steps: Steps) -> float:
    """The days between the rates of a sum."""
    # Bounds that run from a month's first time to its last leave out one such gap.
    gap = float(np.median(steps.uncovered))
    if 1.01 < gap < 16:
        raise InputError("It adds up rates that are days apart. Average them, with cdo monmean.")
    if 0.02 < gap <= 1.01:
        return gap
    methods = str(values.attrs.get("cell_methods", ""))
    if stated := re.search(r"time: \w+ \(interval: (\d+(?:\.\d+)?) ?([smhd])(?!on)", methods):
        return float(stated[1]) * IN_DAYS[stated[2]]
    return IN_DAYS["h" if name.endswith("/h") else "d"]


def _how_to_make_monthly(values: xr.DataArray, variable: str, steps: Steps) -> str:
    name = unit_named(str(values.attrs.get("units", "")))
    rate = name and UNITS[name].rate and _cell_method(values) != "sum"
    verb, method = ("Average", "mean") if rate or LIBRARY.get(variable) != "mm" else ("Sum", "sum")
    # A sum overflows the whole numbers that its days were packed in.
    cdo = "cdo -b F32" if "scale_factor" in values.encoding else "cdo"
    advice = (
        f"{verb} its whole months first: .resample({values.dims[0]}='MS').{method}(skipna=False) "
        f"in xarray, or {cdo} mon{method} IN.nc OUT.nc."
    )
    if method == "sum" and 28 <= steps.months.value_counts().max() <= 31:
        advice += (
            f" If days are missing, use {cdo} muldpm -monavg, which does not count them as dry."
        )
    return advice


def _without_part_months(
    scale: Scale, steps: Steps, variable: str, min_coverage: float | None
) -> Scale:
    """Void the months that bounds show to lack days, as the last of a daily file often does."""
    usual = np.median(steps.uncovered)
    counts = steps.days - np.round(steps.uncovered - usual)
    part = ~has_enough_days(counts, steps.days, variable, min_coverage)
    if usual > 1.01 or not part.any():
        return scale
    months = listed([str(each) for each in steps.months[part]])
    doubt = f"Its time bounds cover only some days of {months}, read as missing."
    factors = np.where(part, np.nan, scale.factors)
    return replace(scale, factors=factors, doubts=[*scale.doubts, doubt])


@dataclass(frozen=True)
class Gaps:
    """What marks a gap besides the fill value, which xarray applies, in unpacked numbers."""

    low: float = -np.inf
    high: float = np.inf
    fill: float = np.nan
    precision: float = 0.0

    def outside(self, raw: np.ndarray) -> np.ndarray:
        """Where values lie beyond the valid range."""
        return (raw < self.low - self.precision) | (raw > self.high + self.precision)

    def voided(self, raw: np.ndarray, missing: tuple[float, ...]) -> np.ndarray:
        """The values, with NaN for the gaps and for the codes in ``missing``."""
        codes = np.array(missing, dtype=raw.dtype if raw.dtype.kind == "f" else float)
        numbers = raw.astype(float)
        void = (np.abs(numbers) > FILL_ABOVE) | np.isin(raw, codes) | self.outside(numbers)
        if not np.isnan(self.fill):
            void |= np.abs(numbers - self.fill) <= max(self.precision, 1e-7 * abs(self.fill))
        return np.where(void, np.nan, numbers)

    def doubts(self, beyond: np.ndarray) -> list[str]:
        """A warning if values ``beyond`` the range could be real, and not a code such as 9999."""
        beyond = np.unique(beyond[(beyond < FILL_ABOVE) & ((beyond > 0) | (self.low < 0))])
        if all(re.match(r"-?9\.?9\.?9|-99$", f"{each:g}") for each in beyond[:20]):
            return []
        return [
            f"Values such as {beyond.max():g} are read as gaps, because its valid range is "
            f"{self.low:g} to {self.high:g}. If they are real, delete that attribute."
        ]


def gaps_of(values: xr.DataArray, history: str = "") -> Gaps:
    """The valid range and the default fill value, as the NetCDF User Guide defines them."""
    stored = np.dtype(values.encoding.get("dtype", values.dtype))
    factor = float(values.encoding.get("scale_factor", 1))
    offset = float(values.encoding.get("add_offset", 0))
    precision = abs(factor) / 2 if stored.kind in "iu" else 0.0
    fill = WHOLE_FILLS.get(stored.name, np.nan) * factor + offset
    # Packing may put a dry month on the lowest number that there is.
    if values.encoding.get("_FillValue") is not None or abs(fill) <= 4 * precision:
        fill = np.nan
    ends = [*np.ravel(values.attrs.get("valid_range", []))]
    if len(ends) != 2:
        ends = [values.attrs.get("valid_min"), values.attrs.get("valid_max")]
    limits = [-np.inf, np.inf]
    for side, end in enumerate(ends):
        kind = np.asarray(end).dtype.kind
        # The range of a day does not bound the sum of a month.
        if kind in "iuf" and np.size(end) == 1 and cdo_method(history) not in SUMS:
            # A range in fractions beside whole numbers is already unpacked, as in NOAA PSL's files.
            packed = kind != "f" or stored.kind == "f"
            limits[side] = np.asarray(end).item() * (factor if packed else 1) + offset * packed
    return Gaps(limits[0], limits[1], fill, precision)
