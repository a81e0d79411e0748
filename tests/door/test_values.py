"""Values that are given in Python get the checks that a file's get."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drought_lib as dl
from drought_lib.errors import InputError, RecordWarning
from drought_lib.locations import DATA


def holding(record, value, month="1960-07"):
    return record.mask(record.index == month, value)


FORMS = {
    "series": lambda rain: rain,
    "table": lambda rain: rain.to_frame(),
    "array": lambda rain: rain.to_timestamp().to_xarray(),
    "array with units": lambda rain: rain.to_timestamp().to_xarray().assign_attrs(units="mm"),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("code", [999.9, 9999, 99999.9, 1e20, 9.969209968386869e36])
def test_a_code_is_a_gap_as_in_a_file(rain, form, code, tmp_path):
    coded = holding(rain, code)
    coded.to_csv(tmp_path / "rain.csv")
    with pytest.warns(RecordWarning, match="1960-07"):
        found = np.ravel(dl.spi(form(coded)))
    np.testing.assert_allclose(found, np.ravel(dl.spi(dl.read(tmp_path / "rain.csv"))), atol=1e-9)


@pytest.mark.parametrize("code", [-9.99, -99.99, -9999, 9999])
@pytest.mark.parametrize("keyword", ["enso", "drivers"])
def test_a_code_in_the_ocean_is_a_gap(rain, code, keyword):
    enso = dl.dataset("colorado").enso
    with pytest.warns(RecordWarning, match="code for a gap"):
        found = dl.forecast(rain, **{keyword: holding(enso, code, "1997-12")})
    assert found.table.equals(
        dl.forecast(rain, **{keyword: holding(enso, np.nan, "1997-12")}).table
    )


def test_enso_that_is_a_small_code_or_is_impossible(rain):
    enso = dl.dataset("colorado").enso
    for code in (-9.99, -99.99):
        with pytest.warns(RecordWarning, match="code for a gap"):
            assert np.isnan(dl.records.Site(rain, enso=holding(enso, code)).enso["1960-07"])
    with pytest.warns(RecordWarning, match="has been 12 °C, as in 1960-07"):
        dl.forecast(rain, enso=holding(enso, 12))


def test_a_code_in_the_weather_or_in_a_site_is_a_gap(plains):
    heat = {"latitude": 38, "scale": 1}
    with pytest.warns(RecordWarning, match="code for a gap"):
        found = dl.spei(plains.rain, temperature=holding(plains.temperature, -99.9), **heat)
    assert np.isnan(found["1960-07"])
    with pytest.warns(RecordWarning, match="code for a gap"):
        found = dl.forecast(dl.records.Site(holding(plains.rain, 9999)))
    assert found.table.equals(dl.forecast(holding(plains.rain, np.nan)).table)


def test_rain_that_is_implausible_or_impossible(rain):
    with pytest.warns(RecordWarning, match="1960-07"):
        dl.spi(holding(rain, 2345))
    with pytest.raises(InputError, match="1960-07"):
        dl.spi(holding(rain, -30))


def test_an_object_column_with_pandas_own_missing_value(rain):
    found = dl.spi(holding(rain.astype(object), pd.NA))
    pd.testing.assert_series_equal(found, dl.spi(holding(rain, np.nan)))


@pytest.mark.parametrize("with_coordinates", [False, True])
def test_grids_are_paired_by_the_names_of_their_dimensions(rain, with_coordinates):
    axes = {"time": rain.index.to_timestamp().to_numpy()}
    axes |= {"y": [1.0, 2.0], "x": [5.0, 6.0]} if with_coordinates else {}

    def grid(low, high):
        values = np.random.default_rng(high).uniform(low, high, (len(rain), 2, 2))
        return xr.DataArray(values, axes, ["time", "y", "x"])

    wet, pet, low, high, wind = grid(1, 99), grid(20, 90), grid(0, 9), grid(15, 30), grid(1, 5)
    xr.testing.assert_equal(dl.spei(wet, pet.transpose("time", "x", "y")), dl.spei(wet, pet))
    air = {"method": "penman-monteith", "latitude": 30, "elevation": 5, "tmin": low}
    xr.testing.assert_equal(
        dl.pet(tmax=high.T, wind=wind.T, **air), dl.pet(tmax=high, wind=wind, **air)
    )


def test_a_record_that_was_read_as_one_variable_and_is_given_as_another(recwarn):
    with pytest.warns(RecordWarning, match="was read as rain.*variable='flow'"):
        dl.forecast(dl.read(DATA / "tamaulipas.csv"), index="ssfi")
    basin = dl.dataset("tamaulipas")
    with pytest.warns(RecordWarning, match="dataset's temperature, but is taken as pet"):
        dl.spei(basin.rain, basin.temperature)
    advised = dl.forecast(dl.read(DATA / "tamaulipas.csv", variable="flow"), index="ssfi")
    np.testing.assert_allclose(
        advised.table.forecast, dl.forecast(basin, index="ssfi").table.forecast
    )
    dl.spei(basin.rain, 4 * basin.temperature)
    assert not [each for each in recwarn if "taken as" in str(each.message)]


def test_units_that_the_reader_has_converted_already(rain, tmp_path):
    (rain / 25.4).rename("A (inches)").to_csv(tmp_path / "rain.csv")
    with pytest.warns(RecordWarning, match="already converted this record from inches to mm"):
        dl.spi(dl.read(tmp_path / "rain.csv"), units="inches")


def test_a_keyword_for_units_is_advised_only_where_there_is_one(plains):
    with pytest.warns(RecordWarning, match="units='inches'"):
        dl.spi(plains.rain.pipe(lambda x: pd.Series(x.to_numpy() / 25.4, x.index)))
    rain, heat = (pd.Series(x.to_numpy(), x.index) for x in (plains.rain, plains.temperature))
    for call in (
        lambda: dl.forecast(rain / 25.4, "persistence"),
        lambda: dl.spei(rain, heat.clip(1) / 5),
        lambda: dl.forecast(rain, "persistence", temperature=heat * 1.8 + 32, latitude=38),
    ):
        with pytest.warns(RecordWarning, match="It must be given in") as said:
            call()
        assert not any("units=" in str(each.message) for each in said)


def test_arguments_of_the_wrong_kind(rain, plains):
    with pytest.raises(InputError, match="save_calibration is the name of a file"):
        dl.spi(rain, save_calibration=True)
    with pytest.raises(InputError, match="argument for PDSI 'scale'") as refusal:
        dl.forecast(plains, index="pdsi", scale=12)
    assert "mean 'scale'" not in str(refusal.value)
