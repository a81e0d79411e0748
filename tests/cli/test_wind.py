"""``--wind`` reads a speed, at the height that its file states."""

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl

PENMAN = (
    "index rain.csv --site A --index spei --pet-method penman-monteith --latitude 30 --elevation 5"
    " --tmin air.csv --tmax air.csv"
)


@pytest.fixture
def write(drought, gauges):
    """Writes synthetic weather, with the same speeds under each of the wind's headings."""
    rng = np.random.default_rng(1)
    ranges = {"tmax": (20, 30), "tmin": (5, 15), "speed": (1, 6)}
    air = pd.DataFrame({k: rng.uniform(*v, len(gauges)) for k, v in ranges.items()}, gauges.index)
    air = air.round(2).rename_axis("date")
    speed = air.pop("speed")

    def write(*headings, above="", name="air.csv"):
        with open(name, "w") as file:
            file.write(above + air.assign(**dict.fromkeys(headings, speed)).to_csv())
        return speed

    return write


@pytest.mark.parametrize(
    ("headings", "above", "option"),
    [
        (["u10", "v10"], "", ""),
        (["u10", "v10"], "", "--wind-column u10"),
        (["U10M (m/s)", "V10M (m/s)", "WS10M"], "", "--wind-column V10M"),
        (["u_component_of_wind_10m"], "", ""),
        (["U10M"], "U10M  MERRA-2 Eastward Wind at 10 Meters (m/s)\n\n", ""),
    ],
)
def test_a_component_is_refused(drought, write, headings, above, option):
    write(*headings, above=above)
    assert "not its speed" in drought(f"{PENMAN} --wind air.csv {option}").refusal


@pytest.mark.parametrize("headings", [["WS10M"], ["u10", "v10", "si10"], ["u10"]])
def test_the_stated_height_is_used(drought, write, headings):
    write("wind")
    low, high = (drought(f"{PENMAN} --wind air.csv --wind-height {m}").table for m in (2, 10))
    assert not low.equals(high)
    write(*headings)
    ran = drought(f"{PENMAN} --wind air.csv")
    assert ran.table.equals(high) and "measured at 10 m" in ran.err
    assert ("eastward" in ran.err) == (headings == ["u10"])
    ran = drought(f"{PENMAN} --wind air.csv --wind-height 2")
    assert ran.table.equals(low) and "states a height of 10 m" in ran.err


def test_a_saved_calibration_keeps_the_stated_height(drought, write):
    write("WS10M")
    whole = drought(f"{PENMAN} --wind air.csv --save-calibration fit.json").table
    write("wind")
    again = drought(f"{PENMAN} --wind air.csv --load-calibration fit.json").table
    np.testing.assert_allclose(again.value, whole.value[-len(again) :], atol=1e-5)


def test_netcdf_and_several_files_carry_their_height_to_python(write):
    speed = write("WS10M").rename("sfcWind")
    array = speed.to_timestamp().rename_axis("time").to_xarray()
    array.assign_coords(height=10.0).to_netcdf("wind.nc")
    write("WS10M", name="more.csv")
    heat = {name: dl.read("air.csv", variable=name).squeeze() for name in ("tmin", "tmax")}
    given = {"latitude": 30, "method": "penman-monteith", "elevation": 5, **heat}
    expected = dl.pet(wind=speed, wind_height=10, **given)
    for source in ("wind.nc", "air.csv", ["air.csv", "more.csv"]):
        wind = dl.read(source, variable="wind").iloc[:, 0]
        np.testing.assert_allclose(dl.pet(wind=wind, **given), expected)
