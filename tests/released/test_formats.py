"""What a release wrote keeps its columns, and the files that its users wrote are still read.

``formats.json`` has the layouts of 5068765, and this prints them when it is run as a program.
``parameters/`` has each release's defaults and its regions edition, as parameter files.
"""

import contextlib
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import drought_lib as dl
from drought_lib.build.chapters import read_chapters
from drought_lib.build.settings import edition_runs
from drought_lib.cli.main import main
from drought_lib.locations import SOURCES

HERE = Path(__file__).parent
COMMANDS = [
    "index rain.csv",
    "index rain.csv --events",
    "backtest rain.csv --test-from 1990-01",
    "backtest rain.csv --test-from 1990-01 --model persistence",
    "forecast rain.csv",
    "forecast rain.csv --index pmdi --pet pet.csv",
    "index rain.nc",
    "index rain.nc --index pdsi --pet pet.nc",
    "forecast rain.nc",
]
TABLES = {
    "world_test.stored_leaderboard": lambda: dl.world_test.stored_leaderboard().table,
    "world_test.stored_sites": lambda: dl.world_test.stored_sites(),
    "world_test.stored_droughts": lambda: dl.world_test.stored_droughts(),
    "records.world_places": lambda: dl.records.world_places(),
    "studies.stored_scorecard": lambda: dl.studies.stored_scorecard(),
    "studies.stored_monsoon": lambda: dl.studies.stored_monsoon(),
}


def written_by(line):
    """A result's columns; or a grid's variables, each with its axes."""
    rain = dl.dataset("plains").rain["1961":]
    grid = ".nc" in line
    pet = 0 * rain + 9 * rain.index.month.to_numpy()[:, None]
    for name, table in {"rain": rain, "pet": pet}.items():
        if grid:
            xr = pytest.importorskip("xarray")
            axes = {"time": rain.index.to_timestamp().to_numpy(), "lat": [38, 39], "lon": [1, 2]}
            values = np.tile(table.to_numpy()[..., None], (2, 2))
            xr.DataArray(values, axes, name=name, attrs={"units": "mm/month"}).to_netcdf(
                f"{name}.nc"
            )
        else:
            table.round(1).to_csv(f"{name}.csv")
    assert main([*line.split(), "--out", "out.nc" if grid else "out.csv"]) == 0
    if not grid:
        return list(pd.read_csv("out.csv"))
    variables = xr.load_dataset("out.nc").variables
    return [f"{name}({', '.join(each.dims)})" for name, each in variables.items()]


def columns_of(name):
    table = TABLES[name]()
    return [*filter(None, table.index.names), *table]


def released(name):
    return json.loads((HERE / "formats.json").read_text(encoding="utf-8"))[name]


@pytest.mark.parametrize("line", COMMANDS)
def test_a_result_keeps_its_layout(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    then, now = released(line), written_by(line)
    # A script may take a CSV's columns by their places, so a new one goes last.
    assert set(then) <= set(now) if ".nc" in line else now[: len(then)] == then


def test_the_scores_keep_their_places():
    scores = dl.backtest(dl.dataset("plains").rain, "persistence").scores()
    assert list(scores)[:6] == ["RMSE", "MAE", "r", "NSE", "skill", "PERS"]


@pytest.mark.parametrize("name", TABLES)
def test_a_stored_table_keeps_its_columns(name):
    assert set(released(name)) <= set(columns_of(name))


@pytest.mark.parametrize("path", sorted(HERE.glob("parameters/*.yml")), ids=lambda path: path.stem)
def test_a_parameter_file_still_sets_its_values(path):
    runs = {
        run.label: run for run in edition_runs(read_chapters(SOURCES), SOURCES, "bundled", path)
    }
    for chapter, values in yaml.safe_load(path.read_text(encoding="utf-8")).items():
        runs[chapter].check()
        assert {name: runs[chapter].values[name] for name in values} == values


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        layouts = {line: written_by(line) for line in COMMANDS}
    layouts |= {name: columns_of(name) for name in TABLES}
    lines = (f'"{name}": {json.dumps(each, ensure_ascii=False)}' for name, each in layouts.items())
    print("{", ",\n".join(lines), "}", sep="\n")
