"""Carrying a fitted index on from where its record stopped.

All that is kept of a site is numbers: the fit, the weather of its latest months and, for Palmer's
indices, the soil and the spell just before those months. A new record is laid over the kept months
and they are run again, so a late or corrected report counts as it would in a whole run.
"""

import copy
import warnings

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices.doubts import warn_of_sites
from drought_lib.indices.evapotranspiration import Thornthwaite
from drought_lib.indices.history import calibrate
from drought_lib.indices.kept import MONTHS, YEAR, Kept, ends_of, first_of, month_at, months_of
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.standardized import SPI
from drought_lib.records.monthly import Span, calendar_months
from drought_lib.records.reading.readings import listed
from drought_lib.records.site import Site

# Evapotranspiration is kept for this many months after the rain has stopped, and the reverse.
_WAIT = 12


def _calendar(kept: Kept, dates: pd.PeriodIndex) -> pd.PeriodIndex:
    start = min(kept["last"].min() - kept["rain"].shape[1] + 1, dates[0].ordinal)
    end = max(kept["last"].max(), dates[-1].ordinal)
    return pd.period_range(month_at(start), month_at(end), name="date")


def _window(last: np.ndarray, width: int, dates: pd.PeriodIndex) -> tuple[np.ndarray, np.ndarray]:
    """Where each site's kept months stand in an array of month by site."""
    months = last.astype(int)[:, None] + np.arange(1 - width, 1) - dates[0].ordinal
    return months, np.arange(len(last))[:, None]


def _joined(kept: Kept, name: str, new: np.ndarray, dates: pd.PeriodIndex) -> np.ndarray:
    """The new values, and the kept ones where there is none."""
    joined = np.full(new.shape, np.nan)
    joined[_window(kept["last"], kept[name].shape[1], dates)] = kept[name]
    return np.where(np.isnan(new), joined, new)


def _begun(index: SPI | Palmer, first: np.ndarray, months: int) -> Kept:
    """What is kept of a fitted index that has seen no weather yet."""
    width = months + getattr(index, "scale", 1) - 1
    weather = ("rain", "pet") if index.needs_pet else ("rain",)
    ends = [np.full(len(first), float(each.ordinal)) for each in index.calibration_]
    return {
        **dict(zip(MONTHS, [first, first, *ends], strict=True)),
        **index.numbers(),
        **{name: np.full((len(first), width), np.nan) for name in weather},
    }


def _restored(index: SPI | Palmer, kept: Kept, sites: pd.Index) -> SPI | Palmer:
    fitted = copy.copy(index)
    fitted.sites_ = sites
    fitted.calibration_ = tuple(month_at(kept[name][0]) for name in MONTHS[2:])
    fitted.restore(kept)
    return fitted


def _doubt_windows(index: SPI, kept: Kept, new: np.ndarray, origin: int, sites: pd.Index) -> None:
    """Warn where a new record's first windows reach months that neither it nor ``kept`` has."""
    if np.isnan(kept["rain"]).all():
        return
    later = origin + np.arange(len(new))[:, None] > kept["last"]
    start, onward = ends_of(new, origin)[0], ends_of(np.where(later, new, np.nan), origin)[0]
    lost = f", so {index.label} is missing for the first {index.scale - 1} of its months"
    warn_of_sites(
        [
            f"{sites[at]}: the calibration's record ends in {month_at(kept['last'][at])} and this "
            f"one {'begins' if start[at] == onward[at] else 'goes on'} in {month_at(onward[at])}"
            + lost
            * (index.scale > 1)
            for at in np.flatnonzero(np.isfinite(onward) & (onward > kept["last"] + 1))
        ],
        "If the months between were measured, include them.",
    )
    if index.scale == 1:
        return
    earliest = kept["last"] - kept["rain"].shape[1] + index.scale
    whole_from = np.minimum(start + index.scale - 1, earliest)
    forgotten = kept["first"] < np.minimum(start, earliest - index.scale + 1)
    warn_of_sites(
        [
            f"{sites[at]}: {index.label} is missing before {month_at(whole_from[at])}"
            for at in np.flatnonzero(forgotten & (start < earliest))
        ],
        "A calibration keeps only the latest months. Give the whole record to have them all.",
    )


def fit_table(rain: pd.DataFrame, index: SPI, calibration: Span | None, months: int) -> Kept:
    """Fit an index that needs only rain, at every site at once."""
    fitted = copy.copy(index).fit(rain, calibration=calibration)
    first, _ = ends_of(rain.to_numpy(), rain.index[0].ordinal)
    return _begun(fitted, np.minimum(first, rain.index[-1].ordinal), months)


