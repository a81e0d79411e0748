"""A forecast without a single value is a failure, and says why."""

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.cli.main import main


@pytest.fixture
def summers(synthetic_rain):
    """A gauge that is read from May to November, so that its SPI-3 begins in July."""
    rain = synthetic_rain().round(1)[:-1]
    return rain.where(rain.index.month >= 5).mask(rain.index.month == 12)


@pytest.mark.parametrize("model", ["outlook", "persistence", "climatology", "arima"])
def test_targets_that_never_have_an_index_are_refused(summers, model):
    with pytest.raises(dl.InputError, match="December, January, February have no index"):
        dl.forecast(summers, model, scale=3, lead=3)


def test_a_lead_that_reaches_the_summer_has_a_forecast(summers):
    with pytest.warns(dl.RecordWarning, match="targets in December, .*, June have no index"):
        table = dl.forecast(summers, scale=3, lead=8).table
    assert table.dropna().target.astype(str).tolist() == ["1991-07"]


def test_a_model_whose_inputs_are_missing_is_refused(synthetic_rain):
    rain = synthetic_rain()
    rain.iloc[-2] = np.nan
    with pytest.raises(dl.InputError, match="svr gives no forecast from 1990-12, because"):
        dl.forecast(rain, dl.models.svr(search=[{"lags": [3]}]), scale=1)
    assert dl.forecast(rain, "climatology", scale=1).table.forecast.notna().all()


def test_the_command_names_the_site_and_goes_on(summers, synthetic_rain, tmp_path, capsys):
    pd.DataFrame({"Hill": summers, "Town": synthetic_rain().round(1)}).to_csv(tmp_path / "r.csv")
    command = ["forecast", str(tmp_path / "r.csv"), "--out", str(tmp_path / "out.csv")]
    assert main([*command, "--site", "Hill"]) == 2
    assert main(command) == 1
    assert capsys.readouterr().err.count("Hill: the targets in December") == 2
    assert set(pd.read_csv(tmp_path / "out.csv").site) == {"Town"}
