"""Any regressor as a forecaster: lagged inputs, a search on validation, multi-step forecasts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import RegressorMixin, clone

from drought_lib.errors import InputError, unknown
from drought_lib.indices.history import History
from drought_lib.models.forecaster import Forecast, Forecaster, checked_leads
from drought_lib.models.inputs import Inputs, windows
from drought_lib.progress import progress

Settings = dict[str, Any]
# The values to try, or a function of the history and the inputs chosen so far that gives them.
Candidates = Sequence[Any] | Callable[[History, Inputs], Sequence[Any]]
Stage = Mapping[str, Candidates] | Sequence[Settings]
Trial = tuple[float, np.ndarray]
CRITERIA = ("validation", "correlation", "training")
_INPUT_SETTINGS = [field.name for field in fields(Inputs)]
MIN_ROWS = 24


class Lagged(Forecaster):
    """Forecast an index from its own past.

    Parameters
    ----------
    regressor
        A scikit-learn estimator, which is cloned.
    name
        What the model is called in results.
    inputs
        What the regressor is shown: by default the latest five months.
    search
        Stages, each of which names fields of ``Inputs`` or parameters of the regressor, tries
        every combination of them and keeps the best for the stages that follow. A stage may
        also be a list of the combinations to try.
    validation
        The share of the training months, at their end, that scores each trial's one-month
        forecasts. The winner is then fitted again on all of them.
    criterion
        ``"validation"`` chooses by the RMSE of those forecasts and ``"correlation"`` by their
        correlation. ``"training"`` chooses by the RMSE on the fitted months.
    strategy
        ``"recursive"`` feeds a one-month model its own forecasts. ``"direct"`` fits one per lead.
    judged_at
        The lead of the validation forecasts, in place of one month.

    Attributes
    ----------
    chosen_, trials_
        The winning settings, and every trial's score by each criterion.

    Examples
    --------
    >>> import drought_lib as dl
    >>> spi = dl.spi(dl.dataset("colorado").rain["Fort Collins"], scale=6)
    >>> from sklearn.linear_model import Ridge
    >>> model = Lagged(Ridge(), name="ridge", search=[{"lags": [1, 7]}])
    >>> model.fit(History(spi), leads=[1]).chosen_
    {'lags': 7}
    """

    def __init__(
        self,
        regressor: RegressorMixin,
        *,
        name: str,
        inputs: Inputs | None = None,
        search: Sequence[Stage] = (),
        validation: float = 0.2,
        criterion: str = "validation",
        strategy: str = "recursive",
        judged_at: int = 1,
    ):
        if strategy not in ("recursive", "direct"):
            raise unknown("strategy", strategy, ("recursive", "direct"))
        if criterion not in CRITERIA:
            raise unknown("criterion", criterion, CRITERIA)
        if not 0 < validation < 1:
            raise InputError(f"validation is a share between 0 and 1, not {validation}.")
        self.regressor, self.name, self.inputs = regressor, name, inputs or Inputs()
        self.search, self.validation, self.criterion = search, validation, criterion
        self.strategy, self.judged_at = strategy, int(checked_leads([judged_at])[0])

    def _configured(self, settings: Settings) -> tuple[Inputs, RegressorMixin]:
        own = {name: value for name, value in settings.items() if name in _INPUT_SETTINGS}
        others = {name: value for name, value in settings.items() if name not in own}
        return replace(self.inputs, **own), clone(self.regressor).set_params(**others)

    def _table(self, values: np.ndarray, inputs: Inputs) -> np.ndarray:
        recent = windows(values, inputs.width).copy()
        recent[: inputs.width - 1] = np.nan  # Never used, so not worth decomposing.
        return inputs.of(recent, fill=self.mean_)

    def _rows(self, values: np.ndarray, inputs: Inputs, lead: int) -> tuple[np.ndarray, ...]:
        """Inputs and target by origin, and which origins are whole and clear of the boundary."""
        table = self._table(values, inputs)[:-lead]
        usable = ~np.isnan(table[:, 0] + values[lead:])
        usable[: np.isnan(values).argmin() + inputs.width - 1] = False
        return table, values[lead:], usable

    def _trial(self, values: np.ndarray, settings: Settings) -> Trial | None:
        """The training RMSE and the validation months' forecasts, or None if too few rows."""
        inputs, regressor = self._configured(settings)
        step = self.judged_at if self.strategy == "direct" else 1
        table, targets, usable = self._rows(values, inputs, step)
        known = np.flatnonzero(~np.isnan(values))
        first = known[-max(round(self.validation * len(known)), 1)] - 1
        fitted = usable & (np.arange(len(usable)) + step <= first)
        # A deep wavelet level may not spend more than half of the record on its boundary.
        whole = usable if step == self.judged_at else self._rows(values, inputs, self.judged_at)[2]
        judged = whole[first:]
        if fitted.sum() < MIN_ROWS or inputs.width > len(values) / 2 or judged.sum() < 3:
            return None
        regressor.fit(table[fitted], targets[fitted])
        outputs = np.full(len(targets), np.nan)
        outputs[usable] = regressor.predict(table[usable])
        ahead = outputs[first:]
        if step < self.judged_at:
            recent = windows(values, inputs.width)[first : -self.judged_at]
            steps = self._recursion(regressor, inputs, recent, self.judged_at)
            ahead = np.where(judged, steps[:, -1], np.nan)
        return float(np.sqrt(np.mean((outputs - targets)[fitted] ** 2))), ahead

    def _grid(self, history: History, stage: Stage) -> list[Settings]:
        if not isinstance(stage, Mapping):
            return [self.chosen_ | settings for settings in stage]
        so_far = self._configured(self.chosen_)[0]
        axes = [each(history, so_far) if callable(each) else each for each in stage.values()]
        return [self.chosen_ | dict(zip(stage, one, strict=True)) for one in product(*axes)]

    def _choose(self, history: History) -> None:
        self.chosen_: Settings = {}
        tried: list[Settings] = []
        values = history.values.to_numpy()
        defaults = asdict(self.inputs) | self.regressor.get_params()
        # A stage often repeats the winner of the one before.
        done: dict[str, Trial | None] = {}
        for number, stage in enumerate(self.search, 1):
            grid, results = self._grid(history, stage), {}
            for at, settings in enumerate(progress(grid, f"{self.name}, search {number}")):
                key = repr(defaults | settings)
                if key not in done:
                    done[key] = self._trial(values, settings)
                if (result := done[key]) is not None:
                    results[at] = result
            if not results:
                raise self._too_few(history)
            scores = _scores(results, values)
            sign = -1 if self.criterion == "correlation" else 1
            losses = sign * np.array([each[self.criterion] for each in scores.values()])
            self.chosen_ = grid[list(scores)[np.where(np.isnan(losses), np.inf, losses).argmin()]]
            tried += [grid[at] | {"stage": number} | each for at, each in scores.items()]
        self.trials_ = pd.DataFrame(tried)

    def _too_few(self, history: History) -> InputError:
        return InputError(
            f"{history.values.name}: {self.name} finds too few training months with all their "
            "inputs. Use fewer lags, a lower wavelet level, or a longer record with fewer gaps."
        )

    def _fit(self, history: History) -> None:
        values = history.values.to_numpy()
        self.mean_, spread = history.values.mean(), history.values.std()
        # Far outside what it has seen, a regressor that is fed its own output can run away.
        self.limits_ = history.values.min() - spread, history.values.max() + spread
        self._choose(history)
        self.inputs_, regressor = self._configured(self.chosen_)
        self.regressors_ = {}
        for lead in self.leads_ if self.strategy == "direct" else [1]:
            table, targets, usable = self._rows(values, self.inputs_, lead)
            if usable.sum() < MIN_ROWS:
                raise self._too_few(history)
            self.regressors_[int(lead)] = clone(regressor).fit(table[usable], targets[usable])

    def _apply(self, regressor: RegressorMixin, table: np.ndarray) -> np.ndarray:
        known, outputs = ~np.isnan(table[:, 0]), np.full(len(table), np.nan)
        if known.any():
            outputs[known] = regressor.predict(table[known])
        return outputs.clip(*self.limits_)

    def _recursion(
        self, regressor: RegressorMixin, inputs: Inputs, recent: np.ndarray, months: int
    ) -> np.ndarray:
        steps = []
        for _ in range(months):
            steps.append(self._apply(regressor, inputs.of(recent, fill=self.mean_)))
            recent = np.column_stack([steps[-1], recent[:, :-1]])
        return np.column_stack(steps)

    def _direct(self, table: np.ndarray) -> Forecast:
        ahead = [self._apply(each, table) for each in self.regressors_.values()]
        return Forecast(np.column_stack(ahead))

    def predict(self, history: History, origins: pd.PeriodIndex) -> Forecast:
        """A recursion extends the index, and so its wavelet parts, with its own forecasts."""
        recent = windows(history.values.to_numpy(), self.inputs_.width)[history.positions(origins)]
        if self.strategy == "direct":
            return self._direct(self.inputs_.of(recent, fill=self.mean_))
        steps = self._recursion(self.regressors_[1], self.inputs_, recent, self.leads_[-1])
        return Forecast(steps[:, self.leads_ - 1])


def _scores(trials: Mapping[int, Trial], values: np.ndarray) -> dict[int, dict[str, float]]:
    """Each trial's ``CRITERIA``, on the validation months that all of them forecast.

    Long lags lose many months to a gap. A trial that is left with under half of the months that
    another has is dropped, so that the rest are not judged on a handful.
    """
    months = {at: np.isfinite(outputs).sum() for at, (_, outputs) in trials.items()}
    kept = [at for at in trials if 2 * months[at] >= max(months.values())]
    forecasts = np.array([trials[at][1] for at in kept])
    shared = np.isfinite(forecasts).all(axis=0)
    observed, forecasts = values[-len(shared) :][shared], forecasts[:, shared]
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = np.corrcoef(observed, forecasts)[0, 1:]
    errors = np.sqrt(np.mean((forecasts - observed) ** 2, axis=1))
    return {
        at: {"training": trials[at][0], "validation": error, "correlation": correlation}
        for at, error, correlation in zip(kept, errors, correlations, strict=True)
    }
