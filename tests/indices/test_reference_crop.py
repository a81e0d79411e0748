"""Hargreaves and Penman–Monteith, against FAO-56's worked examples and climate-indices."""

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.locations import DATA

PM = "penman-monteith"


def monthly(first, *values):
    return pd.Series(values, pd.period_range(first, periods=len(values), freq="M"), dtype=float)


@pytest.fixture
def weather():
    """Synthetic, for 2001 and 2002."""
    rng = np.random.default_rng(0)
    tmin = monthly("2001-01", *rng.uniform(-5, 20, 24))
    ranges = {"wind": (0.5, 6), "humidity": (20, 95)}
    others = {name: monthly("2001-01", *rng.uniform(*each, 24)) for name, each in ranges.items()}
    return {"tmin": tmin, "tmax": tmin + rng.uniform(4, 18, 24), **others}


def sunshine(months, latitude, share=0.55):
    return pd.Series(share * dl.indices.extraterrestrial_radiation(months, latitude), months)


def test_example_17_at_bangkok():
    # March averages 29.2 °C. April's 2.85 kPa of vapour are a share of its 4.42 at saturation.
    given = {"tmin": monthly("2001-03", 24.6, 25.6), "tmax": monthly("2001-03", 33.8, 34.8)}
    given |= {"radiation": 22.65, "wind": 2, "humidity": 100 * 2.85 / 4.42}
    pet = dl.pet(latitude=13 + 44 / 60, elevation=2, method=PM, **given)
    assert pet["2001-04"] / 30 == pytest.approx(5.72, abs=0.01)


def test_example_20_at_lyon_with_temperatures_alone():
    lyon = {"tmin": monthly("2001-07", 14.8), "tmax": monthly("2001-07", 26.6), "latitude": 45.72}
    assert dl.pet(method="hargreaves", **lyon).item() / 31 == pytest.approx(5.0, abs=0.05)
    with pytest.warns(dl.RecordWarning, match="assumes radiation .* wind of 2 m/s; a dew"):
        assert dl.pet(method=PM, elevation=200, **lyon).item() / 31 == pytest.approx(4.56, abs=0.01)


def test_example_14_brings_the_wind_down_from_ten_metres(weather):
    given = weather | {"radiation": sunshine(weather["tmin"].index, 30), "elevation": 0}
    high = dl.pet(None, 30, method=PM, wind_height=10, **given | {"wind": 3.2})
    np.testing.assert_allclose(high, dl.pet(None, 30, method=PM, **given | {"wind": 2.4}), 0.005)


@pytest.mark.parametrize("latitude", [-45.0, 0.0, 38.0, 60.0])
def test_both_agree_with_climate_indices(weather, latitude):
    pytest.importorskip("climate_indices", reason="climate-indices stops at Python 3.14")
    from climate_indices import eto, pm_eto

    months = weather["tmin"].index
    low, high, wind, humidity = (each.to_numpy() for each in weather.values())
    mean, day = (low + high) / 2, months.to_timestamp().day_of_year.to_numpy() + 14
    days = months.days_in_month.to_numpy()
    years = [np.repeat(each, 366) for each in (low, high, mean)]
    theirs = eto.eto_hargreaves(*years, latitude).reshape(24, 366)[np.arange(24), day - 1]
    ours = dl.pet(None, latitude, method="hargreaves", tmin=weather["tmin"], tmax=weather["tmax"])
    np.testing.assert_allclose(ours, theirs * days, rtol=1e-3)

    top = pm_eto.extraterrestrial_radiation(np.radians(latitude), day)
    saturated = pm_eto.mean_saturation_vapor_pressure(low, high)
    vapour = pm_eto.actual_vapor_pressure_from_rhmean(saturated, humidity)
    clear = pm_eto.clear_sky_solar_radiation(top, 1500.0)
    net = pm_eto.net_shortwave_radiation(0.55 * top)
    net -= pm_eto.net_longwave_radiation(low, high, vapour, 0.55 * top, clear)
    soil, slope = 0.14 * np.diff(mean, prepend=mean[0]), pm_eto.vapor_pressure_slope(mean)
    gamma = pm_eto.psychrometric_constant(pm_eto.atmospheric_pressure(1500.0))
    theirs = pm_eto.pm_eto(net, soil, mean, wind, saturated, vapour, slope, gamma)
    sun = sunshine(months, latitude)
    ours = dl.pet(None, latitude, method=PM, elevation=1500, radiation=sun, **weather)
    np.testing.assert_allclose(ours, theirs.clip(0) * days, rtol=1e-3, atol=0.02)