def resume_table(rain: pd.DataFrame, index: SPI, kept: Kept) -> tuple[pd.DataFrame, Kept]:
    """That index on the months of ``rain``, and what to keep after them."""
    dates = _calendar(kept, rain.index)
    new = rain.reindex(dates).to_numpy()
    _, end = ends_of(new, dates[0].ordinal)
    _doubt_windows(index, kept, new, dates[0].ordinal, rain.columns)
    joined, last = _joined(kept, "rain", new, dates), np.maximum(kept["last"], end)
    needed = pd.DataFrame(joined, dates, rain.columns).loc[rain.index[0] - index.scale :]
    values = _restored(index, kept, rain.columns).transform(needed)
    latest = joined[_window(last, kept["rain"].shape[1], dates)]
    after = {"first": first_of(kept, new, dates[0].ordinal), "last": last, "rain": latest}
    return values.reindex(rain.index), kept | after


def fit_site(site: Site, index: SPI | Palmer, calibration: Span | None, months: int) -> Kept:
    """Fit an index that needs evapotranspiration, at a site cut to the months that have both."""
    history, dates = calibrate(site, index, calibration=calibration), site.rain.index
    fitted = history.index
    assert isinstance(fitted, SPI | Palmer) and history.pet is not None
    own: dict[str, object] = {"latitude": np.nan if site.latitude is None else site.latitude}
    if site.pet is not None and site.elevation is not None:
        own["elevation"] = site.elevation
    if site.pet is None and site.temperature is not None:
        formula = Thornthwaite(site.latitude)
        formula.fit(site.temperature.reindex(dates), calibration=calibration)
        own["heat_index"] = formula.heat_index_
    if isinstance(fitted, Palmer):
        own["state"] = fitted.full_soil()
        for name, record in (("rain", site.rain), ("pet", history.pet)):
            base = record.loc[slice(*fitted.calibration_)]
            own[f"normal_{name}"] = base.groupby(base.index.month).mean().to_numpy()
    kept = _begun(fitted, np.array([float(dates[0].ordinal)]), months)
    return kept | {name: np.array([each], float) for name, each in own.items()}


def _demand(site: Site, kept: Kept) -> pd.Series:
    """The site's evapotranspiration, if its place and its soil are those that were fitted."""
    for name in ("latitude", "elevation", "awc"):
        given, saved = getattr(site, name), kept.get(name, [np.nan])[0]
        if given is not None and abs(given - saved) > 1e-4:
            raise InputError(
                f"{site.name}: the calibration was fitted with {name} {saved:g}, not {given:g}. "
                f"Leave out the {name}, or save a new calibration."
            )
    if site.pet is not None:
        return site.pet
    assert site.temperature is not None
    formula = Thornthwaite(kept["latitude"][0])
    formula.heat_index_ = kept["heat_index"][0]
    return formula.transform(site.temperature)


def resume_site(site: Site, index: SPI | Palmer, kept: Kept) -> tuple[pd.Series, Kept]:
    """That index on the months of the site's rain, and what to keep after them."""
    dates, width = _calendar(kept, site.rain.index), kept["rain"].shape[1]
    origin, records = dates[0].ordinal, {"rain": site.rain, "pet": _demand(site, kept)}
    new = {name: each.reindex(dates).to_numpy()[:, None] for name, each in records.items()}
    joined = {name: _joined(kept, name, each, dates) for name, each in new.items()}
    both = np.hstack([*joined.values()])
    starts, stops = ends_of(np.hstack([*new.values()]), origin)
    start, ends = starts.max(), ends_of(both, origin)[1]
    if not np.isfinite(ends).all():
        raise InputError(f"{site.name}: rain and evapotranspiration have no month in common.")
    if ends[1] < starts[0] < np.inf:
        warn_of_sites(
            [f"{site.name}: evapotranspiration ends in {month_at(ends[1])}, before the new rain"],
            f"{index.label} has no value until the same months of both are given.",
        )
    last = np.maximum(kept["last"], min(ends.max(), ends.min() + _WAIT))
    if ends[0] > last[0]:
        warn_of_sites(
            [f"{site.name}: the rain after {month_at(last[0])} is not kept"],
            f"Rain waits {_WAIT} months for its evapotranspiration. Give both from then on.",
        )
    after = {name: each[_window(last, width, dates)] for name, each in joined.items()}
    after |= {"first": first_of(kept, new["rain"] + new["pet"], origin), "last": last}
    weather = pd.DataFrame(both, dates, list(joined)).loc[: month_at(ends.min())]
    fitted = _restored(index, kept, pd.Index([site.name]))
    if isinstance(fitted, Palmer):
        span, keep_from = (start, stops.min()), int(last[0]) - width + 1
        values, state = _resume_palmer(fitted, kept, weather, span, keep_from)
        after = {} if state is None else after | {"state": state[None]}
        _mention_rewritten(fitted, kept, values, site.rain.index[0])
    else:
        _doubt_windows(fitted, kept, new["rain"], origin, fitted.sites_)
        values = fitted.transform(weather["rain"], weather["pet"])
    return values.reindex(site.rain.index).rename(site.name), kept | after


