"""Any record, written in any layout and spelling, reads back exactly."""

import calendar
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from drought_lib.errors import InputError

NAMES = ["Lamar", "Dire Dawa", "Águilas", "=1+1", "<b>x</b>", "$x$", "St. Mary's", "A", "Gauge 7"]
MONTHS = list(calendar.month_abbr[1:])
DATES = ["%Y-%m", "%Y/%m", "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%b %Y", "%B %Y"]
DATES += ["%d-%b-%Y", "%Y%m", "%Y%m%d", "%m/%Y", "%Y-%m-%d 00:00:00"]
MISSING = ["", "NA", "---", "-99", "-99.9", "-99.99", "-999", "-9999"]


@st.composite
def records(draw, most_sites=3):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=most_sites, unique=True))
    first = pd.Period(year=draw(st.integers(1850, 2020)), month=draw(st.integers(1, 12)), freq="M")
    months = pd.period_range(first, periods=draw(st.integers(26, 40)), name="date")
    random = np.random.default_rng(draw(st.integers(0, 10_000)))
    values = random.gamma(1, draw(st.sampled_from([3, 50, 600])), (len(months), len(names)))
    values = values.round(draw(st.integers(0, 2)))
    values[random.random(values.shape) < 0.1] = 0
    values[1:-1][random.random(values[1:-1].shape) < 0.1] = np.nan
    return pd.DataFrame(values, months, names)


def wide(record, date):
    return ["date", *record], [[f"{m.strftime(date)}", *row] for m, *row in record.itertuples()]


def year_month(record, date):
    name = MONTHS.__getitem__ if "b" in date.lower() else lambda month: str(month + 1)
    rows = [[str(m.year), name(m.month - 1), *row] for m, *row in record.itertuples()]
    return ["YEAR", "Month", *record], rows


def long(record, date):
    rows = [[site, m.strftime(date), v] for site in record for m, v in record[site].items()]
    return ["Station", "Date", "Rainfall"], rows


def year_table(record, _):
    rows = []
    for site in record:
        for year in record.index.year.unique():
            values = record[site].reindex(pd.period_range(f"{year}-01", periods=12, freq="M"))
            rows.append([site, str(year), *values, round(values.sum(skipna=False), 2)])
    return ["Site", "Year", *MONTHS, "Annual"], rows


def daily(record, _):
    rows = [
        [f"{m}-{day:02}", *(value if day == 9 else 0.0 for value in row)]
        for m, *row in record.itertuples()
        for day in range(1, m.days_in_month + 1)
    ]
    return ["date", *record], rows


LAYOUTS = [wide, year_month, long, year_table, daily]


def spelt(rows, missing, mark="."):
    def text(cell):
        if isinstance(cell, str):
            return cell
        return missing if np.isnan(cell) else f"{cell:.10g}".replace(".", mark)

    return [[text(cell) for cell in row] for row in rows]


def assert_same(found, record):
    pd.testing.assert_frame_equal(
        found[list(record)], record, check_exact=True, check_column_type=False
    )
    assert found.shape == record.shape


@pytest.mark.parametrize("layout", LAYOUTS)
@given(
    record=records(),
    date=st.sampled_from(DATES),
    missing=st.sampled_from(MISSING),
    marks=st.sampled_from([",.", "\t.", ";,", ";.", "\t,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    framed=st.booleans(),
    order=st.none() | st.integers(0, 99),
)
def test_delimited_text(
    read, layout, record, date, missing, marks, encoding, newline, framed, order
):
    heading, rows = layout(record, date)
    if order is not None:
        rows = [rows[each] for each in np.random.default_rng(order).permutation(len(rows))]
    lines = [marks[0].join(row) for row in [heading, *spelt(rows, missing, marks[1])]]
    if framed:
        lines = ["Monthly rainfall, 1951 to 2020", "", *lines[:3], "", *lines[3:], "Source: us"]
    assert_same(read(newline.join(lines).encode(encoding)), record)


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=12)
@given(record=records(), missing=st.sampled_from(MISSING), pad=st.sampled_from(["<", ">"]))
def test_aligned_text(read, layout, record, missing, pad):
    heading, rows = layout(record, "%Y-%m")
    lines = ["".join(f"{cell:{pad}13}" for cell in row) for row in [heading, *spelt(rows, missing)]]
    assert_same(read("\n".join(lines)), record)


@pytest.mark.parametrize("layout", [long, year_table])
@pytest.mark.parametrize("name", ["Dire Dawa", "Gauge 7"])
def test_aligned_text_in_which_every_name_has_a_space(read, layout, name):
    months = pd.period_range("1951-01", periods=36, name="date", freq="M")
    record = pd.DataFrame({name: np.arange(36.0) % 7}, months)
    heading, rows = layout(record, "%Y-%m")
    lines = ["".join(f"{cell:13}" for cell in row) for row in [heading, *spelt(rows, "")]]
    assert_same(read("\n".join(lines)), record)


@pytest.mark.parametrize("layout", LAYOUTS[:4])
@settings(max_examples=6)
@given(record=records())
def test_workbook(read, layout, record):
    heading, rows = layout(record, "%Y-%m")
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["Rainfall"], [], heading, *rows]:
        book.active.append([None if pd.isna(cell) else cell for cell in row])
    for row in book.active.iter_rows():
        for cell in row:
            cell.data_type = "s" if cell.data_type == "f" else cell.data_type
    book.save(file)
    assert_same(read(file.getvalue()), record)