@pytest.mark.parametrize(("latitude", "night", "day"), [(80, 12, 6), (90, 12, 6), (-90, 6, 12)])
def test_polar_night_and_day(weather, latitude, night, day):
    sun = sunshine(weather["tmin"].index, latitude)
    full = dl.pet(None, latitude, method=PM, elevation=10, radiation=sun, **weather)
    brief = dl.pet(None, latitude, method="hargreaves", tmin=weather["tmin"], tmax=weather["tmax"])
    assert (full >= 0).all() and (brief >= 0).all()
    assert brief.iloc[night - 1] == 0 < brief.iloc[day - 1]


def test_a_month_needs_no_later_one_and_a_gap_stays_where_it_is(weather):
    weather["radiation"] = sunshine(weather["tmin"].index, 30)
    whole = dl.pet(None, 30, method=PM, elevation=0, **weather)
    early = {name: each[:"2001-09"] for name, each in weather.items()}
    assert dl.pet(None, 30, method=PM, elevation=0, **early).equals(whole[:"2001-09"])
    for name, each in weather.items():
        holed = weather | {name: each.mask(each.index == "2001-05")}
        pet = dl.pet(None, 30, method=PM, elevation=0, **holed)
        assert pet.index[pet.isna()].astype(str).tolist() == ["2001-05"]


def test_sites_are_matched_by_name_and_units_are_converted(weather):
    low, high = weather["tmin"], weather["tmax"]
    tmin, tmax = pd.DataFrame({"a": low, "b": low - 3}), pd.DataFrame({"b": high - 3, "a": high})
    both = {"tmin": 1.8 * tmin + 32, "tmax": 1.8 * tmax + 32, "units": "F"}
    pet = dl.pet(latitude={"b": -20, "a": 50}, method="hargreaves", **both)
    alone = dl.pet(latitude=-20, method="hargreaves", tmin=low - 3, tmax=high - 3)
    np.testing.assert_allclose(pet["b"], alone)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda w: {"tmin": w["tmax"], "tmax": w["tmin"]}, "seem to be swapped"),
        (lambda w: {"tmin": w["tmin"].mask(w["tmin"].index == "2002-03", 44)}, "tmax in 2002-03"),
        (lambda w: {"tmax": w["tmin"]}, "the same in every month"),
        (lambda w: {"tmax": w["tmax"] + 273.15}, "tmax cannot average"),
        (lambda w: {"tmax": w["tmax"].shift(24, freq="M")}, "tmax has no value from 2001-01"),
        (lambda w: {"tmax": None}, "needs tmax"),
        (lambda w: {"humidity": w["humidity"] / 100}, "in percent"),
        (lambda w: {"wind": -w["wind"]}, "wind cannot average"),
        (lambda w: {"radiation": w["radiation"] / 0.0864}, "radiation cannot average"),
        (lambda w: {"radiation": w["radiation"] / 3.6}, "not kWh"),
        (lambda w: {"latitude": -50}, "sign of the latitude"),
        (lambda w: {"latitude": None}, "needs a latitude"),
        (lambda w: {"elevation": None}, "needs an elevation"),
        (lambda w: {"elevation": {"other": 3}}, "among the elevations"),
        (lambda w: {"method": "thornthwaite"}, "add method='penman-monteith'"),
        (lambda w: {"method": "penman"}, "penman-monteith"),
        (lambda w: {"humidty": 50}, "humidity"),
    ],
)
def test_impossible_inputs_are_refused(weather, change, message):
    weather["radiation"] = sunshine(weather["tmin"].index, 50)
    given = weather | {"method": PM, "latitude": 50, "elevation": 100}
    with pytest.raises(dl.InputError, match=message):
        dl.pet(**given | change(weather))


def test_the_bundled_extremes_average_to_the_bundled_means():
    file = DATA / "colorado_extremes.csv"
    mean = (dl.read(file, variable="tmin") + dl.read(file, variable="tmax")) / 2
    bundled = dl.read(DATA / "colorado_temperature.csv", variable="temperature")
    assert mean.shape == (804, 10)
    np.testing.assert_allclose(mean, bundled.loc["1931":, mean.columns], atol=0.006)
