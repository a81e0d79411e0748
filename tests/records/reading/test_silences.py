"""Files that could be misread without a word, and options that have nothing to act on."""

import calendar

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.cli.main import main
from drought_lib.errors import InputError, RecordWarning
from drought_lib.records.reading.months import to_months

pytestmark = pytest.mark.filterwarnings("error::drought_lib.errors.RecordWarning")
RANDOM = np.random.default_rng(5)
DAYS = pd.date_range("1991", "2000-12-31")
DAILY = pd.Series(RANDOM.gamma(0.7, 9, len(DAYS)) * (RANDOM.random(len(DAYS)) < 0.3), DAYS).round(1)
RAIN = DAILY.resample("MS").sum().round(1)
MONTHS = ",".join(calendar.month_abbr[1:])


def lines(heading, row, rain=RAIN):
    """In ``row``, d is the date, r the rain, and e and t the rain of other months."""
    table = zip(rain.index, rain, np.roll(rain, 5), np.roll(rain, 9), strict=True)
    rows = (row.format(d=d, r=r, e=e, t=t, low=r / 2, high=2 * r) for d, r, e, t in table)
    return "\n".join([heading, *rows]) + "\n"


def years(heading, row):
    """In ``row``, y is the year, m its months, and sum, mean and max sum them up."""
    groups = RAIN.groupby(RAIN.index.year)
    rows = (
        row.format(y=y, m=",".join(map(str, v)), **v.agg(["sum", "mean", "max"])) for y, v in groups
    )
    return "\n".join([heading, *rows])


def same(record, rain=RAIN):
    np.testing.assert_allclose(record.iloc[:, 0], rain, atol=1e-6)


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        (
            "Station        Date     Evap   Rain   Max temp",
            "Fort Collins   {d:%Y-%m}  {e:5}  {r:5}  {t:8}",
        ),
        ("Date  Station  Evap  Rain  Max temp", "{d:%Y-%m}  Fort Collins  {e}  {r}  {t}"),
        (
            "Year Mon Station        Evap   Rain Max temp",
            "{d:%Y  %m} Fort Collins {e:6} {r:6} {t:8}",
        ),
        ("          Evap   Rain  Max temp", "{d:%Y-%m} {e:6} {r:6} {t:9}"),
        ("year month  evap rain", "{d:%Y %m} {e} {r}"),
        ("date evap rain", "{d:%Y-%m} {e:8} {r:8}"),
    ],
)
def test_words_that_cancel_in_the_count_do_not_move_a_heading(read, heading, row):
    same(read(lines(heading, row)))


@pytest.mark.parametrize(
    ("heading", "row", "column"),
    [
        ("Evap  Rain  Max temp", "{d:%Y-%m}  {e}  {r}  {t}", 3),
        ("Site Date Lake Rain Well depth", "Fort Collins {d:%Y-%m} {e} {r} {t}", 5),
        ("Evap Rain Max temp", "{d:%Y-%m} {e} {r} {t}", 3),
        ("Station Date Evap Rain Max temp", "Fort Collins {d:%Y-%m} {e} {r} {t}", 5),
        ("Date Max temp Rain Evap Station", "{d:%Y-%m} {t} {r} {e} Fort Collins", 3),
    ],
)
def test_a_heading_that_cannot_be_placed_is_refused(read, heading, row, column):
    with pytest.raises(InputError, match=r"does not line up.*--column"):
        read(lines(heading, row))
    same(read(lines(heading, row), column=column, units="mm"))


def test_sites_keep_their_columns_with_no_heading_over_the_date(read):
    record = read(lines("         Lamar  Holly  Fort Collins", "{d:%Y-%m} {r:6} {e:6} {t:13}"))
    assert list(record) == ["Lamar", "Holly", "Fort Collins"]
    same(record)
    ragged = read(lines("Lamar  Holly  Fort Collins", "{d:%Y-%m}  {r}  {e}  {t}"))
    assert list(ragged) == ["gauge 1", "gauge 2", "gauge 3"]


@pytest.mark.parametrize(
    "text",
    [
        lines("Variable: Potential evapotranspiration\ndate,value", "{d:%Y-%m},{r}"),
        lines("# Relative humidity\ndate,Lamar,Holly", "{d:%Y-%m},{r},{e}"),
        lines("Monthly runoff", "{d:%Y-%m},{r}"),
        years(f"Monthly pan evaporation (mm)\nYear,{MONTHS}", "{y},{m}"),
        years(f"Evaporation,{MONTHS}", "{y},{m}"),
    ],
    ids=range(5),
)
def test_a_title_of_another_variable_is_doubted(read, text):
    with pytest.warns(RecordWarning, match="title speaks of.*add the word 'rain'"):
        read(text)
    same(read(f"rain\n{text}"))


def test_a_title_is_not_doubted_without_cause(read):
    same(read(lines("Evaporation station\ndate,P", "{d:%Y-%m},{r}")))
    same(read(lines("Soil Conservation Service, Hobart TAS\ndate,value", "{d:%Y-%m},{r}")))
    same(read(lines("Potential evaporation\ndate,value", "{d:%Y-%m},{r}"), "pet"))


def test_an_annual_column_shows_that_the_months_are_shifted(read):
    with pytest.warns(RecordWarning, match="'Annual' is neither the sum nor the mean"):
        read(years(f"Year,{MONTHS},Annual", "{y},1,{m}"))
    same(read(years(f"Year,Code,{MONTHS}", "{y},1,{m}")))
    for annual in ("{sum:.1f}", "{mean:.0f}", "{max}"):
        same(read(years(f"Year,{MONTHS},Annual", "{y},{m}," + annual)))


