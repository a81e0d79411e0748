"""Folders and zip archives: their limits, their damage, and the months that they do not mention."""

import json
import struct
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.errors import InputError
from drought_lib.records import collection
from drought_lib.records.reading import limits

METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


def gauges(year, sites=1, name="A"):
    heading = ",".join(f"{name}{each}" for each in range(sites))
    return f"date,{heading}\n" + "".join(f"{year}-0{m}{f',{m}.5' * sites}\n" for m in (1, 2, 3))


@pytest.fixture
def pack(tmp_path):
    """Write texts as a folder, or as a zip archive by some method."""

    def pack(texts, method=zipfile.ZIP_DEFLATED):
        files = {f"{number:03}.csv": text for number, text in enumerate(texts)}
        if method is None:
            for name, text in files.items():
                (tmp_path / name).write_text(text)
            return tmp_path
        with zipfile.ZipFile(tmp_path / "all.zip", "w", method) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return tmp_path / "all.zip"

    return pack


@pytest.mark.parametrize("method", [None, zipfile.ZIP_DEFLATED])
@pytest.mark.parametrize(
    ("lowered", "message", "files_read"),
    [
        ({}, r"1500-01 \(000.csv\) to 2100-03 \(006.csv\).*500 years", 7),
        ({"SITES": 25}, "more than 25 sites", 3),
        ({"CELLS": 20_000}, "more than 20,000 months at all sites", 2),
        ({"SITES": 8}, "more than 8 files", 0),
        ({"COLLECTION_BYTES": 1000}, "more than 1,000 bytes in all", 0),
    ],
)
def test_reading_stops_at_the_file_that_passes_a_limit(
    pack, monkeypatch, method, lowered, message, files_read
):
    years = [1500, 1600, 1700, 1800, 1900, 1950, 2100, 2200, 2300]
    source, seen, read = (
        pack([gauges(y, 10) for y in years], method),
        [],
        collection.read_with_blanks,
    )
    monkeypatch.setattr(collection, "read_with_blanks", lambda *a: seen.append(a) or read(*a))
    for name, value in lowered.items():
        monkeypatch.setattr(limits, name, value)
    with pytest.raises(InputError, match=message):
        dl.read(source)
    assert len(seen) == files_read


@pytest.mark.parametrize("method", METHODS)
def test_a_damaged_member_is_one_error(pack, method):
    path = pack([gauges(2000, 50)], method)
    assert dl.read(path).shape == (3, 50)
    whole = path.read_bytes()
    for at in range(45, 105, 10):
        path.write_bytes(whole[:at] + b"\xff" * 9 + whole[at + 9 :])
        with pytest.raises(InputError, match=r"^all\.zip cannot be unpacked"):
            dl.read(path)


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_member_that_understates_its_size_is_not_unpacked(pack, method):
    path = pack(["0" * 30_000_000], method)
    path.write_bytes(path.read_bytes().replace(*(struct.pack("<I", n) for n in (30_000_000, 99))))
    read = dl.read
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="cannot be unpacked"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_the_advice_for_a_folder_of_yearly_grids_joins_them(tmp_path, monkeypatch):
    xarray = pytest.importorskip("xarray")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "FOLDER").mkdir()
    axes = {"time": pd.date_range("2001", periods=36, freq="MS"), "lat": [1.0, 2], "lon": [3.0, 4]}
    rain = xarray.DataArray(np.arange(144.0).reshape(36, 2, 2), axes, name="precip")
    for year, part in rain.groupby("time.year"):
        part.to_netcdf(f"FOLDER/{year}.nc")
    with pytest.raises(InputError, match="2001.nc, 2002.nc, 2003.nc are grids") as error:
        dl.read("FOLDER")
    exec("import glob, xarray\n" + str(error.value).rpartition("xarray: ")[2], {})
    xarray.testing.assert_equal(xarray.load_dataarray("joined.nc"), rain)


def test_absent_months_are_told_from_empty_ones(pack):
    folder = pack(
        [
            "date,A\n2000-02,1\n2000-05,\n2000-07,3\n2000-08,\n",
            "site,date,rain\nB,2000-01,1\nB,2000-10,2\nC,2000-03,4\n",
        ],
        None,
    )
    assert json.loads(dl.read(folder).attrs["reading"]["absent"]) == {
        "A": [["2000-01"] * 2, ["2000-03", "2000-04"], ["2000-06"] * 2, ["2000-09", "2000-10"]],
        "B": [["2000-02", "2000-09"]],
        "C": [["2000-01", "2000-02"], ["2000-04", "2000-10"]],
    }


@pytest.mark.filterwarnings("ignore::drought_lib.errors.RecordWarning")
@pytest.mark.parametrize("whole_folder", [False, True])
def test_only_an_empty_cell_withdraws_a_saved_month(synthetic_rain, tmp_path, whole_folder):
    rain, saved = synthetic_rain().to_frame("A"), tmp_path / "saved.json"
    settings = {"scale": 12, "calibration": ("1951-01", "1980-12")}
    dl.spi(rain[:"1990-10"], **settings, save_calibration=saved)
    (file := tmp_path / "new" / "rain.csv").parent.mkdir()
    rain.loc["1990-03"], rain.loc["1990-11"] = 11.0, 22.0
    for row, expected in [("", dl.spi(rain, **settings).A["1990-11"]), ("1990-06,\n", np.nan)]:
        file.write_text(f"date,A\n1990-03,11\n{row}1990-11,22\n")
        latest = dl.spi(dl.read(file.parent if whole_folder else file), load_calibration=saved)
        np.testing.assert_allclose(latest.A["1990-11"], expected)
        assert np.isnan(expected) == bool(row)


@pytest.mark.parametrize(
    "dates",
    [
        pd.date_range("1980", periods=480, freq="MS", tz="Europe/London").tz_convert("UTC"),
        pd.date_range("1980", periods=480, freq="28D"),
        pd.date_range("1980", periods=480, freq="30D"),
    ],
)
def test_two_stamps_in_a_month_are_one_error(dates):
    with pytest.raises(InputError, match="are in one month, but most months have one value"):
        dl.spi(pd.Series(np.arange(480.0), dates))
