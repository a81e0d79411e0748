"""Saying outright where a table is, for every file of every command, and in Python."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.errors import InputError


def obscured(name):
    """Write the file's first series under a title, with its date last and in unknown words."""
    table = pd.read_csv(name)
    rows = [f"{value};{date[5:]};{date[:4]}" for date, value in table.iloc[:, :2].to_numpy()]
    Path(f"odd_{name}").write_text("\n".join(["title", "A;kuu;aasta", *rows]))
    table.iloc[:, :2].set_axis(["date", "A"], axis=1).to_csv(name, index=False)


@pytest.mark.parametrize(
    ("line", "prefix"),
    [
        ("index {}rain.csv", ""),
        ("forecast {}rain.csv --model persistence", ""),
        ("backtest {}rain.csv --model persistence --test-from 1989-01", ""),
        ("index rain.csv --index spei --pet {}pet.csv", "pet-"),
        ("forecast rain.csv --lead 1 --enso {}enso.csv", "enso-"),
        ("forecast rain.csv --lead 1 --driver A={}enso.csv", "driver-"),
    ],
)
def test_the_advised_flags_read_the_file(drought, gauges, line, prefix):
    anomalies = np.random.default_rng(0).normal(size=len(gauges)).round(2)
    pd.Series(anomalies, gauges.index).to_csv("enso.csv")
    for name in ("rain.csv", "pet.csv", "enso.csv"):
        obscured(name)
    advice = drought(line.format("odd_")).refusal
    assert f"--{prefix}header-row" in advice and f"--{prefix}date-columns" in advice
    told = drought(f"{line.format('odd_')} --{prefix}header-row 2 --{prefix}date-columns aasta,kuu")
    assert told.status == 0 and told.out == drought(line.format("")).out


def test_the_flags_for_one_file_are_not_applied_to_another(drought, gauges):
    obscured("rain.csv")
    line = "index {} --index spei --pet pet.csv"
    told = drought(line.format("odd_rain.csv --header-row 2 --date-columns 3,2"))
    assert told.status == 0 and told.out == drought(line.format("rain.csv")).out


def test_the_advised_keywords_read_the_file(drought, gauges):
    obscured("rain.csv")
    with pytest.raises(InputError, match="header_row=.*date_columns=.*column="):
        dl.read("odd_rain.csv")
    told = dl.read("odd_rain.csv", header_row=2, date_columns=["aasta", "kuu"], column=1)
    np.testing.assert_array_equal(told.A, gauges.A)
