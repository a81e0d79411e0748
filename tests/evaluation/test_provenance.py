"""What travels with an index or a result: its calibration, its scale and its threshold."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from sklearn.metrics import brier_score_loss

from drought_lib.errors import InputError, RecordWarning
from drought_lib.evaluation.backtest import backtest, history_of
from drought_lib.evaluation.probabilities import reliability, verify
from drought_lib.evaluation.tables import score_table
from drought_lib.indices.classes import PALMER
from drought_lib.indices.history import History, calibrate, evapotranspiration
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.standardized import SPEI, SPI
from drought_lib.records.datasets import load

FIRST = "1978-01"
PDSI = Palmer(gaps="normal")


@pytest.fixture(scope="module")
def site():
    return load("plains").site()


def run(history, model="persistence", **options):
    return backtest(history, model, test_from=FIRST, leads=[3], **options)


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return function(*arguments, **options)


def through_csv(table):
    return pd.read_csv(io.StringIO(table.to_csv(index=False, float_format="%.3f")))


@pytest.mark.parametrize("index", [SPI(6), SPEI(3), PDSI], ids=lambda index: index.label)
@pytest.mark.parametrize(
    ("calibration", "seen"),
    [
        (None, "1978-01 to 1997-12"),
        (("1961-01", "1990-12"), "1978-01 to 1990-12"),
        (("1980-01", "1997-12"), "1980-01 to 1997-12"),
        (("1941-01", "1978-01"), "1978-01 to 1978-01"),
    ],
)
def test_a_calibration_on_test_months_is_named(site, index, calibration, seen):
    history, pet = calibrate(site, index, calibration=calibration), evapotranspiration(site)
    series = history.index.transform(site.rain, pet)
    column = history.index.transform(site.rain.to_frame(), pet)[site.name]
    for given in (history, history.values, series.dropna().to_timestamp(), column["1930":]):
        with pytest.warns(RecordWarning, match=f"have seen {seen}.* up to 1977-12"):
            run(given)
        quietly(run, given, look_ahead=True)


def test_the_advised_calibration_gives_no_warning(site):
    quietly(run, SPI(6).fit(site.rain, calibration=("1931-01", "1977-12")).transform(site.rain))
    quietly(run, history_of(site, SPI(6), test_from=FIRST), refit=60)


def test_backtracking_is_named(site):
    history = history_of(site, Palmer(backtrack=True, gaps="normal"), test_from=FIRST)
    for given in (history, history.values):
        with pytest.warns(RecordWarning, match="backtracked"):
            run(given)


@pytest.mark.parametrize("scale", [1, 3, 6, 12, 24])
def test_arima_is_the_same_on_a_history_a_series_and_bare_numbers(site, scale):
    history = history_of(site, SPI(scale), test_from=FIRST)
    bare = pd.Series(history.values.to_numpy(), history.values.index)
    expected = run(history, "arima").forecast
    for series in (history.values, bare):
        np.testing.assert_allclose(run(series, "arima").forecast.clip(-3.09, 3.09), expected)


@pytest.mark.parametrize("seed", range(5))
def test_red_noise_is_given_no_window(as_series, seed):
    red = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=400))
    assert History(as_series(red)).scale is None


@pytest.fixture(scope="module")
def results(site):
    return {
        threshold: run(history_of(site, index, test_from=FIRST), "arima", detail=True)
        for threshold, index in {-1: SPI(6), -2: PDSI}.items()
    }


def brier(table, threshold):
    rows = table.dropna(subset="observed")
    return brier_score_loss(rows.observed <= threshold, rows.p_drought)


def as_released(table):
    return through_csv(table.loc[:, :"p_drought"])


@pytest.mark.parametrize("threshold", [-1, -2])
@pytest.mark.parametrize("route", [pd.DataFrame.copy, through_csv, as_released])
def test_chances_are_scored_at_their_own_threshold(results, threshold, route):
    table = route(results[threshold]).iloc[20:]
    found = quietly(verify, table, by=["model"]).Brier.item()
    assert found == pytest.approx(brier(table, threshold))
    curve = reliability(table)
    assert curve.observed @ curve["count"] == pytest.approx((table.observed <= threshold).sum())
    assert verify(table, by=["model"], drought=threshold).Brier.item() == found
    with pytest.raises(InputError, match="Leave out drought="):
        verify(table, by=["model"], drought=-3 - threshold)


@pytest.mark.parametrize("route", [pd.DataFrame.copy, as_released])
def test_two_indices_in_one_table_keep_their_own(results, route):
    both = pd.concat([route(table).assign(index=key) for key, table in results.items()])
    found = verify(both, by=["index"]).Brier
    assert found.tolist() == pytest.approx([brier(results[key], key) for key in results], abs=1e-3)


def test_a_threshold_that_cannot_be_known_is_not_assumed_in_silence(results):
    with pytest.raises(InputError, match="column named index"):
        reliability(pd.concat(map(as_released, results.values())))
    with pytest.warns(RecordWarning, match="drought=-2"):
        reliability(as_released(results[-2])[["p_drought", "observed"]])


def test_a_palmer_series_keeps_its_threshold_and_classes(site, results):
    series = history_of(site, PDSI, test_from=FIRST).values
    pd.testing.assert_frame_equal(run(series, "arima", detail=True), results[-2])
    for table in (run(series), through_csv(results[-2]), as_released(results[-2])):
        expected = score_table(table, scores=["hit rate"], classes=PALMER)
        pd.testing.assert_frame_equal(score_table(table, scores=["hit rate"]), expected)
    with pytest.warns(RecordWarning, match="classes=PALMER"):
        score_table(through_csv(run(series)), scores=["hit rate"])
