"""Made-up values in the layouts that GHCN, the USGS and NOAA PSL describe."""

import numpy as np
import pandas as pd
import pytest

from drought_lib.errors import InputError, RecordWarning

ID = "XX000000001"
DAYS = pd.date_range("2001-01-01", "2001-03-31")


def station(**changes):
    """Values, with their measurement and quality flags, by element and day. 2.5 mm falls a day."""
    usual = {"PRCP": 25, "TMAX": 201, "TMIN": -99}
    values = {(name, day): (value, "", "") for name, value in usual.items() for day in DAYS}
    for name, days in changes.items():
        for day, value in days.items():
            values[name, pd.Timestamp(f"2001-{day}")] = (
                value if isinstance(value, tuple | None) else (value, "", "")
            )
    return {key: value for key, value in values.items() if value}


def dly(values):
    lines = {}
    for (name, day), (value, measured, quality) in values.items():
        fields = lines.setdefault(f"{ID}{day:%Y%m}{name}", ["-9999   "] * 31)
        fields[day.day - 1] = f"{value:5}{measured:1}{quality:1}7"
    return "\n".join(start + "".join(fields) for start, fields in sorted(lines.items()))


def by_station(values):
    rows = (f"{ID},{d:%Y%m%d},{n},{v},{m},{q},7,0700" for (n, d), (v, m, q) in values.items())
    return "\n".join(rows)


def headed(values):
    return "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n" + by_station(values)


def wide(values, spelt=lambda name, value: f"{value:5}"):
    rows = {day: {"STATION": ID, "DATE": f"{day:%Y-%m-%d}", "NAME": "A, XX"} for day in DAYS}
    for (name, day), (value, measured, quality) in values.items():
        cell = str(value) if name == "DAPR" else spelt(name, value)
        rows[day] |= {name: cell, f"{name}_ATTRIBUTES": f"{measured},{quality},7,0700"}
    return pd.DataFrame(rows.values()).to_csv(index=False, quoting=1)


def metric(values):
    return wide(values, lambda name, value: f"{value / 10:.1f}")


GONE = {"01-30": None, "01-31": None, "02-01": None}
SPELLS = {
    "plain": ({}, [77.5, 70, 77.5]),
    "failed a check": ({"PRCP": {"02-03": (9000, "", "X")}}, [77.5, np.nan, 77.5]),
    "presumed zero": ({"PRCP": {"02-03": (0, "P", "")}}, [77.5, np.nan, 77.5]),
    "trace": ({"PRCP": {"02-03": (0, "T", "")}}, [77.5, 67.5, 77.5]),
    "total of two days": (
        {"PRCP": {"02-02": None, "02-03": None}, "MDPR": {"02-03": 301}, "DAPR": {"02-03": 2}},
        [77.5, 95.1, 77.5],
    ),
    "total over zeros": (
        {"PRCP": {"02-02": 0, "02-03": 0}, "MDPR": {"02-03": 301}, "DAPR": {"02-03": 2}},
        [77.5, 95.1, 77.5],
    ),
    "total of days that are known": (
        {"MDPR": {"02-03": 50}, "DAPR": {"02-03": 2}},
        [77.5, 70, 77.5],
    ),
    "total across months": (
        {"PRCP": dict.fromkeys(GONE, 0), "MDPR": {"02-01": 301}, "DAPR": {"02-01": 3}},
        [np.nan, np.nan, 77.5],
    ),
    "nothing across months": (
        {"PRCP": GONE, "MDPR": {"02-01": 0}, "DAPR": {"02-01": 3}},
        [72.5, 67.5, 77.5],
    ),
    "total of unknown days": ({"PRCP": {"02-03": 0}, "MDPR": {"02-03": 301}}, [77.5, np.nan, 77.5]),
}


@pytest.mark.parametrize("layout", [dly, by_station, headed, wide, metric])
@pytest.mark.parametrize("spell", SPELLS)
def test_ghcn_daily_rain(read, layout, spell):
    changes, expected = SPELLS[spell]
    record = read(layout(station(**changes))).reindex(DAYS.to_period("M").unique())
    np.testing.assert_allclose(record, np.array(expected)[:, None])


@pytest.mark.parametrize("layout", [dly, by_station, wide, metric])
def test_minus_99_is_a_temperature(read, layout):
    np.testing.assert_allclose(read(layout(station()), "temperature"), np.full((3, 1), 5.1))


def test_climate_data_online_in_inches_and_fahrenheit(read):
    text = wide(station(), lambda name, _: {"PRCP": "0.10", "TMAX": "59", "TMIN": "41"}[name])
    assert read(text)["A, XX"].iloc[0] == pytest.approx(78.74)
    assert read(text, "temperature", sites=[ID])[ID].iloc[0] == pytest.approx(10)


