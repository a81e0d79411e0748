"""The conjunction model of Kim and Valdés (2003): a network per sub-signal, and one to join."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drought_lib.errors import InputError, unknown
from drought_lib.indices.history import History
from drought_lib.models.forecaster import Forecast, Forecaster
from drought_lib.models.inputs import windows
from drought_lib.models.lagged import MIN_ROWS
from drought_lib.models.network import Network
from drought_lib.progress import progress
from drought_lib.wavelets.a_trous import a_trous_parts, boundary

Architecture = tuple[int, int]
MAX_MEMORY = 12
VALIDATION = 0.2
JOINERS = ("forecasts", "observed")


def correlogram(values: pd.Series, lags: int) -> pd.DataFrame:
    """The autocorrelation ``r`` at lags 1 to ``lags``, and Bartlett's 95% ``limit`` for it."""
    centred = (values - values.mean()).fillna(0).to_numpy()
    sums = np.correlate(centred, centred, "full")[len(centred) - 1 :][: lags + 1]
    r = sums[1:] / (sums[0] or 1)
    limit = 1.96 * np.sqrt((1 + 2 * (np.cumsum(r**2) - r**2)) / values.count())
    return pd.DataFrame({"r": r, "limit": limit}, pd.RangeIndex(1, lags + 1, name="lag"))


def memory(values: pd.Series) -> int:
    """The paper's m: the last lag before the correlogram falls inside its 95% limit.

    It is held from 2 to ``MAX_MEMORY``, so that there are candidates and they stay small.
    """
    table = correlogram(values, MAX_MEMORY)
    return max(2, int((table.r > table.limit).cumprod().sum()))


def hidden_sizes(inputs: int) -> list[int]:
    """Half, once and one and a half times the number of inputs, rounded up."""
    return sorted({ceil(share * inputs) for share in (0.5, 1, 1.5)})


def candidates(m: int) -> list[Architecture]:
    """The (inputs, hidden units) to try. There are 11 for any m above 2.

    Examples
    --------
    >>> candidates(7)[2], candidates(7)[-1]
    ((4, 2), (11, 17))
    """
    return [(n, hidden) for n in sorted({1, *hidden_sizes(m)}) for hidden in hidden_sizes(n)]


def operations(inputs: int, hidden: int) -> int:
    """Multiplications in one pass through a network, which is its number of weights."""
    return hidden * (inputs + 2) + 1


def rsset(rmse: ArrayLike, cost: ArrayLike) -> np.ndarray:
    r""":math:`\sqrt{(RMSE^2 + (cost / \max cost)^2) / 2}`, eq. 6 of the paper.

    Examples
    --------
    >>> rsset([0.7, 1.0], [10, 100]).round(2).tolist()
    [0.5, 1.0]
    """
    return np.hypot(rmse, np.divide(cost, np.max(cost))) / np.sqrt(2)


@dataclass
class Conjunction:
    """The networks for one lead and level. Level 0 is a plain network on the index itself.

    ``fill`` stands in for months in a gap or before the record. ``centred`` parts look ahead.
    """

    level: int
    lags: int
    fill: float
    networks: dict[str, Network] = field(default_factory=dict)
    joiner: Network | None = None
    centred: bool = False

    def sub_signals(self, values: pd.Series) -> pd.DataFrame:
        """The à trous parts, by Mallat's quadratic spline."""
        if not self.level:
            return values.to_frame("a0")
        return a_trous_parts(
            values, self.level, wavelet="spline", centred=self.centred, fill=self.fill
        )

    def parts_ahead(self, values: pd.Series) -> pd.DataFrame:
        """Each sub-signal's forecast from its own latest ``lags`` months, by origin."""
        ahead = {
            name: _apply(self.networks[str(name)], windows(part.to_numpy(), self.lags))
            for name, part in self.sub_signals(values).items()
        }
        return pd.DataFrame(ahead, values.index)

    def ahead(self, values: pd.Series) -> np.ndarray:
        """The index's forecast, by origin. Without a joining network the parts are summed."""
        parts = self.parts_ahead(values).to_numpy()
        return parts.sum(axis=1) if self.joiner is None else _apply(self.joiner, parts)


