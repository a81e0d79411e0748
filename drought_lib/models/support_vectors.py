"""Support vector regression in the scaled units that Belayneh (2012) quotes its settings in."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.svm import SVR

from drought_lib.models.scaling import fitted_scaler, new_rows, training_rows


class SupportVectors(RegressorMixin, BaseEstimator):
    """Scikit-learn's RBF ``SVR`` on inputs and a target scaled to 0–1 from the training rows.

    The defaults give a nearly linear fit, the safest start for a search on a noisy series.

    Parameters
    ----------
    gamma
        The kernel is ``exp(-gamma * distance ** 2)``, so a larger one bends the fit more sharply.
    C
        The cost of an error beyond ``epsilon``, against the flatness of the fit.
    epsilon
        Errors up to this share of the target's range cost nothing.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 50)[:, None]
    >>> round(SupportVectors(3, 100, 0.001).fit(x, x[:, 0] ** 2).score(x, x[:, 0] ** 2), 3)
    1.0
    """

    def __init__(self, gamma: float = 0.02, C: float = 30.0, epsilon: float = 0.05):
        self.gamma, self.C, self.epsilon = gamma, C, epsilon

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn the scaling and the support vectors."""
        table = np.column_stack(training_rows(self, X, y))
        self.scaler_ = fitted_scaler(table)
        scaled = table * self.scaler_.scale_ + self.scaler_.min_
        self.svr_ = SVR(gamma=self.gamma, C=self.C, epsilon=self.epsilon)
        self.svr_.fit(scaled[:, :-1], scaled[:, -1])
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The output, in the target's own units."""
        rows = new_rows(self, X)
        scale, offset = self.scaler_.scale_, self.scaler_.min_
        inputs = rows * scale[:-1] + offset[:-1]
        # The same sum as SVR.predict, which is several times slower over a long recursion.
        kernel = cdist(inputs, self.svr_.support_vectors_, "sqeuclidean")
        kernel *= -self.gamma
        np.exp(kernel, out=kernel)
        outputs = kernel @ self.svr_.dual_coef_[0] + self.svr_.intercept_[0]
        return (outputs - offset[-1]) / scale[-1]
