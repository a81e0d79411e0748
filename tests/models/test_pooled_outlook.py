from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from scipy.signal import lfilter

import drought_lib as dl
from drought_lib.errors import InputError, RecordWarning
from drought_lib.evaluation.backtest import latest_history
from drought_lib.indices import SPEI, SPI, Palmer
from drought_lib.models import Members, PooledOutlook
from drought_lib.models.forecaster import LEVELS
from drought_lib.models.standardizing import standardized
from drought_lib.models.weather.design import Design
from drought_lib.models.weather.generator import Records, Weather
from drought_lib.parallel.blocks import Block, cell_by_cell, outlook_cells
from drought_lib.parallel.site_work import latest_forecast
from drought_lib.records import Site
from drought_lib.records.places import nearest

MONTHS = pd.period_range("1951-01", periods=12 * 45, freq="M")


def slow(rng, length, memory=0.9):
    """A synthetic driver of variance 1."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=length), axis=0)


def from_last(records, months, **options):
    weather = Weather(records, months, design=Design(**options))
    return weather, weather.paths(records, np.array([len(records.rain) - 1]))[0][:, 0]


@pytest.mark.parametrize("index", [SPI(3), SPEI(6), Palmer("pmdi")], ids=lambda x: x.label)
def test_a_member_that_draws_the_true_weather_gives_the_true_index(index, monkeypatch):
    history = latest_history(dl.dataset("plains").site(years=40), index)
    origins, leads = history.values.index[[-30, -8]], [1, 2, 3, 7]

    def what_came(record):
        coming = np.array([record[origin + 1 : origin + 7] for origin in origins])
        return coming[None, :, :, None] * np.where(np.arange(256) == 7, 1, 0.5)

    paths = what_came(history.rain), None if history.pet is None else what_came(history.pet)
    monkeypatch.setattr(Weather, "paths", lambda *_, **__: paths)
    members = PooledOutlook().fit(history, leads).futures(history, origins)
    expected = [[history.values[origin + lead] for lead in leads] for origin in origins]
    np.testing.assert_allclose(members.values[..., 7], expected, atol=1e-4)


@pytest.mark.parametrize("link", [-0.7, 0.5])
def test_the_spei_has_the_quantiles_of_the_process_that_made_the_record(link):
    rng, months = np.random.default_rng(0), pd.period_range("1001-04", "1999-08", freq="M")

    def weather(dates, count):
        """Synthetic rain and evapotranspiration, with seasons and the correlation ``link``."""
        wet, own = rng.normal(size=(2, count, len(dates)))
        season = np.cos(2 * np.pi * dates.month.to_numpy() / 12)
        warm = link * wet + np.sqrt(1 - link**2) * own
        return (4 + 0.5 * season + 0.4 * wet) ** 3, 110 - 30 * season + 15 * warm

    rain, pet = (pd.Series(each[0], months) for each in weather(months, 1))
    history = latest_history(Site(rain, pet=pet), SPEI(3))
    found = PooledOutlook(members=4096).fit(history, [2]).predict(history, months[-1:])
    coming = np.subtract(*weather(pd.period_range("1999-09", periods=2, freq="M"), 50_000))
    totals = (rain - pet).iloc[-1] + coming.sum(axis=1)
    true = history.index.of_totals(totals, np.array(9), np.array(0))
    expected = np.quantile(true, [0.05, 0.25, 0.5, 0.75, 0.95])
    np.testing.assert_allclose(found.quantiles[0, 0, [9, 49, 99, 149, 189]], expected, atol=0.1)


@pytest.mark.parametrize(("shape", "dry"), [(0.8, 0.4), (2, 0), (20, 0)])
def test_a_long_record_gives_back_its_distribution(shape, dry):
    rng = np.random.default_rng(0)
    rain = rng.gamma(shape, 30, (36_000, 1)) * (rng.random((36_000, 1)) >= dry)
    drawn = from_last(Records(rain, 0), 1, memory_share=0)[1][0, 0]
    chances = dry + (1 - dry) * stats.gamma.cdf(np.sort(drawn), shape, scale=30)
    even = np.maximum((np.arange(256) + 0.5) / 256, dry)
    np.testing.assert_allclose(chances, even, atol=0.025)


def test_an_autoregression_gives_its_own_mean_and_spread():
    z = slow(np.random.default_rng(1), 24_000, 0.6)
    z[-1] = 2
    drawn = np.cbrt(from_last(Records((10 + z[:, None]) ** 3, 0), 3)[1][0]) - 10
    leads = np.arange(1, 4)
    np.testing.assert_allclose(drawn.mean(axis=1), 2 * 0.6**leads, atol=0.1)
    np.testing.assert_allclose(drawn.std(axis=1), np.sqrt(1 - 0.36**leads), atol=0.05)


def test_a_driver_acts_in_its_season():
    rng = np.random.default_rng(2)
    driver = slow(rng, 24_000)
    driver[-1] = 2
    effect = 0.5 * np.cos(2 * np.pi * np.arange(24_000) / 12)
    z = effect * np.roll(driver, 1) + np.sqrt(1 - effect**2) * rng.normal(size=24_000)
    records = Records((10 + z[:, None]) ** 3, 0, drivers={"mine": driver})
    drawn = np.cbrt(from_last(records, 7, ocean_share=1, memory_share=0)[1][0]) - 10
    np.testing.assert_allclose(drawn.mean(axis=1), 2 * effect[:7] * 0.9 ** np.arange(7), atol=0.13)


def test_a_hint_with_no_signal_is_rarely_trusted():
    rng = np.random.default_rng(3)
    drivers = {"enso": slow(rng, 480), "other": slow(rng, 480)}
    weather, _ = from_last(Records(rng.gamma(2, 30, (480, 300)), 0, drivers=drivers), 1)
    for trust in weather.trust.values():
        assert (trust > 0.5).mean() < 0.12 and (trust > 0.9).mean() < 0.04


@given(seed=st.integers(0, 999), years=st.integers(11, 40), dry=st.floats(0, 0.98))
def test_any_climate_with_gaps_gives_rain(seed, years, dry):
    rng = np.random.default_rng(seed)
    size = (12 * years + seed % 12, 3)
    rain = rng.gamma(10 ** rng.uniform(-0.7, 2), 20, size).round(1) * (rng.random(size) >= dry)
    rain[:, 1], rain[5::12, 2] = 7, 0
    rain[rng.integers(len(rain), size=3), 0] = np.nan
    drawn = from_last(Records(rain, seed % 12, drivers={"enso": slow(rng, len(rain))}), 12)[1]
    assert (drawn >= 0).all() and drawn[0].max() <= 1000 * np.nanmax(rain)
    np.testing.assert_allclose(drawn[1], 7, rtol=1e-4)
    assert (drawn[2, (5 - len(rain)) % 12] == 0).all()


@pytest.mark.filterwarnings("ignore::drought_lib.errors.RecordWarning")
@given(seed=st.integers(0, 999), dry=st.sampled_from([0, 0, 0.3, 0.9]))
def test_the_polynomial_gives_the_index(seed, dry):
    rng = np.random.default_rng(seed)
    shape = 10 ** rng.uniform(-0.7, 2.7)
    rain = pd.Series(rng.gamma(shape, 20, 540) * (rng.random(540) >= dry), MONTHS)
    index, months = SPI(1).fit(rain), np.arange(48) % 12
    totals = rng.gamma(shape, 20, (48, 256)) * rng.uniform(0.5, 1.5, (48, 1))
    totals[:6, :9], totals[6] = 0, totals[6, 0]
    exact = index.of_totals(totals, months[:, None], np.array(0))
    np.testing.assert_allclose(standardized(index, totals, months, np.array(0)), exact, atol=3e-5)


@given(seed=st.integers(0, 999))
def test_weights_act_as_numpys_do(seed):
    rng = np.random.default_rng(seed)
    members = Members(np.empty(0), rng.normal(size=(2, 3, 256)))
    hazen = np.moveaxis(np.quantile(members.values, LEVELS, axis=2, method="hazen"), 0, 2)
    np.testing.assert_allclose(members.forecast().quantiles, hazen, atol=1e-12)
    np.testing.assert_allclose(members.forecast(np.full(256, 3.0)).quantiles, hazen, atol=1e-12)
    weights = rng.random((2, 256))
    weighted, row = members.forecast(weights), members.values[1, 2]
    assert weighted.mean[1, 2] == pytest.approx(np.average(row, weights=weights[1]))
    below = (row <= weighted.quantiles[1, 2, :, None]) @ weights[1] / weights[1].sum()
    np.testing.assert_allclose(below, LEVELS, atol=0.005)


@pytest.fixture(scope="module")
def network():
    """Three synthetic gauges that a synthetic driver moves, and their places."""
    rng = np.random.default_rng(4)
    driver = pd.Series(slow(rng, len(MONTHS)), MONTHS)
    rain = pd.DataFrame(rng.gamma(3, 20, (len(MONTHS), 3)), MONTHS, list("ABC"))
    places = pd.DataFrame({"latitude": [5, 5.5, 60], "longitude": [179.9, -179.9, 0]}, list("ABC"))
    return rain.mul(np.exp(0.2 * driver), axis=0), driver, places


def test_neighbours_count_within_reach_and_for_any_jobs(network):
    rain, driver, places = network
    alone = dl.forecast(rain, drivers={"x": driver}).table
    pooled = dl.forecast(rain, drivers={"x": driver}, sites=places).table
    assert (alone.forecast != pooled.forecast).groupby(alone.site).all().tolist() == [1, 1, 0]
    spread = dl.forecast(rain[list("CBA")], drivers={"x": driver}, sites=places, jobs=2).table
    pd.testing.assert_frame_equal(spread.sort_values(["site", "lead"], ignore_index=True), pooled)
    assert nearest(np.array([0.0, 0]), np.array([179.5, -179.5]))[1] == pytest.approx(111.2, 1e-3)


def test_pooling_keeps_the_rule_where_the_tests_start_apart(network):
    rain, driver, places = network
    starts = {"A": "1985-01", "B": "1990-01"}

    def pipeline(record):
        options = {"drivers": {"x": record.x}, "sites": places, "test_from": starts, "refit": 60}
        return dl.backtest(record[["A", "B"]], leads=1, **options).table

    record = rain.assign(x=driver)
    assert not dl.real_time_test(pipeline, record, cuts=["1985-01", "1990-03"]).looks_ahead


def test_the_world_test_gets_the_backtests_forecasts(network):
    rain, driver, places = network
    sites = [Site(rain[name], enso=driver, **places.loc[name]) for name in "AB"]
    made = PooledOutlook().forecast_sites(sites, SPI(3), pd.Period("1990-01", "M"), [1, 3])
    rows = dl.backtest(sites, test_from="1990-01").table.query("model == 'outlook'")
    np.testing.assert_allclose(np.ravel([each.mean for each in made]), rows.forecast)


def test_a_block_gives_what_its_cells_do_alone(network):
    rain, driver, _ = network
    rain = rain.assign(sea=np.nan, late=rain.A[50:], short=rain.B[-100:], ended=rain.C[:-2])
    rain.iloc[[40, -9], 1] = np.nan
    block = Block(rain, np.zeros(7), enso=driver, drivers=driver.shift(9).to_frame("x"))
    months = pd.period_range(MONTHS[-1] + 1, periods=4)

    def work(site):
        table = latest_forecast(site, index=SPI(3), model="outlook", lead=4, seed=0)
        if table.origin[0] != MONTHS[-1]:
            raise InputError("It ends early.")
        return table.set_index("target").loc[:, "forecast":]

    slowly, counted = cell_by_cell(block, work=work, months=months)
    fast, tally = outlook_cells(
        block, index=SPI(3), model=PooledOutlook(), work=work, months=months
    )
    assert tally.cells == counted.cells == {"done": 4, "failed": 2} and set(fast) == set(slowly)
    for name, values in slowly.items():
        np.testing.assert_allclose(fast[name], values, atol=1e-5)


def test_a_driver_that_cannot_be_learnt_is_named(network):
    rain, driver, _ = network
    with pytest.warns(RecordWarning, match="driver x is not used"):
        brief = dl.forecast(rain.A, drivers={"x": driver[-60:]})
    pd.testing.assert_frame_equal(brief.table, dl.forecast(rain.A).table)


def test_leaving_out_the_ocean_is_the_same_as_having_none(network):
    history = latest_history(Site(network[0].A, enso=network[1]), SPI(3))
    origin, bare = history.values.index[-1:], replace(history, enso=None)
    without = PooledOutlook().fit(history, [2]).futures(history, origin, ocean=False)
    none = PooledOutlook().fit(bare, [2, 5]).futures(bare, origin)
    np.testing.assert_allclose(without.rain, none.rain[:, :2])
    driven = PooledOutlook().fit(history, [2]).futures(history, origin)
    assert not np.allclose(driven.rain, without.rain)


@pytest.mark.parametrize(("first", "uses_them"), [("1995-12", False), ("1996-01", True)])
def test_the_priors_wait_for_the_end_of_their_own_years(monkeypatch, first, uses_them):
    from drought_lib.models.weather import priors

    site = dl.dataset("colorado").site()
    before = dl.backtest(site, leads=1, test_from=first)
    assert ("1961–1995" in str(before)) != uses_them
    other = {hint: priors.Prior(x.mean + 0.3, x.variance) for hint, x in priors.stored().items()}
    monkeypatch.setattr(priors, "stored", lambda: other)
    assert dl.backtest(site, leads=1, test_from=first).table.equals(before.table) != uses_them


def test_a_backtest_that_is_made_to_use_them_says_so():
    site, test = dl.dataset("colorado").site(), {"leads": 1, "test_from": "1978-01"}
    forced = dl.backtest(site, PooledOutlook(priors=True), **test)
    assert "help from years after its forecasts. priors=False" in forced.remark
    advised = dl.backtest(site, PooledOutlook(priors=False), **test)
    assert not advised.remark and advised.table.equals(dl.backtest(site, **test).table)
    assert not advised.table.equals(forced.table)
