"""One made-up record, laid out as weather services and their users lay it out."""

import numpy as np
import pandas as pd
import pytest

from drought_lib.errors import InputError, RecordWarning
from drought_lib.records.reading import describe

pytestmark = pytest.mark.filterwarnings("error::drought_lib.errors.RecordWarning")
RANDOM = np.random.default_rng(1)
DAYS = pd.date_range("2001-01-01", "2004-12-31")
DAILY = pd.Series(RANDOM.gamma(0.7, 9, len(DAYS)).round(1) * (RANDOM.random(len(DAYS)) < 0.3), DAYS)
HEAT = (
    17 - 8 * np.cos(DAYS.day_of_year / 58) + pd.Series(RANDOM.normal(0, 2, len(DAYS)), DAYS)
).round(1)
RAIN = DAILY.resample("MS").sum().round(1)


def rows(heading, row, rain, heat):
    """A line for each date. In ``row``, d is the date, r the rain, t the temperature, n a count."""
    wet = (DAILY > 0).resample("MS").sum()
    lines = [
        row.format(d=d, r=r, t=t, n=wet.get(d, 0), i=i, x=round(10 * r), m=r / 1000, inch=r / 25.4)
        for i, (d, r, t) in enumerate(zip(rain.index, rain, heat, strict=False))
    ]
    return "\n".join([heading, *lines])


def monthly(heading, row):
    return rows(heading, row, RAIN, HEAT.resample("MS").mean().round(1))


def daily(heading, row):
    return rows(heading, row, DAILY, HEAT)


def by_day(heading, row, day, padding, days=DAILY):
    """A line for each month, with its 31 days after ``row``."""
    lines = [heading + "".join(day.format(number) for number in range(1, 32))]
    for d, values in days.resample("MS"):
        cells = [*map(str, values), *[padding] * (31 - len(values))]
        lines.append(";".join([row.format(d=d, r=RAIN[d]), *cells]))
    return "\n".join(lines)


