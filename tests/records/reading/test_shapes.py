"""One made-up record among misplaced headings, other tables, statistics and odd calendars."""

import calendar
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.errors import InputError, RecordWarning

pytestmark = pytest.mark.filterwarnings("error::drought_lib.errors.RecordWarning")
RANDOM = np.random.default_rng(3)


def showers(dates, size):
    wet = RANDOM.random(len(dates)) < 0.3
    return pd.Series(RANDOM.gamma(0.7, size, len(dates)) * wet, dates).round(1)


DAILY = showers(pd.date_range("1991", "2010-12-31"), 9)
HOURLY = showers(pd.date_range("2001", "2001-03-31 23:00", freq="h"), 0.4)
RAIN = DAILY.resample("MS").sum().round(1)


def lines(heading, row, rain=RAIN):
    """In ``row``, d is the date, r the rain, e and f other amounts, and i the row's number."""
    rows = (
        row.format(d=d, r=r, e=round(1.2 * r + 3, 1), f=round(0.7 * r, 1), i=i, flag=i % 3)
        for i, (d, r) in enumerate(rain.items())
    )
    return "\n".join([heading, *rows])


def same(record, rain=RAIN):
    months = rain.resample("MS").sum().to_period("M")
    assert list(record.index) == list(months.index)
    np.testing.assert_allclose(record.iloc[:, 0], months, atol=1e-9)


READ = {
    "doubled tab": lines("date\t\train\tevap\n\t\t(mm)\t(mm)", "{d:%Y-%m}\t{r}\t{e}"),
    "doubled later": lines("date;evap;;rain", "{d:%Y-%m};{e};{r}"),
    "doubled in the rows": lines("date\tevap\train", "{d:%Y-%m}\t\t{e}\t{r}"),
    "tab before the heading": lines("\tdate\train\tevap", "{d:%Y-%m}\t{r}\t{e}"),
    "dates above": lines(
        "Start 1991-01-01\nLast date corrected: 1998\n1998 moved 12 m\n\nYear Month Rain",
        "{d:%Y %m} {r}",
    ),
    "history above": lines(
        "Date,Event,Height\n1950-03-01,opened,12\n1975-06-01,moved,15\n\nDate,Rain", "{d:%F},{r}"
    ),
    "month of dates": lines("Year,Month,Rain", "{d:%Y,%F},{r}"),
    "quoted statistics": lines(
        '"date",\t"MEAN",\t"CV",\t"MAX7",\t"n.available"',
        "{d:%F},\t{r},\t{f},\t{e},\t{d.days_in_month}",
    ),
    "percentiles": lines("date,rain_p10,rain,rain_p90", "{d:%Y-%m},{f},{r},{e}"),
    "interval": lines("date,ci_low,estimate,ci_high", "{d:%Y-%m},{f},{r},{e}"),
    "quality": lines("date,Aldby,Aldby_qc", "{d:%Y-%m},{r},{flag}"),
    "statistics in rows": lines("date,stat,value", "{d:%Y-%m},max,{e}\n{d:%Y-%m},mean,{r}"),
    "sums labelled as rates": lines("date,PRECIP_SUM (mm/day)", "{d:%Y-%m},{r}"),
}


@pytest.mark.parametrize("text", READ.values(), ids=READ)
def test_the_one_series_is_found(read, text):
    record = read(text)
    assert record.shape[1] == 1
    same(record)


@pytest.mark.parametrize("names", ["P1,P5,Mean", "SE,NE,Mean", "V1,V2,V3", "Upper,Lower,Total"])
def test_sites_that_are_named_like_statistics_are_kept(read, names):
    assert list(read(lines(f"date,{names}", "{d:%Y-%m},{r},{e},{f}"))) == names.split(",")


MISPLACED = {
    "and a tab after each row": ("date\t\train\tevap", "{d:%Y-%m}\t{r}\t{e}\t", 2),
    "no heading for the date": ("evap,rain", "{d:%Y-%m},{e},{r}", 3),
    "shifted to the left": ("evap,rain,,date", ",{e},{r},{d:%Y-%m}", 3),
    "row names": ('"date" "evap" "rain"', '"{i}" "{d:%F}" {e} {r}', 4),
    "a heading too many": ("date,station,rain,evap", "{d:%Y-%m},{r},{e}", 2),
    "a heading in two words": ("Date Max temp Rain Evap", "{d:%Y-%m} {f} {r} {e}", 3),
    "a date in two cells": ("date,rain,evap", "{d:%Y,%m},{r},{e}", 3),
    "another delimiter": ("date,evap,rain", "{d:%Y-%m}\t{e}\t{r}", 3),
}


@pytest.mark.parametrize(("heading", "row", "column"), MISPLACED.values(), ids=MISPLACED)
def test_a_misplaced_heading_is_not_trusted(read, heading, row, column):
    with pytest.raises(InputError, match=f"does not line up.*{column}: {RAIN.iloc[0]}.*--column"):
        read(lines(heading, row))
    same(read(lines(heading, row), column=column, units="mm"))


