"""A gauge's own track record. The rain and the errors are synthetic."""

import numpy as np
import pandas as pd
import pytest

from drought_lib.evaluation.horizon import TESTED, horizon, past_forecasts, skill_by_lead
from drought_lib.indices import SPI, Palmer
from drought_lib.records import Site


@pytest.mark.parametrize(
    ("low", "expected"), [([9, 0.1, -1, 4], 2), ([0, 5], 0), ([3, np.nan, 1], 1), ([2, 1], 2)]
)
def test_skill_ends_at_the_first_lead_that_is_in_doubt(low, expected):
    assert horizon(pd.DataFrame({"low": low})) == expected


@pytest.mark.parametrize(
    ("years", "scale", "lead", "first", "last_lead"),
    [(45, 3, 1, "1981-01", 4), (90, 3, 6, "2021-01", 6), (45, 36, 1, "1981-01", 25)],
)
def test_the_test_is_a_third_of_the_record_and_outlasts_the_window(
    synthetic_rain, years, scale, lead, first, last_lead
):
    past = past_forecasts(Site(synthetic_rain(years)), SPI(scale), "persistence", lead=lead)
    assert str(past.origin.min()) == first and set(past.lead) == set(range(1, last_lead + 1))


@pytest.mark.parametrize(("index", "block"), [(SPI(3), 10), (Palmer(), 37)], ids=["SPI", "PDSI"])
def test_the_record_of_errors_that_repeat_with_the_block(index, block):
    observed = np.tile(np.linspace(-2, 2, block), 4)
    targets = pd.period_range("1981-01", periods=len(observed), freq="M")
    rows = pd.DataFrame({"site": "a", "lead": 2, "target": targets, "observed": observed})
    own = rows.assign(model=TESTED, forecast=observed + 0.5, q05=-1.5, q95=0.5)
    row = skill_by_lead(pd.concat([own, rows.assign(model="climatology", forecast=0.0)]), index, 0)
    expected = dict.fromkeys(["gain %", "low", "high"], 100 * (1 - 0.5 / observed.std()))
    expected |= {"RMSE": 0.5, "climatology": observed.std()}
    expected["coverage"] = np.mean(np.abs(observed + 0.5) <= 1)
    assert row.loc[2, list(expected)].to_dict() == pytest.approx(expected)
    assert row.loc[2, ["first", "last"]].tolist() == [targets[0], targets[-1]]
