"""What any way of using a seasonal forecast must get right. The rain is synthetic."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from scipy.stats.contingency import odds_ratio

from drought_lib.models.season_odds import EDGE, combined, distribution
from drought_lib.models.seasonal_outlook import Issue, bearing_on
from drought_lib.models.terciles import raked, terciles_of

MONTHS = pd.period_range("1001-04", periods=12 * 4000, freq="M")


@pytest.mark.parametrize("rainless", [0, 0.2, 0.5])
def test_the_edges_are_the_terciles_of_all_seasons_the_rainless_among_them(rainless):
    rng = np.random.default_rng(0)
    rain = pd.Series(rng.gamma(2, 20, len(MONTHS)), MONTHS)
    # Only June to August has these totals: a gamma curve of shape 6, or nothing.
    rain *= np.where(MONTHS.month.isin([6, 7, 8]), MONTHS.year % 10 >= 10 * rainless, 5)
    edges = terciles_of(rain, 8, 3).edges
    below = rainless + (1 - rainless) * stats.gamma.cdf(edges, 6, scale=20)
    np.testing.assert_allclose(below, np.maximum([1 / 3, 2 / 3], rainless), atol=0.015)


def test_weights_meet_two_forecasts_and_keep_how_the_seasons_go_together():
    rng = np.random.default_rng(1)
    months = rng.normal(size=(3, 600))
    first, second = (np.digitize(months[at] + months[1], [-0.6, 0.6]) for at in (0, 2))
    wanted = np.array([[0.5, 0.3, 0.2], [0.3, 0.3, 0.4]])
    weights = raked([(first, wanted[0]), (second, wanted[1])])
    before, after = (np.histogram2d(first, second, 3, weights=w)[0] for w in (None, weights))
    np.testing.assert_allclose([after.sum(axis=1), after.sum(axis=0)] / after.sum(), wanted, 1e-3)
    kept = after[0, 0] * after[2, 2] / after[0, 2] / after[2, 0]
    assert kept == pytest.approx(odds_ratio(before[::2, ::2].astype(int), kind="sample").statistic)


@pytest.mark.parametrize(("dry", "enough"), [(8, False), (9, True)])
def test_weights_must_be_worth_ten_members(dry, enough):
    # By Kish's formula they are worth about dry / 0.9² members, which is 9.9 or 11.1.
    classes = np.repeat([0, 1, 2], [dry, 124, 124])
    assert (raked([(classes, np.array([0.9, 0.05, 0.05]))]) is not None) == enough


def test_of_two_forecasts_that_cannot_both_hold_the_first_does():
    classes, wanted = np.arange(300) % 3, np.array([[0.5, 0.3, 0.2], [0.2, 0.3, 0.5]])
    weights = raked([(classes, each) for each in wanted])
    np.testing.assert_allclose(np.bincount(classes, weights) / weights.sum(), wanted[0])


@given(scale=st.sampled_from([1, 3, 6, None]), lead=st.integers(1, 8))
def test_a_forecast_bears_on_a_target_if_its_season_has_a_coming_month_in_the_window(scale, lead):
    window = set(range(100 + lead - (scale or 99) + 1, 100 + lead + 1))
    for issued in (97, 100, 101):
        for start in range(97, 112):
            issue = Issue(issued, start, start + 2, (0.5, 0.3, 0.2))
            coming = {month for month in range(start, start + 3) if month > 100}
            expected = issued <= 100 and bool(coming & window)
            assert bearing_on([issue], 100, lead, scale) == [issue] * expected


@pytest.mark.parametrize("r", [0.2, 0.4, 0.6, 0.8])
def test_stated_chances_come_true_in_bins_of_2000_cases(r):
    rng, spread = np.random.default_rng(0), np.sqrt(1 - r**2)
    signal = r * rng.normal(size=6000)
    came = signal + spread * rng.normal(size=len(signal)) <= -1
    odds = np.diff(stats.norm.cdf([-EDGE, EDGE], signal[:, None], spread), prepend=0, append=1)
    said = np.array([distribution(each, np.array([-1.0])).item() for each in odds])
    bins = np.argsort(said).reshape(-1, 2000)
    np.testing.assert_allclose(said[bins].mean(axis=1), came[bins].mean(axis=1), atol=0.03)


WHOLE = st.lists(st.integers(0, 100), min_size=2, max_size=2).map(
    lambda cuts: np.diff([0, *sorted(cuts), 100]) / 100
)


@given(chances=WHOLE, signal=st.floats(-2, 2))
def test_any_three_chances_make_a_distribution_that_has_them(chances, signal):
    z = EDGE * np.arange(-8, 9)
    stated, usual = distribution(chances, z), stats.norm.cdf(z)
    np.testing.assert_allclose(stated[[7, 9]], chances.cumsum()[:2], atol=1e-9)
    own = stats.norm.cdf(z, signal, 0.8)
    assert (np.diff(stated) >= -1e-12).all() and (np.diff(combined(stated, own, usual)) >= 0).all()
    np.testing.assert_allclose(combined(stated, usual, usual), stated, atol=1e-8)
    np.testing.assert_allclose(combined(stated, stated, usual), stated, atol=1e-8)
    np.testing.assert_allclose(combined(usual, own, usual), own, atol=1e-8)
