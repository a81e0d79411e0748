"""Numbers that may be codes although nothing declares them: 999, 888, or a gauge's ceiling."""

import re

import numpy as np

from drought_lib.records.reading.numbers import MISSING_CODES
from drought_lib.records.reading.readings import Readings, Request, listed
from drought_lib.records.reading.units import converted

REPEATED_DIGIT = re.compile(r"99\.99?|([789])\1{2,}(?:\.\1+)?")
# Beyond these a repeated digit is not taken for a measurement: in mm a day, mm a month, and °C.
A_DAY, A_MONTH, HOTTEST = 500.0, 5000.0, 60.0
MANY = 5
# An anomaly's gaps are often written so, with either sign.
SMALL_CODES = (9.9, 9.99, 9.999)
_SPELT = [99.9, 99.99] + [
    float(f"{digit * whole}.{digit * decimals}")
    for digit in "789"
    for whole in range(3, 10)
    for decimals in range(4)
]
# NetCDF fills what was never written with 9.97e36, and models with 1e20.
FILL_ABOVE = 1e19


def without_codes(
    sites: list[Readings], numbers: list[np.ndarray], request: Request, *, daily: bool
) -> list[np.ndarray]:
    """Each site's numbers, with NaN for a code. A number that only may be one gets a warning."""
    cleared, voided, doubted = [], set(), []
    for site, values in zip(sites, numbers, strict=True):
        codes, ceiling = _codes_of(values, request.variable, site.units, daily)
        voided |= set(codes)
        cleared.append(np.where(np.isin(values, codes), np.nan, values) if codes else values)
        doubted += [(site.site, *ceiling)] if ceiling else []
    if voided:
        request.notes.append(
            f"{listed([f'{each:.10g}' for each in sorted(voided)])} read as missing"
        )
    if doubted:
        request.doubts.append(_of_ceilings(doubted, f"give --missing={doubted[0][1]}"))
    return cleared


def codes_in(
    values: np.ndarray, sites: list[str], variable: str, *, units: str | None, daily: bool
) -> tuple[np.ndarray, list[str]]:
    """Where an array of step by site holds a code, and a warning of what only may be one."""
    void, doubted = np.zeros(values.shape, bool), []
    rows, columns = np.nonzero((values < -98) | (values > FILL_ABOVE))
    odd = values[rows, columns]
    # Single precision has -99.99 as -99.989998.
    void[rows, columns] = np.isin(odd.round(3), [*MISSING_CODES]) | (abs(odd) > FILL_ABOVE)
    if variable == "temperature" and units == "tenths":
        void &= values != -99
    if variable == "index":
        small = np.isin(abs(values).round(3), SMALL_CODES)
        void |= small & (
            abs(values) > 1.5 * np.fmax.reduce(abs(values), where=~(small | void), initial=0)
        )
    # Only a site whose largest value is spelt like a code, or is repeated, needs a closer look.
    top = np.fmax.reduce(values, where=~void, initial=0.0)
    repeated = (values == top).sum(axis=0) >= MANY
    for site in np.flatnonzero(repeated | np.isin(top.round(3), _SPELT)):
        own = np.where(void[:, site], np.nan, values[:, site]).round(3)
        codes, ceiling = _codes_of(own, variable, units, daily)
        void[:, site] |= np.isin(own, codes)
        doubted += [(sites[site], *ceiling)] if ceiling else []
    return void, [_of_ceilings(doubted, "make it NaN")] if doubted else []


def high_codes(values: np.ndarray, variable: str, units: str | None) -> np.ndarray:
    """Where monthly values, by step and cell, hold a code such as 9999. It is quick on a grid."""
    void = np.zeros(values.shape, bool)
    cells = np.flatnonzero(np.isin(np.fmax.reduce(values, initial=0.0).round(3), _SPELT))
    if len(cells):
        names = list(map(str, cells))
        void[:, cells] = codes_in(values[:, cells], names, variable, units=units, daily=False)[0]
    return void


def _codes_of(
    values: np.ndarray, variable: str, units: str | None, daily: bool
) -> tuple[list[float], tuple[str, int] | None]:
    """A site's codes. Or else its largest value and how often it comes, if that is suspect."""
    distinct, counts = np.unique(values[values > 0], return_counts=True)
    spelt = [f"{value:.10g}" for value in distinct[-3:]]
    rest = len(distinct)
    for text in reversed(spelt):
        if not REPEATED_DIGIT.fullmatch(text) and float(text) < FILL_ABOVE:
            break
        rest -= 1
    usual = distinct[rest - 1] if rest else 0.0
    codes = [each for each in distinct[rest:] if _is_code(each, usual, variable, units, daily)]
    suspect = not codes and len(distinct) > 20 and _is_ceiling(distinct, counts, rest)
    # An index has no gauge, and may often be at its bound.
    suspect &= variable != "index" or rest < len(distinct)
    return codes, (spelt[-1], int(counts[-1])) if suspect else None


def _of_ceilings(doubted: list[tuple[str, str, int]], remedy: str) -> str:
    name, top, count = doubted[0]
    others = f" (so too at {listed([each[0] for each in doubted[1:]])})" * (len(doubted) > 1)
    return (
        f"{listed([name])} has its largest value, {top}, {count} time{'s' * (count > 1)}"
        f"{others}. It is kept, but may be the most that the gauge can record, or a code. "
        f"If it marks a gap, {remedy}."
    )


def _is_code(value: float, usual: float, variable: str, units: str | None, daily: bool) -> bool:
    size = converted(np.array(value), units, 1 if daily else 30)
    if variable == "temperature":
        return bool(size > HOTTEST and value > 1.2 * usual)
    if variable in ("rain", "pet"):
        return bool(size > (A_DAY if daily else A_MONTH) and value > 1.5 * usual)
    # A flood may be any number, but an anomaly has no such leap.
    return bool(value > FILL_ABOVE or (variable == "index" and value > 10 * usual > 0))


def _is_ceiling(distinct: np.ndarray, counts: np.ndarray, rest: int) -> bool:
    """Whether the largest value is far commoner than those just below, or looks like a code."""
    if rest < len(distinct) and (counts[-1] > 1 or distinct[-1] > 2 * distinct[-2]):
        return True
    return bool(counts[-1] >= MANY * counts[-4:-1].max())
