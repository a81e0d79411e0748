import numpy as np
import pandas as pd
import pytest
from scipy import stats

from drought_lib.errors import InputError, RecordWarning
from drought_lib.evaluation.backtest import (
    BASELINES,
    backtest,
    forecast,
    history_of,
    latest_history,
)
from drought_lib.evaluation.tables import score_table
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.standardized import SPEI, SPI
from drought_lib.models.baselines import Climatology
from drought_lib.models.forecaster import LEVELS, Forecast
from drought_lib.records.datasets import load
from drought_lib.records.site import Site


@pytest.fixture
def ramp(as_series):
    """0 in 1901-01, rising by one a month, so that a value names its month."""
    return as_series(np.arange(120))


def test_origins_targets_and_observations_line_up(ramp):
    results = backtest(ramp, "persistence", test_from="1910-01", leads=[3, 1])
    assert results.origin.unique().tolist() == ramp.index[108:].tolist()
    assert (results.target == results.origin + results.lead.to_numpy()).all()
    seen = results.dropna()
    assert (seen.observed - seen.forecast == seen.lead).all()
    assert len(results) - len(seen) == 3 + 1


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, lambda ramp: np.full(12, 53.5)),
        ({"refit": 5}, lambda ramp: np.repeat([53.5, 56, 58.5], [5, 5, 2])),
        ({"refit": 1}, lambda ramp: ramp.expanding().mean().shift()[-12:]),
        ({"refit": 1, "window": 24}, lambda ramp: ramp.rolling(24).mean().shift()[-12:]),
    ],
)
def test_fixed_growing_and_moving_windows(ramp, options, expected):
    results = backtest(ramp, "climatology", test_from="1910-01", leads=[1], **options)
    np.testing.assert_allclose(results.forecast, expected(ramp))


@pytest.mark.parametrize("index", [SPI(6), SPEI(3), Palmer()])
def test_later_weather_changes_no_earlier_forecast(index):
    site, cut = load("plains").site(), pd.Period("1985-06", "M")
    changed = Site(
        site.rain.where(site.rain.index <= cut, 3 * site.rain),
        temperature=site.temperature.where(site.temperature.index <= cut, site.temperature + 5),
        latitude=site.latitude,
    )
    first, second = (
        backtest(
            history_of(each, index, test_from="1980-01"),
            BASELINES,
            test_from="1980-01",
            leads=[2],
            refit=12,
        )
        for each in (site, changed)
    )
    same = first.forecast == second.forecast
    assert same[first.origin <= cut].all() and not same.all()


def test_overlap_alone_gives_the_closed_form(as_series):
    rain = as_series(np.random.default_rng(0).gamma(2, 30, 12 * 1500))
    history = history_of(Site(rain), SPI(12), test_from="2101-01")
    leads = np.array([1, 3, 6, 12])
    results = backtest(history, "persistence", test_from="2101-01", leads=leads)
    table = score_table(results, scores=["R²", "NSE"])
    np.testing.assert_allclose(table["R²"], (1 - leads / 12) ** 2, atol=0.03)
    np.testing.assert_allclose(table.NSE, 1 - 2 * leads / 12, atol=0.08)


def test_the_caller_s_model_is_not_fitted_and_quantiles_are_numpy_s(ramp):
    model = Climatology(probabilistic=True)
    results = backtest(ramp, model, test_from="1910-01", leads=[1])
    assert not hasattr(model, "mean_")
    np.testing.assert_allclose(
        results.loc[0, ["q05", "q50", "q95"]].astype(float),
        np.quantile(ramp[:108], [0.05, 0.5, 0.95]),
    )


@pytest.mark.parametrize("mean", [-4, 4])
def test_forecasts_and_quantiles_stay_within_the_bounds_of_the_index(synthetic_rain, mean):
    class Wide(Climatology):
        def predict(self, history, origins):
            return Forecast(np.full((1, 1), mean), stats.norm.ppf(LEVELS, 0, 3)[None, None])

    row = forecast(latest_history(Site(synthetic_rain()), SPI(3)), Wide(), lead=1).iloc[0]
    expected = [3.09 * np.sign(mean), -3.09, stats.norm.ppf(0.75, 0, 3), 3.09]
    assert row[["forecast", "q05", "q75", "q95"]].tolist() == pytest.approx(expected)


def test_a_forecast_starts_from_the_last_known_index_and_says_so(synthetic_rain):
    rain = synthetic_rain()
    rain["1990-11"] = np.nan
    with pytest.warns(RecordWarning, match="issued from 1990-10"):
        history = latest_history(Site(rain), SPI(3))
    table = forecast(history, "persistence", lead=2)
    assert table.target.astype(str).tolist() == ["1990-11", "1990-12"]
    assert (table.forecast == history.values["1990-10"]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test_from": "1901-01"}, "cannot start"),
        ({"test_from": "1911-01"}, "cannot start"),
        ({"test_from": "1901-06"}, "needs 12 months"),
        ({"leads": [0]}, "A lead is"),
        ({"refit": 0}, "refit is"),
        ({"window": -1}, "window is"),
    ],
)
def test_refusals(ramp, options, message):
    with pytest.raises(InputError, match=message):
        backtest(ramp, "climatology", **{"test_from": "1910-01", "leads": [1], **options})
