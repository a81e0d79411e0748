"""What a monthly update may not do to a saved calibration without saying so."""

import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drought_lib as dl
from drought_lib.errors import InputError, RecordWarning

BASE, YEARS = "--calibration 1951:1980", (1951, 1980)
SAVE, LOAD = "--save-calibration c.json", "--load-calibration c.json"
ROLL = f"{LOAD} {SAVE}"
FILES = {"load_calibration": "c.json", "save_calibration": "c.json"}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and limits")


def send(drought, *rows, heading="date,A,B", options=ROLL):
    Path("new.csv").write_text("\n".join([heading, *rows]) + "\n")
    return drought(f"index new.csv {options}")


def kept(site="A"):
    found = json.loads(Path("c.json").read_text())["sites"]
    site = next(each for each in found if each["site"] == site)
    months = pd.period_range(end=site["last"], periods=len(site["rain"]), freq="M")
    return pd.Series(site["rain"], months)


@pytest.fixture
def saved(drought, gauges):
    """SPI-6 of both gauges, saved in October 1990."""
    gauges[:"1990-10"].to_csv("old.csv")
    assert drought(f"index old.csv --scale 6 {BASE} {SAVE}").status == 0
    return Path("c.json").read_bytes()


def test_a_correction_with_a_new_month_keeps_the_months_between(drought, gauges, saved):
    ran = send(drought, "1990-03,20,21", "1990-11,30,31")
    assert f"of 1990-03 was {gauges.A['1990-03']:g} and is now 20" in ran.err
    assert kept()["1990-03":].tolist() == [20, *gauges.A["1990-04":"1990-10"], 30]


@pytest.mark.parametrize("date", ["2090-11", "1991-11", "1999-11"])
def test_a_mistyped_future_year_is_refused(drought, saved, date):
    assert f"leaps from 1990-10 to {date}" in send(drought, f"{date},30,30").refusal
    assert Path("c.json").read_bytes() == saved


def test_a_long_gap_that_is_real_can_be_given_as_advised(drought, saved):
    assert "give those months too, as missing" in send(drought, "1992-01,30,30").refusal
    empty = [f"{month},," for month in pd.period_range("1990-11", "1991-12", freq="M")]
    assert send(drought, *empty, "1992-01,30,30").status == 0
    assert kept().index[-1] == pd.Period("1992-01") and kept()["1990-11":].count() == 1


def test_a_mistyped_past_year_is_told_and_can_be_undone(drought, gauges, saved):
    old = gauges.A["1989-11"]
    said = send(drought, "1989-11,39", heading="date,A").err
    assert f"of 1989-11 was {old:g} and is now 39" in said and "give the old value" in said
    send(drought, f"1989-11,{old}", heading="date,A")
    assert Path("c.json").read_bytes() == saved
    assert "up to 1960-11 are not saved" in send(drought, "1960-11,39", heading="date,A").err
    send(drought, "1890-11,39", heading="date,A")
    assert Path("c.json").read_bytes() == saved


def test_one_gauge_s_correction_in_a_wide_file_leaves_the_others(drought, synthetic_rain):
    rain = pd.DataFrame({f"g{k}": synthetic_rain(seed=k) for k in range(25)})
    dl.spi(rain[:-1], 12, calibration=YEARS, save_calibration="c.json")
    rain.iloc[-6, 0] += 5
    sent = rain.iloc[[-6, -1]].copy()
    sent.iloc[0, 1:] = np.nan
    with pytest.warns(RecordWarning, match="g1 keeps its values for 1990-07"):
        latest = dl.spi(sent, **FILES)
    np.testing.assert_allclose(latest.iloc[-1], dl.spi(rain, 12, calibration=YEARS).iloc[-1])
    with pytest.warns(
        RecordWarning, match=f"g24: the kept rain of 1990-12 was {sent.iloc[1, 24]:.7g}"
    ):
        dl.spi(sent[-1:] + 1, **FILES)


