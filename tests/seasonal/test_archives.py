"""Reading seasonal forecasts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from drought_lib.errors import InputError, RecordWarning
from drought_lib.records.seasonal import chances_of, read_seasonal, season_of

SAMPLE = Path(__file__).parents[3] / "shared/data/seasonal/terciles-india.tsv"
HEAD = "origin,start,end,below,normal,above\n"
PLACES = pd.DataFrame({"site": ["a", "b"], "latitude": [40.2, 38.9], "longitude": [-105.1, -104]})


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "odds.txt").write_text(text)
        return read_seasonal(tmp_path / "odds.txt", **options)

    return read


def grids(tags="cpt:S=1990-11-01T00:00, cpt:T=1990-12/02", east=(255, 256), flip=False, b=20):
    text = "xmlns:cpt=http://iri.columbia.edu/CPT/v10/\ncpt:nfields=1\ncpt:ncats=3\n"
    text += (
        f"cpt:field=prcp, {tags}, cpt:nrow=2, cpt:ncol=2, cpt:row=Y, cpt:col=X, cpt:missing=-1.0, "
    )
    for category, (here, there) in enumerate([(50, b), (30, 35 if b > 0 else b), (20, 45)], 1):
        rows = [f"40\t{here}\t-1", f"39\t-1\t{there}"][:: -1 if flip else 1]
        text += f"cpt:C={category}\n\t{east[0]}\t{east[1]}\n" + "\n".join(rows) + "\n"
    return text


@pytest.mark.parametrize("given", ["50,30,20", "50%, 30%, 20%", "0.5,.3,0.2", (50, 30, 20)])
def test_chances(given):
    assert chances_of(given) == pytest.approx([50, 30, 20])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("50,30,30", "add up to 110"),
        ("0.5%,0.3%,0.2%", "add up to 1"),
        ("120,-10,-10", "negative"),
        ("50,50", "such as 50,30,20"),
        ("nan,50,50", "such as 50,30,20"),
    ],
)
def test_bad_chances(given, cause):
    with pytest.raises(InputError, match=cause):
        chances_of(given)


@pytest.mark.parametrize(
    "given", ["2027-12:2027-02", "2027-06", "2027-01:2028-01", "2027-13:2028-1"]
)
def test_bad_seasons(given):
    with pytest.raises(InputError, match="season"):
        season_of(given)


@pytest.mark.parametrize(
    ("heading", "cells", "origin"),
    [
        ("origin", "1990-04", "1990-04"),
        ("origin", "1990-04-01", "1990-04"),
        ("issued", "1990-05-01", "1990-04"),
        ("issued", "1 May 1990", "1990-04"),
        ("issued", "1990-04-30", "1990-04"),
        ("issued", "1990-05-02", "1990-05"),
        ("issued", "1990-05", "1990-05"),
        ("origin,issued", "1990-04,1990-05-15", "1990-05"),
    ],
)
def test_a_forecast_is_never_in_hand_before_it_was_issued(read, heading, cells, origin):
    table = read(HEAD.replace("origin", heading) + f"{cells},1990-06,1990-08,50,30,20")
    assert str(table.origin[0]) == origin


def test_a_spreadsheet_s_form_and_a_table_give_the_same(read):
    plain = read(HEAD + "1990-04,1990-06,1990-08,50.5,29.5,20")
    saved = (
        "Odds\n\nOrigin;Start;End;Below normal (%);Normal;Above\r\n1990/4;1990-06-01;1990-08-31;"
    )
    pd.testing.assert_frame_equal(read(saved + "50,5;29,5;20\r\n;;;;;"), plain)
    pd.testing.assert_frame_equal(read_seasonal(plain.set_index("origin")), plain)


def test_rows_that_clash_or_cannot_be_used(read):
    row = "1990-04,1990-06,1990-08,50,30,20\n"
    assert len(read(HEAD + row + row)) == 1
    with pytest.raises(InputError, match="Line 2 and line 3 give different"):
        read(HEAD + row + row.replace("50,30", "30,50"))
    with pytest.raises(InputError, match=r"Line 3: .* add up to 90"):
        read(HEAD + row + row.replace("50", "40"))
    with pytest.warns(RecordWarning, match="Check their spelling"):
        read(f"site,{HEAD}Lamar,{row}LAMAR,{row}")
    with pytest.warns(RecordWarning, match="after the season's end"):
        assert len(read(HEAD + row + row.replace("1990-04", "1990-08"))) == 1


@pytest.mark.parametrize("form", [{}, {"east": (-105, -104)}, {"flip": True}])
def test_cpt_is_read_at_each_place(read, form):
    assert read(grids(**form), sites=PLACES).astype(str).to_numpy().tolist() == [
        ["a", "1990-10", "1990-12", "1991-02", "50.0", "30.0", "20.0"],
        ["b", "1990-10", "1990-12", "1991-02", "20.0", "35.0", "45.0"],
    ]


@pytest.mark.parametrize(
    ("text", "season"),
    [
        ("1980-06-01/09-30", "1980-06 1980-09"),
        ("1980-6-1/1980-9-30", "1980-06 1980-09"),
        ("1998-01-01/31", "1998-01 1998-01"),
        ("1998-01", "1998-01 1998-01"),
        ("1983-12-01/02-28", "1983-12 1984-02"),
        ("1983-12-01T00:00/1984-02-29T23:59", "1983-12 1984-02"),
        ("1983-11/1984-1", "1983-11 1984-01"),
    ],
)
def test_the_end_of_a_cpt_season_is_completed_from_its_start(read, text, season):
    table = read(grids(f"cpt:S=1980-5-1, cpt:T={text}"), sites=PLACES)
    assert f"{table.start[0]} {table.end[0]}" == season


@pytest.mark.parametrize(
    "text",
    ["1980-06-01/28", "1980-06-15/07-31", "1980-06-01", "1980", "1980/81", "1980-06/13", "06/09"]
    + ["1980-06/09-30", "1980-06/", "1980-06/07/08", "1980-06/1981", "Jun-Sep 1980"],
)
def test_a_cpt_season_is_made_of_whole_months(read, text):
    with pytest.raises(InputError, match="whole months"):
        read(grids(f"cpt:T={text}"), sites=PLACES)


def test_cpt_s_axes_may_be_lat_and_lon(read):
    named = grids().replace("row=Y", "row=lat").replace("col=X", "col=lon")
    pd.testing.assert_frame_equal(read(named, sites=PLACES), read(grids(), sites=PLACES))
    with pytest.raises(InputError, match="not a grid"):
        read(named.replace("col=lon", "col=station"), sites=PLACES)


@pytest.mark.parametrize(
    "name",
    [
        "t2m",
        "tref",
        "tmax",
        "tmin",
        "temp",
        "temperature",
        "T2M",
        "tmean",
        "tas",
        "sst",
        "2m_temperature",
        "t2m_anom",
    ],
)
def test_a_forecast_of_temperature_is_not_applied_to_rain(read, name):
    heat = grids(b=0).replace("prcp", name)
    with pytest.raises(InputError, match=f"cpt:field={name}.*forecast of rain"):
        read(heat, sites=PLACES)
    with pytest.warns(RecordWarning, match=f"not those of .?{name}"):
        both = read(heat + grids(), sites=PLACES)
    pd.testing.assert_frame_equal(both, read(grids(), sites=PLACES))


@pytest.mark.filterwarnings("error")
def test_only_a_field_that_is_not_known_as_rain_gets_a_warning(read):
    for name in ["precipitation", "prate", "PRCP", "prec", "pre", "pr", "rain", "Total rainfall"]:
        assert len(read(grids().replace("prcp", name), sites=PLACES)) == 2
    assert len(read(grids().replace("cpt:field=prcp, ", ""), sites=PLACES)) == 2
    for name in ["onset", "rain days"]:
        with pytest.warns(RecordWarning, match=f"{name} is taken to be the season's total rain"):
            read(grids().replace("prcp", name), sites=PLACES)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
def test_netcdf_and_workbooks_are_refused_by_name(tmp_path, form):
    table = pd.DataFrame({"below": [50.0], "normal": 30.0, "above": 20.0})
    table.to_xarray().to_netcdf(tmp_path / "odds.nc", format=form)
    table.to_excel(tmp_path / "odds.xlsx")
    for name, kind in [("odds.nc", "NetCDF"), ("odds.xlsx", "a workbook")]:
        with pytest.raises(InputError, match=f"It is {kind}.*not read.*CPT.*CSV"):
            read_seasonal(tmp_path / name, sites=PLACES)


def test_cpt_without_a_forecast_or_a_place(read):
    with pytest.warns(RecordWarning, match="b in 1990-12"):
        assert read(grids(b=-1), sites=PLACES).site.tolist() == ["a"]
    with pytest.warns(RecordWarning, match="no forecast for .?b"):
        read(grids(), sites=PLACES.assign(longitude=[-105, -103]))
    with pytest.raises(InputError, match="off the grid"):
        read(grids(), sites=PLACES.assign(longitude=105))
    with pytest.raises(InputError, match="--sites"):
        read(grids())
    with pytest.raises(InputError, match="cut short"):
        read(grids().rpartition("39\t")[0], sites=PLACES)


@pytest.mark.skipif(not SAMPLE.exists(), reason="../shared is absent")
def test_iri_s_own_file():
    place = pd.DataFrame({"site": ["a"], "latitude": [36.2], "longitude": [69.9]})
    with pytest.warns(RecordWarning, match="no issue dates"):
        table = read_seasonal(SAMPLE, sites=place)
    rows = [x.split() for x in SAMPLE.read_text().splitlines() if x.startswith("36.0")]
    assert np.allclose(
        table.iloc[:, -3:].to_numpy().ravel(), [float(x[3]) for x in rows], atol=0.01
    )
    assert table.origin.astype(str).tolist() == [f"{year}-05" for year in range(1980, 2022)]
