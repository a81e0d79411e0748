"""A calibration that a release saved still opens, and carries on to the same values.

``calibrations/`` has one of each kind, which 5068765 fitted to the synthetic weather below, and
the values that it gave for the next three months. Run as a program, this writes such a folder
with the library that Python imports.
"""

import contextlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.cli.main import main

SAVED = Path(__file__).parent / "calibrations"
MONTHS = pd.period_range("1961-01", "1992-09", freq="M", name="date")
FITTED, NEXT, WHOLE = slice(None, -3), [slice(-3, -2), slice(-2, None)], slice(None)
PERIOD = ("1961-01", "1990-12")
LATITUDE = 38.0
PENMAN_MONTEITH = {"method": "penman-monteith", "elevation": 900, "wind_height": 10}

HEAT = "--temperature temperature.csv"
EXTREMES = "--tmin tmin.csv --tmax tmax.csv"
AIR = "--wind wind.csv --humidity humidity.csv --radiation radiation.csv"
# For each file: what every month's command names, and the settings that only the first one gives.
COMMANDS = {
    "spi.json": ("rain.csv", "--scale 6"),
    "spi_pearson3.json": ("rain.csv", "--distribution pearson3 --zeros upper --bound 2.5"),
    "spi_mle.json": ("rain.csv", "--scale 1 --method mle"),
    "spi_inches.json": ("inches.csv --units inches", ""),
    "spi_unnamed.json": ("unnamed.csv", ""),
    "ssfi.json": ("flow.csv", "--index ssfi"),
    "ssmi.json": ("soil.csv", "--index ssmi"),
    "spei_pet.json": ("rain.csv --pet pet.csv", "--index spei"),
    "spei_temperature.json": (f"rain.csv {HEAT}", "--index spei --latitude 38"),
    "spei_fahrenheit.json": (
        "rain.csv --temperature fahrenheit.csv --temperature-units F",
        "--index spei --latitude 38",
    ),
    "spei_hargreaves.json": (
        f"rain.csv {EXTREMES}",
        "--index spei --pet-method hargreaves --latitude 38",
    ),
    "spei_penman_monteith.json": (
        f"rain.csv {EXTREMES} {AIR}",
        "--index spei --pet-method penman-monteith --latitude 38 --elevation 900 --wind-height 10",
    ),
    **{
        f"{kind}.json": ("rain.csv --pet pet.csv", f"--index {kind} --awc 120")
        for kind in ("pdsi", "phdi", "pmdi", "z", "scpdsi")
    },
    "pdsi_real_time.json": ("rain.csv --pet pet.csv --real-time", "--index pdsi"),
    "pdsi_sites.json": (f"rain.csv {HEAT}", "--index pdsi --sites sites.csv"),
    "pdsi_gaps.json": ("gappy.csv --pet pet.csv", "--index pdsi --gaps normal"),
    "grid_spi.nc": ("rain.nc", "--scale 6"),
    "grid_spei.nc": ("rain.nc --temperature temperature.nc", "--index spei"),
    "grid_pdsi.nc": ("rain.nc --pet pet.nc", "--index pdsi"),
}
# The same for Python: the function, the record that each keyword takes, and the settings.
CALLS = {
    "python_spi.json": ("spi", {"rain": "rain"}, {"scale": 12, "method": "l-moments"}),
    "python_spi_inches.json": ("spi", {"rain": "inches"}, {}),
    "python_spei_pet.json": ("spei", {"rain": "rain", "pet": "pet"}, {"distribution": "pearson3"}),
    "python_spei_temperature.json": (
        "spei",
        {"rain": "rain", "temperature": "temperature"},
        {"latitude": LATITUDE},
    ),
    "python_pdsi.json": (
        "pdsi",
        {"rain": "gappy", "temperature": "temperature"},
        {"latitude": LATITUDE, "awc": 150, "gaps": "normal"},
    ),
    "python_scpdsi.json": ("pdsi", {"rain": "rain", "pet": "pet"}, {"kind": "scpdsi"}),
}


def weather():
    """Two synthetic gauges. ``RandomState`` promises the same numbers in every NumPy."""
    random, shape = np.random.RandomState(4), (len(MONTHS), 2)
    season = np.sin(2 * np.pi * (MONTHS.month.to_numpy()[:, None] - 4) / 12)

    def around(mean, swing, spread):
        return (mean + swing * season + random.uniform(-spread, spread, shape)).round(1)

    rain = np.maximum(random.gamma(2, 30 - 12 * season, shape) - 10, 0).round(1)
    heat = around(13, 9, 2)
    records = {
        "rain": rain,
        "inches": (rain / 25.4).round(2),
        "gappy": np.where((MONTHS == "1992-05")[:, None], np.nan, rain),
        "flow": random.gamma(1.5, 2, shape).round(2),
        "soil": around(200, -40, 60),
        "pet": around(65, 45, 10),
        "temperature": heat,
        "fahrenheit": (1.8 * heat + 32).round(2),
        "tmin": around(6, 8, 2),
        "tmax": around(20, 10, 2),
        "wind": around(3, 0, 1),
        "humidity": around(60, -10, 8),
        "radiation": around(16, 7, 1),
    }
    tables = {name: pd.DataFrame(each, MONTHS, ["A", "B"]) for name, each in records.items()}
    return tables | {"unnamed": tables["rain"].A.rename("rain")}


WEATHER = weather()


