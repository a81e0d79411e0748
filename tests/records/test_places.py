import numpy as np
import pandas as pd
import pytest

from drought_lib.errors import InputError, RecordWarning
from drought_lib.records.places import placed, read_sites
from drought_lib.records.site import Site

HEAD = "site,latitude,longitude"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "sites.csv").write_bytes(text.encode(encoding))
    return read_sites(tmp_path / "sites.csv")


def site(name):
    return Site(pd.Series([1.0], pd.period_range("1981-01", periods=1, freq="M"), name=name))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},elevation,awc\nIguatú,-6.5,-39.25,217,\n007,1,2,,150\n",
        f"Gauges; Brazil\n\n{HEAD},elevation,awc\nIguatú,-6.5,-39.25,217.000,\n007,1,2,,150\n",
        "# Brazil\r\nLon;Lat;Station;AWC;Elevation\r\n320,75;-6,5;Iguatú;NA;217\r\n2;1;007;150\r\n",
        'site\tlat\tlon\tid\televation\tawc\n"Iguatú"\t-6.5\t-39.25\tx\t217\n\n007\t1\t2\t\t\t150',
    ],
)
def test_ways_of_writing_one_file(tmp_path, text, encoding):
    places = read(tmp_path, text, encoding)
    assert list(places.index) == ["Iguatú", "007"]
    np.testing.assert_array_equal(places, [[-6.5, -39.25, 217, np.nan], [1, 2, np.nan, 150]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,latitude\na,1", "no column longitude"),
        (HEAD, "lists no site"),
        (f"{HEAD}\na,-104,38", "latitude of 'a' is '-104'"),
        (f"{HEAD}\na,38N,3", "latitude of 'a' is '38N'"),
        (f"{HEAD}\na,38,", "longitude of 'a'"),
        (f"{HEAD}\na,1,2\na,3,4", "'a' twice"),
        (f"{HEAD}\na,38,5,4,5", "more cells"),
        (f"{HEAD},awc\na,1,2,7", "awc of 'a' is '7'. Give a plain number of mm"),
        (f'{HEAD},elevation\na,1,2,"1,500"', "elevation of 'a'"),
        ("site;lat;lon;elevation\na;1,5;2;1.500", "elevation of 'a' is '1.500'"),
        (f"Heights in feet\n{HEAD},elevation\na,1,2,5000", "title speaks of feet"),
        (f"{HEAD},soil_awc\na,1,2,90", "soil_awc' is not understood"),
        (f"{HEAD},Water capacity\na,1,2,90", "water capacity' is not understood"),
        (f"{HEAD},elevation (ft)\na,1,2,5000", r"elevation \(ft\)' is not understood"),
    ],
)
def test_a_faulty_file_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=f"sites.csv: .*{message}"):
        read(tmp_path, text)


def test_sites_get_their_rows_and_one_that_has_none_is_named(tmp_path):
    places = read(tmp_path, f"{HEAD},awc\nLamar,38,-102,150\nHolly,37,-101,\nOther,0,0,")
    holly, lamar = placed([site("Holly"), site("Lamar")], places)
    assert (lamar.latitude, lamar.longitude, lamar.awc, holly.awc) == (38, -102, 150, None)
    with pytest.raises(InputError, match=r"no row for .*Lamarr.*Did you mean 'Lamar'"):
        placed([site("Holly"), site("Lamarr")], places)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "site,latitude,NS,longitude,EW\nA,33.9,S,70.6,W\nB,9.1,N,38.7,E",
        "site,lat,hem,lon,hem\nA,-33.9,south,70.6,West\nB,9.1,,38.7,",
        "site,lat,lon,Hemisphere\nA,33.9,70.6,S/W\nB,9.1,38.7,NE",
        "site,lat,lon,lat_dir,lon_dir\nA,33.9,70.6,s,w\nB,9.1,38.7,n,e",
        "site,lat,lon,region,alternative\nA,-33.9,289.4,South,x\nB,9.1,38.7,North,y",
    ],
)
def test_hemispheres_are_used(tmp_path, text):
    np.testing.assert_allclose(read(tmp_path, text).iloc[:, :2], [[-33.9, -70.6], [9.1, 38.7]])
    table = pd.read_csv(tmp_path / "sites.csv").rename(columns={"hem.1": "hem"})
    np.testing.assert_allclose(read_sites(table).iloc[0, :2], [-33.9, -70.6])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD},NS\na,-33.9,20.1,N", "latitude of 'a' has another sign"),
        ("site,lat,,lon,\na,33.9,S,70.6,O", "latitude of 'a' has another sign"),
        (f"{HEAD},EW\na,-33.9,70.6,O", "only N, S, E and W"),
        (f"{HEAD},lat_min\na,38,-102,6", "parts of a degree"),
        ("site,lat,min,lon,min\na,38,6,-102,37", "parts of a degree"),
    ],
)
def test_a_column_that_would_move_a_site_is_not_ignored(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}\na,-70.6,-33.9", "may be swapped"),
        (f"{HEAD}\na,-39.3,-6.4\nb,-38.5,-3.7", "may be swapped"),
        (f"{HEAD},elev_ft\na,38.1,-102.6,3600", "'elev_ft' was not used"),
        (f"{HEAD},elevation\na,38.1,-102.6,-99", "taken as unknown"),
        (f"{HEAD}\na,38.1,-102.6\nb,0,0", "b: 0, 0 is in the Atlantic"),
        (f"{HEAD},part\na,33.9,-102.6,South", "not taken for hemispheres"),
    ],
)
def test_a_likely_mistake_is_warned_of(tmp_path, text, message):
    with pytest.warns(RecordWarning, match=message):
        assert read(tmp_path, text).elevation.isna().all()


def test_decimal_commas_that_fill_the_columns_are_warned_of(tmp_path):
    with pytest.warns(RecordWarning, match="Lamar: the place is in whole degrees"):
        read(tmp_path, f"{HEAD},elevation,awc\nLamar,38,10,102,62\nHolly,38.0,-102,1000,150")


@pytest.mark.filterwarnings("error")
def test_real_places_raise_no_doubt_until_they_are_swapped():
    from drought_lib.locations import DATA

    world = pd.read_csv(DATA / "world_sites.csv")[["latitude", "longitude"]]
    brazil = world[world.latitude.between(-25, -3) & world.longitude.between(-50, -35)]
    for places in (world, brazil):
        assert len(read_sites(places.assign(site=places.index))) == len(places) > 3
    with pytest.warns(RecordWarning, match="swapped"):
        read_sites(brazil.set_axis(["lon", "lat"], axis=1).assign(site=brazil.index))