YEARS = RAIN.groupby(RAIN.index.year)
TABLES = {
    "dates": [["Date", "Rain"], *([d.date(), r] for d, r in RAIN.items())],
    "months": [["Year", "Month", "Rain"], *([d.year, d.month, r] for d, r in RAIN.items())],
    "years": [["Year", *calendar.month_abbr[1:]], *([year, *each] for year, each in YEARS)],
}
TOTALS = [["Year", "Total"], *([year, round(each.sum(), 1)] for year, each in YEARS)]
NORMALS = [["Month", "Mean"], *([name, 55.5] for name in calendar.month_abbr[1:])]
FACTS = [["Station", "Aldby"], ["Opened", 1950], ["Checked", "2020-05-01"]]


def sheet(*blocks, text=False):
    """A workbook or a CSV with each block of cells at its row and column."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for block, top, left in blocks:
        for down, row in enumerate(block):
            for across, value in enumerate(row):
                book.active.cell(top + down, left + across, value)
    if text:
        rows = book.active.values
        return "\n".join(",".join("" if x is None else str(x) for x in row) for row in rows)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("text", [False, True])
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_whatever_stands_around_the_table(read, table, text):
    right = len(table[0]) + 1
    for at, other in [
        ((1, 1), (TOTALS, 1, right + 1)),
        ((1, 1), (NORMALS, 3, right + 2)),
        ((1, 1), (NORMALS, 1, right)),
        ((1, 4), (FACTS, 1, 1)),
        ((6, 2), (FACTS, 1, 1)),
        ((16, 1), (NORMALS, 1, 1)),
        ((1, 1), (NORMALS, len(table) + 3, 1)),
    ]:
        record = read(sheet((table, *at), other, text=text))
        assert record.shape[1] == 1
        same(record)


TOLD = {
    "day first": (lines("a,b,c,v", "{d.day},{d.month},{d.year},{r}", DAILY), None, "c,b,a", "v"),
    "long title": (lines("note\n" * 600 + "date,rain", "{d:%Y-%m},{r}"), 601, (), None),
    "two dates": (lines("issued,valid,rain", "2020-01-01,{d:%F},{r}"), None, "valid", None),
    "a table as tall above": (sheet((TOTALS, 1, 1), (TABLES["years"], 24, 1)), 24, (), None),
    "a unit as a heading": (lines("Date Rain mm", "{d:%Y-%m} {r}"), 0, 1, 2),
    "no heading": (lines("", "{r};{e};{d.month};{d.year}"), 0, "4,3", 1),
}


@pytest.mark.parametrize(("text", "line", "dates", "column"), TOLD.values(), ids=TOLD)
def test_saying_it_outright_as_the_error_advises(read, text, line, dates, column):
    with pytest.raises(InputError, match="--header-row" if line is not None else "--date-columns"):
        read(text)
    same(read(text, header_row=line, date_columns=dates, column=column))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"header_row": 3}, "line 3: this is a row of values"),
        ({"header_row": 999}, "no heading here"),
        ({"header_row": -1}, "cannot be -1"),
        ({"date_columns": "day"}, "No row has the headings day"),
        ({"date_columns": "1,2,3"}, "fewer than --date-columns"),
    ],
)
def test_wrong_directions_are_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read(lines("date,rain", "{d:%Y-%m},{r}"), **options)


def test_an_earlier_part_under_another_heading_is_not_dropped(read):
    early = lines("date,rain,flag", "{d:%Y-%m},{r},E", RAIN[:12])
    with pytest.raises(InputError, match="line 14"):
        read(early + lines("\ndate,rain", "{d:%Y-%m},{r}", RAIN[12:]))


def test_versions_need_a_choice(read):
    text = lines("date,raw,homogenised", "{d:%Y-%m},{e},{r}")
    with pytest.raises(InputError, match="versions of one series.*--column"):
        read(text)
    same(read(text, column="homogenised"))


@pytest.mark.parametrize("options", [{}, {"site_column": "LAT,LON"}])
def test_latitude_and_longitude_name_sites_together(read, options):
    row = "1.5,2.5,{d:%F},{r}\n1.5,3.5,{d:%F},{e}\n2.5,2.5,{d:%F},{f}"
    record = read(lines("LAT,LON,time,precip", row), **options)
    assert list(record) == ["lat 1.5 lon 2.5", "lat 1.5 lon 3.5", "lat 2.5 lon 2.5"]
    same(record)
    with pytest.raises(InputError, match="line 2: 'NA' is not a coordinate"):
        read(lines("LAT,LON,time,precip", row).replace("1.5", "NA", 1))


@pytest.mark.parametrize(
    ("heading", "row", "hours"),
    [
        ("time,rain,weather_code", "{d:%FT%H:%M},{r},6{flag}", 1),
        ("YEAR,MO,DY,HR,PRECTOTCORR", "{d.year},{d.month},{d.day},{d.hour},{r}", 1),
        ("Date;Time;Rain (mm/h)", "{d:%d/%m/%Y;%H:%M};{r}", 1),
        ("time,rain", "{d:%m/%d/%Y %I:%M %p},{r}", 1),
        ("time;rain", "{d:%Y%m%d%H};{r}", 6),
    ],
)
def test_hours_are_summed_and_a_month_needs_them_all(read, heading, row, hours):
    rain = HOURLY.resample(f"{hours}h").sum().round(1)
    same(read(lines(heading, row, rain)), HOURLY)
    holed = read(lines(heading, row, rain.drop(pd.Timestamp("2001-02-10 06:00"))))
    assert holed.iloc[:, 0].isna().tolist() == [False, True, False]


def test_hours_as_a_spreadsheet_counts_them(read):
    serials = (HOURLY.index - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    same(read(HOURLY.set_axis(serials).rename("rain").rename_axis("date").to_csv()), HOURLY)


@pytest.mark.parametrize("rain", [DAILY[:731], RAIN], ids=["daily", "monthly"])
def test_the_hour_at_which_a_gauge_is_read_is_no_step(read, rain):
    record = read(lines("site,date,rain", "A,{d:%F} 0{flag}:00,{r}\nB,{d:%F} 09:00,{e}", rain))
    same(record, rain)


def test_hours_across_are_not_sites(read):
    def across(name):
        heading = ",".join(name.format(hour) for hour in range(24))
        days = (f"{d:%F},{','.join(map(str, each))}" for d, each in HOURLY.resample("D"))
        return "\n".join([f"date,{heading}", *days])

    with pytest.raises(InputError, match="hours of a day"):
        read(across("{:02}:00"))
    with pytest.warns(RecordWarning, match="hours of a day"):
        read(across("{}"))


def test_calendars_of_365_and_360_days(read):
    common = DAILY[DAILY.index.strftime("%m%d") != "0229"]
    same(read(lines("date,rain", "{d:%F},{r}", common)), common)
    days = (f"{d:%Y-%m}-{day:02},{r}" for d, r in RAIN[:48].items() for day in range(1, 31))
    record = read("\n".join(["date,flow", *days]), "flow")
    same(record, RAIN[:48])


def test_one_absent_leap_day_is_a_gap(read):
    record = read(lines("date,rain", "{d:%F},{r}", DAILY.drop(pd.Timestamp("2004-02-29"))))
    assert list(record.index[record.iloc[:, 0].isna()].astype(str)) == ["2004-02"]


def test_weather_takes_its_units_and_height_from_the_file(read):
    legend = (
        "-BEGIN HEADER-\nDates (month/day/year): 01/01/1991 through 12/31/2010\nParameter(s):\n"
        "ALLSKY_SFC_SW_DWN  CERES All Sky Surface Shortwave Downward Irradiance (kW-hr/m^2/day)\n"
        "WS10M  MERRA-2 Wind Speed at 10 Meters (m/s)\n-END HEADER-\n"
    )
    text = lines(legend + "YEAR,MO,ALLSKY_SFC_SW_DWN,WS10M", "{d:%Y,%m},{r},{f}", 2 + RAIN / 100)
    np.testing.assert_allclose(read(text, "radiation").squeeze(), 3.6 * (2 + RAIN / 100))
    assert read(text, "wind").attrs["reading"]["wind_height"] == 10
    with pytest.raises(InputError, match="a component of the wind"):
        read(lines("date,u10,v10", "{d:%F},{r},{e}"), "wind")


def test_a_netcdf_wind_states_its_height(read, tmp_path):
    xarray = pytest.importorskip("xarray")
    axes = {"time": RAIN.index, "height": 10.0}
    wind = xarray.DataArray(2 + RAIN.to_numpy() / 100, axes, "time", "sfcWind", {"units": "m/s"})
    wind.to_netcdf(tmp_path / "wind.nc")
    assert read((tmp_path / "wind.nc").read_bytes(), "wind").attrs["reading"]["wind_height"] == 10


@pytest.mark.parametrize(
    ("headings", "read"),
    [
        (["Villa", "Villa Media"], [0, 1]),
        (["Lower", "Upper"], [0, 1]),
        (["Lower", "Upper", "Total"], [0, 1, 2]),
        (["value", "lower", "upper"], [0]),
        (["low", "mean", "high"], [1]),
    ],
)
def test_places_that_sound_like_statistics_and_bounds_that_sound_like_places(
    synthetic_rain, tmp_path, headings, read
):
    table = pd.DataFrame({name: synthetic_rain(seed=k) for k, name in enumerate(headings)}).round(1)
    table.to_csv(tmp_path / "rain.csv")
    np.testing.assert_allclose(dl.read(tmp_path / "rain.csv"), table.iloc[:, read])
