"""Each flag that carries data or chooses a method changes the result, or the user is told."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from drought_lib.cli import reading
from drought_lib.cli.main import parser

# Another value for each such flag.
OTHER = {
    "--index": "pdsi",
    "--scale": "5",
    "--distribution": "pearson3",
    "--method": "mle",
    "--zeros": "upper",
    "--bound": "1.2",
    "--calibration": "1951:1980",
    "--real-time": "",
    "--events": "",
    "--sites": "sites.csv",
    "--site": "B",
    "--units": "inches",
    "--missing": "12.5",
    "--pet": "other.csv",
    "--temperature": "other.csv",
    "--latitude": "-15",
    "--awc": "60",
    "--gaps": "normal",
    "--pet-method": "hargreaves",
    **dict.fromkeys(["--tmin", "--tmax", "--radiation", "--wind", "--humidity"], "other.csv"),
    "--elevation": "900",
    "--wind-height": "10",
    "--pet-units": "inches",
    **dict.fromkeys(["--temperature-units", "--tmin-units", "--tmax-units"], "F"),
    "--radiation-units": "W/m2",
    "--wind-units": "knots",
    "--humidity-units": "fraction",
    "--model": "persistence",
    "--lead": "2",
    "--test-from": "1988-01",
    "--refit": "6",
    "--window": "240",
    "--enso": "enso.csv",
    "--driver": "dipole=enso.csv",
    "--seasonal": "seasonal.csv",
    "--terciles": "60,30,10",
    "--season": "1991-01:1991-03",
}
# Where a result goes, and how the work is done.
DELIVERY = {"--help", "--out", "--plot", "--report", "--jobs", "--scheduler", "--seed"}
DELIVERY |= {"--save-calibration", "--load-calibration"}
AIR = "--tmin air.csv --tmax air.csv --latitude 40"
LINES = [
    "index rain.csv",
    "index rain.csv --index spei --pet air.csv",
    "index rain.csv --index z --temperature heat.csv --latitude 40",
    f"index rain.csv --index spei --pet-method penman-monteith {AIR} --elevation 5",
    "forecast rain.csv --lead 1",
    "backtest rain.csv --model climatology --test-from 1989-01",
]


@pytest.fixture
def files(drought, gauges):
    random, months = np.random.default_rng(0), gauges.index
    # Dry months, so that the rule for zeros matters, and a value to call missing.
    gauges.iloc[105:110], gauges.iloc[-3:], gauges.iloc[200:204] = 0, 0, 12.5
    gauges.to_csv("rain.csv")
    ranges = {"tmin": (0, 8), "tmax": (15, 30), "temperature": (8, 15), "pet": (20, 90)}
    ranges |= {"radiation": (5, 9), "wind": (1, 6), "humidity": (30, 70)}
    for name in ("air", "other"):
        values = {key: random.uniform(*ends, len(months)).round(1) for key, ends in ranges.items()}
        pd.DataFrame(values, months).to_csv(f"{name}.csv")
    pd.Series(random.normal(size=len(months)).round(2), months, name="nino34").to_csv("enso.csv")
    Path("sites.csv").write_text("site,latitude,longitude\nA,-15,1\nB,-15,1.2\n")
    seasons = [f"{year - 1}-12,{year}-01,{year}-03,60,30,10" for year in (1990, 1991)]
    Path("seasonal.csv").write_text("\n".join(["origin,start,end,below,normal,above", *seasons]))


def flags_of(command):
    """All but the flags that describe a file's layout, which the readers' tests cover."""
    options = parser()._subparsers._group_actions[0].choices[command]
    layout = argparse.ArgumentParser()
    reading.add_options(layout)
    own, reader = (
        {x.option_strings[-1] for x in each._actions if x.option_strings}
        for each in (options, layout)
    )
    reader |= {flag for flag in own if flag.endswith(("-header-row", "-date-columns"))}
    return own - (reader - set(OTHER))


@pytest.mark.parametrize("line", LINES)
def test_every_flag_changes_the_result_or_is_told(drought, files, line):
    def said(ran):
        return {each for each in ran.err.splitlines() if each.startswith(("warning:", "drought:"))}

    before, ignored = drought(line), []
    assert before.status == 0, before.err
    for flag in sorted(flags_of(line.split()[0]) - DELIVERY):
        words = line.split()
        if flag in words:
            del words[words.index(flag) : words.index(flag) + 2]
        value = "nothing" if flag.endswith("-column") else OTHER[flag]
        after = drought(f"{' '.join(words)} {flag} {value}")
        if after.out == before.out and said(after) <= said(before):
            ignored.append(flag)
    # Palmer's rule for gaps is ready for a gap, though this record has none.
    assert ignored == ["--gaps"] * ("--index z" in line)


def test_a_repeated_flag_is_told(drought, files):
    ran = drought("index rain.csv --scale 1 --scale 3 --scale 12")
    assert "so 1 is not used" in ran.err and "so 3 is not used" in ran.err
    assert ran.out == drought("index rain.csv --scale 12").out


def test_enso_that_ends_early_is_told(drought, files):
    Path("short.csv").write_text("".join(Path("enso.csv").read_text().splitlines(True)[:-1]))
    assert "enso has no value for 1990-12" in drought("forecast rain.csv --enso short.csv").err


@pytest.mark.parametrize("command", ["index", "forecast", "backtest --test-from 1980-01"])
def test_no_result_replaces_a_file_of_an_input_folder(drought, gauges, command):
    Path("gauges").mkdir()
    for site in gauges:
        gauges[site].to_csv(f"gauges/{site}.csv")
    Path("link.csv").symlink_to("gauges/B.csv")
    before = [each.read_bytes() for each in sorted(Path("gauges").iterdir())]
    for target in ("gauges/A.csv", "gauges/../gauges/B.csv", "link.csv"):
        assert "is also an input" in drought(f"{command} gauges --site A --out {target}").refusal
    assert [each.read_bytes() for each in sorted(Path("gauges").iterdir())] == before


@pytest.mark.parametrize("command", ["scorecard", "monsoon", "benchmark"])
def test_no_result_replaces_a_downloaded_record(drought, monkeypatch, tmp_path, command):
    monkeypatch.setenv("DROUGHT_DATA_DIR", str(tmp_path))
    Path("nina34.anom.data").write_text("kept")
    assert "is also an input" in drought(f"{command} --out nina34.anom.data").refusal


@pytest.mark.parametrize("flag", ["--bound", "--latitude", "--awc", "--min-coverage"])
def test_nan_is_not_a_number(drought, capsys, flag):
    with pytest.raises(SystemExit):
        drought(f"index rain.csv {flag} nan")
    assert f"{flag}: must be a number" in capsys.readouterr().err


def test_the_help_names_the_default_model(drought):
    options = parser()._subparsers._group_actions[0].choices["forecast"]
    assert f"default: {options.get_default('model')}." in " ".join(options.format_help().split())


def test_a_river_index_of_a_file_of_rain(drought, gauges):
    gauges.A.rename("precipitation (mm)").to_csv("p.csv")
    ran = drought("index p.csv --index ssfi")
    assert ran.status == 2 or "warning:" in ran.err
