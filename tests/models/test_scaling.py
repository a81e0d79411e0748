import numpy as np
import pandas as pd
import pytest
from sklearn.preprocessing import MinMaxScaler

from drought_lib.models.network import Network
from drought_lib.models.scaling import fitted_scaler
from drought_lib.models.support_vectors import SupportVectors


@pytest.fixture
def rows():
    return np.random.default_rng(0).normal(size=(60, 3))


@pytest.mark.parametrize("span", [(0, 1), (0.13, 0.9)])
@pytest.mark.parametrize("spread", [1, 1e-16, 0])
def test_the_scaler_is_scikit_learns_to_the_last_digit(rows, span, spread):
    rows[:, 1] *= spread
    np.testing.assert_equal(vars(fitted_scaler(rows, span)), vars(MinMaxScaler(span).fit(rows)))


@pytest.mark.parametrize("kind", [Network, SupportVectors])
def test_arrays_and_lists_give_the_same_model(rows, kind):
    x, y = rows[:, :2], rows[:, 2]
    checked = kind().fit(x.tolist(), y.tolist()).predict(x.tolist())
    np.testing.assert_array_equal(kind().fit(x, y).predict(x), checked)


@pytest.mark.parametrize("kind", [Network, SupportVectors])
def test_column_names_are_held_to_until_a_fit_without_them(rows, kind):
    x, y = rows[:, :2], rows[:, 2]
    model = kind().fit(pd.DataFrame(x, columns=["a", "b"]), y)
    with pytest.warns(UserWarning, match="feature names"):
        model.predict(x)
    assert not hasattr(model.fit(x, y), "feature_names_in_")
