"""A grid's cells give what the same numbers give as a table."""

import threading
from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.cli import netcdf

xr = pytest.importorskip("xarray")
pytest.importorskip("netCDF4")


@pytest.fixture
def grid(gauges):
    """Two rows of three cells, as CHIRPS names them. The first is gauge A; the second is sea."""
    values = np.stack([gauges.A, gauges.A * np.nan, *[gauges.B.shift(k) for k in range(4)]], 1)
    places = {"latitude": [40.0, 39.5], "longitude": [10.0, 10.5, 11.0]}
    coordinates = {"time": gauges.index.to_timestamp().to_numpy(), **places}
    return xr.DataArray(
        values.reshape(-1, 2, 3), coordinates, name="precip", attrs={"units": "mm/month"}
    )


def chirps(grid):
    grid.to_netcdf("rain.nc", encoding={"precip": {"_FillValue": -9999.0, "zlib": True}})


def cru(grid):
    rain = grid.rename(latitude="lat", longitude="lon").assign_coords(
        time=grid.time + pd.Timedelta(days=15)
    )
    dataset = xr.Dataset({"stn": (rain * 0).assign_attrs(units=""), "pre": rain})
    dataset.to_netcdf(
        "rain.nc", format="NETCDF3_CLASSIC", encoding={"pre": {"_FillValue": 9.96921e36}}
    )


def daily_rate(grid):
    rate = (grid / grid.time.dt.days_in_month).rename("pr").assign_attrs(units="mm/day")
    rate.transpose("longitude", "time", "latitude").isel(time=slice(None, None, -1)).to_netcdf(
        "rain.nc"
    )


def model_calendar(grid):
    time = (
        "time",
        30 * np.arange(480) + 15,
        {"units": "days since 1951-01-01", "calendar": "360_day"},
    )
    (grid / (30 * 86400)).assign_attrs(units="kg m-2 s-1").assign_coords(time=time).to_netcdf(
        "rain.nc"
    )


def counted_months(grid):
    time = ("time", np.arange(480) - 107.5, {"units": "months since 1960-01-01", "calendar": "360"})
    grid.fillna(-999).assign_coords(time=time).expand_dims("level").to_netcdf("rain.nc")


@pytest.mark.parametrize("save", [chirps, cru, daily_rate, model_calendar, counted_months])
def test_index(drought, grid, save):
    save(grid)
    ran = drought("index rain.nc --out spi.nc")
    assert ran.status == 0 and "5 cells, and 1 masked" in ran.err
    spi = xr.load_dataset("spi.nc").spi
    np.testing.assert_allclose(
        spi[:, 0, 0], drought("index rain.csv --site A").table.value, atol=1e-5
    )
    assert spi[:, 0, 1].isnull().all() and spi.time.equals(spi.time.copy(data=grid.time))


@pytest.mark.parametrize("cells", [2, 3])
def test_the_result_does_not_depend_on_the_blocks(drought, grid, monkeypatch, cells):
    chirps(grid)
    drought("index rain.nc --out whole.nc")
    monkeypatch.setattr("drought_lib.records.grids.grid.BLOCK_VALUES", cells * 480)
    assert drought("index rain.nc --out blocks.nc --plot map.png").status == 0
    xr.testing.assert_identical(xr.load_dataset("whole.nc"), xr.load_dataset("blocks.nc"))
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_spei_takes_each_cells_latitude(drought, grid):
    chirps(grid)
    heat = pd.read_csv("heat.csv").temperature.to_numpy()[:, None, None] + np.zeros(grid.shape)
    grid.copy(data=heat).rename("tmp").assign_attrs(units="degrees Celsius").to_netcdf("heat.nc")
    assert drought("index rain.nc --index spei --temperature heat.nc --out spei.nc").status == 0
    table = drought("index rain.csv --site B --index spei --temperature heat.csv --latitude 40")
    np.testing.assert_allclose(
        xr.load_dataset("spei.nc").spei[:, 0, 2], table.table.value, atol=1e-5
    )