def _apply(network: Network, table: np.ndarray) -> np.ndarray:
    known, outputs = ~np.isnan(table).any(axis=1), np.full(len(table), np.nan)
    if known.any():
        outputs[known] = network.predict(table[known])
    return outputs


class _Trainer:
    """Trains the networks for one lead on one stretch of the index, each of them once."""

    def __init__(self, values: pd.Series, lead: int, network: Network, *, centred: bool = False):
        self.values, self.lead, self.network, self.centred = values, lead, network, centred
        self.targets = values.shift(-lead).to_numpy()
        self._trained: dict[tuple[str, Architecture], Network] = {}

    def rows(self, level: int, lags: int) -> np.ndarray:
        """The origins that have their inputs and target, and are clear of the boundary."""
        values = self.values.to_numpy()
        usable = ~np.isnan(windows(values, lags).sum(axis=1) + self.targets)
        edge = boundary(level, "spline") if level else 0
        usable[: np.isnan(values).argmin() + edge + lags - 1] = False
        return usable

    def _fitted(self, hidden: int, table: np.ndarray, targets: np.ndarray) -> Network:
        return Network(**self.network.get_params() | {"hidden": hidden}).fit(table, targets)

    def forecasting(self, level: int, architecture: Architecture) -> Conjunction:
        """A network for each sub-signal. A detail is the same at every level that has it."""
        lags, hidden = architecture
        model = Conjunction(level, lags, self.values.mean(), centred=self.centred)
        for name, part in model.sub_signals(self.values).items():
            key, rows = (str(name), architecture), self.rows(int(str(name)[1:]), lags)
            if key not in self._trained:
                table, targets = windows(part.to_numpy(), lags), part.shift(-self.lead).to_numpy()
                self._trained[key] = self._fitted(hidden, table[rows], targets[rows])
            model.networks[str(name)] = self._trained[key]
        return model

    def joined(
        self, level: int, architecture: Architecture, joiner: str, sizes: Sequence[int] = ()
    ) -> Conjunction:
        """The whole model, with the joining network of the lowest RSSET among ``sizes``."""
        model = self.forecasting(level, architecture)
        if level:
            rows, sizes = self.rows(level, model.lags), sizes or hidden_sizes(level + 1)
            if joiner == "observed":
                parts = model.sub_signals(self.values).shift(-self.lead)
            else:
                parts = model.parts_ahead(self.values)
            table, targets = parts.to_numpy()[rows], self.targets[rows]
            joiners = [self._fitted(hidden, table, targets) for hidden in sizes]
            errors = [np.sqrt(np.mean((each.predict(table) - targets) ** 2)) for each in joiners]
            costs = [operations(level + 1, hidden) for hidden in sizes]
            model.joiner = joiners[rsset(errors, costs).argmin()]
        return model

    def error(self, model: Conjunction, rows: np.ndarray) -> float:
        """The RMSE of the forecasts from the origins marked in ``rows``."""
        squares = (model.ahead(self.values) - self.targets)[rows] ** 2
        return float(np.sqrt(squares.mean()))


def _network(epochs: int, seed: int) -> Network:
    return Network(
        trainer="backpropagation", adaptive=True, span=(0.1, 0.9), epochs=epochs, seed=seed
    )


def _checked(joiner: str) -> str:
    if joiner not in JOINERS:
        raise unknown("joiner", joiner, JOINERS)
    return joiner


def _too_few(values: pd.Series, name: str) -> InputError:
    return InputError(
        f"{values.name}: {name} finds too few training months with all their "
        "inputs. Use a lower level, a shorter lead, or a longer record with fewer gaps."
    )


