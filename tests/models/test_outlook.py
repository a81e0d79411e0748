import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scoringrules
from hypothesis import given, strategies as st
from scipy import stats
from scipy.signal import lfilter

from drought_lib.errors import InputError
from drought_lib.evaluation.backtest import backtest, forecast, history_of, latest_history
from drought_lib.evaluation.probabilities import probability_columns, reliability, verify
from drought_lib.evaluation.tables import score_table
from drought_lib.indices.classes import MCKEE
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.standardized import SPI
from drought_lib.models.forecaster import LEVELS
from drought_lib.models.outlook import Outlook
from drought_lib.models.recovery import rain_needed
from drought_lib.records.datasets import load
from drought_lib.records.site import Site


def run(site, models, scale=6, leads=(3,), first="2031-01", **options):
    history = history_of(site, SPI(scale), test_from=first)
    return backtest(history, models, test_from=first, leads=leads, **options)


@pytest.fixture(scope="module")
def driven(synthetic_rain):
    """Synthetic rain that a slow synthetic "Niño-3.4" really does drive."""
    rain = synthetic_rain(160)
    enso = pd.Series(np.sin(np.arange(len(rain)) / 7.3), rain.index)
    return Site(rain * np.exp(0.35 * enso), enso=enso)


@pytest.mark.parametrize("index", [SPI(6), Palmer("pmdi")], ids=lambda index: index.label)
def test_a_member_is_the_index_of_the_spliced_record(index):
    site = load("plains").site().between(pd.Period("1950-04", "M"), pd.Period("1990-10", "M"))
    history = latest_history(site, index)
    members = Outlook(()).fit(history, [4]).members(history, history.values.index[-1:])[0, 0]

    def spliced(record):
        coming = record["1961-11":"1962-02"]
        return pd.concat([record, coming.set_axis(coming.index + 12 * 29)])

    expected = history.index.transform(
        spliced(history.rain), None if history.pet is None else spliced(history.pet)
    )
    assert members[1961 - 1950] == pytest.approx(expected.iloc[-1])
    assert np.isfinite(members).sum() == 40


@given(years=st.integers(12, 50), seed=st.integers(0, 99), lead=st.integers(1, 8))
def test_quantiles_are_numpys_and_chances_sum_to_one(synthetic_rain, years, seed, lead):
    history = latest_history(Site(synthetic_rain(years, seed=seed)), SPI(3))
    model, origin = Outlook(()).fit(history, [lead]), history.values.index[-1:]
    expected = np.nanquantile(model.members(history, origin), LEVELS, method="weibull")
    np.testing.assert_allclose(model.predict(history, origin).quantiles[0, 0], expected, atol=1e-12)
    row = forecast(history, lead=lead, detail=True).iloc[-1]
    assert row[[f"p_{name}" for name in MCKEE.names]].sum() == pytest.approx(1)
    assert row[[f"p_{name}" for name in MCKEE.names[:3]]].sum() == pytest.approx(row.p_drought)


def test_on_memoryless_rain_it_reaches_the_limit_and_is_calibrated(synthetic_rain):
    results = run(Site(synthetic_rain(300)), "outlook", leads=[2, 6], detail=True)
    nse = score_table(results).NSE["outlook"]
    assert nse[2] == pytest.approx(1 - 2 / 6, abs=0.04) and abs(nse[6]) < 0.03
    assert verify(results, by=["lead"])["90% coverage"].between(0.87, 0.93).all()
    curve = reliability(results).query("count > 100")
    np.testing.assert_allclose(curve.observed, curve.forecast, atol=0.08)


def test_a_real_driver_is_used_and_a_false_one_does_no_harm(driven, synthetic_rain):
    def gain(site):
        crps = run(site, [Outlook(()), Outlook(["enso"])], detail=True).groupby("model").crps.mean()
        return 1 - crps.outlook / crps.ensemble

    assert gain(driven) > 0.1
    assert abs(gain(replace(driven, rain=synthetic_rain(160)))) < 0.005


def trust_in(site):
    return Outlook().fit(latest_history(site, SPI(6)), [1, 6]).trust_