def test_forecast(drought, grid):
    grid[-1, 1, 2] = np.nan
    chirps(grid)
    ran = drought("forecast rain.nc --lead 2 --out outlook.nc --plot map.svg")
    assert ran.status == 1 and "cell (39.5, 11): its index ends in 1990-11" in ran.err
    outlook, table = xr.load_dataset("outlook.nc"), drought("forecast rain.csv --site A --lead 2")
    for name in ("forecast", "q05", "p_drought"):
        np.testing.assert_allclose(outlook[name][:, 0, 0], table.table[name], atol=1e-5)
    assert outlook.time.dt.strftime("%Y-%m").values.tolist() == ["1991-01", "1991-02"]
    assert outlook.forecast.count() == 8 and outlook.origin == "1990-12"
    assert "1991-02" in Path("map.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda grid: grid.assign_attrs(units="m"), "--units"),
        (lambda grid: grid.drop_attrs(), "no units"),
        (lambda grid: grid.rename("tmp"), "--column"),
        (lambda grid: grid.fillna(-5), "-5 for cell (40, 10.5) in 1951-01"),
        (lambda grid: grid.where(False), "Every cell is masked"),
        (lambda grid: grid[:24], "too short"),
        (lambda grid: grid[0], "time, latitude and longitude"),
        (lambda grid: grid.expand_dims(member=2), "member"),
        (lambda grid: grid.assign_coords(time=pd.date_range("1951", periods=480)), "monthly"),
        (lambda grid: grid.assign_coords(time=range(480)), "days since"),
    ],
)
def test_a_grid_that_cannot_be_used_leaves_no_result(drought, grid, spoil, message):
    spoil(grid).to_netcdf("rain.nc")
    assert message in drought("index rain.nc --out spi.nc").refusal
    assert not list(Path().glob("*spi.nc*"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("index rain.nc", "--out FILE.nc"),
        ("index rain.nc --out a.csv", "NetCDF"),
        ("index rain.nc --out a.nc --events", "--events"),
        ("index rain.nc --out a.nc --index spei --pet pet.csv", "NetCDF file too"),
        ("backtest rain.nc --test-from 1981-01", "not a grid"),
    ],
)
def test_mistakes(drought, grid, line, message):
    chirps(grid)
    assert message in drought(line).refusal


