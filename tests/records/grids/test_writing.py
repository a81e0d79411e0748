"""What GDAL and CDO make of a written grid."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drought_lib.cli.main import main

SPHERE = {"grid_mapping_name": "latitude_longitude", "earth_radius": 6371229.0}


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.fixture
def rain(tmp_path, monkeypatch):
    """Synthetic."""
    monkeypatch.chdir(tmp_path)
    axes = {"time": pd.date_range("1971", periods=360, freq="MS"), "lat": [9, 10], "lon": [20, 21]}
    values = np.random.default_rng(0).gamma(2, 30, (360, 2, 2))
    rain = xr.DataArray(values, axes, name="pr", attrs={"units": "mm"})
    rain.to_netcdf("rain.nc")
    return rain


def test_gdal_finds_the_grid_s_own_datum_or_else_wgs_84(rain):
    datum = xr.DataArray(0, attrs=SPHERE)
    xr.Dataset({"pr": rain.assign_attrs(grid_mapping="earth"), "earth": datum}).to_netcdf("own.nc")
    for name, radius in [("rain.nc", "6378137,298.257223563"), ("own.nc", "6371229,0")]:
        assert main(["index", name, "--out", "spi.nc"]) == 0
        assert set(xr.load_dataset("spi.nc").data_vars) == {"spi", "time_bounds"}
        seen = json.loads(run("gdalinfo", "-json", "NETCDF:spi.nc:spi"))
        assert radius in seen["coordinateSystem"]["wkt"]
        assert seen["cornerCoordinates"]["upperLeft"] == [19.5, 10.5]


def test_a_saved_calibration_s_axes_have_units(rain):
    assert main(["index", "rain.nc", "--out=spi.nc", "--save-calibration=fit.nc"]) == 0
    saved = xr.load_dataset("fit.nc")
    assert (saved.lat.units, saved.lon.units) == ("degrees_north", "degrees_east")


def test_cdo_reads_a_forecast_without_a_warning_and_keeps_its_leads(rain):
    assert main(["forecast", "rain.nc", "--lead=3", "--model=persistence", "--out=ahead.nc"]) == 0
    forecast = xr.load_dataset("ahead.nc").forecast
    assert forecast.lead.values.tolist() == [1, 2, 3]
    assert forecast.forecast_reference_time == np.datetime64("2001-01-01")
    run("cdo", "--silent", "fldmean", "ahead.nc", "mean.nc")
    mean = xr.load_dataset("mean.nc")
    assert mean.leadtime.values.tolist() == [1, 2, 3] and mean.origin == "2000-12"
    weighted = forecast.weighted(np.cos(np.radians(forecast.lat))).mean(["lat", "lon"])
    np.testing.assert_allclose(mean.forecast.squeeze(), weighted, atol=1e-4)
