"""Records that an index serves badly get a right value, or words that say why not."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

from drought_lib.errors import InputError, RecordWarning
from drought_lib.indices import SPEI, SPI, SSFI, SSMI, Palmer, gamma_mle, gamma_thom, mention_bound
from drought_lib.records.datasets import load

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def dry_summers(synthetic_rain):
    rain = synthetic_rain().round(1)
    return rain.mask(rain.index.month.isin([6, 7, 8]) & (rain.index.year % 3 > 0), 0.0)


@pytest.mark.parametrize("residue", [1e-30, 1e-12, 1e-7, 2e-5, -1e-12, -2e-6])
@pytest.mark.parametrize("index", [SPI(1), SPI(3), SPI(1, method="mle"), SSMI(1)])
def test_rounding_residue_is_not_rain(dry_summers, index, residue):
    twin = dry_summers.replace(0, residue)
    expected = index.fit(dry_summers).transform(dry_summers)
    np.testing.assert_allclose(index.transform(twin), expected, atol=1e-4)
    np.testing.assert_allclose(index.fit(twin).transform(twin), expected, atol=1e-4)


@pytest.mark.parametrize("factor", [1e-3, 1 / 25.4, 1 / 2.6e6])
def test_small_units_are_not_residue(dry_summers, factor):
    expected, small = SPI(1).fit(dry_summers).transform(dry_summers), dry_summers * factor
    np.testing.assert_allclose(SPI(1).fit(small).transform(small), expected, atol=1e-9)


def test_a_river_s_last_trickle_is_flow_and_residue_is_not():
    flow = load("tamaulipas").flow.iloc[:, 0]
    dry = (flow.rolling(3).max() == 0).groupby(flow.index.month).sum()
    totals = flow.rolling(3).max().groupby(flow.index.month).count()
    for record in (flow, flow.replace(0, 1e-12)):
        np.testing.assert_allclose(SSFI(3).fit(record).zero_share_[:, 0], dry / totals)


@pytest.mark.parametrize(
    ("year", "cause"),
    [([70] * 12, "constant, with 70 in every month"), (range(1, 13), "same value in every year")],
)
def test_a_record_that_never_varies_is_named(as_series, synthetic_rain, year, cause):
    rain = as_series(np.tile(year, 40))
    with pytest.raises(InputError, match=f"synthetic: .*{cause}.*stuck gauge"):
        SPI().fit(rain)
    for index in (SPEI(), Palmer()):
        with pytest.warns(RecordWarning, match=f"{cause}.*stuck gauge"):
            index.fit(rain, synthetic_rain(start="1901-01"))


def test_a_stuck_gauge_does_not_stop_its_neighbours(synthetic_rain):
    rain = pd.DataFrame({"sound": synthetic_rain(), "stuck": 70.0, "dead": 0.0})
    with pytest.warns(RecordWarning, match="^stuck: .*constant, with 70.*dead: .*with 0 in"):
        assert SPI(1).fit(rain).transform(rain).count().tolist() == [480, 0, 480]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pearson_fit_that_rules_out_its_own_data_says_what_to_use(as_series, sign):
    random = np.random.default_rng(0)
    weather = [as_series(random.gamma(0.7, 50, 360)), as_series(random.normal(60, 4, 360))][::sign]
    with pytest.warns(RecordWarning, match="no chance.*distribution='log-logistic'") as caught:
        values = SPEI(1, distribution="pearson3", bound=30).fit(*weather).transform(*weather)
    assert f"no chance to {(values.abs() == 30).sum()} of" in str(caught[0].message)
    advised = SPEI(1, distribution="log-logistic").fit(*weather).transform(*weather)
    assert (advised.abs() == 3.09).sum() <= 2 < (values.abs() == 30).sum()


def test_a_few_months_at_the_bound_are_a_note_and_many_a_warning(synthetic_rain):
    rain = synthetic_rain(60)
    index = SPI(1).fit(rain, calibration=("1951-01", "1990-12"))
    assert mention_bound(index.transform(rain).clip(-3, 3), index) == ""
    rain = rain["1991":].clip(20, 100)
    rain["1995-03"] = 0
    assert "±3.09 in 1 of 240 months (1995-03)" in mention_bound(index.transform(rain), index)
    rain["2001"] = 0
    with pytest.warns(RecordWarning, match="synthetic: .* 13 of 240 .*gaps written as zeros"):
        assert mention_bound(index.transform(rain), index) == ""


@pytest.mark.parametrize("scale", [1, 3, 12])
def test_ordinary_gauges_get_a_note_and_no_warning(scale):
    rain = load("colorado").rain
    index = SPI(scale).fit(rain, calibration=("1931-01", "1970-12"))
    assert "more sites" in mention_bound(index.transform(rain), index)


@pytest.mark.parametrize("scale", [1, 3, 6])
@pytest.mark.parametrize("trickle", [1, 1e-1, 1e-2, 1e-4, 1e-8])
def test_one_method_gives_one_index_of_totals_or_of_means(scale, trickle):
    flow = load("tamaulipas").flow.iloc[:, 0]
    flow = flow.where(flow > 0.01, flow * trickle)
    means = flow.rolling(scale).apply(np.mean)
    with warnings.catch_warnings(action="ignore", category=RecordWarning):
        expected = SPI(1).fit(means).transform(means)
        for index in (SPI(scale), SSFI(scale), SSMI(scale)):
            np.testing.assert_allclose(index.fit(flow).transform(flow), expected, atol=1e-6)


def nearly_constant(rain, usual, others):
    """Every March has the usual total, but for the first few."""
    marches = np.append(others, np.full(len(rain) // 12 - len(others), usual))
    rain = rain.copy()
    rain[rain.index.month == 3] = marches
    return rain


@pytest.mark.parametrize(
    ("index", "usual", "others"),
    [
        (SPI(1, distribution="pearson3"), 0.03, [1.32]),
        (SPI(1, distribution="pearson3"), 0.03, [1.32, 4.22]),
        (SPI(1, distribution="pearson3"), 100, [20]),
        (SPI(1, method="l-moments"), 0.01, [200]),
        (SPEI(1, distribution="pearson3"), 0.03, [1.32]),
    ],
)
def test_a_fit_that_calls_the_usual_total_extreme_is_not_used(synthetic_rain, index, usual, others):
    rain = nearly_constant(synthetic_rain(), usual, others)
    pet = pd.Series(50.0, rain.index)
    with pytest.warns(RecordWarning) as caught:
        values = index.fit(rain, pet).transform(rain, pet)
    (told,) = (str(each.message) for each in caught if "fit for" in str(each.message))
    assert f"no {index.label} fit for March. Most totals there are nearly alike" in told
    assert values.isna().tolist() == list(rain.index.month == 3)
    # What the warning advises.
    advised = SPEI(3) if index.needs_pet else SPI(1)
    assert abs(advised.fit(rain, pet).transform(rain, pet)[2::12].median()) < 0.7


@pytest.mark.parametrize(
    "index",
    [SPI(1, method=method) for method in ("thom", "mle", "l-moments")]
    + [SPI(1, distribution="pearson3"), SPEI(1), SPEI(1, distribution="pearson3")],
)
def test_the_median_total_is_near_normal_or_has_no_index(index):
    random, shape = np.random.default_rng(0), (41, 12, 100)
    rare = np.arange(41)[:, None, None] < random.integers(1, 20, shape[1:])
    change = random.choice([-1, 1], shape[1:]) * 10 ** random.uniform(-6, 0.8, shape[1:])
    totals = 10 ** random.uniform(0, 2, shape[1:]) * np.exp(rare * change * random.random(shape))
    rain = pd.DataFrame(totals.reshape(492, -1), pd.period_range("1951-01", periods=492, freq="M"))
    with pytest.warns(RecordWarning):
        usual = index.fit(rain, 0 * rain).transform(rain, 0 * rain).to_numpy()[-12:]
    assert np.nanmax(np.abs(usual)) <= 1 and np.isnan(usual).mean() < 0.25


@pytest.mark.parametrize(("years", "short"), [(40, []), (20, ["calibrated on 20 years"])])
def test_a_summer_gauge_has_as_many_years_as_summers(synthetic_rain, years, short):
    rain = synthetic_rain(years)
    with pytest.warns(RecordWarning) as caught:
        SPI(3).fit(rain.where(rain.index.month.isin(range(5, 12))))
    told = " ".join(str(each.message) for each in caught)
    assert re.findall(r"calibrated on \d+ years", told) == short


@pytest.mark.parametrize("estimator", [gamma_thom, gamma_mle])
def test_totals_that_are_all_alike_get_a_positive_shape_and_their_own_mean(estimator):
    totals = np.tile(np.arange(1, 200) / 10, (41, 1))
    shape, scale = estimator(totals)
    assert (shape > 1e6).all()
    np.testing.assert_allclose(shape * scale, totals[0])