@given(record=records(1), separator=st.sampled_from([",", " ", "\t"]), total=st.booleans())
def test_year_table_without_heading(read, record, separator, total):
    rows = [row[1 : 14 + total] for row in spelt(year_table(record, "")[1], "-99.9")]
    assert_same(read("\n".join(map(separator.join, rows))), record.set_axis(["gauge"], axis=1))


@given(record=records(1), separator=st.sampled_from([",", " ", "\t", ", "]))
def test_ndmc_input(read, record, separator):
    lines = map(separator.join, spelt(year_month(record, "")[1], "-99"))
    assert_same(read("\n".join(["Falls City, NE", *lines])), record.set_axis(["gauge"], axis=1))


@given(record=records(1))
def test_psl(read, record):
    rows = [row[1:14] for row in spelt(year_table(record, "")[1], "-88.8")]
    lines = [f" {rows[0][0]} {rows[-1][0]}", *map("  ".join, rows), " -88.8", " Made in 2020"]
    assert_same(read("\n".join(lines)), record.set_axis(["gauge"], axis=1))


@given(record=records(1))
def test_nclimdiv(read, record):
    inches = (record / 100).round(2).set_axis(["0410"], axis=1)
    lines = [
        f"{site}01{year}" + "".join(f"{v:7.2f}" for v in np.nan_to_num(values[:12], nan=-9.99))
        for site, year, *values in year_table(inches, "")[1]
    ]
    assert_same(read("\n".join(lines)), (25.4 * inches).round(10))


@given(record=records(1))
def test_ghcn_daily(read, record):
    tenths = record.round().set_axis(["XX000000001"], axis=1)
    lines = []
    for month, value in tenths.itertuples():
        days = [-9999 if np.isnan(value) else int(value)] + [0] * (month.days_in_month - 1)
        cells = "".join(f"{day:5}  X" for day in days).ljust(248, "?").replace("?" * 8, "-9999   ")
        lines.append(f"XX000000001{month.strftime('%Y%m')}PRCP{cells}")
    assert_same(read("\n".join(lines)), (tenths / 10).round(10))


@given(record=records(1))
def test_usgs_rdb(read, record):
    lines = ["# Invented", "agency_cd\tsite_no\tdatetime\t1_00045_00006\t1_00045_00006_cd"]
    lines += ["5s\t15s\t20d\t14n\t10s"]
    lines += [f"USGS\t007\t{day}\t{cell}\tA" for day, cell in spelt(daily(record, "")[1], "Eqp")]
    assert_same(read("\n".join(lines)), (25.4 * record).round(10).set_axis(["007"], axis=1))


@given(record=records(), data=st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, record, data):
    heading, rows = data.draw(st.sampled_from(LAYOUTS[:4]))(record, "%Y-%m")
    text = "\n".join(map(",".join, [heading, *spelt(rows, "")]))
    for _ in range(3):
        place = data.draw(st.integers(0, len(text)))
        scrap = data.draw(st.text('0123456789,;.-" \n\t#eT', max_size=4))
        text = text[:place] + scrap + text[place + data.draw(st.integers(0, 30)) :]
    try:
        found = read(text)
    except InputError as error:
        assert str(error).startswith("gauge.csv")
    else:
        assert found.index.is_monotonic_increasing and not (found < 0).any(axis=None)
