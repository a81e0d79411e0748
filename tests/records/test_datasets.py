import shutil

import pandas as pd
import pytest

from drought_lib.errors import InputError, RecordWarning
from drought_lib.records.datasets import DATASETS, load

BUNDLED = ["colorado", "front-range", "held-out", "rio-grande", "plains", "tamaulipas"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", DATASETS)
def test_every_dataset_is_monthly_rain_in_millimetres(name, request):
    if name not in BUNDLED:
        request.getfixturevalue("regions_data")
    rain = load(name).rain
    assert rain.index.equals(pd.period_range(rain.index[0], rain.index[-1]))
    assert len(rain) >= 300 and rain.min().min() >= 0
    assert (12 * rain.mean()).between(150, 1600).all()


def test_jondhra_has_the_mean_flow_of_the_study(regions_data):
    assert load("mahanadi").flow.Jondhra.mean() == pytest.approx(272, rel=0.06)


def test_filling_keeps_what_was_reported():
    dataset = load("colorado")
    filled = dataset.filled().rain
    assert dataset.rain.isna().any(axis=None) and filled.notna().all(axis=None)
    pd.testing.assert_frame_equal(filled.where(dataset.rain.notna()), dataset.rain)


def test_a_file_with_its_temperature(tmp_path):
    (tmp_path / "rain.csv").write_text("date,A,B\n1980-01,1,2\n1980-02,3,4\n")
    (tmp_path / "heat.csv").write_text("date,temperature (°F)\n1980-01,32\n1980-02,50\n", "utf-8")
    files = {"temperature": str(tmp_path / "heat.csv")}
    site = load(tmp_path / "rain.csv", site="B", units="cm", latitude=40, **files).site()
    assert (site.name, site.latitude) == ("B", 40)
    assert site.rain.tolist() == [20, 40] and site.temperature.tolist() == [0, 10]


def test_unknown_names_get_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'colorado'"):
        load("colorad")
    with pytest.raises(InputError, match="Did you mean 'Durango'"):
        load("colorado", site="Durang")


def gauges(path, *names):
    """Two months, in which the first gauge has 10 mm, the second 20 mm, and so on."""
    rain = {name: 10.0 * (at + 1) for at, name in enumerate(names)}
    pd.DataFrame(rain, pd.Index(["2000-01", "2000-02"], name="date")).to_csv(path)
    return path


@pytest.mark.parametrize(
    ("number", "code"), [(411, "0411"), (0, "000"), (41.1, "41.10"), (63471, "63471")]
)
def test_a_number_stands_for_the_code_that_equals_it(tmp_path, number, code):
    file = gauges(tmp_path / "rain.csv", "Lamar", "0410", code)
    for site in (load(file, site=number).site(), load(file).site(number)):
        assert (site.name, site.rain.tolist()) == (code, [30, 30])


def test_a_number_that_suits_two_codes_or_none_is_refused(tmp_path):
    file = gauges(tmp_path / "rain.csv", "Lamar", "411", "0411")
    with pytest.raises(InputError, match="'411' or '0411'.* -r"):
        load(file, site=411)
    assert load(file, site="0411").site().rain.tolist() == [30, 30]
    with pytest.raises(InputError, match="Unknown site 0"):
        load(file, site=0)


@pytest.mark.parametrize("packed", [False, True])
def test_a_folder_or_a_zip_is_a_dataset(tmp_path, packed):
    (folder := tmp_path / "basin").mkdir()
    gauges(folder / "north.csv", "A")
    gauges(folder / "south.csv", "B", "C")
    source = shutil.make_archive(str(folder), "zip", folder) if packed else folder
    dataset = load(source, site="C", units="cm", pet=source)
    assert dataset.rain.iloc[0].to_dict() == {"C": 200, "A": 100, "B": 100}
    assert dataset.site().pet.tolist() == [20, 20]


@pytest.mark.parametrize("given", [{"units": "inches"}, {"read_options": {"sites": ["Lamar"]}}])
def test_options_for_a_file_are_not_taken_in_silence_for_a_dataset(given):
    with pytest.warns(RecordWarning, match=f"Not used: {next(iter(given))}"):
        assert load("tamaulipas", **given).rain.equals(load("tamaulipas").rain)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"units": "cm", "read_options": {"units": "mm"}}, "Give only one"),
        ({"read_options": {"unit": "cm"}}, "Did you mean 'units'"),
        ({"flow": pd.Series([1.0, 2.0])}, "flow is the name of a file"),
    ],
)
def test_options_that_cannot_be_used_are_refused(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        load(gauges(tmp_path / "rain.csv", "A"), **given)
