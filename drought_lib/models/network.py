"""A network with one hidden layer, as a scikit-learn estimator with the studies' two trainers."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin

from drought_lib.errors import InputError, unknown
from drought_lib.models import backpropagation, levenberg_marquardt
from drought_lib.models.scaling import fitted_scaler, new_rows, training_rows

EPOCHS = {"levenberg-marquardt": 100, "backpropagation": 5000}


class Network(RegressorMixin, BaseEstimator):
    """One hidden layer and one output. Inputs and target are scaled from the training rows.

    Parameters
    ----------
    hidden
        Units in the hidden layer.
    trainer
        ``"levenberg-marquardt"``: tanh units, a linear output, Nguyen–Widrow starts and early
        stopping. ``"backpropagation"``: sigmoid units and batch gradient descent with momentum.
    epochs
        By default at most 100 for the first trainer and 5,000 for the second.
    holdout
        The share of rows, at the end, that stops Levenberg–Marquardt and chooses among ``starts``.
        A ninth of the training rows is the middle part of an 80/10/10 split. Backpropagation
        from a single start fits every row.
    starts
        How many sets of starting weights are trained.
    rate, momentum, adaptive, squash
        Backpropagation's settings. ``squash=False`` makes its output linear.
    span
        The range that inputs and target are scaled to.
    seed
        For the starting weights.

    Attributes
    ----------
    loss_curve_
        Each epoch's mean squared error in scaled units. Levenberg–Marquardt has a second column
        for the held rows.

    Examples
    --------
    >>> x = np.random.default_rng(0).uniform(-1, 1, (200, 1))
    >>> round(Network(3).fit(x, x[:, 0] ** 2).score(x, x[:, 0] ** 2), 3)
    1.0
    """

    def __init__(
        self,
        hidden: int = 4,
        *,
        trainer: str = "levenberg-marquardt",
        epochs: int | None = None,
        holdout: float = 1 / 9,
        starts: int = 1,
        rate: float = 0.01,
        momentum: float = 0.9,
        adaptive: bool = False,
        squash: bool = True,
        span: tuple[float, float] = (0, 1),
        seed: int = 0,
    ):
        self.hidden, self.trainer, self.epochs = hidden, trainer, epochs
        self.holdout, self.starts, self.span, self.seed = holdout, starts, span, seed
        self.rate, self.momentum, self.adaptive, self.squash = rate, momentum, adaptive, squash

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Train from each start, and keep the one that does best on the held rows."""
        if self.trainer not in EPOCHS:
            raise unknown("trainer", self.trainer, EPOCHS)
        if min(self.hidden, self.starts) < 1 or not 0 <= self.holdout < 1:
            raise InputError("hidden and starts must be 1 or more, and holdout from 0 to under 1.")
        features, values = training_rows(self, X, y)
        self.scaler_ = fitted_scaler(np.column_stack([features, values]), self.span)
        inputs, targets = self._scaled(features), values * self.scaler_.scale_[-1]
        targets = targets + self.scaler_.min_[-1]
        lone_descent = self.trainer == "backpropagation" and self.starts == 1
        held = 0 if lone_descent else int(self.holdout * len(targets))
        rng = np.random.default_rng(self.seed)
        runs = [self._train(inputs, targets, held, rng) for _ in range(self.starts)]
        self.weights_, self.loss_curve_ = min(
            runs, key=lambda run: np.sum((self._forward(run[0], inputs) - targets)[-held:] ** 2)
        )
        if not np.isfinite(self.weights_).all():
            raise InputError(f"Training diverged at rate {self.rate}. Lower it, or set adaptive.")
        return self

    def _train(
        self, inputs: np.ndarray, targets: np.ndarray, held: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        epochs, (rows, width) = self.epochs or EPOCHS[self.trainer], inputs.shape
        if self.trainer == "levenberg-marquardt":
            start = levenberg_marquardt.nguyen_widrow(width - 1, self.hidden, rng)
            return levenberg_marquardt.train(start, inputs, targets, epochs=epochs, held=held)
        start = rng.uniform(-0.5, 0.5, self.hidden * (width + 1) + 1)
        columns = np.ascontiguousarray(inputs[: rows - held].T)
        settings = epochs, float(self.rate), float(self.momentum), self.adaptive
        return backpropagation.train(start, columns, targets[: rows - held], self.squash, *settings)

    def _scaled(self, features: np.ndarray) -> np.ndarray:
        scaled = features * self.scaler_.scale_[:-1] + self.scaler_.min_[:-1]
        return np.column_stack([scaled, np.ones(len(scaled))])

    def _forward(self, weights: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        if self.trainer == "levenberg-marquardt":
            return levenberg_marquardt.forward(weights, inputs)[0]
        return backpropagation.forward(weights, inputs, squash=self.squash)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The output, in the target's own units."""
        inputs = self._scaled(new_rows(self, X))
        outputs = self._forward(self.weights_, inputs)
        return (outputs - self.scaler_.min_[-1]) / self.scaler_.scale_[-1]
