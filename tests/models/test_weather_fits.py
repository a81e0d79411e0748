"""Each fitted part of the outlook's weather, against another derivation. All data are synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from sklearn.linear_model import Ridge
from statsmodels.tsa.arima_process import ArmaProcess

from drought_lib.models.weather.amounts import KNOTS, Amounts, Anomalies, _shared
from drought_lib.models.weather.design import Design
from drought_lib.models.weather.memory import Memory, evidence_of
from drought_lib.models.weather.ocean import Ocean, effect_of, harmonics
from drought_lib.models.weather.priors import Evidence, Prior

LAGS = (1, 3, 12)
UNSHARED = Design(shared_size=0, shared_spread=0, skew=1)


def slow(rng, size, memory):
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=size), axis=0)


def l_moments(sample):
    """The mean, L-scale and L-skewness of a large sample, by Legendre's polynomials."""
    x, u = np.sort(sample), (np.arange(len(sample)) + 0.5) / len(sample)
    scale = np.mean(x * (2 * u - 1))
    return x.mean(), scale, np.mean(x * (6 * u**2 - 6 * u + 1)) / scale


def test_anomalies_are_each_calendar_months_z_scores():
    values = pd.Series(np.random.default_rng(0).gamma(2, 30, 125))
    values[[3, 40, 7, 19, 31, 8, 20]] = np.nan
    months = values.groupby((values.index + 4) % 12)
    expected = (values - months.transform("mean")) / months.transform("std")
    expected = expected.where(months.transform("count") >= 8)
    fitted = Anomalies(values.to_numpy()[:, None], 4)
    np.testing.assert_allclose(fitted.of(values.to_numpy()[3:, None], 7)[:, 0], expected[3:])
    assert fitted.of(np.array([[1e6], [-1e6]]), 0).ravel().tolist() == [3.5, -3.5]


@pytest.mark.parametrize(("sign", "believed"), [(1, 1), (-1, 1), (1, 0.5)])
def test_the_fitted_rain_has_the_l_moments_of_the_record(sign, believed):
    roots = 9 + sign * np.random.default_rng(1).lognormal(0, 0.5, 2000)
    design = Design(skew=believed)
    amounts = Amounts(roots.repeat(12)[:, None] ** 3, 0, design)
    normal = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    drawn = np.cbrt(amounts.at(normal.reshape(1, 1, 1, -1), np.array([[5]])).ravel())
    mean, scale, skew = l_moments(roots)
    assert l_moments(drawn)[0] == pytest.approx(mean, rel=1e-3)
    assert l_moments(drawn)[1:] == pytest.approx((scale, believed * skew), rel=0.015)


def test_a_month_is_dry_as_often_as_in_the_years_that_reported():
    rain = np.random.default_rng(2).gamma(3, 20, (40, 12))
    rain[:9, 4], rain[30:, 4], rain[7:, 6], rain[8:, 7] = 0, np.nan, np.nan, np.nan
    table = Amounts(rain.reshape(-1, 1)[2:], 2, UNSHARED).table(np.arange(12))[0]
    assert ((table[4] == 0) == (stats.norm.cdf(KNOTS) < 9 / 30)).all()
    assert np.isnan(table).all(axis=1).tolist() == [month == 6 for month in range(12)]


def test_skewness_is_shared_with_two_months_on_either_side():
    even = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    roots = np.tile(9 + even[:, None], 12)
    roots[:, 0] = 9 + np.exp(0.5 * even)
    skew = Amounts(roots.reshape(-1, 1) ** 3, 0, UNSHARED).skew[:, 0]
    weights = np.array([3, 2, 1, 0, 0, 0, 0, 0, 0, 0, 1, 2]) / 9
    np.testing.assert_allclose(skew, weights * l_moments(roots[:, 0])[2], atol=1e-3)