def test_a_hint_with_no_signal_is_rarely_trusted(synthetic_rain):
    def null(seed):
        rain = synthetic_rain(40, seed=seed)
        slow = lfilter([0.4], [1, -0.9], np.random.default_rng([seed, 1]).normal(size=len(rain)))
        return Site(rain, enso=pd.Series(slow, rain.index))

    trust = pd.concat(trust_in(null(seed)) for seed in range(30))
    assert ((trust > 0).mean() <= 0.1).all() and ((trust > 0.5).mean() <= 0.05).all()


@pytest.mark.parametrize("change", [-0.3, 0.3])
def test_a_real_trend_is_trusted(synthetic_rain, change):
    rain = synthetic_rain(60)
    assert trust_in(Site(rain * np.exp(np.linspace(-change, change, len(rain))))).trend.min() > 0.9


def test_a_series_that_ends_before_the_origin_is_not_used(driven):
    stale = run(replace(driven, enso=driven.enso[:"2050-06"]), "outlook").set_index("origin")
    none = run(replace(driven, enso=None), "outlook").set_index("origin")
    np.testing.assert_allclose(stale.forecast["2050-07":], none.forecast["2050-07":])
    assert (stale.forecast[:"2050-06"] != none.forecast[:"2050-06"]).all()


def test_a_lead_does_not_depend_on_the_others(driven):
    alone, among = run(driven, "outlook"), run(driven, "outlook", leads=[1, 3, 12])
    np.testing.assert_allclose(alone.forecast, among.forecast[among.lead == 3])


def test_it_needs_the_rain(synthetic_rain):
    with pytest.raises(InputError, match="rain behind the index"):
        backtest(synthetic_rain(), "outlook", test_from="1980-01", leads=[1])


def test_crps_matches_the_closed_form_for_a_normal_forecast():
    z = np.array([-1.3, 0.2, 2.0])
    columns = probability_columns(np.tile(stats.norm.ppf(LEVELS), (3, 1)), z, MCKEE, detail=True)
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi)
    np.testing.assert_allclose(columns["crps"], exact, rtol=0.01)
    np.testing.assert_allclose(columns["pit"], stats.norm.cdf(z), atol=0.006)
    np.testing.assert_allclose(columns["p_drought"], stats.norm.cdf(-1), atol=0.006)


def test_the_rain_needed_inverts_the_gamma_distribution():
    site = load("colorado").site().between(None, pd.Period("1954-09", "M"))
    history = latest_history(site, SPI(6))
    shape, scale = (each[11, 0] for each in history.index.parameters_)
    exact = stats.gamma.ppf(0.5, shape, scale=scale) - site.rain["1954-07":].sum()
    needed = rain_needed(history, [3], goal=0).loc[3]
    assert exact <= needed.needed <= exact + 0.01 * needed.normal
    assert rain_needed(history, [1], goal=3.09).needed.isna().all()


def test_the_scores_are_those_of_scoringrules():
    rng = np.random.default_rng(0)
    quantiles, observed = np.sort(rng.normal(size=(50, len(LEVELS)))), rng.normal(size=50)
    observed[0], quantiles[1], observed[2] = np.nan, np.nan, quantiles[2, 7]
    columns = probability_columns(quantiles, observed, MCKEE, detail=True)
    with np.errstate(invalid="ignore"):
        crps = scoringrules.crps_quantile(observed, quantiles, LEVELS, backend="numpy")
    np.testing.assert_allclose(columns["crps"], crps, rtol=1e-12)
    rows = pd.DataFrame(columns).assign(observed=observed, lead=1, threshold=-1.0).dropna()
    dry = (rows.observed <= -1).to_numpy(float)
    brier = scoringrules.brier_score(dry, rows.p_drought.to_numpy(), backend="numpy")
    assert verify(rows, by=["lead"]).Brier[1] == pytest.approx(brier.mean())


def test_scoring_does_not_wait_for_scoringrules_to_load(monkeypatch, synthetic_rain):
    monkeypatch.setitem(sys.modules, "scoringrules", None)
    results = run(Site(synthetic_rain(160)), "ensemble", detail=True)
    assert verify(results, by=["lead"]).notna().all(axis=None)
