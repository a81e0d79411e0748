"""What a regressor is shown: the latest months of an index, or of its parts as then known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from drought_lib.errors import InputError, unknown
from drought_lib.wavelets.a_trous import kernels
from drought_lib.wavelets.modes import METHODS, mode_parts

CHOICES = ("approximation", "approximation plus details", "details summed", "separate")


def windows(values: np.ndarray, width: int) -> np.ndarray:
    """For each month, a row of it and the ``width - 1`` before it, latest first.

    Parameters
    ----------
    values
        A value for each month, in any units.
    width
        The months in a row.

    Examples
    --------
    >>> windows(np.array([1.0, 2.0, 3.0]), 2).tolist()
    [[1.0, nan], [2.0, 1.0], [3.0, 2.0]]
    """
    padded = np.concatenate([np.full(width - 1, np.nan, values.dtype), values])
    return sliding_window_view(padded, width)[:, ::-1]


@dataclass(frozen=True)
class Inputs:
    """``lags`` months of the index, or with a ``level`` above 0 of its Haar à trous parts.

    The approximation and all details add up to the index itself, so "approximation plus details"
    leaves out the finest, where the noise is. What remains is the mean of two months, whatever the
    level. "separate" gives the latest value of every part, and the index itself for the other
    ``lags - 1`` months.

    Parameters
    ----------
    lags
        How many of the latest months are shown.
    level
        The depth of the decomposition, or 0 for none.
    parts
        ``"approximation"``, ``"approximation plus details"``, ``"details summed"`` or
        ``"separate"``.
    decomposition
        ``"wavelet"``, or a method of ``dl.wavelets.mode_parts``, which gives ``level`` modes.
    window
        Such a method is applied afresh at each origin, to this many of the latest months.
    part_lags
        How many of the ``lags`` are shown as separate modes.

    Examples
    --------
    >>> recent = np.array([[3.0, 1.0]])  # this month and the last
    >>> Inputs(lags=1, level=1).of(recent, fill=0).tolist()  # detail and approximation
    [[1.0, 2.0]]
    """

    lags: int = 5
    level: int = 0
    parts: str = "separate"
    decomposition: str = "wavelet"
    window: int = 60
    part_lags: int = 1

    def __post_init__(self) -> None:
        if self.parts not in CHOICES:
            raise unknown("choice of wavelet inputs", self.parts, CHOICES)
        if self.lags < 1:
            raise InputError(f"lags must be 1 or more, not {self.lags}.")
        if self.decomposition not in ("wavelet", *METHODS):
            raise unknown("decomposition", self.decomposition, ["wavelet", *METHODS])
        if self.part_lags < 1 or (self.part_lags > 1 and self.decomposition == "wavelet"):
            raise InputError(
                f"part_lags must be 1 for wavelets, and 1 or more for modes, not {self.part_lags}."
            )

    @property
    def _has_modes(self) -> bool:
        return bool(self.level) and self.decomposition != "wavelet"

    def _chosen(self, parts: np.ndarray) -> np.ndarray:
        """The sum of the chosen parts. They lie along the last axis, with the finest first."""
        chosen = {
            "approximation": slice(-1, None),
            "approximation plus details": slice(1, None),
            "details summed": slice(None, -1),
            "separate": slice(None),
        }
        return parts[..., chosen[self.parts]].sum(axis=-1)

    @cached_property
    def weights(self) -> np.ndarray:
        """Every input is a weighted sum of past months: a row per month, a column per input."""
        if not self.level:
            return np.eye(self.lags)
        if self._has_modes:
            raise InputError(f"The modes of {self.decomposition} are no fixed sum of past months.")
        parts = kernels(self.level)
        summed = self._chosen(parts)
        first = parts if self.parts == "separate" else summed[:, None]
        weights = np.zeros((len(parts) + self.lags - 1, first.shape[1] + self.lags - 1))
        weights[: len(parts), : first.shape[1]] = first
        for lag in range(1, self.lags):
            weights[lag : lag + len(parts), lag - self.lags] = summed
        return weights

    @property
    def width(self) -> int:
        """How many months the inputs read. A record's first ``width - 1`` lack some of them."""
        return max(self.window, self.lags) if self._has_modes else len(self.weights)

    def of(self, recent: np.ndarray, *, fill: float) -> np.ndarray:
        """The inputs from rows of :func:`windows`, missing if any of the latest ``lags`` is.

        A gap further back, which only a part reaches, counts as ``fill``.
        """
        filled = np.where(np.isnan(recent), fill, recent)
        known = ~np.isnan(recent[:, : self.lags]).any(axis=1)
        if not self._has_modes:
            return np.where(known[:, None], filled @ self.weights, np.nan)
        parts = np.full((len(recent), self.lags, self.level + 1), np.nan)
        for row in np.flatnonzero(known):
            parts[row] = self._modes(filled[row, ::-1])[::-1][: self.lags]
        return self._of_modes(parts)

    def of_whole_record(self, values: np.ndarray, *, fill: float) -> np.ndarray:
        """Each month's inputs from one decomposition of all the ``values``. This looks ahead."""
        if not self._has_modes:
            return self.of(windows(values, self.width), fill=fill)
        modes = self._modes(np.where(np.isnan(values), fill, values))
        parts = np.stack([windows(mode, self.lags) for mode in modes.T], axis=-1)
        parts[np.isnan(windows(values, self.lags)).any(axis=1)] = np.nan
        return self._of_modes(parts)

    def _modes(self, values: np.ndarray) -> np.ndarray:
        return mode_parts(values, self.decomposition, count=self.level)

    def _of_modes(self, parts: np.ndarray) -> np.ndarray:
        """From parts with the axes (origin, lag, part)."""
        apart = self.part_lags if self.parts == "separate" else 0
        return np.hstack([*parts[:, :apart].swapaxes(0, 1), self._chosen(parts[:, apart:])])
