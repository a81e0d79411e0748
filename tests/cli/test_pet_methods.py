"""``--pet-method``: each flag gets its own column, and each site its own place."""

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl

HARGREAVES = "--index spei --pet-method hargreaves --tmin weather.csv --tmax weather.csv"
PENMAN = HARGREAVES.replace("hargreaves", "penman-monteith") + "".join(
    f" --{name} weather.csv" for name in ("radiation", "wind", "humidity")
)


@pytest.fixture
def weather(gauges, tmp_path):
    """Synthetic, in one file beside the rain."""
    months = dl.read(tmp_path / "rain.csv").index
    rng = np.random.default_rng(1)
    ranges = {"tmax": (20, 30), "tmin": (5, 15), "radiation": (9, 14), "wind": (1, 4)}
    ranges["humidity"] = (30, 80)
    table = pd.DataFrame({k: rng.uniform(*v, len(months)) for k, v in ranges.items()}, months)
    table.round(2).to_csv(tmp_path / "weather.csv")
    (tmp_path / "sites.csv").write_text("site,latitude,longitude,elevation\nB,-25,0,2500\nA,30,0,5")
    return table.round(2)


def test_each_site_has_its_own_latitude_and_height(drought, weather):
    table = drought(f"index rain.csv {PENMAN} --sites sites.csv").table
    for site, latitude, elevation in [("A", 30, 5), ("B", -25, 2500)]:
        pet = dl.pet(None, latitude, method="penman-monteith", elevation=elevation, **weather)
        expected = dl.spei(dl.read("rain.csv")[site], pet)
        np.testing.assert_allclose(table.value[table.site == site], expected, atol=1e-5)


@pytest.mark.parametrize("command", ["index", "forecast", "backtest --test-from 1988-01"])
def test_hargreaves_gives_what_a_file_of_its_values_does(drought, weather, command):
    pet = dl.pet(latitude=30, method="hargreaves", tmin=weather.tmin, tmax=weather.tmax)
    pet.rename("pet").to_csv("own.csv")
    line = f"{command} rain.csv --site A" + " --model persistence" * (command != "index")
    ours, theirs = (
        drought(f"{line} {rest}").table
        for rest in (f"{HARGREAVES} --latitude 30", "--index spei --pet own.csv")
    )
    pd.testing.assert_frame_equal(ours, theirs, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (HARGREAVES, "Give --latitude DEG"),
        (f"{PENMAN} --latitude 30", "Give --elevation M"),
        (f"{HARGREAVES} --latitude 30 --tmin-column tmax --tmax-column tmin", "swapped"),
        (f"{HARGREAVES} --latitude 30 --pet pet.csv", "leave out --pet-method"),
        (f"{HARGREAVES} --latitude 30 --out weather.csv", "weather.csv"),
        (f"{PENMAN} --sites sites.csv --wind-units furlongs", "m/s, km/h"),
        ("--index spei --pet-method hargreaves --tmin weather.csv", "needs --tmax FILE"),
        ("--index spei --tmin weather.csv --tmax weather.csv", "--pet-method hargreaves"),
    ],
)
def test_mistakes_are_named(drought, weather, options, message):
    assert message in drought(f"index rain.csv {options}").refusal


@pytest.mark.parametrize(
    "headings",
    [
        "TMAX,TMIN,Solar radiation (W/m2),Wind speed (km/h),Relative humidity (%)",
        "Max temp (C),Min temp (C),rs_W_m2,wind_kmh,RH",
        "tx,tn,rs (W/m2),u2 (km/h),rh",
        "A tmax (C),A tmin (C),A radiation (W/m2),A wind (km/h),A humidity",
    ],
)
def test_headings_and_units_are_understood(weather, tmp_path, headings):
    (weather / [1, 1, 0.0864, 1 / 3.6, 1]).to_csv(tmp_path / "w.csv", header=headings.split(","))
    for name in weather:
        np.testing.assert_allclose(dl.read(tmp_path / "w.csv", variable=name), weather[[name]])


def test_a_long_table_and_noaas_files_give_the_extreme_that_is_asked_for(weather, tmp_path):
    long = weather.rename_axis(columns="element").stack().rename("value").reset_index()
    long.assign(station="A").to_csv(tmp_path / "long.csv", index=False)
    for name in ("tmin", "tmax", "wind"):
        np.testing.assert_allclose(dl.read(tmp_path / "long.csv", variable=name), weather[[name]])
    lines = [f"USC00050130200101{k}" + f"{v:5}   " * 31 for k, v in [("TMAX", 95), ("TMIN", -40)]]
    (tmp_path / "a.dly").write_text("\n".join(lines))
    found = [dl.read(tmp_path / "a.dly", variable=name).iat[0, 0] for name in ("tmin", "tmax")]
    assert found == pytest.approx([-4, 9.5])
    (tmp_path / "highs.txt").write_text("0501272001" + "  50.00" * 12)
    with pytest.raises(dl.InputError, match="holds tmax .* tmin is needed"):
        dl.read(tmp_path / "highs.txt", variable="tmin")


def test_each_cell_of_a_grid_has_its_own_latitude(drought, weather):
    xr = pytest.importorskip("xarray")
    rain = dl.read("rain.csv")["A"]
    axes = {"time": rain.index.to_timestamp().to_numpy(), "lat": [-40.0, 75.0], "lon": [0.0, 1.0]}

    def grid(series, units):
        values = np.tile(series.to_numpy()[:, None, None], (1, 2, 2))
        return xr.DataArray(values, axes, list(axes), attrs={"units": units})

    grid(rain, "mm").to_dataset(name="pr").to_netcdf("rain.nc")
    heat = {"tmn": grid(weather.tmin + 273.15, "K"), "tmx": grid(weather.tmax, "degC")}
    xr.Dataset(heat).to_netcdf("weather.nc")
    ran = drought(f"index rain.nc {HARGREAVES.replace('.csv', '.nc')} --out spei.nc")
    assert ran.status == 0, ran.err
    arrays = dl.pet(method="hargreaves", tmin=heat["tmn"], tmax=heat["tmx"])
    for latitude in axes["lat"]:
        pet = dl.pet(None, latitude, method="hargreaves", tmin=weather.tmin, tmax=weather.tmax)
        np.testing.assert_allclose(arrays.sel(lat=latitude, lon=1), pet, atol=1e-3)
        found = xr.load_dataset("spei.nc").spei.sel(lat=latitude, lon=1)
        np.testing.assert_allclose(found, dl.spei(rain, pet), atol=1e-4)
    assert "penman-monteith is for a table" in drought(f"index rain.nc {PENMAN} --out a.nc").refusal


def test_another_gauge_s_temperature_is_not_borrowed_in_silence(drought, weather):
    weather.tmax.rename("B").to_csv("heat.csv")
    line = "index rain.csv --index spei --latitude 30 --temperature heat.csv --site"
    assert "B gives the temperature of A." in drought(f"{line} A").err
    assert "gives the temperature" not in drought(f"{line} B").err