HOURLY = (DAILY["2000-10":] / 24).reindex(
    pd.date_range("2000-10", "2000-12-31 23:00", freq="h"), method="ffill"
)


@pytest.mark.parametrize(
    ("parts", "span"),
    [
        ([RAIN[:"1993"], DAILY["1994":]], "1991-01 to 1993-12"),
        ([DAILY[:"1997"], DAILY["1998":].resample("ME").sum()], "1998-01 to 2000-12"),
        ([DAILY["2000-09":"2000-09"], HOURLY], "2000-09 to 2000-09"),
        ([3 * HOURLY[:"2000-10"][::3], HOURLY["2000-11":]], "2000-10 to 2000-10"),
    ],
)
def test_a_change_of_step_is_named(read, parts, span):
    with pytest.warns(RecordWarning, match=f"step changes: from {span}"):
        read(lines("time,rain", "{d},{r}", pd.concat(parts)))
    days = [part.resample("MS").sum() for part in parts]
    combined = pd.concat(days)
    same(read(lines("time,rain", "{d},{r}", combined)), RAIN[combined.index])


def test_a_change_of_step_is_named_in_a_series_too():
    with pytest.warns(RecordWarning, match="step changes: from 1991-01 to 1993-12"):
        to_months(pd.concat([RAIN[:"1993"], DAILY["1994":]]).to_frame("Lamar"))


@pytest.mark.parametrize("names", ["SD,ND,MN", "Max,Lamar,Holly", "Min,SD,Lamar"])
def test_a_site_left_out_for_its_name_is_named(read, names):
    text, sites = lines(f"date,{names}", "{d:%Y-%m},{r},{e},{t}"), names.split(",")
    with pytest.warns(RecordWarning, match=f"Left out .*: {sites[0]}.*--site"):
        read(text)
    record = read(text, sites=sites)
    assert list(record) == sites
    same(record)


def test_a_plain_statistic_of_the_sites_is_left_out_quietly(read):
    sites = pd.DataFrame({name: np.roll(RAIN, k) for k, name in enumerate("ABC")}, RAIN.index)
    table = sites.assign(Max=sites.max(axis=1), SD=sites.std(axis=1).round(1), days=30)
    assert list(read(table.to_csv(index_label="date"))) == list("ABC")


@pytest.mark.parametrize("names", ["p10,p50,p90", "Q95,Q50,Q5", "5%,50%,95%", "A_p25,A_p50,A_p75"])
def test_percentiles_are_not_sites(read, names):
    text = lines(f"date,{names}", "{d:%Y-%m},{low},{r},{high}")
    with pytest.raises(InputError, match=r"look like statistics.*--column"):
        read(text)
    same(read(text, column=names.split(",")[1]))
    assert read(lines(f"date,{names}", "{d:%Y-%m},{e},{r},{t}")).shape[1] == 3


@pytest.mark.parametrize("name", ["max_day", "Daily max", "max 24h", "Max1day"])
def test_the_wettest_day_is_not_a_site(read, name):
    record = read(lines(f"date,total,{name}", "{d:%Y-%m},{r},{low}"))
    assert record.shape[1] == 1
    same(record)


@pytest.mark.parametrize("heading", ["year,doy,pr", "year,day,pr"])
def test_numbered_days_of_a_360_day_calendar(read, heading):
    rows = [f"{d.year},{30 * d.month - k},{r / 30}" for d, r in RAIN.items() for k in range(30)]
    same(read("\n".join([heading, *rows])))


def test_numbered_days_of_a_365_day_calendar(read):
    days = DAILY[DAYS.strftime("%m%d") != "0229"]
    rows = "\n".join(f"{d.year},{k % 365 + 1},{r}" for k, (d, r) in enumerate(days.items()))
    same(read(f"year,doy,pr\n{rows}"), days.resample("MS").sum())
    with pytest.warns(RecordWarning, match="Daymet.*'yday' to 'doy'"):
        read(f"year,yday,pr\n{rows}")


IDLE = {
    "sheet": "x",
    "start": "2001-01",
    "water_year": "end",
    "min_coverage": 0.5,
    "season_month": "last",
    "date_order": "dmy",
}


@pytest.fixture
def monthly(tmp_path):
    path = tmp_path / "monthly.csv"
    path.write_text(lines("date,Lamar", "{d:%Y-%m},{r}"))
    return path


@pytest.mark.filterwarnings("default::drought_lib.errors.RecordWarning")
@pytest.mark.parametrize("name", IDLE)
def test_an_option_without_effect_is_named(monthly, capsys, name):
    with pytest.warns(RecordWarning, match=f"{name}= has no effect"):
        same(dl.read(monthly, **{name: IDLE[name]}))
    flag = "--" + name.replace("_", "-")
    assert main(["index", str(monthly), flag, str(IDLE[name])]) == 0
    assert capsys.readouterr().err.count(f"{flag} has no effect") == 1


def test_an_option_that_serves_one_file_is_not_idle(monthly, capsys):
    daily = monthly.with_name("daily.csv")
    daily.write_text(lines("date,Lamar", "{d:%d/%m/%y},{t}", DAILY))
    options = {name: IDLE[name] for name in ("min_coverage", "date_order")} | {"start": "1991-01"}
    assert dl.read(monthly.parent, **options).shape[1] == 2
    assert len(dl.dataset(daily, read_options=options).rain) == len(RAIN)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert main(["index", str(monthly), "--index=spei", f"--pet={daily}", *flags]) == 0
    assert "no effect" not in capsys.readouterr().err
