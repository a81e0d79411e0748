"""Numba, for the few loops that NumPy cannot do."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(**options: Any) -> Callable[[Callable], Any]:
    """``numba.njit``, with the machine code kept on disk if there is a folder to keep it in."""

    def decorate(function: Callable) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
            return njit(**options)(function)

    return decorate