class KimValdes(Forecaster):
    """Kim and Valdés's ANN-DD, with a separate set of networks for each lead.

    The last fifth of the training months is set aside. On the rest, RSSET chooses among the
    :func:`candidates` at the lowest of ``levels``, as in the paper's Figure 6. The months set aside
    then choose the level, and the winner is trained again on all the training months.

    Parameters
    ----------
    levels
        The depths of decomposition to try. ``[0]`` gives the paper's plain network.
    architecture
        Inputs and hidden units of the forecasting networks, in place of the search.
    epochs
        Passes through the training months, for each network.
    seed
        For the starting weights.
    name
        What the model is called in results.
    joiner
        What the joining network learns from: the ``"forecasts"`` of the sub-signals, or the
        ``"observed"`` sub-signals of the target month. The paper allows either.

    Attributes
    ----------
    memory_, conjunctions_
        The correlogram's m, and the fitted :class:`Conjunction` for each lead.
    architectures_, levels_, chosen_
        Tables of the candidates, of the levels, and of each lead's winner.

    Examples
    --------
    >>> import drought_lib as dl
    >>> spi = dl.spi(dl.dataset("colorado").rain["Fort Collins"], scale=6)
    >>> history = History(spi.loc["1961":])
    >>> model = KimValdes(levels=[2], architecture=(3, 2), epochs=50)
    >>> model.fit(history, leads=[1, 3]).predict(history, spi.index[-1:]).mean.shape
    (1, 2)
    """

    min_months = 120

    def __init__(
        self,
        *,
        levels: Sequence[int] = (1, 2, 3, 4, 5),
        architecture: Architecture | None = None,
        epochs: int = 5000,
        seed: int = 0,
        name: str = "kim-valdes",
        joiner: str = "forecasts",
    ):
        if not len(levels) or min(levels) < 0:
            raise InputError(f"levels must hold one or more depths of 0 or above, not {levels}.")
        self.levels, self.architecture, self.name = sorted(levels), architecture, name
        self.network, self.joiner = _network(epochs, seed), _checked(joiner)

    def _fit(self, history: History) -> None:
        values = history.values
        self.memory_ = memory(values)
        known = np.flatnonzero(values.notna())
        split = known[round((1 - VALIDATION) * len(known))]
        self._trainers = {
            lead: [_Trainer(months, lead, self.network) for months in (values.iloc[:split], values)]
            for lead in self.leads_.tolist()
        }
        self._search()

    def rejoined(self, joiner: str, *, name: str) -> Self:
        """This fitted model's search with the other joiner, sharing its forecasting networks."""
        twin = copy.copy(self)
        twin.joiner, twin.name = _checked(joiner), name
        twin._search()
        return twin

    def _search(self) -> None:
        self.conjunctions_, architectures, levels, chosen = {}, {}, {}, {}
        for lead in progress(list(self._trainers), self.name):
            early, whole = self._trainers[lead]
            architectures[lead] = self._architectures(early, whole)
            architecture = architectures[lead].RSSET.idxmin()
            levels[lead] = self._levels(early, whole, architecture)
            level = int(levels[lead].validation.idxmin())
            model = self.conjunctions_[lead] = whole.joined(level, architecture, self.joiner)
            chosen[lead] = {
                "level": level,
                "forecasting": tuple(map(int, architecture)),
                "joining": None if model.joiner is None else (level + 1, model.joiner.hidden),
                "training": whole.error(model, whole.rows(level, model.lags)),
            }
        self.architectures_ = pd.concat(architectures, names=["lead"])
        self.levels_ = pd.concat(levels, names=["lead"])
        self.chosen_ = pd.DataFrame.from_dict(chosen, orient="index").rename_axis("lead")

    def _architectures(self, early: _Trainer, whole: _Trainer) -> pd.DataFrame:
        """Each candidate's errors and RSSET, on the origins that the widest of them can use."""
        level = self.levels[0]
        tried = [
            each
            for each in ([self.architecture] if self.architecture else candidates(self.memory_))
            if early.rows(level, each[0]).sum() >= MIN_ROWS and _held(early, whole, each[0]).any()
        ]
        if not tried:
            raise _too_few(early.values, self.name)
        fitted, held = early.rows(level, tried[-1][0]), _held(early, whole, tried[-1][0])
        models = [early.forecasting(level, each) for each in tried]
        columns = {
            "operations": [operations(*each) for each in tried],
            "training": [early.error(model, fitted) for model in models],
            "validation": [whole.error(model, held) for model in models],
        }
        table = pd.DataFrame(columns, pd.MultiIndex.from_tuples(tried, names=["inputs", "hidden"]))
        return table.assign(RSSET=rsset(table.training, table.operations))

    def _levels(self, early: _Trainer, whole: _Trainer, architecture: Architecture) -> pd.DataFrame:
        """The errors of each level whose boundary leaves enough months to learn from."""
        errors, held = {}, _held(early, whole, architecture[0])
        for level in self.levels:
            if (fitted := early.rows(level, architecture[0])).sum() >= MIN_ROWS:
                model = early.joined(level, architecture, self.joiner)
                errors[level] = early.error(model, fitted), whole.error(model, held)
        return pd.DataFrame(errors, ["training", "validation"]).T.rename_axis("level")

    def predict(self, history: History, origins: pd.PeriodIndex) -> Forecast:
        """A forecast is missing if any of the months that are its lags is."""
        ahead = [model.ahead(history.values) for model in self.conjunctions_.values()]
        return Forecast(np.column_stack(ahead)[history.positions(origins)])


