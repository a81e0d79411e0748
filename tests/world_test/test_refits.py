"""Protocol 2: every model is fitted again each five years, and the index is not."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.cli.main import main
from drought_lib.world_test.entrants import entrants
from drought_lib.world_test.gate import PASSED

FIRST = pd.Period("1986-01", "M")


@pytest.fixture(scope="module")
def rain():
    return dl.dataset("colorado").filled().rain.loc["1955":, ["Fort Collins", "Durango"]]


@pytest.mark.parametrize("model", ["climatology", "ensemble", "outlook"])
def test_the_forecasts_are_those_of_a_backtest_that_refits(rain, model):
    # The second gauge closes before the last period.
    sites = [dl.records.Site(rain["Fort Collins"]), dl.records.Site(rain.Durango[:"1994-06"])]
    (entrant,) = (replace(each, refit=60) for each in entrants(model))
    for group in [sites] if entrant.pooled else [[site] for site in sites]:
        for site, made in zip(group, entrant.forecasts(group, 6, FIRST), strict=True):
            test = {"scale": 6, "leads": [1, 3, 6], "test_from": FIRST}
            table = dl.backtest(site, model, refit=60, **test).table.query("model == @model")
            expected = table.pivot(index="origin", columns="lead", values="forecast")
            np.testing.assert_allclose(made.mean, expected, atol=1e-6)
            once = dl.backtest(site, model, **test).table.query("model == @model")
            assert not np.allclose(once.forecast, table.forecast)


def test_a_function_is_called_for_each_period_with_one_calibration(rain):
    calls = set()

    def damped(rain, scale, lead, test_from, calibration):
        calls.add((str(test_from), str(calibration[1])))
        return dl.spi(rain, scale=scale, calibration=calibration) * max(1 - lead / scale, 0)

    def leaks_once_refitted(rain, test_from):
        return rain.shift(-int(test_from > FIRST)) / 100

    given = {"records": rain[["Durango"]], "test_from": FIRST}
    result = dl.benchmark([damped, leaks_once_refitted], protocol=2, **given)
    assert calls == {(f"{year}-01", "1985-12") for year in (1986, 1991, 1996)}
    board = result.leaderboard()
    assert board["real time"].eq(PASSED).to_dict() == {x: "leaks" not in x for x in board.index}
    assert board.loc["smooth-ensemble", "CRPS skill"] == 0 != board.loc["ensemble", "CRPS skill"]
    assert result.scores().loc["smooth-ensemble", "CRPS skill"] == 0
    assert "smooth ensemble" in result.describe()[0] and result.protocol == 2


def test_a_call_that_names_no_protocol_gets_the_first_and_hears_of_the_second(rain):
    result = dl.benchmark("persistence", records=rain[["Durango"]], test_from=FIRST)
    assert result.leaderboard().loc["ensemble", "CRPS skill"] == 0
    assert "Protocol 2" in result.describe()[0] and "smooth-ensemble" not in set(result.table.model)
    with pytest.raises(dl.InputError, match="protocol"):
        dl.benchmark(protocol=3)


def test_the_stored_results_are_not_replaced_by_another_protocol_s(capsys):
    assert main(["benchmark", "--protocol", "2", "--store"]) == 2
    assert "are of protocol 1" in capsys.readouterr().err
