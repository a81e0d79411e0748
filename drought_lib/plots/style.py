"""One look for every figure, and one colour for each model."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib as mpl
from matplotlib.rcsetup import cycler

DRY, WET, INK, GREY = "#a6611a", "#018571", "#222222", "#8a8a8a"
DRY_TO_WET = "BrBG"
# Okabe and Ito's and Paul Tol's colours, which readers with colour blindness can tell apart.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933")
LOOK_AHEAD = "#cc3311"
COLOURS = {
    "observed": INK,
    "climatology": GREY,
    "persistence": "#555555",
    "damped": "#aa4499",
    "arima": "#0072b2",
    "ann": "#e69f00",
    "svr": "#009e73",
    "wa-ann": "#d55e00",
    "wa-svr": "#56b4e9",
    "kim-valdes": "#cc79a7",
    "fuzzy": "#999933",
    "wavelet-fuzzy": "#882255",
    "band-ann": "#44aa99",
    "emd-ann": "#997700",
    "vmd-ann": "#ee7733",
    "ssa-ann": "#994455",
    "boosting": "#225555",
    "lstm": "#6699cc",
    "chronos": "#ee3377",
    "outlook": "#332288",
    "ensemble": "#88ccee",
    "smooth-ensemble": "#6699cc",
    "shifted-ensemble": "#117733",
}
_DASHES = {"climatology": ":", "persistence": "--"}


def line(model: str) -> dict[str, Any]:
    """Label, colour and dashes for a model. ``"ann, direct"`` has the colour of ``"ann"``.

    Parameters
    ----------
    model
        A model's name, or ``"observed"``.

    Examples
    --------
    >>> line("persistence")["linestyle"]
    '--'
    """
    family = model.split(",")[0]
    return {
        "label": model,
        "color": COLOURS.get(family, LOOK_AHEAD if "whole" in model else INK),
        "linestyle": _DASHES.get(family, "-" if family == model else "-."),
    }


def lines(models: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The :func:`line` of each model. One that the book does not know gets a spare colour."""
    styles = {model: line(str(model)) for model in dict.fromkeys(models)}
    taken = {each["color"] for each in styles.values()}
    spare = cycle([colour for colour in PALETTE if colour not in taken] or PALETTE)
    return {
        model: each | {"color": next(spare)} if each["color"] == INK else each
        for model, each in styles.items()
    }


_SETTINGS: dict[Any, Any] = {
    "figure.figsize": (7, 3.4),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 130,
    "savefig.facecolor": "white",
    "font.size": 11.5,
    "text.parse_math": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": "medium",
    "legend.frameon": False,
    "legend.fontsize": "small",
    "lines.linewidth": 1.6,
}


def use() -> None:
    """Apply the book's style. Labels are plain text, so a site's name is never read as TeX."""
    mpl.rcParams.update(_SETTINGS)


@contextmanager
def used() -> Iterator[None]:
    """The style for one block. ``rc_context`` would also undo a notebook's showing of figures."""
    before = {name: mpl.rcParams[name] for name in _SETTINGS}
    use()
    try:
        yield
    finally:
        mpl.rcParams.update(before)
