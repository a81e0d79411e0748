"""What the reader says of a file besides its values: the step, the units and the blank months."""

import pandas as pd
import pytest

from drought_lib.errors import InputError
from drought_lib.records.collection import read_collection
from drought_lib.records.reading import read_record

pytestmark = pytest.mark.filterwarnings("ignore::drought_lib.errors.RecordWarning")
NOVEMBER = [f"1997-11-{day:02d}" for day in range(1, 31)]


def table(dates, heading="rain"):
    return f"date,{heading}\n" + "".join(f"{date},{n % 7}\n" for n, date in enumerate(dates))


@pytest.mark.parametrize(
    ("dates", "step"),
    [
        (["1997-11"], "monthly"),
        (["1997-11-01"], "unknown"),
        (["1997-11-30", "1997-12-01"], "unknown"),
        (["1997-10-04", "1997-11-19", "1997-12-02"], "unknown"),
        (["1997-10-31", "1997-11-30", "1997-12-31"], "monthly"),
        (NOVEMBER[:21:10], "dekadal"),
        (NOVEMBER, "daily"),
    ],
)
def test_the_step_is_named(read, dates, step):
    assert read(table(dates)).attrs["reading"]["step"] == step


def test_stated_units_are_told_from_assumed_ones(read):
    def units(heading, **options):
        return read(table(["1997-11"], heading), **options).attrs["reading"]["stated_units"]

    assert [units("rain"), units("rain (mm)"), units("rain", units="cm")] == [None, "mm", "cm"]


@pytest.mark.parametrize(
    ("text", "blank"),
    [
        ("date,A,B\n1997-10,,\n1997-12,4,-99\n", {"A": ["1997-10"], "B": ["1997-10", "1997-12"]}),
        ("date,A\n1997-11,\n", {"A": ["1997-11"]}),
        ("date,A,B\n1997-11,NA,\n", {"A": ["1997-11"], "B": ["1997-11"]}),
        ("site,date,rain\nA,1997-11,\nB,1997-12,3\n", {"A": ["1997-11"], "B": []}),
        (table(NOVEMBER[:-1], "A") + "1997-11-30,\n1997-12-01,3\n", {"A": ["1997-11"]}),
    ],
)
def test_an_empty_cell_is_told_from_an_absent_row(tmp_path, text, blank):
    (tmp_path / "new.csv").write_text(text)
    for record in (
        read_record(tmp_path / "new.csv", allow_empty=True),
        read_collection(tmp_path, allow_empty=True).record,
    ):
        assert record.attrs["reading"]["blank"] == blank
        assert all(pd.isna(record.at[month, site]) for site in blank for month in blank[site])


def test_half_a_month_is_not_a_blank_one(tmp_path):
    (tmp_path / "new.csv").write_text(table(NOVEMBER[:15]))
    with pytest.raises(InputError, match="enough of its days"):
        read_record(tmp_path / "new.csv", allow_empty=True)


def test_a_collection_has_its_finest_step_and_all_its_units(tmp_path):
    (tmp_path / "a.csv").write_text(table(NOVEMBER, "rain (cm)"))
    (tmp_path / "b.csv").write_text(table(["1997-11"]))
    reading = read_collection(tmp_path).record.attrs["reading"]
    assert (reading["step"], reading["stated_units"]) == ("daily", ["cm", None])