def test_whole_numbers_with_a_point_could_be_tenths_or_mm(read):
    text = wide(station(), lambda name, value: f"{value:.1f}")
    with pytest.raises(InputError, match="tenths, mm or inches"):
        read(text)
    assert read(text, units="tenths").iloc[0, 0] == 77.5


def test_a_heading_in_small_letters(read):
    heading, rows = wide(station()).split("\n", 1)
    assert read(f"{heading.lower()}\n{rows}").iloc[0, 0] == 77.5


def test_other_stations_under_the_same_heading_are_not_in_tenths(read):
    rows = "".join(f"FORTCOLLINS,{day:%Y-%m-%d},2\n" for day in DAYS)
    assert read(f"STATION,DATE,PRCP\n{rows}").iloc[0, 0] == 62


def test_a_spoilt_row_is_not_passed_over(read):
    with pytest.raises(InputError, match="line 1: .* not a row of GHCN"):
        read(by_station(station()).replace("20010101", "2001011", 1))


def test_ghcn_monthly_rain(read):
    months = [(523, " ", " "), (-1, " ", " "), (9000, " ", "O"), (400, "B", " "), (71, " ", " ")]
    text = "\n".join(
        f"{ID},{'A':40},   9.6000,   41.8500,  1260.0,2001{month:02},{value:6},{days},{failed},D,"
        f"{1200 + month // 3:6}"
        for month, (value, days, failed) in enumerate(months, start=1)
    )
    np.testing.assert_array_equal(read(text)[ID], [52.3, 0, np.nan, np.nan, 7.1])
    assert read(text, min_coverage=0.9)[ID]["2001-04"] == 40
    for spoilt in (text.replace(",D,", ",D,,"), text.replace(ID, "")):
        with pytest.raises(InputError, match="not a row of GHCN"):
            read(spoilt)


def test_ghcn_monthly_temperature(read):
    fields = [" -999  k", "  -99b k", " 1500 Ok", "-9999   ", " 1500i k", *[" 2012  k"] * 7]
    record = read(f"{ID}2001TAVG{''.join(fields)}", "temperature")
    np.testing.assert_array_equal(record[ID][:6], [-9.99, -0.99, np.nan, np.nan, np.nan, 20.12])


def test_a_dry_river_has_no_flow(read):
    cells = ["Dry\tP"] * 10 + ["ZFl\tA"] * 10 + ["\tP Dry"] * 10 + ["31\tA"] + ["Ice\tP"] * 28
    lines = ["agency_cd\tsite_no\tdatetime\t1_30208_00003\t1_30208_00003_cd"]
    lines += [f"USGS\t007\t{day:%Y-%m-%d}\t{cell}" for day, cell in zip(DAYS, cells, strict=False)]
    assert read("\n".join(lines), "flow")["007"].tolist() == [1.0]


@pytest.mark.parametrize(
    ("code", "variable", "expected"),
    [("00045", "rain", [78.74, np.nan, np.nan, 76.2]), ("30208", "flow", [0.1, 0.1, np.nan, 0.1])],
)
def test_usgs_monthly_statistics_are_daily_means(read, code, variable, expected):
    lines = ["agency_cd\tsite_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va\tcount_nu"]
    for month, count in enumerate([31, 27, 3, 30], start=1):
        lines.append(f"USGS\t007\t{code}\t1\t2001\t{month}\t0.1\t{count}")
    np.testing.assert_allclose(read("\n".join(lines), variable)["007"], expected)


@pytest.mark.parametrize(
    "text",
    [
        " 2001 2001\n 2001" + " 0.5" * 12 + "\n -99.9\n ONI from CPC\n",
        "Date, ONI from CPC missing value -99.9\n2001-01-01,0.5\n2001-02-01,0.5\n",
    ],
)
def test_psl_dates_the_oni_by_the_middle_of_each_season(read, text):
    with pytest.warns(RecordWarning, match="--season-month last"):
        assert str(read(text, "index").index[0]) == "2001-01"
    assert str(read(text, "index", season_month="last").index[0]) == "2001-02"
    monthly = read(text.replace("ONI", "Nino 3.4"), "index", season_month="last")
    assert str(monthly.index[0]) == "2001-01"


@pytest.mark.parametrize(
    "text",
    ["site,1990-02\nLamar,3\nDel Norte,4", "Station;Jan 1990;Feb 1990\nLamar;1;3\nDel Norte;2;4"],
)
def test_a_bulletin_of_one_or_two_months(read, text):
    assert read(text).loc["1990-02"].to_dict() == {"Lamar": 3, "Del Norte": 4}


def test_a_station_number_above_a_table_is_no_bulletin(read):
    record = read("Station,200112\nName,Lamar\ndate,rain\n1990-01,3\n1990-02,4")
    assert record.iloc[:, 0].tolist() == [3, 4]
