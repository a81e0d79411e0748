"""However a record is cut into deliveries, a saved calibration gives the whole run's values."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.errors import InputError, RecordWarning

BASE = ("1951-01", "1980-12")
same = partial(np.testing.assert_allclose, atol=1e-9)


@pytest.fixture
def weather(synthetic_rain):
    rain = pd.DataFrame({"A": synthetic_rain(), "B": synthetic_rain(seed=1)})
    return rain, pd.DataFrame(np.random.default_rng(0).uniform(20, 90, rain.shape), *rain.axes)


@pytest.fixture
def roll(tmp_path):
    return dict.fromkeys(["save_calibration", "load_calibration"], tmp_path / "c.json")


def save(roll):
    return {"calibration": BASE, "save_calibration": roll["save_calibration"]}


@pytest.mark.filterwarnings("ignore::drought_lib.errors.RecordWarning")
@pytest.mark.parametrize(
    "settings",
    [{"scale": 4}, *({"kind": k, "backtrack": True} for k in ("pdsi", "phdi", "z", "scpdsi"))],
)
def test_any_deliveries_with_holes_overlaps_and_corrections(weather, roll, settings):
    index, random = dl.spei if "scale" in settings else dl.pdsi, np.random.default_rng(1)
    settings = settings if "scale" in settings else settings | {"gaps": "normal"}
    rain, pet = (each.mask(random.random(each.shape) < 0.08) for each in weather)
    end = 420
    index(rain[:end], pet[:end], **settings, **save(roll))
    while end < len(rain):
        start, end = end - random.integers(0, 9), end + random.integers(1, 20)
        rain.iloc[start] *= 2
        whole = index(rain[:end], pet[:end], calibration=BASE, **settings)
        same(index(rain[start:end], pet[start:end], **roll), whole[start:])


def test_a_gap_is_missing_refused_or_normal_as_in_a_whole_run(weather, roll):
    rain, pet = weather
    holed = [each.drop(each.index[470]) for each in weather]
    dl.spi(rain[:470], **save(roll))
    with pytest.warns(RecordWarning, match="ends in 1990-02 and this one begins in 1990-04"):
        same(dl.spi(rain[471:], **roll), dl.spi(holed[0], calibration=BASE)[470:])
    dl.pdsi(rain[:470], pet, gaps="normal", **save(roll))
    with pytest.warns(RecordWarning, match="Normals stand in"):
        latest = dl.pdsi(rain[471:], pet[471:], **roll)
    same(latest, dl.pdsi(*holed, gaps="normal", calibration=BASE)[470:])
    dl.pdsi(rain[:470], pet, **save(roll))
    with pytest.raises(InputError, match="Give every month from 1990-03"):
        dl.pdsi(rain[471:], pet, **roll)


def test_an_absent_site_catches_up(weather, roll):
    rain = weather[0]
    dl.spi(rain[:400], 6, **save(roll))
    dl.spi(rain.A[400:470], **roll)
    late = rain[400:].assign(A=rain.A[470:])
    same(dl.spi(late, **roll), dl.spi(rain, 6, calibration=BASE)[400:])


def test_a_record_from_before_the_kept_months(weather, roll):
    rain, pet = weather
    whole = dl.pdsi(rain, pet, **save(roll))
    with pytest.raises(InputError, match="only from 1981-01"):
        dl.pdsi(rain[100:], pet, **roll)
    same(dl.pdsi(rain[:100], pet, **roll), whole[:100])
    same(dl.pdsi(rain["1981-01":], pet, **roll), whole["1981-01":])
    whole = dl.spi(rain, **save(roll))
    with pytest.warns(RecordWarning, match="missing before 1960-03"):
        same(dl.spi(rain["1960-01":], **roll)[2:], whole["1960-03":])


def test_backtracking_says_how_far_it_reached(weather, roll):
    rain, pet = (each.A for each in weather)
    run = partial(dl.pdsi, pet=pet, backtrack=True)
    whole = run(rain, calibration=BASE)
    rewritten = (whole - dl.pdsi(rain, pet, calibration=BASE)).abs().to_numpy() > 1e-6
    end = 400 + rewritten[400:].argmax() + 1
    before = run(rain[:end], **save(roll))
    first = ((before - whole).abs() > 1e-6).idxmax()
    with pytest.warns(RecordWarning, match=f"as far back as {first}"):
        run(rain[end:], **roll)
    same(run(rain[first:], **roll), whole[first:])


def test_the_heat_index_is_kept_or_its_change_is_refused(weather, roll):
    rain, heat = weather[0], weather[1] / 4
    whole = dl.spei(rain, dl.pet(heat, 40, calibration=BASE), calibration=BASE)
    dl.spei(rain[:-1], temperature=heat[:-1], latitude=40, **save(roll))
    same(dl.spei(rain[-1:], temperature=heat[-1:], **roll), whole[-1:])
    dl.spei(rain[:-12], dl.pet(heat, 40, calibration=BASE), **save(roll))
    with pytest.raises(InputError, match="heat index is that of 1951-01 to 1980-12"):
        dl.spei(rain[-12:], dl.pet(heat[-12:], 40), **roll)
    with pytest.raises(InputError, match="index spei, not spi"):
        dl.spi(rain, **roll)


def test_an_array(weather, tmp_path):
    xr = pytest.importorskip("xarray")
    rain, file = weather[0], tmp_path / "c.nc"
    cells = np.stack([rain.A, rain.A * np.nan, rain.B, rain.B * 2], 1).reshape(-1, 2, 2)
    axes = {"time": rain.index.to_timestamp().to_numpy(), "lat": [0.0, 1.0], "lon": [0.0, 1.0]}
    grid = xr.DataArray(cells, axes)
    dl.spi(grid[:-1], 6, calibration=BASE, save_calibration=file)
    same(dl.spi(grid[-1:], load_calibration=file), dl.spi(grid, 6, calibration=BASE)[-1:])
    with pytest.raises(InputError, match="another grid"):
        dl.spi(grid.transpose("time", "lon", "lat"), load_calibration=file)


def test_units_that_were_converted_cannot_be_forgotten(weather, roll):
    rain = weather[0]
    dl.spi(rain[:-1] / 25.4, units="inches", **save(roll))
    with pytest.raises(InputError, match="units='inches'.*units='mm'"):
        dl.spi(rain[-1:] / 25.4, **roll)
    whole = dl.spi(rain, calibration=BASE)[-1:]
    same(dl.spi(rain[-1:] / 25.4, units="inches", **roll), whole)
    same(dl.spi(rain[-1:], units="mm", **roll), whole)
