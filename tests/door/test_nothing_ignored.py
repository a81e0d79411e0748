"""Whatever is given changes the result, or the caller is told. The records are synthetic."""

import inspect
import warnings

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from sklearn.linear_model import Ridge

import drought_lib as dl
from drought_lib.errors import InputError, RecordWarning
from drought_lib.models.names import MODELS

DATES = pd.period_range("1961-01", "1990-12", freq="M", name="date")
SEASON = np.sin(2 * np.pi * (DATES.month.to_numpy() - 4) / 12)


def noise(seed, columns=1):
    return np.random.default_rng(seed).normal(size=(len(DATES), columns))


def ocean(seed):
    return pd.Series(noise(seed)[:, 0], DATES).ewm(alpha=0.2).mean() * 3


def table(values):
    return pd.DataFrame(values, DATES, ["A", "B"])


def places(north=40.0, **more):
    return pd.DataFrame({"site": ["A", "B"], "latitude": north, "longitude": [1, 1.2], **more})


ENSO, DIPOLE = ocean(1), ocean(2)
RAIN = table(50 * np.exp(0.5 * noise(3, 2) + 0.3 * (ENSO + DIPOLE).to_numpy()[:, None]))
HEAT = table(12 + 9 * SEASON[:, None] + noise(4, 2))
PET = table(60 + 40 * SEASON[:, None] + 3 * noise(5, 2))


