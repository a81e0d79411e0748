"""The outlook where evapotranspiration rises. The records are synthetic, but for the states'."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import drought_lib as dl
from drought_lib.models.weather.design import Design
from drought_lib.models.weather.trend import _line, moving_normal
from drought_lib.records.comparable import states

MONTHS = pd.period_range("1961-01", "2022-12", freq="M")
YEARS, FIRST = np.arange(len(MONTHS)) / 12, pd.Period("1996-01", "M")
INDICES = {"SPEI": dl.indices.SPEI(6), "PDSI": dl.indices.Palmer()}


def site(seed, warming=0.0):
    """``warming`` is in mm a month for each year."""
    rng = np.random.default_rng(seed)
    rain = rng.gamma(4, 12, len(MONTHS))
    pet = 70 + 30 * np.sin(2 * np.pi * YEARS) + rng.normal(0, 8, len(MONTHS)) + warming * YEARS
    return dl.records.Site(pd.Series(rain, MONTHS, name="a"), pet=pd.Series(pet, MONTHS))


HALVED = site(0).rain * np.where(MONTHS.year < 2015, 1, 0.5)


def calls(sites, index):
    """The mean error of the chances, and their Brier score: without the trend, and with it."""
    errors = []
    for each in sites:
        history = dl.evaluation.history_of(each, index, test_from=FIRST)
        model = dl.models.PooledOutlook().fit(history.before(FIRST), [6])
        origins, both = history.values[FIRST:].index[:-6:2], []
        came = history.values[origins + 6].to_numpy() <= index.classes.drought
        for design in (Design(trend_doubt=1e12), Design()):
            model.weather_.design = design
            futures = model.futures(history, origins).values[:, 0]
            both.append((futures <= index.classes.drought).mean(axis=1) - came)
        errors.append(both)
    return np.abs(np.mean(errors, axis=(0, 2))), np.mean(np.square(errors), axis=(0, 2))


@given(slope=st.floats(-0.1, 0.1), origin=st.integers(150, 700))
def test_a_straight_line_is_carried_on(slope, origin):
    line, offsets = slope * (YEARS + 1), np.arange(-23, 25)
    found = moving_normal(line[:, None], np.array([origin]), offsets, Design())[0, 0]
    # Neighbouring months are averaged, and at the origin's end of the year one is 11 months off.
    np.testing.assert_allclose(found, line[origin + offsets], atol=abs(slope) / 3 + 1e-5)


def test_a_line_is_trusted_by_its_standard_error():
    yearly = 0.01 * np.arange(40) + np.random.default_rng(0).normal(0, 0.4, 40)
    fit = stats.linregress(np.arange(-39, 1), yearly)
    trust = 1 - 2 * (fit.intercept_stderr / fit.intercept) ** 2
    found = moving_normal(yearly.repeat(12)[:, None], np.array([479]), np.array([1]), Design())
    assert 0 < trust < 0.95 and found.item() == pytest.approx(trust * (fit.intercept + fit.slope))


@pytest.mark.parametrize("name", INDICES)
@pytest.mark.parametrize("warming", [0.2, 0.4])
def test_with_a_trend_the_gap_is_halved(name, warming):
    gaps, brier = calls([site(seed, warming) for seed in range(8)], INDICES[name])
    assert gaps[1] < gaps[0] / 2 and brier[1] < brier[0]


@pytest.mark.parametrize("name", INDICES)
def test_without_one_the_score_is_as_good(name):
    brier = calls([site(seed) for seed in range(8)], INDICES[name])[1]
    assert brier[1] < 1.01 * brier[0]


@pytest.mark.parametrize(("name", "expected"), [("SPEI", [0.24, 0.1]), ("PDSI", [0.13, 0.06])])
def test_the_south_western_states(regions_data, name, expected):
    sites = [
        replace(each, rain=each.rain["1961":], temperature=each.temperature["1961":])
        for region, each in states()
        if region in ("Southwest", "West")
    ]
    assert calls(sites, INDICES[name])[0] == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("call", [dl.forecast, dl.backtest])
def test_a_result_says_when_its_calls_have_been_biased(call):
    with pytest.warns(dl.RecordWarning, match="a: the outlook has been biased"):
        result = call(HALVED)
    assert "has been biased" in " ".join(str(result).split()) and len(result.biases) == 1


@pytest.mark.parametrize("call", [dl.forecast, dl.backtest])
def test_and_seldom_otherwise(call):
    rain = pd.DataFrame({seed: site(seed).rain for seed in range(40)})
    assert len(call(rain).biases) <= 2


def test_the_report_says_it_too(tmp_path):
    page = dl.forecast(HALVED).report(tmp_path / "page.html")
    assert "has been biased" in page.read_text("utf-8")


@pytest.mark.filterwarnings("error")
def test_a_month_without_any_year_has_no_line_and_no_warning():
    level, slope, _ = _line(np.column_stack([np.full(20, np.nan), 2.0 * np.arange(20)]))
    np.testing.assert_allclose([level, slope], [[np.nan, 38], [np.nan, 2]])
