from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.stattools import acovf

from drought_lib.errors import InputError
from drought_lib.evaluation.backtest import backtest
from drought_lib.evaluation.scores import rmse
from drought_lib.indices.history import History, calibrate, palmer_or_spi
from drought_lib.models.kim_valdes import (
    FixedConjunction,
    KimValdes,
    candidates,
    correlogram,
    memory,
    operations,
)
from drought_lib.models.network import Network
from drought_lib.records.datasets import load
from drought_lib.studies.published import published


@pytest.fixture(scope="module")
def red_noise(as_series):
    return as_series(lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=480)))


def test_correlogram_is_that_of_statsmodels(red_noise):
    covariances, ours = acovf(red_noise, nlag=12), correlogram(red_noise, 12)
    r = covariances[1:] / covariances[0]
    np.testing.assert_allclose(ours.r, r)
    np.testing.assert_allclose(ours.limit[:2], 1.96 * np.sqrt([1 / 480, (1 + 2 * r[0] ** 2) / 480]))


def test_a_series_without_memory_still_has_candidates(as_series):
    assert memory(as_series(np.random.default_rng(1).normal(size=300))) == 2
    assert memory(as_series(np.zeros(300))) == 2


def test_candidates_hold_every_architecture_that_the_paper_names():
    assert {(1, 1), (4, 2), (11, 6), (11, 17)} <= set(candidates(7))
    assert {len(candidates(m)) for m in range(3, 13)} == {11}


def test_operations_are_a_network_s_weights():
    network = Network(6, trainer="backpropagation", epochs=1).fit(np.eye(11), np.arange(11))
    assert operations(11, 6) == len(network.weights_)


def test_one_month_error_is_near_the_noise_of_an_autoregression(red_noise):
    model = KimValdes(levels=[1, 2], architecture=(4, 2))
    results = backtest(red_noise, model, test_from="1931-01", leads=[1])
    best = rmse(results.observed, 0.9 * red_noise["1931":].to_numpy())
    assert rmse(results.observed, results.forecast) == pytest.approx(best, rel=0.1)


def test_forecasts_ignore_later_months_and_other_leads(red_noise):
    changed = red_noise.mask(red_noise.index > "1935-06", 9.0)
    first, second = (
        backtest(values, KimValdes(epochs=30), test_from="1931-01", leads=leads)
        .query("lead == 3")
        .set_index("origin")
        .forecast
        for values, leads in [(red_noise, [3]), (changed, [1, 3])]
    )
    np.testing.assert_allclose(first[:"1935-06"], second[:"1935-06"], atol=1e-12)
    assert first["1935-07"] != second["1935-07"]


def test_choices_follow_rsset_and_validation(red_noise):
    model = KimValdes(epochs=100).fit(History(red_noise), [1])
    tried, chosen = model.architectures_.loc[1], model.chosen_.loc[1]
    time = tried.operations / tried.operations.max()
    assert chosen.forecasting == (tried.training**2 + time**2).idxmin()
    assert chosen.level == model.levels_.loc[1].validation.idxmin()
    assert len(model.conjunctions_[1].networks) == chosen.joining[0] == chosen.level + 1


def test_a_gap_spoils_only_the_forecasts_whose_lags_hold_it(red_noise):
    values = red_noise.mask(red_noise.index.isin(pd.PeriodIndex(["1910-03", "1933-01"], freq="M")))
    model = KimValdes(levels=[3], architecture=(4, 2), epochs=30)
    results = backtest(values, model, test_from="1931-01", leads=[1])
    missing = results.origin[results.forecast.isna()]
    assert list(missing) == list(pd.period_range("1933-01", "1933-04", freq="M"))


def test_a_level_too_deep_for_the_record_is_passed_over_or_refused(red_noise):
    short = History(red_noise.iloc[:130])
    assert 5 not in KimValdes(epochs=5).fit(short, [1]).levels_.loc[1].index
    with pytest.raises(InputError, match="too few training months"):
        KimValdes(levels=[5], epochs=5).fit(short, [1])


def test_trans_pecos_persistence_is_close_to_the_conchos(shared, regions_data):
    divisions = pd.read_csv(shared / "oracles" / "noaa-palmer-divisions.csv.gz")
    rows = divisions.query("division == 4105")
    noaa = rows.pdsi.set_axis(pd.PeriodIndex(rows.date, freq="M"))
    site = load("trans-pecos").site()
    index = palmer_or_spi(site, "pdsi", backtrack=True)
    ours = calibrate(site, index, calibration=("1931-01", "1990-12")).values
    paper = published("kim2003", 2).query("model == 'persistence'")
    for pdsi, tolerance in [(noaa, 0.005), (ours, 0.07)]:
        test = slice("1991", "2000")
        errors = [rmse(pdsi[test], pdsi.shift(lead)[test]) for lead in paper.lead]
        np.testing.assert_allclose(errors, [1.09, 1.94, 2.45, 3.15], atol=tolerance)
        np.testing.assert_allclose(errors, paper.value, rtol=0.08)


def test_a_joiner_that_learns_from_observed_parts_learns_to_add_them(red_noise):
    model = KimValdes(levels=[2], architecture=(2, 1), joiner="observed")
    fitted = model.fit(History(red_noise), [6]).conjunctions_[6]
    parts = fitted.sub_signals(red_noise).to_numpy()[20:]
    assert rmse(parts.sum(axis=1), fitted.joiner.predict(parts)) < 0.15 * red_noise.std()
    with pytest.raises(InputError, match="observed"):
        KimValdes(joiner="parts")


@pytest.mark.parametrize(
    "model", [partial(FixedConjunction, {1: (2, 4, 2)}), partial(KimValdes, levels=[1, 2])]
)
def test_rejoining_is_fitting_with_the_other_joiner(red_noise, model):
    history, origins = History(red_noise), red_noise.index[-9:]
    one, other = (
        model(joiner=joiner, epochs=50).fit(history, [2]) for joiner in ("forecasts", "observed")
    )
    rejoined, expected = one.rejoined("observed", name="x"), other.predict(history, origins).mean
    np.testing.assert_array_equal(rejoined.predict(history, origins).mean, expected)
    assert not np.allclose(one.predict(history, origins).mean, expected)