def outcome(call, **given):
    """The numbers that a call gives, or None, and all that it says."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call(**given)
        except InputError as error:
            return None, {str(error)}
    numbers = pd.DataFrame(getattr(result, "table", result))
    # A forecast's places are for its map, and a backtest's scale is for its intervals.
    if isinstance(result, dl.ForecastResult):
        numbers = numbers.assign(longitude=result.sites[0].longitude or 0)
    if isinstance(result, dl.BacktestResult):
        numbers = numbers.assign(window=result.scale or 0)
    return numbers, {str(each.message) for each in caught}


# Another value for each argument that carries data or chooses a method.
OTHER = {
    "rain": RAIN**1.1 + np.arange(len(DATES))[:, None] % 7,
    "pet": PET * (1 + 0.1 * noise(6, 2)),
    "temperature": HEAT + noise(7, 2),
    "latitude": -15,
    "sites": places(-15.0, elevation=900, awc=60),
    "scale": 5,
    "calibration": (1961, 1985),
    "units": "inches",
    "awc": 60,
    "kind": "pmdi",
    "backtrack": True,
    "method": "mle",
    "distribution": "pearson3",
    "bound": 1.2,
    "model": "persistence",
    "models": "persistence",
    "index": "spei",
    "lead": 2,
    "leads": [2],
    "test_from": "1988-01",
    "test_years": 2,
    "refit": 6,
    "window": 240,
    "enso": ENSO,
    "drivers": {"dipole": DIPOLE},
    "terciles": (60, 30, 10),
    "season": "1991-01:1991-03",
    "seasonal": pd.DataFrame(
        [[f"{year - 1}-12", f"{year}-01", f"{year}-03", 60, 30, 10] for year in (1990, 1991)],
        columns=["origin", "start", "end", "below", "normal", "above"],
    ),
    "tmin": HEAT - 9,
    "tmax": HEAT + 9,
    "elevation": 900,
    "radiation": 12.0,
    "wind": 4.0,
    "wind_height": 10,
    "humidity": 40.0,
}
# These bear only on a record that has gaps or zeros, or on where and how a result is delivered.
ELSEWHERE = {"gaps", "settings", "weather", "save_calibration", "load_calibration"}
ELSEWHERE |= {"seed", "detail", "look_ahead", "jobs", "scheduler"}
EXTREMES = {"tmin": HEAT - 6, "tmax": HEAT + 6, "latitude": 40}
TEST = {"rain": RAIN, "test_from": "1989-01", "leads": [1]}
CALLS = {
    "spi": (dl.spi, {"rain": RAIN}),
    "spei of pet": (dl.spei, {"rain": RAIN, "pet": PET}),
    "spei of heat": (dl.spei, {"rain": RAIN, "temperature": HEAT, "latitude": 40}),
    "pdsi of pet": (dl.pdsi, {"rain": RAIN, "pet": PET}),
    "pdsi of sites": (dl.pdsi, {"rain": RAIN, "temperature": HEAT, "sites": places(awc=90)}),
    "z": (dl.pdsi, {"rain": RAIN, "pet": PET, "kind": "z"}),
    "thornthwaite": (dl.pet, {"temperature": HEAT, "latitude": 40}),
    "hargreaves": (dl.pet, {"method": "hargreaves", **EXTREMES}),
    "penman": (dl.pet, {"method": "penman-monteith", "elevation": 10, **EXTREMES}),
    "forecast": (dl.forecast, {"rain": RAIN}),
    "forecast by climatology": (dl.forecast, {"rain": RAIN, "model": "climatology"}),
    "forecast of pdsi": (dl.forecast, {"rain": RAIN, "index": "pdsi", "pet": PET}),
    "backtest": (dl.backtest, TEST),
    "backtest with the ocean": (dl.backtest, TEST | {"enso": DIPOLE}),
    "backtest of a regressor": (dl.backtest, TEST | {"models": Ridge()}),
    "backtest of an index": (
        dl.backtest,
        TEST | {"rain": table(noise(8, 2)), "index": None, "models": Ridge()},
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_every_argument_changes_the_result_or_is_told(name):
    call, usual = CALLS[name]
    names = set(inspect.signature(call).parameters)
    assert names - ELSEWHERE <= set(OTHER), "Give each new argument another value."
    names |= {"distribution", "method", "bound", "awc"} if "settings" in names else set()
    names |= {*list(OTHER)[-7:]} if "weather" in names else set()
    before, said = outcome(call, **usual)
    assert before is not None, said
    ignored = []
    for each in sorted(names - ELSEWHERE):
        after, told = outcome(call, **usual | {each: OTHER[each]})
        if after is not None and after.equals(before) and told <= said:
            ignored.append(each)
    assert not ignored


@pytest.mark.parametrize("model", MODELS)
def test_every_model_uses_the_ocean_or_says_that_it_does_not(model, needs):
    needs(model)
    given = {"rain": RAIN.A, "model": model, "lead": 1}
    plain = outcome(dl.forecast, **given)[0]
    for name, keyword in [("enso", "enso"), ("dipole", "drivers")]:
        result, said = outcome(dl.forecast, **given, **{keyword: OTHER[keyword]})
        told = any(each.startswith(f"{name} has no effect") for each in said)
        assert told == result.equals(plain), said


def test_a_backtest_names_the_models_that_ignore_the_ocean():
    with pytest.warns(RecordWarning, match="enso has no effect") as said:
        dl.backtest(**TEST, models={"ridge": Ridge(), "outlook": "outlook"}, enso=ENSO)
    words = " ".join(str(each.message) for each in said)
    assert "ridge" in words and "outlook" not in words


@pytest.mark.parametrize("keyword", ["enso", "drivers"])
def test_an_ocean_record_that_ends_early_is_told(keyword):
    short = {keyword: ENSO[:"1990-11"]}
    with pytest.warns(RecordWarning, match="no value for 1990-12.*to 1990-11"):
        dl.forecast(RAIN.A, **short)
    with pytest.warns(RecordWarning, match="no value for 12 origins from 1990-01"):
        dl.backtest(**TEST, **{keyword: ENSO[:"1989-12"]})


@pytest.mark.parametrize("call", [dl.forecast, dl.backtest])
def test_a_fit_that_is_made_again_is_told(call):
    with pytest.warns(RecordWarning, match="comes fitted on 1961-01 to 1980-12"):
        call(RAIN.A, index=dl.indices.SPI(3).fit(RAIN.A[:"1980"]))
    with pytest.warns(RecordWarning, match="Ridge comes fitted"):
        call(RAIN.A, Ridge().fit([[0], [1]], [0, 1]))


class TestRivers:
    @pytest.fixture(scope="class")
    def basin(self):
        return dl.dataset("tamaulipas")

    @pytest.mark.parametrize("call", [dl.forecast, dl.backtest])
    def test_an_index_takes_its_own_variable(self, basin, call):
        own = call(basin.flow, index="ssfi").table
        pd.testing.assert_frame_equal(call(basin, index="ssfi").table, own)
        assert not np.allclose(own.forecast, call(basin).table.forecast)

    @pytest.mark.parametrize("index", ["ssfi", "ssmi"])
    def test_or_refuses(self, index):
        with pytest.raises(InputError, match="the dataset has none"):
            dl.forecast(dl.dataset("plains"), index=index)

    def test_a_report_speaks_of_flow(self, basin, tmp_path):
        page = dl.forecast(basin, index="ssfi").report(tmp_path / "river.html").read_text("utf-8")
        words = BeautifulSoup(page, "html.parser").body.get_text(" ").lower()
        assert "flow" in words and "rain" not in words.replace("train", "") and " mm" not in words
