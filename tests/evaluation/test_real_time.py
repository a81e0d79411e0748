"""The real-time test itself, and the rule that it holds every registered model to."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from sklearn.linear_model import LinearRegression

from drought_lib.errors import InputError
from drought_lib.evaluation.backtest import backtest, history_of
from drought_lib.evaluation.real_time import real_time_test
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.standardized import SPI
from drought_lib.models.bands import Bands, band_ann, wavelet_fuzzy
from drought_lib.models.hybrids import hybrid
from drought_lib.models.names import MODELS
from drought_lib.records.datasets import Dataset, load

FIRST = "1990-01"


@pytest.fixture(scope="module")
def site():
    """Real rain, temperature and Niño-3.4, with a gap in the training years and one in the test."""
    whole = load("plains").site(years=34)
    return replace(whole, rain=whole.rain.drop(pd.PeriodIndex(["1975-03", "1993-06"], freq="M")))


def pipeline(model, index):
    def run(site):
        history = history_of(site, index, test_from=FIRST)
        return backtest(history, model, test_from=FIRST, leads=[3])

    return run


@pytest.mark.parametrize("index", [SPI(6), Palmer("pmdi", gaps="normal")], ids=lambda x: x.label)
@pytest.mark.parametrize("model", MODELS)
def test_every_registered_model_keeps_the_rule(model, index, site, needs):
    needs(model)
    run = pipeline(model, index)
    assert run(site).forecast.count() > 60
    cuts = [FIRST, "1993-06"] if index.label == "SPI-6" else ["1990-08"]
    assert not real_time_test(run, site, cuts=cuts).looks_ahead


@pytest.mark.parametrize(
    "model",
    [
        wavelet_fuzzy(way="whole"),
        band_ann(way="whole"),
        Bands(LinearRegression(), name="cut", way="cut"),
        *(hybrid(method, way="whole") for method in ("emd", "ceemdan", "vmd", "ssa")),
    ],
    ids=lambda model: model.name,
)
def test_whole_record_variants_break_it(model, site):
    assert real_time_test(pipeline(model, SPI(6)), site, cuts=["1992-01"]).unbounded


def test_backtracking_breaks_it(site):
    published = Palmer("pdsi", backtrack=True, gaps="normal")
    assert real_time_test(pipeline("persistence", published), site).looks_ahead


def test_filling_from_neighbours_keeps_it():
    network = load("colorado")

    def filled(rain):
        return Dataset("", rain, network.stations).filled().rain.loc["1950":]

    assert not real_time_test(filled, network.rain, cuts=["1950-01", "1980-06"]).looks_ahead


@settings(max_examples=8)
@given(reach=st.integers(1, 60), weight=st.sampled_from([1e-4, 1.0]))
def test_a_planted_leak_is_measured_exactly(synthetic_rain, reach, weight):
    def leaky(rain):
        return rain + weight * rain.shift(-reach).fillna(0)

    finding = real_time_test(leaky, synthetic_rain(30))
    assert (finding.reach, finding.unbounded) == (reach, False)


@pytest.mark.parametrize(
    ("leaky", "reach"),
    [
        (lambda rain: rain.groupby(rain.index.year).transform("sum"), 11),
        (lambda rain: rain.where(rain.index.month != 3, rain.shift(-2)), 2),
        (lambda rain: rain.interpolate(), 3),
    ],
    ids=["calendar-year totals", "one calendar month", "interpolated gap"],
)
def test_a_leak_that_shows_only_in_some_months(synthetic_rain, leaky, reach):
    rain = synthetic_rain(30)
    rain.iloc[200:203] = np.nan
    assert real_time_test(leaky, rain).reach == reach


@pytest.mark.parametrize("statistic", ["max", "min", "mean"])
def test_a_whole_record_statistic_has_no_bound(synthetic_rain, statistic):
    finding = real_time_test(lambda rain: rain / rain.agg(statistic), synthetic_rain(30))
    assert finding.unbounded and "at least" in str(finding)


@pytest.mark.parametrize(
    "clean",
    [lambda x: x.ewm(span=5).mean(), lambda x: x / x.expanding().max(), lambda x: x.ffill()],
)
def test_clean_pipelines_pass_and_leave_the_record_alone(synthetic_rain, clean):
    rain = synthetic_rain(30)
    assert str(real_time_test(clean, rain)).startswith("No look-ahead")
    pd.testing.assert_series_equal(rain, synthetic_rain(30))


def test_forecasts_labelled_by_target(synthetic_rain):
    rain = synthetic_rain(30)
    assert real_time_test(lambda x: x.shift(1), rain, lead=6).reach == 5
    assert real_time_test(lambda x: x.shift(6), rain, lead=6).reach == 0


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda x: x + np.random.default_rng().random(), {}, "fixed seed"),
        (lambda x: x.to_numpy(), {}, "indexed by month"),
        (lambda x: x * np.nan, {}, "needs a forecast"),
        (lambda x: x, {"cuts": ["1980-12"]}, "month of data after"),
        (lambda x: None, {}, "returned nothing"),
        (lambda x: x.reset_index(drop=True), {}, "has no dates"),
        (lambda x: x.tail(1), {}, "as a backtest does"),
        (lambda x: pd.Series(1.0, x.index), {}, "from its argument"),
        ("svr", {}, "first argument is your pipeline"),
        (lambda x: x, {"cuts": "every"}, '"all" or a list'),
        (lambda x: x, {"cuts": 12}, '"all" or a list'),
        (lambda x: x, {"cuts": []}, "1951-01 to 1980-11"),
        (lambda x: x, {"lead": -1}, "0 or more"),
        (lambda x: x, {"tolerance": np.nan}, "small number"),
    ],
)
def test_a_test_that_could_not_fail_is_refused(synthetic_rain, function, options, message):
    with pytest.raises(InputError, match=message):
        real_time_test(function, synthetic_rain(30), **options)
