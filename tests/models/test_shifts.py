"""The shifts of the ensemble of years, against scikit-learn and statsmodels, on synthetic data."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn.linear_model import Ridge
from sklearn.model_selection import KFold

from drought_lib.evaluation.backtest import latest_history
from drought_lib.indices import SPI
from drought_lib.models.outlook import Outlook, _in_turn, _moments
from drought_lib.models.shifts import _p_value, fit_shift, hints, rain_anomalies
from drought_lib.records import Site


def correlated(r, months=400):
    """Two series with a mean of 0, a variance of 1, and exactly the correlation ``r``."""
    x, other = stats.zscore(np.random.default_rng(0).normal(size=(2, months)), axis=1)
    other = stats.zscore(other - x * (x @ other) / months)
    return x[:, None], r * x + np.sqrt(1 - r**2) * other


def held_on_unseen_blocks(x, y, penalty, gap):
    unseen = []
    for _, block in KFold(5).split(x):
        far = np.abs(np.arange(len(x))[:, None] - block).min(axis=1) > gap
        unseen += [*Ridge(penalty, fit_intercept=False).fit(x[far], y[far]).predict(x[block])]
    return sm.OLS(y, unseen).fit().params[0]


def test_without_overlap_the_p_value_is_the_lagrange_multiplier_tests():
    data = np.random.default_rng(1).normal(size=(200, 4))
    data -= data.mean(axis=0)
    x, y = data[:, :3], data[:, 3]
    expected = stats.chi2.sf(200 * sm.OLS(y, x).fit().rsquared, 3)
    assert _p_value(x, y, 1) == pytest.approx(expected)


def test_with_overlap_the_variance_is_bartletts_formula():
    noise = np.random.default_rng(2).normal(size=(2, 305))
    x, y = stats.zscore([np.convolve(each, np.ones(6), "valid") for each in noise], axis=1)
    products = sm.tsa.acf(x, nlags=3) * sm.tsa.acf(y, nlags=3)
    error = np.sqrt((1 + 2 * products[1:].sum()) / 300)
    expected = 2 * stats.norm.sf(abs(np.corrcoef(x, y)[0, 1]) / error)
    assert _p_value(x[:, None], y, 4) == pytest.approx(expected)


def test_a_shift_is_a_ridge_regression_times_what_held_on_unseen_blocks():
    x, y = correlated(0.3)
    y[:80] += 0.8 * x[:80, 0]
    y -= y.mean()
    shift = fit_shift(5 + 3 * x, y + 2, prior=0.5, overlap=3)
    held = held_on_unseen_blocks(x, y, 3 / 0.5**2, gap=3)
    assert 0.5 < held < 1 and shift.trust == pytest.approx(held)
    expected = held * Ridge(3 / 0.5**2).fit(x, y).predict([[1], [-2]])
    np.testing.assert_allclose(shift.of(np.array([[8], [-1], [np.nan]])), [*expected, 0])


@pytest.mark.parametrize(
    ("p", "sign", "onward", "share"),
    [(0.005, -1, False, 1), (0.02, 1, False, 0.75), (0.06, 1, False, 0)]
    + [(0.06, 1, True, 0.5), (0.005, -1, True, 0)],
)
def test_trust_fades_with_the_p_value_which_is_one_sided_for_a_trend(p, sign, onward, share):
    x, y = correlated(sign * stats.norm.isf(p / 2) / np.sqrt(400))
    held = np.clip(held_on_unseen_blocks(x, y, 100, gap=1), 0, 1)
    trust = fit_shift(x, y, prior=0.1, overlap=1, onward=onward).trust
    assert held > 0.3 and trust == pytest.approx(share * held)


def test_a_hint_that_repeats_another_adds_nothing():
    x, y = correlated(0.5, months=20_000)
    shifts = _in_turn({"enso": x, "recent rain": x}, y, 1)
    assert sum(each.of(np.ones((1, 1))) for each in shifts.values()) == pytest.approx(0.5, abs=0.01)


def test_the_hints_of_a_month(synthetic_rain):
    rain = synthetic_rain(20)
    roots = np.sqrt(rain.to_numpy()).reshape(20, 12)
    z = ((roots - roots[:12].mean(axis=0)) / roots[:12].std(axis=0, ddof=1)).ravel()
    every = hints(rain_anomalies(rain, rain[:144]), pd.Series(np.arange(240.0), rain.index))
    at = 12 * 15 + 2
    np.testing.assert_allclose(every["recent rain"][at], [z[at], z[at - 5 : at + 1].mean()])
    assert every["trend"][at] == pytest.approx(z[at - 119 : at + 1].mean())
    np.testing.assert_allclose(every["enso"][at], at * np.array([1, 0.5, np.sqrt(0.75)]))


def test_the_members_spread_is_the_samples_and_needs_eight():
    members = np.random.default_rng(3).normal(size=(3, 10))
    members[1, :2] = members[2, :3] = np.nan
    expected = [np.nanmean(members, axis=1), np.nanstd(members, axis=1, ddof=1)]
    np.testing.assert_allclose(_moments(members), np.multiply(expected, [1, 1, np.nan]))


def test_the_shifted_ensemble_finds_a_drivers_true_effect():
    rng, months = np.random.default_rng(4), pd.period_range("1601-01", periods=7200, freq="M")
    driver = rng.normal(size=7200)
    driver[-1] = 2
    z = 0.6 * np.roll(driver, 1) + 0.8 * rng.normal(size=7200)
    site = Site(pd.Series(100 + 5 * z, months), enso=pd.Series(driver, months))
    history = latest_history(site, SPI(4))
    plain, shifted = (
        Outlook(used).fit(history, [1]).predict(history, months[-1:]) for used in ([], ["enso"])
    )
    # The month moves by 0.6 × 2 of its own spread, which is half that of four months.
    assert (shifted.mean - plain.mean).item() == pytest.approx(0.6, abs=0.06)
    np.testing.assert_allclose(shifted.quantiles - plain.quantiles, 0.6, atol=0.06)