def dekads(heading, row, last=False):
    first = DAYS.to_period("M").to_timestamp()
    part = np.minimum((DAYS.day - 1) // 10, 2)
    lines = [
        row.format(
            d=each.index[-last], r=each.sum(), mean=each.mean(), k=k + 1, y=3 * d.month + k - 2
        )
        for (d, k), each in DAILY.groupby([first, part])
    ]
    return "\n".join([heading, *lines])


def across(heading, row, date):
    dates = ",".join(f"{each:{date}}" for each in RAIN.index)
    return f"{heading}{dates}\n{row}{','.join(map(str, RAIN))}"


KNMI = (
    "# RH  : Etmaalsom van de neerslag (in 0.1 mm) (-1 voor <0.05 mm) / Daily precipitation amount"
)
KNMI += "\n# RHX : Maximum hourly precipitation (in 0.1 mm)\n# FG  : Wind speed (in 0.1 m/s)"
TRACES = daily("", "260,{d:%Y%m%d},{x},{i},3{n}").replace(",0,", ",-1,", 200)
LAYOUTS = {
    "row counter": monthly("system:index,mean,month,year", "{i},{r},{d.month}.0,{d.year}.0"),
    "counter in steps": monthly("date,mean,system:time_start", "{d:%Y-%m},{r},9{i:03}000"),
    "statistics": monthly("date,mean,min,max,stdDev,count", "{d:%Y-%m},{r},{t},{x},{m},{n}"),
    "WFP": dekads(
        "date,adm2_id,ADM2_PCODE,n_pixels,rfh,rfh_avg,r1h,version\n"
        "#date,#adm2+id,#adm2+code,#indicator+n,#indicator+rfh,#indicator+avg,#indicator+r1h,#status",
        "{d:%Y-%m-%d},9001,ET01,40,{r},{y},{mean},final",
    ),
    "rain days": monthly("date,Lamar,No of rainy days", "{d:%Y-%m},{r},{n}"),
    "rain days in Spanish": monthly("Año;Mes;Días de lluvia;Jaén", "{d:%Y;%m};{n};{r}"),
    "rain days of a site": monthly("date,Lamar,Lamar_days,Lamar temp", "{d:%Y-%m},{r},{n},{t}"),
    "sites and variables": monthly("date,Temp Holly,Prec Lamar", "{d:%Y-%m},{t},{r}"),
    "station code": monthly("CodigoEstacao;Data;Total", "3512;{d:%d/%m/%Y};{r}"),
    "record number": monthly("record_id,date,Lamar", "{x}7,{d:%Y-%m},{r}"),
    "a gauge that moved": monthly("date,lat,lon,Lamar", "{d:%Y-%m},38.{d.year},-102.6,{r}"),
    "columns about the rain": monthly("AAAAMM;RR;QRR;NBRR;RRAB", "{d:%Y%m};{r};1;{n};{t}"),
    "variables under any heading": monthly(
        "date,what,value", "{d:%Y-%m},rain,{r}\n{d:%Y-%m},temp,{t}"
    ),
    "DWD": monthly(
        "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_4;MO_TT;MO_RR;MX_RS;eor",
        "44;{d:%Y%m%d};{d:%Y%m}28;9;{t};{r};{n};eor",
    ),
    "BoM": daily(
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount "
        "(millimetres),Period over which rainfall was measured (days),Quality",
        "IDCJAC0009,066062,{d:%Y,%m,%d},{r},1,Y",
    ),
    "Met Éireann": daily("date,ind,rain,ind,maxtp", "{d:%d-%b-%Y},0,{r},1,{t}"),
    "ECA&D": daily(
        "24-28 RR   : Precipitation amount in 0.1 mm\nSTAID, SOUID,    DATE,   RR, Q_RR",
        "  1, 37886,{d:%Y%m%d}, {x},    0",
    ),
    "KNMI": KNMI + "\n# STN,YYYYMMDD,RH,RHX,FG" + TRACES,
    "KNMI without its legend": "# STN,YYYYMMDD,RH,RHX,FG" + TRACES,
    "KNMI in lower case": "stn,yyyymmdd,rh,rhx,fg" + TRACES,
    "months across, with a total": across("name,", "A,", "%Y-%m") + "\nTotal" + ",1" * 48,
    "NASA POWER": daily(
        "T2M     MERRA-2 Temperature at 2 Meters (C)\nPRECTOTCORR   Precipitation Corrected "
        "(mm/day)\nWS2M   Wind Speed (m/s)\n-END HEADER-\nYEAR,DOY,T2M,PRECTOTCORR,WS2M",
        "{d.year},{d.day_of_year},{t},{r},2.{n}",
    ),
    "Daymet": daily("year,yday,prcp (mm/day),tmax (deg c)", "{d.year}.0,{d.day_of_year}.0,{r},{t}"),
    "day of the year, unheaded": daily("", "{d.year} {d.day_of_year} {r}"),
    "Hidroweb": by_day(
        "EstacaoCodigo;Data;Maxima;Total", "91;{d:%d/%m/%Y};9;{r}", ";Chuva{:02}", ""
    ),
    "days padded with zeros": by_day("Tahun;Bulan", "{d:%Y;%m}", ";{}", "0"),
    "days padded with a code": by_day("Jahr;Monat", "{d:%Y;%m}", ";Tag{}", "-8"),
    "month in a label": monthly("Rainfall - (MM), Year, Statistics", "{r}, {d:%Y, %b} Average"),
    "months across": across("code,name,", "XXX,Madeup,", "%Y-%m"),
    "months across from R": across("gauge,lat,area,", "7,3.5,120,", "X%Y.%m.%d"),
    "months across, unnamed": across(",", "Lamar,", "%b %Y"),
    "years across": RAIN.groupby([RAIN.index.strftime("%b").rename("Month"), RAIN.index.year])
    .sum()
    .unstack()
    .to_csv(),
    "provisional": monthly("yyyy mm tmax rain", "{d:%Y %m} {t} {r}") + "  Provisional",
    "remark after the last comma": monthly("date,rain", "{d:%Y-%m},{r}") + ",not yet checked",
    "dekads": dekads("date,rain", "{d:%Y-%m-%d},{r}"),
    "dekads by their ends": dekads("date,rain", "{d:%d/%m/%Y},{r}", last=True),
    "dekads as rates": dekads("date,rain (mm/day)", "{d:%Y-%m-%d},{mean}"),
    "dekads of the month": dekads("year,month,dekad,rain", "{d:%Y,%m},{k},{r}"),
    "dekads of the year": dekads("Année;Décade;Pluie", "{d:%Y};{y};{r}"),
    "dekads by name": dekads("date,rain", "{d:%Y-%m}-D{k},{r}"),
    "unit inside a heading": daily(",Prec [m/d] A,Evap [m/d] A,Temp [C] A", "{d:%F},{m},0.001,{t}"),
    "unit as a word": monthly("date,rain_inches_total", "{d:%Y-%m},{inch}"),
    "unit among remarks": monthly('date,"Rain (inches, gauge A)"', "{d:%Y-%m},{inch}"),
    "unit after in": monthly("Datum;Niederschlag in m", "{d:%Y-%m};{m:.4f}"),
    "unit as R writes it": monthly("date,Rain..in.", "{d:%Y-%m},{inch}"),
    "unit in French": monthly("date,Pluie (dixièmes de mm)", "{d:%Y-%m},{x}"),
    "a name that ends like a unit": monthly("date,Hill 300 metres", "{d:%Y-%m},{r}"),
    "a remark in brackets": monthly("date,Rain (adjusted)", "{d:%Y-%m},{r}"),
    "months across after a word": across("name,", "A,", "pr_%Y_%m"),
    "dekads as periods": dekads("Year,Month,Period,Rain", "{d:%Y,%m},{k},{r}"),
    "unit run on": monthly("date,precipInches", "{d:%Y-%m},{inch}"),
    "unit in a title": monthly("Rainfall in metres\ndate,A", "{d:%Y-%m},{m}"),
    "a height in a title": monthly("Rain at Lamar, altitude in m: 1100\ndate,A", "{d:%Y-%m},{r}"),
    "unit in a footer": daily("date,A", "{d:%F},{m}") + "\nUnits: m day-1",
    "unit in a column": monthly("date,A,measured in", "{d:%Y-%m},{inch},inches"),
    "unit in cells": monthly("date,A,B", "{d:%Y-%m},{t} °C,{r} mm"),
    "inches in cells": monthly("date,A", "{d:%Y-%m},{inch}in"),
    "metres in cells": monthly("date,A", "{d:%Y-%m},{m} m"),
    "unit in aligned cells": monthly("date  rain", "{d:%Y-%m}  {inch} in"),
    "unit in one cell": monthly("date,A (mm)", "{d:%Y-%m},{r}").replace(
        f",{RAIN.iloc[5]}", f",{RAIN.iloc[5] / 10} cm"
    ),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_the_rain_and_nothing_else(read, text):
    found = read(text)
    assert found.shape == (48, 1) and str(found.index[0]) == "2001-01"
    np.testing.assert_allclose(found.iloc[:, 0], RAIN)


TWO_TEMPERATURES = daily("", "{d.year}\t{d.month}\t{d.day}\t{r}\t{t}\t1{t}")
# Each file, the words of its error, and the options that those words ask for.
QUESTIONS = {
    "unheaded temperatures": (TWO_TEMPERATURES, "--column 4", {"column": "4"}),
    "temperature": (
        monthly("date,Suhu,Curah", "{d:%Y-%m},{t},{r}"),
        "--column 'Curah'",
        {"column": "Curah"},
    ),
    "count": (
        monthly("date,CH,HH", "{d:%Y-%m},{r},{n}"),
        "count of days.*--site",
        {"sites": ["CH"]},
    ),
    "symbol": (monthly("date,Lamar,T", "{d:%Y-%m},{r},{t}"), "T is like", {"column": "Lamar"}),
    "flag": (daily("date,A,B", "{d:%F},{r},{d.quarter}"), "B is like a flag", {"column": "A"}),
    "trace code": (
        "station,date,rain,b,c" + TRACES,
        "--trace=-1 ",
        {"trace": ["-1"], "units": "tenths"},
    ),
    "trace word": (
        daily("date,A", "{d:%F},{r}").replace(",0.0", ",dry"),
        "--trace",
        {"trace": ["dry"]},
    ),
    "bare numbers": (
        monthly("date,A", "{d:%Y-%m},{r}").replace(f",{RAIN.iloc[5]}", f",{RAIN.iloc[5] / 10} cm"),
        "has no unit.*--units",
        {"units": "mm"},
    ),
}


@pytest.mark.parametrize(("text", "question", "answer"), QUESTIONS.values(), ids=QUESTIONS)
def test_following_an_error_gives_the_rain(read, text, question, answer):
    with pytest.raises(InputError, match=question):
        read(text)
    np.testing.assert_allclose(read(text, **answer).squeeze(), RAIN)


@pytest.mark.parametrize(
    ("units", "factor"),
    [
        ("tenths", 10),
        ("inches", 1 / 25.4),
        ("m", 1e-3),
        ("mm/day", 1),
        ("m/day", 1e-3),
        ("mm/s", 1 / 86400),
    ],
)
def test_following_a_doubt_about_totals_gives_the_rain(read, units, factor):
    days = RAIN.index.days_in_month if "/" in units else 1
    text = (RAIN * factor / days).rename_axis("date").rename("A").to_csv()
    with pytest.warns(
        RecordWarning, match=rf"--units {units} makes them {12 * RAIN.mean():.0f}"[:-2]
    ):
        read(text)
    np.testing.assert_allclose(read(text, units=units).A, RAIN)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (monthly("date,Rain (ft)", "{d:%Y-%m},{r}"), "ft"),
        (monthly("date,A [mm/week]", "{d:%Y-%m},{r}"), "mm/week"),
        (monthly("date,A\n,points", "{d:%Y-%m},{r}"), "points"),
        (monthly("Rainfall in points\ndate,A", "{d:%Y-%m},{r}"), "points"),
        (monthly("Units: %\ndate,A", "{d:%Y-%m},{r}"), "%"),
        (monthly("date,A,units", "{d:%Y-%m},{r},lines"), "lines"),
        (monthly("date,A", "{d:%Y-%m},{r} ft"), "ft"),
        (monthly("date,Rain (0.01 mm)", "{d:%Y-%m},{r}"), "0.01 mm"),
        (monthly("date,Rain (lines)", "{d:%Y-%m},{r}"), "lines"),
        (monthly("date,A (°C)", "{d:%Y-%m},{t}"), "°C"),
    ],
    ids=range(10),
)
def test_a_unit_that_cannot_be_converted_is_refused_by_name(read, text, unit):
    with pytest.raises(InputError, match=f"is in '?{unit}"):
        read(text)


