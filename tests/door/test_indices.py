import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, strategies as st

import drought_lib as dl
from drought_lib.indices import SPEI, SPI, Palmer, Thornthwaite

AXES = {
    "periods": lambda months: months,
    "starts": lambda months: months.to_timestamp(),
    "ends": lambda months: months.to_timestamp(how="end").normalize(),
    "middles": lambda months: months.to_timestamp() + pd.Timedelta(days=14),
    "zoned": lambda months: months.to_timestamp().tz_localize("Etc/GMT-5"),
    "text": lambda months: pd.Index(months.astype(str)),
    "dates": lambda months: pd.Index(months.to_timestamp().date),
}


def grid_of(record, **attrs):
    """Two latitudes by three longitudes, each a multiple of the record, with one cell masked."""
    values = record.to_numpy()[:, None, None] * np.array([[1, 1.1, 1.2], [0.9, 0.8, np.nan]])
    coords = {"time": record.index.to_timestamp().rename("time"), "lat": [10.0, 50.0]}
    return xr.DataArray(values, coords | {"lon": [1.0, 2.0, 3.0]}, attrs=attrs)


@pytest.mark.parametrize("axis", AXES)
def test_an_index_can_be_assigned_beside_its_rain(plains, axis):
    frame = pd.DataFrame({"rain": plains.rain, "heat": plains.temperature})
    frame = frame.set_axis(AXES[axis](frame.index))
    frame["pet"] = dl.pet(frame.heat, latitude=38)
    frame["spi"] = dl.spi(frame.rain, scale=6)
    frame["spei"] = dl.spei(frame.rain, frame.pet, scale=6)
    frame["pdsi"] = dl.pdsi(frame.rain, frame.pet, awc=150)
    pet = Thornthwaite(38).fit(plains.temperature).transform(plains.temperature)
    np.testing.assert_array_equal(frame.pet, pet)
    for name, index in {"spi": SPI(6), "spei": SPEI(6), "pdsi": Palmer(awc=150)}.items():
        expected = index.fit(plains.rain, pet).transform(plains.rain, pet)
        np.testing.assert_array_equal(frame[name], expected)


@given(st.integers(0, 99), st.sampled_from(list(AXES)))
def test_rows_may_be_shuffled_or_absent(rain, seed, axis):
    some = rain.sample(frac=0.98, random_state=seed)
    given = some.set_axis(AXES[axis](some.index))
    before, spi = given.copy(), dl.spi(given)
    pd.testing.assert_index_equal(spi.index, given.index)
    np.testing.assert_array_equal(spi, dl.spi(some.reindex(rain.index))[some.index])
    pd.testing.assert_series_equal(given, before)


def test_a_table_keeps_its_columns_and_each_site_its_own_span(plains):
    rain = pd.DataFrame({7: plains.rain, 8: plains.rain["1950":], 9: np.nan}).astype("Float64")
    pet = dl.pet(plains.temperature, latitude=38)
    table = dl.pdsi(rain, pet)
    assert table.columns.tolist() == [7, 8, 9]
    np.testing.assert_array_equal(table.loc["1950":, 8], dl.pdsi(plains.rain["1950":], pet))
    assert table[9].isna().all()


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("lon", "time", "lat")])
def test_a_grid_comes_back_as_a_grid(plains, order):
    rain, heat = (grid_of(each).transpose(*order) for each in (plains.rain, plains.temperature))
    spei = dl.spei(rain, dl.pet(heat), scale=6)
    assert spei.dims == order and spei.time.equals(rain.time)
    cell = dl.spei(0.8 * plains.rain, dl.pet(0.8 * plains.temperature, latitude=50), scale=6)
    np.testing.assert_allclose(spei.sel(lat=50, lon=2), cell)
    assert spei.sel(lat=50, lon=3).isnull().all()
    assert dl.plot(spei).get_title("left") == "1997-12"


def test_a_grid_is_read_in_its_own_units_and_calendar(plains):
    pet = dl.pet(plains.temperature, latitude=38)
    rate = grid_of(plains.rain / 30 / 86400, units="kg m-2 s-1")
    rate["time"] = xr.date_range("1931-01-01", periods=len(pet), freq="MS", calendar="360_day")
    np.testing.assert_allclose(dl.spei(rate, pet)[:, 0, 0], dl.spei(plains.rain, pet), atol=1e-6)


def test_other_units_can_be_named(plains):
    pet = dl.pet(plains.temperature, latitude=38)
    np.testing.assert_allclose(dl.pet(plains.temperature * 1.8 + 32, 38, units="F"), pet, atol=1e-9)
    rate = plains.rain / 25.4 / plains.rain.index.days_in_month
    np.testing.assert_allclose(dl.pdsi(rate, pet, units="inches/day"), dl.pdsi(plains.rain, pet))


