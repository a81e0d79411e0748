"""Generated leaks of every sort, place and length, in every form that a user may hold."""

from dataclasses import replace
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from sklearn.linear_model import LinearRegression

from drought_lib.errors import InputError
from drought_lib.evaluation.backtest import backtest
from drought_lib.evaluation.futures import Futures, spread
from drought_lib.evaluation.real_time import real_time_test
from drought_lib.evaluation.tables import common_targets
from drought_lib.indices.standardized import SPI
from drought_lib.records.site import Site

FIRST = pd.Period("1978-01", "M")
# What a leak may take from the months that it should not see.
SORTS = {
    "mean": lambda seen, now: seen.mean(),
    "last": lambda seen, now: 1e-5 * seen[-1],
    "maximum": lambda seen, now: seen.max(),
    "minimum": lambda seen, now: seen.min(),
    "rank": lambda seen, now: (seen < now).sum(),
    "threshold": lambda seen, now: seen[-1] < 20,
    "either extreme": lambda seen, now: not 10 < seen[-1] < 150,
}


@pytest.fixture(scope="module")
def rain(synthetic_rain):
    return synthetic_rain(47)


def planted(sort, places, reach, origins=239):
    """An honest running mean from 1978 on, with a leak at the origins numbered ``places``."""

    def pipeline(rain):
        forecasts = rain.expanding().mean().loc[FIRST : FIRST + origins]
        later, leak = rain.loc[FIRST:].to_numpy(), np.zeros(len(forecasts))
        for at in places:
            leak[at] = SORTS[sort](later[at + 1 : at + 1 + reach], later[at])
        return forecasts + leak

    return pipeline


@pytest.mark.parametrize("sort", SORTS)
@settings(max_examples=2)
@given(start=st.integers(0, 227), reach=st.integers(1, 40))
def test_a_leak_that_lasts_a_year_is_found_wherever_it_is(rain, sort, start, reach):
    finding = real_time_test(planted(sort, range(start, start + 12), reach), rain)
    assert 0 < finding.reach <= reach


@pytest.mark.parametrize("sort", SORTS)
@settings(max_examples=3)
@given(place=st.integers(0, 11))
def test_every_cut_finds_a_peek_of_one_month_at_one_origin(rain, sort, place):
    finding = real_time_test(planted(sort, [place], 1, origins=11), rain, cuts="all")
    assert finding.probes.reach.to_dict() == {FIRST + n: int(n == place) for n in range(12)}


@settings(max_examples=6)
@given(place=st.integers(0, 150), reach=st.integers(11, 80))
def test_a_long_leak_at_one_origin_is_measured_exactly(rain, place, reach):
    assert real_time_test(planted("last", [place], reach), rain).reach == reach


@given(months=st.integers(1, 1500), start=st.integers(0, 11))
def test_the_cuts_span_the_origins_and_the_calendar(months, start):
    origins = pd.period_range(FIRST + start, periods=months)
    cuts = pd.PeriodIndex(sorted(spread(origins, 24)))
    assert (cuts[0], cuts[-1], set(cuts.month)) == (origins[0], origins[-1], set(origins.month))
    assert len(cuts) <= 25 and np.diff(cuts.asi8).max(initial=0) <= months / 24 + 4


@pytest.mark.parametrize(("last", "reach"), [("1990-12", 144), ("1978-06", 0)])
def test_a_calibration_that_runs_into_the_test(rain, last, reach):
    def pipeline(rain):
        spi = SPI(6).fit(rain, calibration=("1961-01", last)).transform(rain)
        return spi.loc[FIRST:]

    # Each calendar month is fitted alone: January 1978 reads up to January 1990, and no further.
    found = real_time_test(pipeline, rain)
    assert (found.reach, found.unbounded) == (reach, False)


@pytest.mark.parametrize("last", ["1985-12", "1978-02", "1978-01"])
def test_a_regression_that_is_trained_into_the_test(rain, last):
    def pipeline(rain):
        known = rain.loc[:last].to_numpy()
        line = LinearRegression().fit(known[:-1, None], known[1:])
        return line.coef_[0] * rain.loc[FIRST:] + line.intercept_

    assert real_time_test(pipeline, rain).reach == (pd.Period(last, "M") - FIRST).n


@pytest.mark.parametrize("name", ["temperature", "pet", "enso"])
def test_a_leak_through_another_record_or_its_gap(rain, name):
    other = (rain / 100).mask(rain.index == "1983-07")
    site = replace(Site(rain), **{name: other})
    assert real_time_test(lambda s: s.rain + getattr(s, name).shift(-2), site).reach == 2
    assert real_time_test(lambda s: s.rain + getattr(s, name).interpolate(), site).reach == 1


@pytest.mark.parametrize("name", ["temperature", "pet"])
def test_a_leak_that_needs_a_month_both_hot_and_dry(rain, name):
    heat = 10 + rain / 100

    def pipeline(site):
        worst = (site.rain < rain.min()) & (getattr(site, name) > heat.max())
        return site.rain + worst.shift(-1, fill_value=False)

    assert real_time_test(pipeline, replace(Site(rain), **{name: heat}), cuts=FIRST).reach == 1