def test_a_bad_value_is_withdrawn_as_advised(drought, saved):
    assert "give that month again as missing" in send(drought, "1990-11,999,10").err
    ran = send(drought, "1990-11,,10")
    assert "of 1990-11 was 999 and is withdrawn" in ran.err
    assert ran.table.value.isna().tolist() == [True, False]
    assert 999 not in kept().to_numpy() and kept("B")["1990-11"] == 10


def test_units_from_a_heading_are_remembered(drought, gauges):
    inches = (gauges.A / 25.4).round(3)
    inches[:-1].rename("A (inches)").to_csv("old.csv")
    drought(f"index old.csv --scale 1 {BASE} {SAVE}")
    row, whole = f"1990-12,{inches.iloc[-1]}", dl.spi(inches, 1, units="inches", calibration=YEARS)
    assert "Give --units in" in send(drought, row, heading="date,A").refusal
    for heading, option in [("date,A", "--units inches"), ("date,A (inches)", "")]:
        ran = send(drought, row, heading=heading, options=f"{LOAD} {option}")
        assert ran.table.value.item() == pytest.approx(whole.iloc[-1], abs=1e-5)


def test_an_array_s_units_are_remembered(drought, gauges):
    array = (gauges.A / 25.4).to_timestamp().to_xarray().assign_attrs(units="inches")
    dl.spi(array[:-1], 1, calibration=YEARS, save_calibration="c.json")
    with pytest.raises(InputError, match="must be stated"):
        dl.spi(array[-1:].drop_attrs(), **FILES)
    whole = dl.spi(gauges.A, 1, calibration=YEARS)
    assert dl.spi(array[-1:], **FILES).item() == pytest.approx(whole.iloc[-1])


@pytest.mark.parametrize("day", ["1990-11-01", "1990-11-17", "1990-11-30"])
def test_one_day_of_a_daily_feed_is_not_a_month(drought, day):
    dates = pd.date_range("1951-01-01", "1990-11-30", name="date")
    days = pd.Series(np.random.default_rng(0).gamma(0.3, 6, len(dates)).round(1), dates, name="A")
    days[:"1990-10"].to_csv("old.csv")
    drought(f"index old.csv {BASE} {SAVE}")
    before, total = Path("c.json").read_bytes(), days["1990-11"].sum()
    assert "date it without a day" in send(drought, f"{day},2", heading="date,A").refusal
    with pytest.raises(InputError, match="Give the whole month"):
        dl.spi(days[[day]], **FILES)
    assert Path("c.json").read_bytes() == before
    ran = send(drought, f"1990-11,{total:.1f}", heading="date,A")
    whole = dl.spi(days, calibration=YEARS)
    assert ran.table.value.item() == pytest.approx(whole.iloc[-1], abs=1e-5)


def test_one_day_of_a_daily_grid_is_not_a_month_but_a_resampled_one_is(drought):
    axes = {"time": pd.date_range("1961-01-01", "1990-12-31"), "lat": [1.0, 2.0], "lon": [0.0]}
    values = np.random.default_rng(0).gamma(0.3, 6, (len(axes["time"]), 2, 1))
    days = xr.DataArray(values, axes, name="precip", attrs={"units": "mm"})
    dl.spi(days[:-31], calibration=(1961, 1980), save_calibration="c.nc")
    whole = dl.spi(days, calibration=(1961, 1980))[-1]
    line = "index new.nc --load-calibration c.nc --out index.nc"
    days[-31:-30].to_netcdf("new.nc")
    assert "add /month to its units" in drought(line).refusal
    total = days[-31:].resample(time="MS").sum()
    np.testing.assert_allclose(dl.spi(total, load_calibration="c.nc")[0], whole)
    total.assign_attrs(units="mm/month").to_netcdf("new.nc")
    assert drought(line).status == 0
    np.testing.assert_allclose(xr.load_dataset("index.nc").spi[0], whole, atol=1e-5)