def write(file, months):
    """One of the records, as a table or as a grid of two cells."""
    name, _, kind = file.partition(".")
    if name == "sites":
        Path(file).write_text("site,latitude,longitude,awc\nA,38,-103,100\nB,41,-104,200\n")
    elif kind == "csv":
        WEATHER[name][months].to_csv(file)
    else:
        xr, table = pytest.importorskip("xarray"), WEATHER[name][months]
        axes = {"time": table.index.to_timestamp().to_numpy(), "lat": [38.0, 41.0], "lon": [10.0]}
        units = {"units": "degC" if name == "temperature" else "mm/month"}
        xr.DataArray(table.to_numpy()[..., None], axes, name=name, attrs=units).to_netcdf(file)


def by_command(line, months, *, load=None, save=None):
    """The values of ``drought index`` for these months, with a column for each site."""
    words = line.split()
    for file in (word for word in words if word.endswith((".csv", ".nc"))):
        write(file, months)
    words += ["--load-calibration", load] if load else ["--calibration", ":".join(PERIOD)]
    words += ["--save-calibration", save] if save else []
    out = "out" + Path(words[0]).suffix
    assert main(["index", *words, "--out", out]) == 0
    if out == "out.csv":
        return pd.read_csv(out).pivot(index="date", columns="site", values="value").to_numpy()
    grid = pytest.importorskip("xarray").load_dataset(out)
    (values,) = (each for each in grid.data_vars.values() if "lat" in each.dims)
    return values.to_numpy()[..., 0]


def in_python(file, months):
    """What a file stands for, as a user of Python would hold it. ``dl.spei`` takes °C alone."""
    name, _, kind = file.replace("fahrenheit", "temperature").partition(".")
    if kind == "nc":
        write(file, months)
        return pytest.importorskip("xarray").load_dataarray(file)
    return WEATHER[name][months].rename(name) if name == "unnamed" else WEATHER[name][months]


def by_call(function, records, months, *, load=None, save=None, **settings):
    given = {keyword: in_python(file, months) for keyword, file in records.items()}
    given |= {"units": "inches"} if "inches" in records["rain"] else {}
    given |= {"load_calibration": load} if load else {"calibration": PERIOD}
    if "tmin" in given:
        # The month before sets the heat that goes into the soil.
        longer = slice(months.start - 1, months.stop)
        air = {name: WEATHER[name][longer] for name in records if name != "rain"}
        formula = PENMAN_MONTEITH if "wind" in air else {"method": "hargreaves"}
        given = {keyword: each for keyword, each in given.items() if keyword not in air}
        given["pet"] = dl.pet(latitude=LATITUDE, **air, **formula)[1:]
    values = getattr(dl, function)(**given, **settings, save_calibration=save)
    return values.to_numpy().reshape(len(values), -1)


def whole_run(name, months, save=None):
    if name in COMMANDS:
        return by_command(" ".join(COMMANDS[name]), months, save=save)
    function, records, settings = CALLS[name]
    return by_call(function, records, months, save=save, **settings)


def carried_on(name, way):
    """The next month, and then two more, each time loading and saving the file."""
    return np.vstack([way(months, load=name, save=name) for months in NEXT])


def command_for(name):
    if name in COMMANDS:
        line = COMMANDS[name][0]
    else:
        function, records, _ = CALLS[name]
        line = " ".join(f"--{k} {v}.csv" for k, v in records.items()).removeprefix("--rain ")
        line += " --units inches" * ("inches" in line) + " --real-time" * (function == "pdsi")
    return lambda months, **files: by_command(line, months, **files)


def call_for(name):
    """The same in Python, or None for the SSFI and SSMI, which the release's Python lacked."""
    settings = {}
    if name in CALLS:
        function, records, _ = CALLS[name]
    elif name.startswith("ss"):
        return None
    else:
        words = ["--rain", *COMMANDS[name][0].split()]
        pairs = zip(words, words[1:], strict=False)
        records = {k[2:]: v for k, v in pairs if v.endswith((".csv", ".nc"))}
        function = next((each for each in ("spi", "spei") if each in name), "pdsi")
        settings = {"backtrack": "--real-time" not in words} if function == "pdsi" else {}
    return lambda months, **files: by_call(function, records, months, **files, **settings)


WAYS = [
    pytest.param(name, way, id=f"{name}-{route}")
    for name in [*COMMANDS, *CALLS]
    for route, way in [("command", command_for(name)), ("python", call_for(name))]
    if way
]


@pytest.mark.parametrize(("name", "way"), WAYS)
def test_it_carries_on_to_the_values_of_its_release_and_of_a_whole_run(
    name, way, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAVED / name, name)
    values = carried_on(name, way)
    released = json.loads((SAVED / "values.json").read_text())[name]
    np.testing.assert_allclose(values, released, atol=1e-4)
    # Backtracking rewrites earlier months, so each is compared as it stood.
    whole = [whole_run(name, slice(None, -2))[-1:], whole_run(name, WHOLE)[-2:]]
    np.testing.assert_allclose(values, np.vstack(whole), atol=1e-4)


if __name__ == "__main__":
    folder, lines = Path(sys.argv[1]).resolve(), []
    folder.mkdir()
    for name in [*COMMANDS, *CALLS]:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            whole_run(name, FITTED, save=name)
            shutil.copy(name, folder)
            values = carried_on(name, (command_for if name in COMMANDS else call_for)(name))
        text = json.dumps(values.astype(float).round(6).tolist(), allow_nan=False)
        lines.append(f'"{name}": {text}')
    (folder / "values.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
