"""Chronos, a pretrained forecaster, used as it comes. It needs the extra ``modern``.

``python -m drought_lib.models.pretrained`` fetches the weights.
"""

from collections import OrderedDict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from drought_lib.errors import InputError, unknown
from drought_lib.indices.history import History
from drought_lib.models.extra import one_thread, require
from drought_lib.models.forecaster import Forecast, Forecaster
from drought_lib.models.inputs import windows
from drought_lib.models.members import Members
from drought_lib.models.quantiles import at_levels, forecast_from
from drought_lib.progress import progress
from drought_lib.records._rate_limits import wait_advice
from drought_lib.records.monthly import calendar_months

REVISIONS = {
    "amazon/chronos-bolt-small": "a910a04544e1ca518777f0ebc30f0ca2a0ea08bb",
    "amazon/chronos-2": "915ec4364a8c2ad819c5cbfaf17fb092943969b0",
}
FILES = ("config.json", "model.safetensors")
MEMBERS, BATCH = 256, 32
# A forecast of rain serves every scale, and most of the real-time test's runs.
_ISSUED: OrderedDict[tuple[str, int, bytes], np.ndarray] = OrderedDict()
_KEPT = 8192


def cached_weights(weights: str) -> Path | None:
    """The folder that holds the pinned weights, if they have been fetched."""
    from huggingface_hub import try_to_load_from_cache

    found = [try_to_load_from_cache(weights, name, revision=REVISIONS[weights]) for name in FILES]
    return Path(str(found[0])).parent if all(isinstance(each, str) for each in found) else None


def fetch_weights(weights: str) -> Path:
    """The same folder, after downloading the weights if need be."""
    from huggingface_hub import hf_hub_download

    if folder := cached_weights(weights):
        return folder
    try:
        paths = [hf_hub_download(weights, name, revision=REVISIONS[weights]) for name in FILES]
    except Exception as error:  # The hub's client has many kinds, and they change.
        if advice := wait_advice(error):
            raise InputError(f"Could not fetch the weights of {weights}. {advice}") from error
        raise InputError(
            f"Could not fetch the weights of {weights} ({type(error).__name__}). Try again when "
            "online, or give a folder that holds them: dl.models.Chronos(weights=FOLDER)."
        ) from error
    return Path(paths[0]).parent


@cache
def _pipeline(weights: str) -> Any:
    from chronos import BaseChronosPipeline
    from transformers.utils.logging import disable_progress_bar

    disable_progress_bar()
    folder = fetch_weights(weights) if weights in REVISIONS else weights
    return BaseChronosPipeline.from_pretrained(str(folder), device_map="cpu")


def _issued(weights: str, contexts: np.ndarray, months: int) -> np.ndarray:
    """The model's own quantiles after each row of ``contexts``, by (row, month ahead, level)."""
    import torch

    pipeline, rows = _pipeline(weights), contexts.astype(np.float32)
    keys = [(weights, months, row.tobytes()) for row in rows]
    new = [at for at, key in enumerate(keys) if key not in _ISSUED]
    for start in progress(range(0, len(new), BATCH), "chronos"):
        batch = new[start : start + BATCH]
        with one_thread():
            made = pipeline.predict(list(torch.tensor(rows[batch])), prediction_length=months)
        for at, each in zip(batch, made, strict=True):
            _ISSUED[keys[at]] = each.reshape(-1, months).numpy().T.astype(float)
    found = np.array([_ISSUED[key] for key in keys])
    while len(_ISSUED) > _KEPT:
        _ISSUED.popitem(last=False)
    return found.reshape(len(rows), months, len(pipeline.quantiles))


class Chronos(Forecaster):
    """A pretrained network that is shown the latest months and learns nothing from the site.

    Its weights are downloaded on first use. They were trained on weather records among much else,
    which may hold the years that it is tested on. The real-time test cannot see that.

    Parameters
    ----------
    on
        ``"index"`` forecasts the index itself. ``"rain"`` forecasts each month's rain, draws the
        months independently, and adds them to what has fallen. Evapotranspiration is then normal.
    weights
        ``"amazon/chronos-bolt-small"`` or ``"amazon/chronos-2"``, each at a pinned revision, or a
        folder with weights of either kind.
    context
        How many of the latest months it is shown.

    Examples
    --------
    >>> dl.backtest(rain, Chronos("index"), scale=6, test_from="1978-01")  # doctest: +SKIP
    """

    name = "chronos"

    def __init__(
        self,
        on: str = "rain",
        *,
        weights: str | Path = "amazon/chronos-bolt-small",
        context: int = 240,
    ):
        require(self.name, "torch", "chronos")
        if on not in ("index", "rain"):
            raise unknown("input", on, ("index", "rain"))
        if weights not in REVISIONS and not all(Path(weights, name).is_file() for name in FILES):
            raise InputError(
                f"weights must be {' or '.join(REVISIONS)}, or a folder that holds "
                f"{' and '.join(FILES)}, not {str(weights)!r}."
            )
        if not isinstance(context, int | np.integer) or not 12 <= context <= 2048:
            raise InputError(f"context is a number of months from 12 to 2048, not {context!r}.")
        self.on, self.weights, self.context = on, str(weights), context

    def _fit(self, history: History) -> None:
        if self.on == "rain" and (history.rain is None or history.index is None):
            raise InputError(
                f"{self.name} needs the rain behind the index. For an index alone, give "
                'dl.models.Chronos("index").'
            )
        self.pet_ = np.zeros(12)
        if history.pet is not None:
            by_month = history.pet.groupby(calendar_months(history.pet.index))
            self.pet_ = by_month.mean().reindex(range(12)).to_numpy()

    def _after(self, record: pd.Series, origins: pd.PeriodIndex) -> np.ndarray:
        """Quantiles of the record's coming months, or NaN from an origin that is missing."""
        contexts = windows(record.to_numpy(), self.context)[record.index.get_indexer(origins), ::-1]
        known = ~np.isnan(contexts[:, -1])
        issued = _issued(self.weights, contexts[known], int(self.leads_[-1]))
        quantiles = np.full((len(origins), *issued.shape[1:]), np.nan)
        quantiles[known] = issued
        return quantiles

    def predict(self, history: History, origins: pd.PeriodIndex) -> Forecast:
        """Its quantiles are joined on normal paper, those of rain by way of their cube roots."""
        history.positions(origins)
        levels, months = _pipeline(self.weights).quantiles, int(self.leads_[-1])
        if self.on == "index":
            return forecast_from(self._after(history.values, origins)[:, self.leads_ - 1], levels)
        assert history.index is not None and history.rain is not None
        # The cube root of a gamma variable is close to normal.
        roots = np.cbrt(self._after(history.rain, origins).clip(0))
        shares = qmc.Sobol(months, scramble=False).random(MEMBERS).T + 0.5 / MEMBERS
        drawn = [at_levels(roots[:, month], levels, shares[month]) for month in range(months)]
        rain = np.stack(drawn, axis=-1).clip(0) ** 3
        pet = self.pet_[(calendar_months(origins)[:, None, None] + 1 + np.arange(months)) % 12]
        weather = np.stack([rain, np.broadcast_to(pet, rain.shape)])
        at = history.rain.index.get_indexer(origins)
        values = history.index.project(history.rain, history.pet, at, weather)
        return Members(rain.swapaxes(1, 2), values.swapaxes(1, 2)[:, self.leads_ - 1]).forecast()


if __name__ == "__main__":
    for each in REVISIONS:
        fetch_weights(each)
