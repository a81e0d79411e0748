"""Progress bars for work that takes long enough to need one."""

import os
import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress(items: Iterable[Item], label: str, *, total: int | None = None) -> Iterable[Item]:
    """Iterate, with a bar on standard error after two seconds unless ``DROUGHT_PROGRESS=0``."""
    hidden = os.environ.get("DROUGHT_PROGRESS") == "0"
    # A log keeps every redrawing.
    pace = 0.1 if sys.stderr.isatty() else 2
    return tqdm(items, label, total, leave=False, mininterval=pace, delay=2, disable=hidden)
