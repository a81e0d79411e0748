"""A saved calibration and the latest months give what a run over the whole record gives."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

BASE = "--calibration 1951:1980"
LOAD, ROLL = "--load-calibration c.json", "--load-calibration c.json --save-calibration c.json"


@pytest.fixture
def cut(gauges, tmp_path):
    """Write some months of the rain and of a temperature that differs from year to year."""
    heat = pd.read_csv(tmp_path / "heat.csv").temperature.to_numpy()
    heat = pd.Series(heat + np.random.default_rng(0).normal(size=len(heat)), gauges.index)

    def write(first=None, last=None, rain=gauges):
        rain.loc[first:last].to_csv("r.csv")
        heat.loc[first:last].round(1).rename("temperature").to_csv("t.csv")

    return write


def values(ran):
    assert ran.status == 0, ran.err
    return ran.table.pivot(index="date", columns="site", values="value")


def agree(part, whole):
    np.testing.assert_allclose(part, whole.loc[part.index, part.columns], atol=2e-6)


@pytest.mark.parametrize(
    "options",
    [
        "spi --scale 24 --distribution pearson3",
        "ssfi --scale 1",
        "ssmi",
        "spei --scale 6 --sites s.csv",
        "pmdi --sites s.csv",
        "scpdsi --latitude 40 --awc 90 --real-time",
    ],
)
def test_month_after_month(drought, cut, options):
    Path("s.csv").write_text("site,latitude,longitude,awc\nA,40,0,100\nB,-20,0,\n")
    run = "index r.csv" + " --temperature t.csv" * ("--sites" in options or "--lat" in options)
    cut()
    whole = values(drought(f"{run} --index {options} {BASE}"))
    cut(None, "1989-12")
    agree(values(drought(f"{run} --index {options} {BASE} --save-calibration c.json")), whole)
    for months in [("1990-01",) * 2, ("1990-02",) * 2, ("1989-06", "1990-08"), ("1990-09", None)]:
        cut(*months)
        agree(values(drought(f"{run} {ROLL}")), whole)
    cut()
    agree(values(drought(f"{run} {LOAD}")), whole)
    json.loads(Path("c.json").read_text(), parse_constant=pytest.fail)


def test_a_gauge_that_its_files_do_not_name(drought, gauges):
    rain = gauges.A.rename("rain")
    rain.to_csv("all.csv"), rain[:-1].to_csv("old.csv"), rain[-1:].to_csv("new.csv")
    drought(f"index old.csv {BASE} --save-calibration c.json")
    ran = drought(f"index new.csv {LOAD}")
    assert ran.table.value.item() == drought(f"index all.csv {BASE}").table.value.iloc[-1]
    assert "new is taken to be old" in ran.err


def test_what_differs_is_refused_by_name(drought, cut, gauges):
    cut(None, "1989-12")
    heat = "--temperature t.csv"
    drought("index r.csv --scale 6 --save-calibration c.json")
    drought(f"index r.csv --index pdsi {heat} --latitude 40 --save-calibration p.json")
    cut("1990-01")
    palmer = "--load-calibration p.json"
    for options, words in {
        f"{LOAD} --scale 3": "scale 6, not 3",
        f"{LOAD} --index ssmi": "index spi, not ssmi",
        f"{LOAD} --zeros upper": "zeros centre, not upper",
        f"{LOAD} {BASE}": "calibration 1951-01:1989-12, not 1951-01:1980-12",
        f"{LOAD} --out c.json": "also an input",
        "--save-calibration r.csv": "also an input",
        "--save-calibration c.nc": "End c.nc in .json",
        "--load-calibration none.json": "no calibration file",
        f"{palmer} {heat} --latitude 30": "latitude 40, not 30",
        f"{palmer} {heat} --awc 100": "awc 177.8, not 100",
        f"{palmer} {heat} --real-time": "backtrack True, not False",
        f"{palmer} --pet pet.csv": "evapotranspiration temperature, not pet",
    }.items():
        assert words in drought(f"index r.csv {options}").refusal
    cut("1990-01", rain=gauges.rename(columns={"B": "Lamar"}))
    assert "no site Lamar" in drought(f"index r.csv {LOAD}").refusal


def test_a_damaged_or_later_file(drought, gauges):
    drought("index rain.csv --save-calibration c.json")
    text = Path("c.json").read_text()
    spoilt = [text[:-99], "", "[]", "{}", text.replace('"scale": 3', '"scale": 6')]
    for each in [*spoilt, text.replace('"rain": [', '"rain": [1'), text.replace("zero_s", "s")]:
        Path("c.json").write_text(each)
        assert "c.json is damaged" in drought(f"index rain.csv {LOAD}").refusal
    Path("c.json").write_text(text.replace('"version": 1', '"version": 2'))
    assert "format version 2" in drought(f"index rain.csv {LOAD}").refusal


@pytest.mark.parametrize("options", ["--scale 4", "--index pdsi --pet p.nc --awc 90 --real-time"])
def test_a_grid(drought, gauges, options):
    xr = pytest.importorskip("xarray")
    cells = np.stack([gauges.A, gauges.A * np.nan, gauges.B, gauges.B * 2], 1).reshape(-1, 2, 2)
    axes = {"time": gauges.index.to_timestamp().to_numpy(), "lat": [40.0, 41.0], "lon": [5.0, 6.0]}
    grid = xr.DataArray(cells, axes, name="precip", attrs={"units": "mm/month"})

    def run(part, line):
        part.to_netcdf("r.nc")
        xr.full_like(part, 45.0).rename("pet").to_netcdf("p.nc")
        return drought(f"index r.nc --out o.nc {line}")

    def result(part, line):
        ran = run(part, line)
        assert ran.status == 0, ran.err
        return next(each for each in xr.load_dataset("o.nc").values() if each.ndim == 3).values

    whole = result(grid, f"{options} {BASE}")
    saved = result(grid[:-3], f"{options} {BASE} --save-calibration c.nc")
    np.testing.assert_allclose(saved, whole[:-3], atol=1e-6)
    roll = "--load-calibration c.nc --save-calibration c.nc" + " --pet p.nc" * ("pet" in options)
    for at in (-3, -2, -1):
        np.testing.assert_allclose(result(grid[[at]], roll), whole[[at]], atol=1e-6)
    assert "another grid" in run(grid[-1:].assign_coords(lon=[7.0, 8.0]), roll).refusal
    assert "is NetCDF" in drought("index rain.csv --load-calibration c.nc").refusal
    Path("c.nc").write_bytes(Path("c.nc").read_bytes()[:5000])
    assert "c.nc is damaged" in run(grid[-1:], roll).refusal


def test_a_formula_of_fao_56_is_remembered(drought, gauges):
    def write(rain):
        rain.to_csv("r.csv")
        for name, value in {"tmin": 5.0, "tmax": 18.0, "wind": 3.0}.items():
            (value + rain.A / 200).rename(name).to_csv(f"{name}.csv")

    run, wind = "index r.csv --tmin tmin.csv --tmax tmax.csv", "--wind wind.csv"
    fit = f"{wind} --index spei --pet-method penman-monteith --latitude 40 --elevation 900 {BASE}"
    write(gauges)
    whole = values(drought(f"{run} {fit} --wind-height 10"))
    write(gauges[:-2])
    drought(f"{run} {fit} --wind-height 10 --save-calibration c.json")
    for latest in (gauges[-2:-1], gauges[-1:]):
        write(latest)
        agree(values(drought(f"{run} {wind} {ROLL}")), whole)
    assert "wind, not tmin, tmax" in drought(f"{run} {LOAD}").refusal
    assert "not hargreaves" in drought(f"{run} {LOAD} --pet-method hargreaves").refusal
    assert "elevation 900, not 5" in drought(f"{run} {wind} {LOAD} --elevation 5").refusal


def test_a_file_that_names_another_gauge_after_itself(drought, gauges):
    gauges.A[:-1].to_csv("A.csv"), gauges.B[-1:].to_csv("B.csv")
    drought("index A.csv --save-calibration c.json")
    assert "no site B" in drought(f"index B.csv {LOAD}").refusal


def test_units_that_were_converted_must_be_stated_again(drought, cut):
    run, units = "index r.csv --temperature t.csv", "--units tenths --temperature-units"
    cut(None, "1989-12")
    drought(f"{run} --index spei --latitude 40 {units} C --save-calibration c.json")
    (pd.read_csv("t.csv", index_col=0) * 1.8 + 32).to_csv("t.csv")
    drought(f"{run} --index spei --latitude 40 {units} F --save-calibration f.json")
    cut("1990-01", "1990-01")
    assert "saved with --units tenths" in drought(f"{run} {LOAD}").refusal
    assert drought(f"{run} {LOAD} --units mm").status == 0
    forgotten = drought(f"{run} --load-calibration f.json --units tenths")
    assert "saved with --temperature-units F" in forgotten.refusal


@pytest.mark.parametrize(
    ("formula", "files"),
    [("", "--temperature t.csv"), ("--pet-method hargreaves", "--tmin t.csv --tmax x.csv")],
)
def test_one_site_does_not_lend_its_weather_to_another(drought, gauges, formula, files):
    def write(rain, sites):
        rain.to_csv("r.csv")
        (5 + rain[sites] / 50).to_csv("t.csv"), (15 + rain / 50).to_csv("x.csv")

    run = f"index r.csv {files} {formula} --index spei --latitude 40"
    write(gauges[:-1], ["A", "B"])
    drought(f"{run} --save-calibration c.json")
    write(gauges[:-1], ["A"])
    drought(f"{run} --save-calibration shared.json")
    write(gauges[-1:], ["A"])
    assert "has none for B" in drought(f"{run} {LOAD}").refusal
    assert "has none for B" in drought(f"{run} {LOAD} --site B").refusal
    assert drought(f"{run} --load-calibration shared.json").status == 0


def test_a_code_in_one_month_is_doubted_as_in_the_whole_record(drought, gauges):
    gauges[:-1].to_csv("r.csv")
    drought("index r.csv --save-calibration c.json")
    gauges[-1:].to_csv("r.csv")
    assert "implausible" not in drought(f"index r.csv {LOAD}").err
    gauges.iloc[-1, 1] = 2999
    for record in (gauges[-1:], gauges):
        record.to_csv("r.csv")
        assert drought(f"index r.csv {LOAD}").err.count("B has implausible rain in 1990-12") == 1


def test_temperatures_that_are_absent_or_a_month_late(drought, cut, gauges):
    run = "index r.csv --temperature t.csv"
    fit = f"--index pdsi --real-time --latitude 40 {BASE}"
    cut()
    whole = values(drought(f"{run} {fit}"))
    cut(None, "1989-12")
    drought(f"{run} {fit} --save-calibration c.json")
    gauges["1990-01":"1990-01"].to_csv("r.csv")
    assert "fitted with --temperature" in drought(f"index r.csv {LOAD}").refusal
    assert "evapotranspiration ends in 1989-12" in drought(f"{run} {ROLL}").err
    cut("1990-02", "1990-02")
    assert "missing in 1990-01, and" in drought(f"{run} {LOAD}").refusal
    cut("1990-01", "1990-02")
    agree(values(drought(f"{run} {LOAD}")), whole)


def test_a_heading_without_the_optional_fields(drought, gauges):
    whole = values(drought("index rain.csv --save-calibration c.json"))
    fields = json.loads(Path("c.json").read_text())
    del fields["units"], fields["each_site"]
    Path("c.json").write_text(json.dumps(fields))
    agree(values(drought(f"index rain.csv {LOAD}")), whole)