@pytest.mark.parametrize("save", [chirps, cru])
def test_half_a_file_is_refused(drought, grid, save):
    save(grid)
    whole = Path("rain.nc").read_bytes()
    Path("rain.nc").write_bytes(whole[: len(whole) * 2 // 3])
    assert "incomplete" in drought("index rain.nc --out spi.nc").refusal


def test_without_the_extra(drought, grid, monkeypatch):
    chirps(grid)
    monkeypatch.setattr(netcdf, "find_spec", lambda name: None)
    assert "forecasting-drought[grids]" in drought("index rain.nc --out spi.nc").refusal


def test_every_netcdf_call_comes_from_one_thread(drought, grid, monkeypatch):
    from xarray.backends.netCDF4_ import NetCDF4ArrayWrapper

    from drought_lib.records.grids.writing import GridFile

    def recording(method):
        def call(*arguments):
            calls.append((method.__name__, threading.get_ident()))
            return method(*arguments)

        return call

    calls = []
    chirps(
        xr.concat([grid.assign_coords(latitude=grid.latitude - k) for k in range(4)], "latitude")
    )
    drought("index rain.nc --out alone.nc")
    monkeypatch.setattr("drought_lib.records.grids.grid.BLOCK_VALUES", 480)
    monkeypatch.setattr(NetCDF4ArrayWrapper, "_getitem", recording(NetCDF4ArrayWrapper._getitem))
    monkeypatch.setattr(GridFile, "write", recording(GridFile.write))
    assert drought("index rain.nc --out spread.nc --jobs 2").status == 0
    assert set(calls) == {("_getitem", threading.get_ident()), ("write", threading.get_ident())}
    xr.testing.assert_identical(xr.load_dataset("alone.nc"), xr.load_dataset("spread.nc"))


def test_one_place_is_a_site(drought, grid):
    grid.isel(latitude=0, longitude=0).to_netcdf("A.nc")
    for line in ("index {}", "forecast {} --lead 1"):
        assert drought(line.format("A.nc")).out == drought(line.format("rain.csv --site A")).out


def test_a_grid_of_one_cell_can_stay_a_grid(drought, grid):
    grid[:, :1, :1].to_netcdf("A.nc")
    assert drought("index A.nc --out spi.nc").status == 0
    assert xr.load_dataset("spi.nc").spi.shape == (480, 1, 1)
    assert not netcdf.as_grid(Namespace(file="A.nc", out="spi.csv"))
    assert netcdf.latitude_of("A.nc") == 40


def test_a_rotated_grid_keeps_its_places(drought, grid):
    plane = grid.rename(latitude="rlat", longitude="rlon").assign_coords(rlat=[-1.0, -1.5])
    heat = pd.read_csv("heat.csv").temperature.to_numpy()[:, None, None] + np.zeros(grid.shape)
    plane.copy(data=heat).rename("tas").assign_attrs(units="degC").to_netcdf("heat.nc")
    line = "index rain.nc --index spei --temperature heat.nc --out spei.nc"
    plane.to_netcdf("rain.nc")
    assert "no latitudes" in drought(line).refusal
    plane = plane.assign_coords(lat=(("rlat", "rlon"), [[50.0, 55, 60], [49, 54, 59]]))
    pole = xr.DataArray(0, attrs={"grid_mapping_name": "rotated_latitude_longitude"})
    xr.Dataset({"pr": plane.assign_attrs(grid_mapping="pole"), "pole": pole}).to_netcdf("rain.nc")
    assert drought(line).status == 0
    result = xr.load_dataset("spei.nc")
    table = drought("index rain.csv --site B --index spei --temperature heat.csv --latitude 60")
    np.testing.assert_allclose(result.spei[:, 0, 2], table.table.value, atol=1e-5)
    assert (
        result.spei.lat.equals(plane.lat) and result[result.spei.grid_mapping].attrs == pole.attrs
    )


def test_doubts_name_the_option_of_their_own_file(drought, grid):
    chirps(grid)
    (grid * 0 + 280 + grid / 50).rename("tas").assign_attrs(units="degC").to_netcdf("heat.nc")
    ran = drought("index rain.nc --index spei --temperature heat.nc --out spei.nc")
    assert "--temperature-units K" in ran.err


def saved_grid(gauges, values, **encoding):
    axes = {"time": gauges.index.to_timestamp().to_numpy(), "lat": [1.0, 2.0], "lon": [0.0]}
    grid = xr.DataArray(values[..., None], axes, name="pr", attrs={"units": "mm"})
    grid.to_netcdf("rain.nc", encoding={"pr": encoding})
    return grid


@pytest.mark.parametrize("code", [9999, 99999.9])
def test_a_code_in_a_file_is_a_gap_as_in_python(drought, gauges, code):
    values = gauges.to_numpy(copy=True)
    values[100, 0] = code
    grid = saved_grid(gauges, values)
    assert f"It has {code}, which is implausible" in drought("index rain.nc --out spi.nc").err
    np.testing.assert_allclose(xr.load_dataset("spi.nc").spi, dl.spi(grid), atol=1e-5)


def test_a_damaged_chunk_is_one_message(drought, gauges, tmp_path):
    saved_grid(gauges, gauges.to_numpy(), zlib=True)
    content = (tmp_path / "rain.nc").read_bytes()
    at = content.rindex(b"\x78\x5e")
    (tmp_path / "rain.nc").write_bytes(content[: at + 20] + bytes(40) + content[at + 60 :])
    assert "It is damaged" in drought("index rain.nc --out spi.nc").refusal
