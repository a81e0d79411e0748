"""Decompositions that take their shapes from the series itself: EMD, CEEMDAN, VMD and SSA."""

import warnings
from functools import cache, lru_cache
from types import ModuleType

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from drought_lib.errors import InputError, unknown

SSA_MONTHS = 12
VMD_PENALTY, VMD_TOLERANCE = 500, 1e-3
CEEMDAN_TRIALS, CEEMDAN_NOISE = 5, 0.2


@cache
def _pysdkit() -> ModuleType:
    # Importing it silences every warning in the process.
    with warnings.catch_warnings():
        import pysdkit
    return pysdkit


def _with_trend(values: np.ndarray, found: np.ndarray, count: int) -> np.ndarray:
    """Sifting ends with the trend, and a short series may hold fewer modes than were asked for."""
    parts = np.zeros((count + 1, len(values)))
    modes = found[:-1][:count]
    parts[: len(modes)], parts[-1] = modes, values - modes.sum(axis=0)
    return parts


def _emd(values: np.ndarray, count: int) -> np.ndarray:
    return _with_trend(values, _pysdkit().EMD(max_imfs=count).fit_transform(values), count)


def _ceemdan(values: np.ndarray, count: int) -> np.ndarray:
    method = _pysdkit().CEEMDAN(
        max_imfs=count, trials=CEEMDAN_TRIALS, epsilon=CEEMDAN_NOISE, random_seed=0
    )
    return _with_trend(values, method.fit_transform(values), count)


def _vmd(values: np.ndarray, count: int) -> np.ndarray:
    # PySDKit drops the newest value of a series of odd length, so the oldest is given twice.
    odd = len(values) % 2
    method = _pysdkit().VMD(VMD_PENALTY, count, 0, tol=VMD_TOLERANCE, store_history=False)
    modes, _, centres = method.fit_transform(np.pad(values, (odd, 0), "edge"), return_all=True)
    modes = modes[np.argsort(-centres[-1]), odd:]
    return np.vstack([values - modes.sum(axis=0), modes])


def _ssa(values: np.ndarray, count: int) -> np.ndarray:
    """By NumPy's SVD. PySDKit's gives the same parts, some fifty times more slowly."""
    rows = sliding_window_view(values, SSA_MONTHS)
    shapes = np.linalg.svd(rows, full_matrices=False)[2][:count]
    uses = np.convolve(np.ones(len(rows)), np.ones(SSA_MONTHS))
    modes = np.array([np.convolve(rows @ shape, shape) / uses for shape in shapes[::-1]])
    return np.vstack([values - modes.sum(axis=0), modes])


METHODS = {"emd": _emd, "ceemdan": _ceemdan, "vmd": _vmd, "ssa": _ssa}


# A search asks for the same windows again and again.
@lru_cache(maxsize=4096)
def _parts(series: bytes, method: str, count: int) -> np.ndarray:
    values = np.frombuffer(series).copy()
    if np.ptp(values) < 1e-9:
        return np.vstack([np.zeros((count, len(values))), values])
    # PySDKit's tolerances are absolute, so without this the modes would depend on the units.
    spread = values.std()
    with np.errstate(all="ignore"):
        return spread * METHODS[method](values / spread, count)


def mode_parts(values: ArrayLike, method: str, *, count: int = 4) -> np.ndarray:
    """A series as ``count`` modes and what they leave, with a column for each. They add up to it.

    Every month's parts depend on the whole series, so only the last row is known in real time.

    Parameters
    ----------
    values
        At least 24 months, with no gap.
    method
        ``"emd"`` (empirical modes) or ``"ceemdan"`` (the same, averaged over added noise), which
        run from the fastest mode to the trend. ``"vmd"`` (variational modes) or ``"ssa"``
        (singular spectrum), which run from what is left over to the slowest or the largest mode.
    count
        How many modes, from 1 to 12.

    Examples
    --------
    >>> wave = np.sin(np.arange(61) / 2)
    >>> parts = mode_parts(wave, "vmd", count=2)
    >>> parts.shape, np.allclose(parts.sum(axis=1), wave)
    ((61, 3), True)
    """
    series = np.asarray(values, float)
    if method not in METHODS:
        raise unknown("decomposition", method, METHODS)
    if not isinstance(count, int | np.integer) or not 1 <= count <= SSA_MONTHS:
        raise InputError(f"count must be a whole number from 1 to {SSA_MONTHS}, not {count!r}.")
    if series.ndim != 1 or len(series) < 2 * SSA_MONTHS or not np.isfinite(series).all():
        raise InputError(
            f"{method.upper()} needs one series of {2 * SSA_MONTHS} months or more, with its gaps "
            "filled or dropped."
        )
    return _parts(series.tobytes(), method, int(count)).T.copy()
