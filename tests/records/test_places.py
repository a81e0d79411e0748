import numpy as np
import pandas as pd
import pytest

from drought_lib.errors import InputError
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