class FixedConjunction(Forecaster):
    """The conjunction model with no search. Its joining network has a hidden unit for each part.

    Parameters
    ----------
    networks
        For each lead, the level and the inputs and hidden units of the forecasting networks.
        Another lead takes those of the nearest.
    joiner
        As for :class:`KimValdes`.
    centred
        Centre the filter on each month, which looks ahead.

    Attributes
    ----------
    conjunctions_
        The fitted :class:`Conjunction` for each lead.
    """

    def __init__(
        self,
        networks: Mapping[int, tuple[int, int, int]],
        *,
        joiner: str = "forecasts",
        centred: bool = False,
        epochs: int = 5000,
        seed: int = 0,
        name: str = "kim-valdes",
    ):
        self.networks, self.joiner, self.centred = networks, _checked(joiner), centred
        self.network, self.name = _network(epochs, seed), name

    def _fit(self, history: History) -> None:
        self._trainers = [
            _Trainer(history.values, lead, self.network, centred=self.centred)
            for lead in self.leads_.tolist()
        ]
        self.conjunctions_ = {each.lead: self._joined(each) for each in self._trainers}

    def _joined(self, trainer: _Trainer) -> Conjunction:
        nearest = min(self.networks, key=lambda lead: abs(lead - trainer.lead))
        level, lags, hidden = self.networks[nearest]
        if trainer.rows(level, lags).sum() < MIN_ROWS:
            raise _too_few(trainer.values, self.name)
        return trainer.joined(level, (lags, hidden), self.joiner, [level + 1])

    def rejoined(self, joiner: str, *, name: str) -> Self:
        """This fitted model with the other joiner, sharing its forecasting networks."""
        twin = copy.copy(self)
        twin.joiner, twin.name = _checked(joiner), name
        twin.conjunctions_ = {each.lead: twin._joined(each) for each in self._trainers}
        return twin

    def predict(self, history: History, origins: pd.PeriodIndex) -> Forecast:
        """A forecast is missing if any of the months that are its lags is."""
        ahead = [model.ahead(history.values) for model in self.conjunctions_.values()]
        return Forecast(np.column_stack(ahead)[history.positions(origins)])


def _held(early: _Trainer, whole: _Trainer, lags: int) -> np.ndarray:
    """The origins whose targets lie in the months set aside."""
    rows = whole.rows(0, lags)
    rows[: len(early.values) - early.lead] = False
    return rows