def test_a_month_moves_towards_its_neighbours_as_far_as_chance_explains_the_gap():
    zigzag = np.tile([[1.0], [-1.0]], (6, 1))
    np.testing.assert_allclose(_shared(zigzag, np.full((12, 1), 9.0), 0.25), 0.5 * zigzag)
    # A gap of 2 with a variance of 1.5 × 0.1 is 80 / 3 times what chance gives.
    np.testing.assert_allclose(_shared(zigzag, np.full((12, 1), 0.1), 1), zigzag * (1 - 6 / 80))


@pytest.mark.parametrize("name", ["size", "spread"])
@pytest.mark.parametrize("dry_years", [0, 20])
def test_the_sampling_errors_that_sharing_assumes_are_the_true_ones(monkeypatch, name, dry_years):
    seen = []
    monkeypatch.setattr(
        "drought_lib.models.weather.amounts._shared", lambda x, v, _: seen.append((x, v)) or x
    )
    wet = np.random.default_rng(3).normal(5, 0.7, (360, 500)) ** 3
    Amounts(np.vstack([wet, np.zeros((12 * dry_years, 500))]), 0, Design())
    estimates, variances = seen[name == "size"]
    assert variances.mean() == pytest.approx(estimates.var(), rel=0.07)


def test_the_revised_prior_is_bayess_rule_on_the_data_themselves():
    rng = np.random.default_rng(4)
    x, prior = rng.normal(size=(60, 2)), Prior(np.array([0.2, -0.1]), np.array([0.01, 0.04]))
    y, cases = x @ [0.25, 0] + rng.normal(size=60), []
    for chance, mean, variance in (
        (0.5, np.zeros(2), np.zeros(2)),
        (0.49, prior.mean, prior.variance),
        (0.01, np.zeros(2), np.full(2, 0.09)),
    ):
        spread = np.eye(60) + (x * variance) @ x.T
        slopes = mean + variance * (x.T @ np.linalg.solve(spread, y - x @ mean))
        cases.append((chance * stats.multivariate_normal.pdf(y, x @ mean, spread), slopes))
    weights, means = map(np.array, zip(*cases, strict=True))
    slopes, trust = prior.revised(Evidence((x.T @ x)[None], (x.T @ y)[None]))
    np.testing.assert_allclose(slopes[0], np.average(means, axis=0, weights=weights))
    assert trust[0] == pytest.approx(1 - weights[0] / weights.sum())


def test_the_memorys_regression_is_on_the_months_before_and_no_others():
    y = pd.Series(2 * slow(np.random.default_rng(5), 200, 0.5))
    y[[30, 31, 150]] = np.nan
    groups = [range(1, 2), range(2, 4), range(4, 13)]
    x = np.array([sum(y.shift(lag).fillna(0) for lag in g) / np.sqrt(len(g)) for g in groups])
    x, known = x[:, y.notna()], y.dropna().to_numpy()
    found = evidence_of(y.to_numpy()[:, None], LAGS)
    np.testing.assert_allclose(found.precision[0], x @ x.T / np.mean(known**2))
    np.testing.assert_allclose(found.match[0], x @ known / np.mean(known**2) + np.sqrt([1, 2, 9]))


def test_rain_without_memory_shows_none_although_its_mean_is_estimated():
    noise = np.random.default_rng(6).normal(size=(240, 10_000))
    match = evidence_of(noise - noise.mean(axis=0), LAGS).match
    assert (np.abs(match.mean(axis=0)) < 3 * stats.sem(match)).all()