def test_of_many_gaps_the_longest_are_tried(rain):
    gapped = rain.copy()
    gapped["1980-03"] = gapped["1983-03":"1983-05"] = gapped["1990-03":"1990-04"] = np.nan
    marks = Futures(gapped, 0).landmarks(FIRST, rain.index[-2], gaps=2)
    assert list(map(str, marks[2:])) == ["1983-05", "1990-04"]


@pytest.mark.parametrize(("change", "found"), [(0.009, False), (0.011, True)])
def test_the_tolerance_is_in_the_units_of_the_forecasts(rain, change, found):
    def pipeline(given):
        return given + change * (given.shift(-1) > rain.max())

    assert real_time_test(pipeline, rain, cuts=FIRST, tolerance=0.01).looks_ahead == found


def test_the_example_given_is_the_longest_leak(rain):
    def pipeline(given):
        return planted("last", [0], 1)(given) + planted("last", [24], 5)(given)

    finding = real_time_test(pipeline, rain, cuts=["1978-01", "1980-05", "1985-01"])
    assert "from 1980-01 changed when only the months after 1980-05 did" in finding._repr_html_()


def test_a_repair_of_the_wettest_month_is_found(rain):
    spiked = rain.mask(rain.index == "1983-07", 9000.0)
    assert real_time_test(lambda x: x.mask(x > 8000).bfill(), spiked).looks_ahead


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x.to_timestamp(),
        lambda x: x.to_timestamp(how="end").tz_localize("Asia/Kolkata").astype("float32"),
        lambda x: x.to_timestamp().resample("D").ffill().round().astype(int),
        lambda x: x.drop(x.index[30]).to_frame().assign(station="Synthetic", other=1.0),
    ],
    ids=["month starts", "month ends with a zone", "daily", "table"],
)
def test_the_pipeline_gets_the_form_that_the_user_holds(rain, form):
    record = form(rain.iloc[:60])

    def pipeline(given, shift):
        assert type(given) is type(record)
        pd.testing.assert_index_equal(given.index, record.index)
        return pd.DataFrame(given).iloc[:, 0].shift(shift)

    assert real_time_test(lambda x: pipeline(x, -1), record).reach == 1
    clear = real_time_test(lambda x: pipeline(x, 1), record)
    assert not clear.looks_ahead and not clear.refused


def table_of(forecast):
    return forecast.rename("forecast").rename_axis("origin").reset_index()


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x * 1e-14,
        lambda x: x > 40,
        lambda x: pd.cut(x, [-1, 40, np.inf], labels=["dry", "wet"]),
        lambda x: table_of(x.fillna(0).astype(int)),
        lambda x: table_of(x.to_timestamp()).assign(lead=1).set_index(["origin", "lead"]),
        lambda x: SimpleNamespace(table=pd.concat(table_of(x).assign(site=s) for s in "ab")),
    ],
    ids=["tiny", "yes or no", "classes", "whole numbers", "two levels", "object"],
)
def test_a_leak_shows_in_any_form_of_result(rain, form):
    assert real_time_test(lambda x: form(x.shift(-2)), rain, cuts=FIRST).reach == 2
    assert real_time_test(form, rain, cuts=[FIRST.to_timestamp()]).reach == 0


def test_outcomes_and_their_gaps_are_no_leak(rain):
    def pipeline(rain):
        return common_targets(backtest(rain, "climatology", test_from=FIRST, leads=[3]))

    gapped = rain.mask(rain.index == "1983-07")
    assert not real_time_test(pipeline, gapped, cuts=["1983-05"]).looks_ahead


def test_a_pipeline_that_refuses_extremes_is_still_tested(rain):
    def checked(x, shift):
        if x.max() > rain.max() or x.min() < rain.min():
            raise ValueError("implausible")
        return x.shift(shift)

    assert real_time_test(lambda x: checked(x, -1), rain).reach == 1
    assert "error in 2 runs" in str(real_time_test(lambda x: checked(x, 1), rain, cuts=FIRST))
    with pytest.raises(InputError, match="cannot be tested"):
        real_time_test(lambda x: x if x.equals(rain) else 1 / 0, rain)


@pytest.mark.parametrize("record", [np.ones(50), pd.Series(np.ones(50)), "rain.csv"])
def test_a_record_without_dates_is_explained(record):
    with pytest.raises(InputError, match="as its index"):
        real_time_test(lambda x: x, record)


def test_an_all_clear_says_what_was_tried_and_what_was_not(rain):
    missed = real_time_test(planted("mean", [5], 1), rain)
    assert "cuts from 1978-01 to 1997-11" in str(missed) and FIRST + 5 in missed.untried
    assert f"{239 - len(missed.probes)} origins not tried" in str(missed)
    every = real_time_test(planted("mean", [], 1, origins=5), rain, cuts="all")
    assert "not tried" not in str(every) and "cannot rule out" in every._repr_html_()
    assert max(map(len, repr(missed).splitlines())) <= 79


def test_the_picture_shows_each_cut(rain):
    finding = real_time_test(planted("mean", range(100), 4), rain)
    ax = finding.plot()
    drawn = np.concatenate([line.get_ydata() for line in ax.lines])
    plt.close(ax.figure)
    assert sorted(drawn) == sorted(finding.probes.reach)
