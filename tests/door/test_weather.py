"""Wind and radiation as reanalyses and climate models give them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drought_lib as dl
from drought_lib.records.reading import wind

pytestmark = pytest.mark.filterwarnings("error")
MONTHS = pd.date_range("1981-01", periods=36, freq="MS", name="time")
# Synthetic.
SPEED = pd.Series(np.random.default_rng(0).uniform(2, 5, 36).round(2), MONTHS)
# FAO-56, table 2.9: the factor from a speed at 10 m to one at 2 m.
TO_2_M = 0.748


def pet(**given):
    air = {"tmin": SPEED * 0 + 15, "tmax": SPEED * 0 + 28, "radiation": 20, "humidity": 50}
    air |= {"wind": 2, **given}
    return dl.pet(latitude=10, method="penman-monteith", elevation=100, **air)


def array(series, name, **attrs):
    return series.rename(name).to_xarray().assign_attrs(attrs)


@pytest.mark.parametrize(
    "record",
    [
        SPEED.rename("WS10M"),
        SPEED.to_frame("wind_speed_10m"),
        array(SPEED, "sfcWind", units="m s-1").assign_coords(height=10.0),
        array(SPEED, "si10", long_name="10 metre wind speed"),
        array(SPEED, "wspd", long_name="Wind speed at 10 m"),
    ],
)
def test_a_stated_height_is_used_unless_another_is_asked_for(record):
    np.testing.assert_allclose(pet(wind=record), pet(wind=SPEED * TO_2_M), rtol=1e-4)
    with pytest.warns(dl.RecordWarning, match="states a height of 10 m, but 2 m is used"):
        np.testing.assert_allclose(pet(wind=record, wind_height=2), pet(wind=SPEED))


def test_what_is_left_open_gets_a_warning_whose_advice_settles_it():
    with pytest.warns(dl.RecordWarning, match="states no height"):
        pet(wind=array(SPEED, "sfcWind"))
    with pytest.warns(dl.RecordWarning, match="eastward component.*wind_10m"):
        doubted = pet(wind=SPEED.rename("u10"))
    assert doubted.equals(pet(wind=SPEED.rename("wind_10m")))
    assert doubted.equals(pet(wind=array(SPEED, "sfcWind"), wind_height=10))


@pytest.mark.parametrize(
    "record",
    [
        pd.DataFrame({"u10": SPEED, "v10": SPEED}),
        SPEED.rename("u_component_of_wind_10m"),
        array(SPEED, "u10", long_name="10 metre U wind component"),
        array(SPEED, "wind", standard_name="northward_wind"),
        array(SPEED, "uas"),
    ],
)
def test_a_component_is_no_speed(record):
    with pytest.raises(dl.InputError, match="component of the wind is not its speed"):
        pet(wind=record)


@pytest.mark.parametrize(
    ("heading", "height"),
    [
        *[("u2", 2), ("WS50M", 50), ("10m_wind_speed (m s-1)", 10), ("Wind, 10 metres", 10)],
        *[("A wind 10 m (km/h)", 10), ("wind (0.1 m s-1)", None), ("wind 10 m/s", None)],
        *[("WS7", None), ("Lamar 45 m", None), ("Wind River 1500 m", None), ("wind", None)],
    ],
)
def test_heights_in_headings(heading, height):
    assert wind.height_in([heading]) == height


def test_two_heights_are_not_mixed():
    with pytest.raises(dl.InputError, match="at 2 m and at 10 m"):
        wind.height_in(["A wind 2m", "B wind 10m"])


def test_a_table_gives_its_speed_and_never_a_component(tmp_path):
    parts = pd.DataFrame({"u10": SPEED / 2, "v10": SPEED / 3}).rename_axis("date")
    parts.to_csv(tmp_path / "parts.csv")
    parts.assign(si10=SPEED).to_csv(tmp_path / "all.csv")
    found = dl.read(tmp_path / "all.csv", variable="wind").squeeze()
    np.testing.assert_allclose(pet(wind=found), pet(wind=SPEED * TO_2_M), rtol=1e-4)
    for name, column in [("parts.csv", None), ("all.csv", "u10")]:
        with pytest.raises(dl.InputError, match="not its speed"):
            dl.read(tmp_path / name, variable="wind", column=column)


def test_a_netcdf_file_s_height_is_kept_when_it_is_read(tmp_path):
    array(SPEED, "sfcWind", units="m s-1").assign_coords(height=10.0).to_netcdf(tmp_path / "w.nc")
    found = dl.read(tmp_path / "w.nc", variable="wind").squeeze()
    np.testing.assert_allclose(pet(wind=found), pet(wind=SPEED * TO_2_M), rtol=1e-4)


def test_a_netcdf_file_gives_its_speed_and_never_a_component(tmp_path):
    parts = xr.Dataset({"u10": array(SPEED / 2, "u10"), "v10": array(SPEED / 3, "v10")})
    parts.to_netcdf(tmp_path / "parts.nc")
    parts.assign(si10=array(SPEED, "si10")).to_netcdf(tmp_path / "all.nc")
    np.testing.assert_allclose(dl.read(tmp_path / "all.nc", variable="wind").squeeze(), SPEED)
    for name, column in [("parts.nc", None), ("all.nc", "u10")]:
        with pytest.raises(dl.InputError, match="not its speed"):
            dl.read(tmp_path / name, variable="wind", column=column)


@pytest.mark.parametrize(
    ("units", "value"),
    [
        *[("kW-hr/m^2/day", 5), ("Wh/m^2/day", 5000), ("J m**-2", 18e6), ("J m-2 day-1", 18e6)],
        *[("J/m2/h", 750e3), ("kJ m-2 day-1", 18e3), ("J/cm2", 1800), ("MJ m-2", 18)],
    ],
)
def test_radiation_of_18_mj_a_day(tmp_path, units, value):
    sun = SPEED * 0 + value
    given = array(sun, "ssrd", units=units)
    np.testing.assert_allclose(pet(radiation=given), pet(radiation=18))
    (sun * SPEED).to_frame(f"ssrd ({units})").assign(tmin=SPEED).to_csv(tmp_path / "sun.csv")
    (given * SPEED.to_numpy()).assign_attrs(units=units).to_netcdf(tmp_path / "sun.nc")
    for name in ("sun.csv", "sun.nc"):
        found = dl.read(tmp_path / name, variable="radiation").squeeze()
        np.testing.assert_allclose(found, 18 * SPEED)


@pytest.mark.parametrize("days", [1 / 24, 1 / 8, 30])
def test_joules_of_another_period_are_not_taken_for_a_day_s(days):
    with pytest.raises(dl.InputError, match="radiation"):
        pet(radiation=array(SPEED * 0 + 25e6 * days, "ssrd", units="J m**-2"))
