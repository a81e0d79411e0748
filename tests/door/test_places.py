"""``sites=``: each gauge's own latitude, height and soil, and the map."""

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl

# In another order than the records, and with a site to spare.
SITES = pd.DataFrame(
    [("B", -25, 30, 2500, 80), ("C", 0, 0, 0, 50), ("A", 45, 10, np.nan, np.nan)],
    columns=["site", "latitude", "longitude", "elevation", "awc"],
)
NORTH = {"A": 45, "B": -25}


@pytest.fixture(scope="module")
def twins(plains):
    """The same rain and temperature at A and at B."""
    return [pd.DataFrame({"A": each, "B": each}) for each in (plains.rain, plains.temperature)]


def test_an_index_has_each_site_s_latitude_and_soil(twins, tmp_path):
    rain, heat = twins
    SITES.to_csv(tmp_path / "sites.csv", index=False)
    spei = dl.spei(rain, temperature=heat, sites=tmp_path / "sites.csv")
    pdsi = dl.pdsi(rain, temperature=heat, sites=SITES, awc=200)
    by_pet = dl.pdsi(rain, dl.pet(heat, sites=SITES), sites=SITES, awc=200)
    for name, awc in {"A": 200, "B": 80}.items():
        pet = dl.pet(heat[name], NORTH[name])
        np.testing.assert_allclose(spei[name], dl.spei(rain[name], pet))
        np.testing.assert_allclose(pdsi[name], dl.pdsi(rain[name], pet, awc=awc))
    np.testing.assert_allclose(by_pet, pdsi)


def test_a_saved_calibration_keeps_the_places(twins, tmp_path):
    (rain, heat), file = twins, tmp_path / "pdsi.json"
    fit = {"sites": SITES, "calibration": (1941, 1980)}
    dl.pdsi(rain[:-2], temperature=heat[:-2], **fit, save_calibration=file)
    whole = dl.pdsi(rain, temperature=heat, **fit)
    for again in ({}, {"sites": SITES}):
        latest = dl.pdsi(rain[-2:], temperature=heat[-2:], load_calibration=file, **again)
        np.testing.assert_allclose(latest, whole[-2:])


def test_penman_monteith_has_each_site_s_height(twins):
    weather = {"tmin": twins[1] - 7, "tmax": twins[1] + 7, "method": "penman-monteith"}
    found = dl.pet(sites=SITES, elevation=10, **weather)
    expected = dl.pet(latitude=NORTH, elevation={"A": 10, "B": 2500}, **weather)
    pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda rain, heat, **where: dl.spei(rain, temperature=heat, **where),
        lambda rain, heat, **where: dl.pdsi(rain, dl.pet(heat, 38), **where),
        lambda rain, heat, **where: dl.pet(heat, **where),
        lambda rain, heat, **where: dl.pet(method="hargreaves", tmin=heat, tmax=heat + 9, **where),
    ],
)
def test_a_lacking_site_is_named_and_a_second_latitude_refused(twins, call):
    with pytest.raises(dl.InputError, match="no row for A"):
        call(*twins, sites=SITES[:2])
    with pytest.raises(dl.InputError, match="leave out latitude"):
        call(*twins, sites=SITES, latitude=38)


def test_the_map_shows_the_last_month_at_each_place(twins):
    rain = twins[0].copy()
    rain.iloc[-1] = [0, 90]
    spi = dl.spi(rain)
    ax = dl.plot(spi, sites=SITES)
    dots = ax.collections[-1]
    assert (
        dots.get_offsets().tolist() == [[10, 45], [30, -25]] and ax.get_title("left") == "1997-12"
    )
    np.testing.assert_allclose(dots.get_array(), spi.iloc[-1])
    with pytest.raises(dl.InputError, match="an index"):
        dl.plot(rain, sites=SITES)