@pytest.mark.parametrize("form", [lambda days: days, lambda days: days.to_xarray()])
def test_daily_values_follow_the_readers_rule(rain, tmp_path, form):
    days = pd.date_range("1941-01-01", "1997-12-31", name="date")
    daily = pd.Series(rain[days.to_period("M")].to_numpy() / days.days_in_month, days, name="rain")
    daily = daily.drop(pd.Timestamp("1960-05-05"))
    daily.to_csv(tmp_path / "daily.csv")
    spi = dl.spi(form(daily), scale=1)
    np.testing.assert_allclose(spi, dl.spi(dl.read(tmp_path / "daily.csv"), scale=1).iloc[:, 0])
    assert np.isnan(spi.loc["1960-05-31"]) and np.isnan(np.asarray(spi)).sum() == 1


@pytest.mark.parametrize(
    "span", [(1951, 1980), "1951-01:1980-12", slice("1951", "1980"), ["1951-01-01", "1980-12-31"]]
)
def test_a_calibration_may_be_written_in_several_ways(rain, span):
    expected = SPI(3).fit(rain, calibration=("1951-01", "1980-12")).transform(rain)
    pd.testing.assert_series_equal(dl.spi(rain, calibration=span), expected)


def test_events_know_where_their_index_puts_drought(plains):
    pdsi = dl.pdsi(plains.rain, dl.pet(plains.temperature, latitude=38))
    assert dl.events(pdsi).peak.max() <= -2 < dl.events(pdsi, threshold=-1).peak.max()
    both = dl.events(dl.spi(pd.DataFrame({"a": plains.rain, "b": plains.rain})))
    assert both.site.value_counts().tolist() == [len(dl.events(dl.spi(plains.rain)))] * 2


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda rain: dl.spi(rain.to_numpy()), "not a ndarray. Give it dates"),
        (lambda rain: dl.spi("rain.csv"), r"dl.read\('rain.csv'\)"),
        (lambda rain: dl.spi(dl.dataset("plains")), "such as .rain"),
        (lambda rain: dl.spi(grid_of(rain).to_dataset(name="pr")), "its variables: pr"),
        (lambda rain: dl.spi(rain.reset_index()), "needs dates as its index"),
        (lambda rain: dl.spi(rain.to_frame().assign(note="x")), "'note' holds string values"),
        (lambda rain: dl.spi(pd.concat([rain, rain])), "1941-01 more than once"),
        (lambda rain: dl.spi(pd.concat([rain, rain], axis=1)), "two columns named"),
        (lambda rain: dl.spi(rain[::12]), "no two months in a row"),
        (lambda rain: dl.spi(pd.Series(1, pd.date_range("2000", "2001", freq="h"))), "a day"),
        (lambda rain: dl.spi(dl.spi(rain)), "like an index"),
        (lambda rain: dl.spi(rain, scales=6), "Did you mean 'scale'"),
        (lambda rain: dl.spi(rain, scale="6"), "whole number"),
        (lambda rain: dl.spi(rain, calibration="1951"), "first and last month"),
        (lambda rain: dl.spei(rain), "needs pet"),
        (lambda rain: dl.spei(rain, 6), "pet must be a pandas"),
        (lambda rain: dl.pdsi(rain, rain, awc="150"), "awc must be one number"),
        (lambda rain: dl.pet(rain / 10), "needs a latitude"),
        (lambda rain: dl.pet(rain / 10, {"Lamar": 38}), "'Fort Collins'"),
        (lambda rain: dl.events(rain), "look like rain"),
        (lambda rain: dl.read(rain), "name of a file"),
        (lambda rain: dl.read("colorado"), "dl.dataset"),
        (lambda rain: dl.read("x.csv", unit="mm"), "Did you mean 'units'"),
        (lambda rain: dl.dataset("colorado").site("Durngo"), "Did you mean 'Durango'"),
    ],
)
def test_a_mistake_is_named(rain, mistake, message):
    with pytest.raises(dl.InputError, match=message):
        mistake(rain)


def test_the_advice_for_dates_in_a_column_works(rain):
    frame = rain.to_timestamp().reset_index().astype({"date": str})
    with pytest.raises(dl.InputError) as refusal:
        dl.spi(frame)
    mended = eval(str(refusal.value).rpartition(": ")[2].rstrip("."))
    np.testing.assert_array_equal(dl.spi(mended).iloc[:, 0], dl.spi(rain))


def test_the_advice_for_a_gap_works(plains):
    rain, pet = plains.rain.drop(pd.Period("1960-05")), dl.pet(plains.temperature, latitude=38)
    with pytest.raises(dl.InputError, match="first in 1960-05.*gaps='normal'"):
        dl.pdsi(rain, pet)
    filled = plains.rain.mask(plains.rain.index == "1960-05", rain[rain.index.month == 5].mean())
    np.testing.assert_allclose(dl.pdsi(rain, pet, gaps="normal"), dl.pdsi(filled, pet)[rain.index])


@pytest.mark.filterwarnings("error")
def test_an_index_that_is_often_at_its_bound_is_not_taken_for_a_full_gauge():
    index = dl.spi(dl.dataset("front-range").rain).clip(-2, 2)
    assert (index == 2).sum().item() > 20
    assert len(dl.events(index))
