"""The à trous transform: smooth the series, widen the holes in the filter, and smooth again."""

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, unknown

FILTERS = {"haar": np.array([1, 1]) / 2, "spline": np.array([1, 3, 3, 1]) / 8}


def kernels(level: int, wavelet: str = "haar") -> np.ndarray:
    """The weights that give each part from the months up to now: a row per lag, latest first.

    The columns are the details 1 to ``level`` and then the approximation.

    Examples
    --------
    >>> kernels(2).T.tolist()
    [[0.5, -0.5, 0.0, 0.0], [0.25, 0.25, -0.25, -0.25], [0.25, 0.25, 0.25, 0.25]]
    """
    smooths = _smoothing_kernels(level, wavelet)
    padded = np.zeros((len(smooths), len(smooths[-1])))
    for row, each in zip(padded, smooths, strict=True):
        row[: len(each)] = each
    return np.vstack([padded[:-1] - padded[1:], padded[-1]]).T


def _smoothing_kernels(level: int, wavelet: str) -> list[np.ndarray]:
    if wavelet not in FILTERS:
        raise unknown("à trous filter", wavelet, FILTERS)
    if not 1 <= level <= 12:
        raise InputError(f"The level must be from 1 to 12, not {level}.")
    smooths = [np.ones(1)]
    for j in range(level):
        with_holes = np.zeros((len(FILTERS[wavelet]) - 1) * 2**j + 1)
        with_holes[:: 2**j] = FILTERS[wavelet]
        smooths.append(np.convolve(smooths[-1], with_holes))
    return smooths


def boundary(level: int, wavelet: str = "haar") -> int:
    """How many values at the start of a record need months from before it.

    Parameters
    ----------
    level
        The number of details, from 1 to 12.
    wavelet
        ``"haar"`` or ``"spline"``.

    Examples
    --------
    >>> boundary(3), boundary(3, "spline")
    (7, 21)
    """
    return len(_smoothing_kernels(level, wavelet)[-1]) - 1


def a_trous_parts(
    series: pd.Series, level: int, *, wavelet: str = "haar", centred: bool = False, fill: float = 0
) -> pd.DataFrame:
    """Details ``d1`` to ``d<level>`` and the approximation ``a<level>``, which sum to the series.

    Each month's parts come from that month and earlier ones. With ``centred=True`` each smooth is
    moved back by half its width, rounded up, which looks ahead. Months beyond the ends and in
    gaps count as ``fill``, and a missing month's own parts are missing.

    Parameters
    ----------
    series
        Monthly values in any unit, which the parts keep.
    level
        How many details to split off. Detail j holds periods of about 2ʲ to 2ʲ⁺¹ months.
    wavelet
        ``"haar"`` or ``"spline"``.
    centred
        Read the months on both sides, which a forecast cannot.
    fill
        What an unknown month counts as, in the unit of the series.

    Examples
    --------
    >>> a_trous_parts(pd.Series([1.0, 2.0, 4.0, 8.0]), 2).iloc[-1].to_dict()
    {'d1': 2.0, 'd2': 2.25, 'a2': 3.75}
    """
    values = series.fillna(fill).to_numpy(float) - fill
    smooths = []
    for kernel in _smoothing_kernels(level, wavelet):
        ahead = len(kernel) // 2 if centred else 0
        smooths.append(np.convolve(values, kernel)[ahead : ahead + len(values)] + fill)
    parts = {f"d{j}": smooths[j - 1] - smooths[j] for j in range(1, level + 1)}
    table = pd.DataFrame({**parts, f"a{level}": smooths[-1]}, series.index)
    return table.mask(series.isna(), axis=0)
