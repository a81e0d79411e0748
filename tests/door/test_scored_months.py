"""Scores say how many months they rest on, and compare only forecasts of the same thing."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

import drought_lib as dl
from drought_lib.errors import InputError, RecordWarning

TEST = {"scale": 6, "leads": 1, "test_from": "1988-01"}


@pytest.fixture(scope="module")
def table(gauges):
    return dl.backtest(gauges, {"ridge": Ridge()}, **TEST).table


@pytest.mark.parametrize("sites", [["Durango"], ["Durango", "Fort Collins"]])
def test_every_table_of_scores_counts_its_months(table, sites):
    result = dl.BacktestResult(table[table.site.isin(sites)], scale=6)
    # February 1988 to December 1997.
    assert set(result.scores().months) == set(result.compare().months) == {119}
    assert "months" in str(result).splitlines()[1]


def test_months_that_gaps_cost_are_told(rain):
    holed = rain.mask(rain.index.isin(pd.PeriodIndex(["1990-03", "1992-06", "1995-01"], freq="M")))
    with pytest.warns(RecordWarning, match=r"as few as \d+ of 119 target months") as said:
        result = dl.backtest(holed, Ridge(), **TEST)
    assert f"as few as {result.scores().months.iloc[0]:.0f} of" in str(said[-1].message)


@pytest.mark.parametrize("sites", [["Durango"], ["Durango", "Fort Collins"]])
@pytest.mark.parametrize("change", [lambda x: x / 2, lambda x: x + 0.05])
def test_tables_whose_observations_differ_are_not_compared(table, sites, change):
    table = table[table.site.isin(sites)]
    other = table[table.model == "ridge"].assign(model="R", observed=lambda x: change(x.observed))
    result = dl.BacktestResult(pd.concat([table, other]), scale=6)
    for method in (result.scores, lambda: result.compare("ridge")):
        with pytest.raises(InputError, match="observations differ"):
            method()


def test_a_demonstration_may_score_each_model_against_its_own_target(rain):
    first = pd.Period("1988-01", "M")
    history = dl.evaluation.history_of(dl.records.Site(rain), dl.indices.SPI(6), test_from=first)
    (pair,) = dl.studies.demonstrate(
        dl.studies.Case(history, first, 3), only="smoothed target"
    ).values()
    assert dl.BacktestResult(pair).scores("NSE", by="model").NSE.idxmax() == "shortcut"
    pair.attrs.clear()
    with pytest.raises(InputError, match="observations differ"):
        dl.BacktestResult(pair).scores("NSE")


def test_another_program_s_table_with_two_decimals_and_dates_as_text(table, tmp_path):
    other = table[table.model == "ridge"].assign(model="R")
    other.to_csv(tmp_path / "r.csv", index=False, float_format="%.2f")
    with pytest.raises(InputError, match=r"pd\.read_csv"):
        dl.BacktestResult(str(tmp_path / "r.csv"))
    read = pd.read_csv(tmp_path / "r.csv")
    assert dl.BacktestResult(read, scale=6).scores().months.tolist() == [119]
    both = dl.BacktestResult(pd.concat([table, read]), scale=6)
    np.testing.assert_allclose(
        both.scores("R2").loc["R"], both.scores("R²").loc["ridge"], atol=0.01
    )
    assert both.plot_scores("R2").get_ylabel() == "R²"


def test_a_table_that_is_bare_empty_or_has_text(table):
    own = table[table.site == "Durango"]
    bare = dl.BacktestResult(own.drop(columns=["site", "origin"]), scale=6)
    assert str(bare).split("\n\n")[1] == str(dl.BacktestResult(own, scale=6)).split("\n\n")[1]
    assert "no forecasts" in str(dl.BacktestResult(own[:0]))
    with pytest.raises(InputError, match="forecast holds text"):
        dl.BacktestResult(own.assign(forecast="NA "))
