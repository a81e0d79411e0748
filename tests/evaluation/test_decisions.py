"""Triggers' scores and intervals, against the package scores and the beta distribution."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from drought_lib.evaluation import decisions
from drought_lib.evaluation.decisions import Calls, calls_of, chance_below

ENDS = [0.025, 0.975]
# Hits, misses, false alarms and quiet cases, at a trigger of a half.
COUNTS = np.array([7, 3, 4, 16])
CHANCE, HAPPENED = np.repeat([0.9, 0.1, 0.9, 0.1], COUNTS), np.repeat([1, 1, 0, 0], COUNTS) > 0


@pytest.fixture(autouse=True)
def precise(monkeypatch):
    monkeypatch.setattr(decisions, "DRAWS", 40_000)


def jeffreys(yes, no):
    return pytest.approx(stats.beta.ppf(ENDS, yes + 0.5, no + 0.5), abs=0.006)


def ends(row, name):
    return row[[f"{name} low", f"{name} high"]].tolist()


@pytest.mark.parametrize(("scale", "years"), [(1, 1), (12, 1), (13, 2), (24, 2), (36, 3)])
def test_a_drought_that_fills_the_window_counts_once(scale, years):
    rows = {"p_drought": CHANCE.repeat(years), "observed": np.where(HAPPENED, -2, 0).repeat(years)}
    targets = [pd.Period(f"{1902 + year}-09") for year in range(30 * years)]
    calls = calls_of(
        pd.DataFrame(rows | {"target": targets}), threshold=-1, drought=-1, scale=scale
    )
    row = calls.table(np.array([0.5]), 0.2).iloc[0]
    assert ends(row, "hit rate") == jeffreys(7, 3)
    assert ends(row, "false alarm rate") == jeffreys(4, 16)
    assert ends(row, "right") == jeffreys(7, 4)


def test_the_values_interval_is_that_of_dirichlets_distribution():
    hits, misses, alarms, _ = stats.dirichlet(COUNTS + 0.5).rvs(40_000, random_state=0).T
    blind, perfect = np.minimum(0.3, hits + misses), 0.3 * (hits + misses)
    values = (blind - 0.3 * (hits + alarms) - misses) / (blind - perfect)
    row = Calls(CHANCE, HAPPENED, np.arange(30)).table(np.array([0.5]), 0.3).iloc[0]
    assert ends(row, "value") == pytest.approx(np.quantile(values, ENDS), abs=0.02)


@pytest.mark.parametrize(("above", "below"), [(7, 3), (3, 0)])
def test_where_only_droughts_differ_the_areas_interval_is_jeffreys(above, below):
    chance = np.repeat([0.9, 0.1, 0.5], [above, below, 20])
    area = Calls(chance, chance != 0.5, np.arange(len(chance))).area()
    assert area.low == pytest.approx(stats.beta.ppf(0.025, above + 0.5, below + 0.5), abs=0.006)
    expected = stats.beta.ppf(0.975, above + 0.5, below + 0.5) if below else 1
    assert area.high == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("cost_loss", [0.1, 0.6])
def test_value_and_area_are_those_of_scores(cost_loss):
    oracle = pytest.importorskip("scores.probability", reason="needs the extra `test`")
    xr, rng = pytest.importorskip("xarray"), np.random.default_rng(0)
    chance, triggers = rng.beta(1, 2, 200).round(1), [0.1, 0.3, 0.7]
    happened = rng.random(200) < chance
    calls, pair = Calls(chance, happened, np.arange(200) // 12), (chance, 1.0 * happened)
    value = oracle.relative_economic_value(
        *map(xr.DataArray, pair), cost_loss_ratios=[cost_loss], probability_thresholds=triggers
    )
    np.testing.assert_allclose(calls.table(np.array(triggers), cost_loss).value, value.squeeze())
    assert calls.area().area == pytest.approx(oracle.roc_auc(*map(xr.DataArray, pair)).item())


def test_an_index_at_the_threshold_is_a_drought_and_a_chance_at_the_trigger_acts():
    rows = pd.DataFrame({"p_drought": 0.3, "observed": [-1, -0.999, np.nan], "target": "1990-01"})
    counts, _ = calls_of(rows, threshold=-1, drought=-1, scale=3).counts(np.array([0.1 + 0.2]))
    assert counts.tolist() == [[1, 0, 1, 0]]


@pytest.mark.parametrize("known", [0.0, 0.15, 0.4, 1.0])
def test_a_lower_threshold_is_never_likelier(known):
    row = {"q05": -2.0, "q25": -0.9, "q50": -0.2, "q75": 0.1, "q95": 0.3, "p_drought": known}
    levels = [-4, -2, -1.001, -1, -0.999, 0, 2]
    chances = [chance_below(pd.DataFrame([row]), level, -1).item() for level in levels]
    assert chances == sorted(chances) and chances[3] == known