def test_the_memory_runs_forward_as_statsmodels_autoregression_does():
    weights = np.repeat([0.3, 0.1, 0.02], [1, 2, 9])
    process, rng = ArmaProcess(np.append(1, -weights)), np.random.default_rng(7)
    series = process.generate_sample(100_000, distrvs=rng.standard_normal)[:, None]
    slopes = np.array([[0.3, 0.1 * np.sqrt(2), 0.02 * 3]])
    memory = Memory(slopes, evidence_of(series, LAGS), LAGS, 15)
    echo = process.impulse_response(15) / np.sqrt(process.acovf(1)[0])
    for lead in range(15):
        expected = np.append(echo[lead::-1], np.zeros(14 - lead))
        np.testing.assert_allclose(memory.carried[0, lead], expected, rtol=0.005)
    series[45] = np.nan
    for origin in (4, 50):
        path = [0] * 12 + list(np.nan_to_num(series[: origin + 1, 0]))
        for _ in range(15):
            path.append(weights @ path[:-13:-1])
        np.testing.assert_allclose(memory.mean(series, np.array([origin]))[0, 0], path[-15:])


def test_a_memory_that_would_explode_is_made_to_fade():
    evidence = Evidence(np.eye(3)[None], np.zeros((1, 3)))
    weights = Memory(np.array([[0.9, 0.3, 0.2]]), evidence, LAGS, 1).ahead[0, 0]
    assert weights.sum() == pytest.approx(0.98)


@pytest.mark.parametrize("length", [150, 154], ids=["ends in September", "ends in January"])
def test_a_drivers_forecast_is_a_ridge_regression_on_the_months_near_the_origins(length):
    driver = slow(np.random.default_rng(8), (length, 1), 0.8)
    ocean, months = Ocean(driver, 3, 4), (3 + np.arange(length)) % 12
    z = pd.Series(driver[:, 0]).groupby(months).transform(stats.zscore, ddof=1)
    weights = pd.Series(months).map({10: 0.2, 11: 0.6, 0: 1, 1: 0.6, 2: 0.2}).fillna(0)
    assert ocean.ahead[0, 0, 0, 0] == 1 and not ocean.errors[:, 0].any()
    for lead in (1, 2, 3):
        later = z.shift(-lead)
        fit = Ridge(4, fit_intercept=False).fit(z.to_frame(), later.fillna(0), weights)
        assert ocean.ahead[0, 0, lead, 0] == pytest.approx(fit.coef_[0])
        missed = (later - ocean.ahead[months, 0, lead, 0] * z).dropna()
        expected = np.average(missed**2, weights=weights[missed.index])
        assert ocean.errors[0, lead, 0, lead, 0] == pytest.approx(expected)


def test_a_second_driver_keeps_only_what_the_first_does_not_explain():
    first, own = slow(np.random.default_rng(9), (24_000, 2), 0.5).T
    drivers = np.column_stack([3 + 2 * first, 0.6 * first + 0.8 * own])
    ocean = Ocean(drivers, 0, 2)
    drivers[5, 1] = np.nan
    state, expected = ocean.state(drivers, 0), np.column_stack([first, 0.8 * own])
    assert np.argwhere(np.isnan(state)).tolist() == [[5, 1]]
    assert (np.nanstd(state - expected, axis=0) < 0.05).all()


@pytest.mark.parametrize("memory", [-0.4, 0, 0.6])
def test_a_drivers_effect_has_the_error_of_a_mean_of_months_that_are_alike(memory):
    rng, waves = np.random.default_rng(10), harmonics(2)[np.arange(60_000) % 12]
    driver = rng.choice([-1.0, 1.0], 60_000)
    slopes = np.array([0.1, -0.1, 0.05, 0, 0.08])
    y = driver * (waves @ slopes) + 2 * slow(rng, 60_000, memory)
    driver[:12_000] = np.nan
    found = effect_of(driver, waves, y[:, None])
    fitted = np.linalg.lstsq((driver[:, None] * waves)[12_000:], y[12_000:])[0]
    np.testing.assert_allclose(np.linalg.solve(found.precision[0], found.match[0]), fitted)
    worth = 48_000 * min((1 - memory) / (1 + memory), 1)
    np.testing.assert_allclose(found.precision[0], worth / 4 * np.eye(5), rtol=0.05)
