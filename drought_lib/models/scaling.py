"""Scikit-learn's checks and scaling, with a short cut for plain arrays of finite numbers.

A search fits thousands of small models, and the general routines take as long as the fits.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.preprocessing import MinMaxScaler
from sklearn.utils.validation import check_is_fitted, validate_data


def _is_plain(values: Any, dimensions: int) -> bool:
    if type(values) is not np.ndarray or values.dtype != np.float64:
        return False
    return values.ndim == dimensions and values.size > 0 and bool(np.isfinite(values).all())


def training_rows(model: BaseEstimator, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
    """The checked inputs and target. The model notes how many inputs there are."""
    named = hasattr(model, "feature_names_in_")
    if named or not (_is_plain(X, 2) and _is_plain(y, 1) and len(X) == len(y)):
        return validate_data(model, X, y, y_numeric=True)
    model.n_features_in_ = X.shape[1]
    return X, y


def new_rows(model: BaseEstimator, X: ArrayLike) -> np.ndarray:
    """Inputs that have been checked against those that the model was fitted to."""
    unnamed = hasattr(model, "scaler_") and not hasattr(model, "feature_names_in_")
    if unnamed and _is_plain(X, 2) and np.shape(X)[1] == model.n_features_in_:
        return np.asarray(X)
    check_is_fitted(model)
    return validate_data(model, X, reset=False)


def fitted_scaler(table: np.ndarray, span: tuple[float, float] = (0, 1)) -> MinMaxScaler:
    """``MinMaxScaler(span).fit(table)``, to the last digit."""
    scaler = MinMaxScaler(span)
    if table.dtype != np.float64 or not span[0] < span[1] or np.ptp(table, axis=0).min() < 1e-12:
        return scaler.fit(table)
    low, high = table.min(axis=0), table.max(axis=0)
    scaler.n_samples_seen_, scaler.n_features_in_ = table.shape
    scaler.data_min_, scaler.data_max_, scaler.data_range_ = low, high, high - low
    scaler.scale_ = (span[1] - span[0]) / scaler.data_range_
    scaler.min_ = span[0] - low * scaler.scale_
    return scaler