def _resume_palmer(
    index: Palmer, kept: Kept, weather: pd.DataFrame, span: tuple[float, float], keep_from: int
) -> tuple[pd.Series, np.ndarray | None]:
    """The index, and the state before ``keep_from``, which is None if the run stops short of it.

    ``span`` is the first and last month of the new record.
    """
    start, stop = span
    first, last, name = kept["first"][0], kept["last"][0], index.sites_[0]
    begin, state = max(first, last - kept["rain"].shape[1] + 1), kept["state"][0]
    if start <= first:
        # An old record can end before the kept months begin, and then they stay as they are.
        if stop < begin - 1:
            weather = weather.loc[: month_at(stop)]
        begin, state = start, index.full_soil()
    elif start < begin:
        raise InputError(
            f"{name}: this record begins in {month_at(start)}, and the calibration holds the soil "
            f"and the spell only from {month_at(begin)}. Give the months from then or later, or "
            f"the whole record from {month_at(first)}."
        )
    weather = weather.loc[month_at(begin) :]
    filled = _filled(index, kept, weather)
    values, states = index.run_on(filled["rain"], filled["pet"], state)
    if not np.isnan(kept["rain"]).all():
        _check_past(index, kept, weather, states)
        if len(gaps := weather.index[weather.isna().any(axis=1) & (weather.index.asi8 > last)]):
            message = f"{name}: no record has {listed(list(map(str, gaps)))}. Normals stand in."
            warnings.warn(message, RecordWarning, stacklevel=2)
    at = max(keep_from - int(begin), 0)
    return values, states[at] if at < len(states) else None


def _check_past(index: Palmer, kept: Kept, weather: pd.DataFrame, states: np.ndarray) -> None:
    """Say so if months before the kept ones lead to another soil and spell than were saved."""
    begin = max(kept["first"][0], months_of(kept)[0, 0])
    at = int(begin) - weather.index[0].ordinal
    if not 0 < at < len(states) or np.allclose(states[at], kept["state"][0], atol=1e-4):
        return
    name, earlier = index.sites_[0], weather.iloc[:at].dropna().index
    if earlier.empty or begin - earlier[-1].ordinal > YEAR:
        raise InputError(
            f"{name}: this record begins in {weather.index[0]}, and lacks the year before "
            f"{month_at(begin)}, where the kept months begin. Check its dates, or save a new "
            "calibration from the whole record."
        )
    warnings.warn(
        f"{name}: the months before {month_at(begin)} differ from those that the calibration was "
        "given, and the soil and the spell now follow this record. The fit stays as it was.",
        RecordWarning,
        stacklevel=2,
    )


def _filled(index: Palmer, kept: Kept, weather: pd.DataFrame) -> pd.DataFrame:
    gaps, name = weather.index[weather.isna().any(axis=1)], index.sites_[0]
    if gaps.empty:
        return weather
    last = month_at(kept["last"][0])
    if index.gaps != "normal":
        several = f"{len(gaps)} months, first in " * (len(gaps) > 1)
        raise InputError(
            f"{name}: rain or evapotranspiration is missing in {several}{gaps[0]}, and a water "
            f"balance cannot step over a gap. The calibration's record ends in {last}. Give every "
            f"month from {gaps[0]}, or save a new calibration with --gaps normal (in Python, "
            "gaps='normal')."
        )
    months = calendar_months(weather.index)
    normals = {each: kept[f"normal_{each}"][0, months] for each in weather}
    return weather.fillna(pd.DataFrame(normals, weather.index))


def _mention_rewritten(index: Palmer, kept: Kept, values: pd.Series, shown: pd.Period) -> None:
    """Warn if backtracking has changed kept months that come before those ``shown``."""
    width, last = kept["rain"].shape[1], month_at(kept["last"][0])
    if not index.backtrack or shown <= max(last - width + 1, month_at(kept["first"][0])):
        return
    dates = pd.period_range(end=last, periods=width)
    weather = pd.DataFrame({name: kept[name][0] for name in ("rain", "pet")}, dates)
    weather = weather.loc[month_at(kept["first"][0]) : weather.dropna().last_valid_index()]
    weather = _filled(index, kept, weather)
    before, _ = index.run_on(weather["rain"], weather["pet"], kept["state"][0])
    change = (values - before).loc[: shown - 1].abs()
    if len(changed := change.index[change > 1e-6]):
        warnings.warn(
            f"{index.sites_[0]}: backtracking has rewritten {index.label} as far back as "
            f"{changed[0]}. To have those values, give the months from then on.",
            RecordWarning,
            stacklevel=2,
        )