def test_a_lone_count_is_not_rain(read):
    with pytest.raises(InputError, match="not clear which column holds rain"):
        read(monthly("date,rain_days", "{d:%Y-%m},{n}"))


def test_temperatures_alone_are_doubted_as_rain(read):
    months = pd.period_range("1980-01", periods=120, freq="M", name="date")
    with pytest.warns(RecordWarning, match="too little"):
        read(pd.Series(RANDOM.normal(26, 1, 120), months, name="A").to_csv())


def test_a_code_under_any_heading_is_left_out_with_a_warning(read):
    text = monthly("date,Kod,Lamar", "{d:%Y-%m},71,{r}")
    with pytest.warns(RecordWarning, match="code or a counter: Kod"):
        assert list(read(text)) == ["Lamar"]
    assert list(read(text, sites=["Kod", "Lamar"])) == ["Kod", "Lamar"]


def test_gauges_with_misleading_names_are_gauges(read):
    names = ["Wind River", "Days Creek", "Gauge No 7", "Rain Lake", "Aas (1000 m)", "Lamar (M)"]
    gauges = pd.DataFrame(RANDOM.gamma(2, 30, (48, 6)).round(1), RAIN.index, names)
    assert list(read(gauges.to_csv(index_label="date"))) == names


def test_thirty_one_numbered_gauges_are_not_days(read):
    names = [f"G{number}" for number in range(1, 32)]
    gauges = pd.DataFrame(RANDOM.gamma(2, 30, (48, 31)).round(1), RAIN.index, names)
    np.testing.assert_array_equal(read(gauges.to_csv(index_label="date")), gauges)