def command(line, prelude=""):
    code = f"import sys; from drought_lib.cli.main import main; {prelude}sys.exit(main())"
    arguments = [sys.executable, "-c", code, *line.split()]
    return subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_two_runs_at_once_both_land(saved):
    # Each waits between its reading and its writing, so that the two must overlap.
    slow = "import time, drought_lib.door.calibrations as c; w = c.write_json; "
    slow += "c.write_json = lambda *a: (time.sleep(2), w(*a)); "
    for site in "AB":
        Path(f"{site}.csv").write_text(f"date,{site}\n1990-11,30\n")
    runs = [command(f"index {site}.csv {ROLL}", slow) for site in "AB"]
    assert [(run.communicate(), run.returncode)[1] for run in runs] == [0, 0]
    assert [kept(site)["1990-11"] for site in "AB"] == [30, 30]


@posix
@pytest.mark.parametrize("mode", [0o600, 0o444, 0o664])
def test_permissions_are_kept(drought, saved, mode):
    Path("c.json").chmod(mode)
    assert send(drought, "1990-11,30,30").status == 0
    assert stat.S_IMODE(Path("c.json").stat().st_mode) == mode


@posix
def test_a_full_disk_is_one_message(drought, gauges):
    axes = {"time": gauges.index.to_timestamp().to_numpy(), "lat": [1.0, 2.0], "lon": [0.0]}
    grid = xr.DataArray(gauges.to_numpy()[..., None], axes, name="pr", attrs={"units": "mm"})
    grid.to_netcdf("rain.nc")
    drought("index rain.nc --save-calibration c.nc")
    before = Path("c.nc").read_bytes()
    full = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (9000, 9000)); "
    run = command("index rain.nc --scale 6 --save-calibration c.nc", full)
    said = run.communicate()[1]
    assert run.returncode == 2 and "Traceback" not in said and "c.nc" in said.splitlines()[-1]
    assert Path("c.nc").read_bytes() == before


@pytest.mark.parametrize(
    "edit", [{"units": "mm"}, {"settings": []}, {"calibration": "1951"}, {"daily": 1}, {"index": 3}]
)
def test_an_edited_heading_is_one_message(drought, saved, edit):
    Path("c.json").write_text(json.dumps(json.loads(saved) | edit))
    assert "c.json" in send(drought, "1990-11,30,30").refusal


def test_the_calibration_waits_for_the_other_results(drought, saved):
    assert send(drought, "1990-11,30,30", options=f"{ROLL} --plot no/such.png").status == 2
    assert Path("c.json").read_bytes() == saved


def test_a_file_of_data_is_not_replaced_by_a_calibration(drought, gauges):
    with pytest.raises(InputError, match="is not a calibration"):
        dl.spi(gauges, save_calibration="rain.csv")


def test_a_change_inside_the_calibration_period_says_that_the_fit_stays(drought, gauges):
    dl.spi(gauges, save_calibration="c.json")
    with pytest.warns(RecordWarning, match="The fit stays as it was"):
        dl.spi(gauges[-1:] + 1, **FILES)


def test_an_update_is_drawn_with_the_kept_months_and_places(drought, gauges, monkeypatch):
    from drought_lib.cli import pictures

    Path("s.csv").write_text("site,latitude,longitude\nA,40,1\nB,41,2\n")
    gauges[:-1].to_csv("old.csv"), gauges[-1:].to_csv("new.csv")
    drought(f"index old.csv {BASE} --sites s.csv {SAVE}")
    drawn = []
    monkeypatch.setattr(pictures, "save_index", lambda *given: drawn.extend(given))
    drought(f"index new.csv {LOAD} --plot new.png")
    np.testing.assert_allclose(drawn[0][-120:], dl.spi(gauges, calibration=YEARS)[-120:])
    assert [(site.latitude, site.longitude) for site in drawn[3]] == [(40, 1), (41, 2)]