def test_an_undeclared_code_voids_its_month_whatever_the_total_says(read):
    days = DAILY.mask(DAYS == "2002-03-05", 999.0).mask(DAYS == "2003-07-31", 888.0)
    found = read(by_day("Postos;Anos;Meses;Total", "ICÓ;{d:%Y;%m};{r}", ";Dia{}", "888.0", days))
    np.testing.assert_allclose(
        found["ICÓ"], RAIN.mask(RAIN.index.strftime("%Y-%m").isin(["2002-03", "2003-07"]))
    )
    assert "888, 999 read as missing" in describe(found)


def test_a_real_amount_that_looks_like_a_code_is_kept(read):
    tenths = (10 * DAILY).round().mask(DAYS == "2002-03-05", 999).rename("A (0.1 mm)")
    with pytest.warns(RecordWarning, match="largest value, 999, 2 times"):
        found = read(tenths.mask(DAYS == "2002-04-05", 999).to_csv(index_label="date"))
    assert found.A.sum() == pytest.approx(
        RAIN.sum() + 199.8 - DAILY[["2002-03-05", "2002-04-05"]].sum()
    )


def test_many_values_at_a_ceiling_are_mentioned(read):
    with pytest.warns(RecordWarning, match=f"largest value, 20, {(DAILY >= 20).sum()} times"):
        read(DAILY.clip(upper=20).to_csv(index_label="date"))


def test_dew_is_summed_as_it_is(read):
    demand = (HEAT / 4 - 2.2).clip(lower=-0.08).round(2) + (DAYS.day == 9) * 3
    assert (demand < 0).any()
    found = read(demand.to_csv(index_label="date"), "pet")
    np.testing.assert_allclose(found.squeeze(), demand.resample("MS").sum())


def test_minus_99_tenths_is_a_cold_day(read):
    tenths = (10 * HEAT - 200).round().mask(DAYS.day == 3, -99).rename("A (0.1 °C)")
    found = read(tenths.to_csv(index_label="date"), "temperature")
    np.testing.assert_allclose(found.A, tenths.resample("MS").mean() / 10)


def test_fahrenheit_in_cells_is_not_a_flag(read):
    assert read("date,A\n1980-01,50 F\n1980-02,68F", "temperature").A.tolist() == [10, 20]


def test_a_code_for_rain_does_not_blank_a_temperature_in_silence(read):
    text = "date,A\n1980-01,-4\n1980-02,-1.0\n1980-03,5"
    assert read(text, "temperature", trace=["-1"]).A.tolist() == [-4, -1, 5]
    with pytest.warns(RecordWarning, match="also blanks"):
        read(text, "temperature", missing=["-1"])
