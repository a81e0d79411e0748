"""The width of each interval, against arch, statsmodels and closed forms. Errors are synthetic."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from drought_lib.evaluation import pooled
from drought_lib.evaluation.pooled import pooled_gain
from drought_lib.evaluation.significance import bootstrap_interval, compare, diebold_mariano

# A loss of 1 + SMALL * x has the logarithm SMALL * x, so a gain is a linear statistic of x.
SMALL = 1e-4


@pytest.fixture
def precise(monkeypatch):
    """Enough resamples to tell a width to about 1%."""
    monkeypatch.setattr(pooled, "SAMPLES", 20_000)


def results(own, rival=1.0, **columns):
    """A result table from two models' errors by (site, month). The CRPS is the absolute error."""
    own = np.atleast_2d(own)
    site, target = np.indices(own.shape).reshape(2, -1)
    cells = {"site": site, "target": target, "lead": 1, "observed": 0.0} | columns
    return pd.concat(
        pd.DataFrame(cells | {"model": name, "forecast": errors, "crps": np.abs(errors)})
        for name, errors in (("own", own.ravel()), ("rival", (rival + 0 * own).ravel()))
    ).reset_index(drop=True)


def logs(row, names=("high", "low")):
    """From gains in percent to logarithms of the ratio of the two scores."""
    return np.log(1 - row[list(names)].to_numpy(float) / 100)


def half_width(table, **options):
    row = pooled_gain(table, rival="rival", score="CRPS", scale=1, **options).iloc[0]
    return np.diff(logs(row)).item() / 2 / SMALL


def welch(variances, freedoms, total=None):
    """Half of the Welch-Satterthwaite interval."""
    total = sum(variances) if total is None else total
    return stats.t.ppf(0.975, total**2 / sum(np.square(variances) / freedoms)) * np.sqrt(total)


def repeating(period, repeats=6):
    return np.tile(np.random.default_rng(0).uniform(0.2, 1, period), repeats)


@pytest.mark.parametrize("method", [pooled_gain, compare])
@pytest.mark.parametrize(
    ("lead", "column", "given", "block"),
    [(1, 3, None, 7), (3, 6, None, 22), (2, np.nan, None, 37), (4, None, 2, 13)],
)
def test_a_block_is_three_overlaps_less_two_months(method, lead, column, given, block):
    """If errors repeat with a block's length, all blocks are alike and the interval is a point."""

    def width(period):
        table = results(repeating(period), lead=lead, **{} if given else {"scale": column})
        row = method(table, rival="rival", scale=given).iloc[0]
        return row.high - row.low

    assert width(block) < 1e-6 and min(width(block - 1), width(block + 1)) > 0.01


@pytest.mark.parametrize(
    ("scale", "block", "repeats"), [(1, 10, 6), (4, 2, 6), (24, 1, 3), (1, 99, 3)]
)
def test_a_block_is_as_long_as_asked_but_at_most_a_third_of_the_test(scale, block, repeats):
    table = results(repeating(10, repeats))
    row = pooled_gain(table, rival="rival", scale=scale, block=block).iloc[0]
    assert row.high - row.low < 1e-6


@pytest.mark.parametrize("method", [pooled_gain, compare])
def test_an_index_without_a_scale_keeps_its_row_beside_one_that_has_it(method):
    errors = np.ones(30)
    both = [results(0.5 * errors, index="SPI", scale=3), results(0.75 * errors, index="PDSI")]
    gains = method(pd.concat(both), rival="rival")["gain %"].droplevel(["scale", "model", "lead"])
    assert gains.to_dict() == pytest.approx({"SPI": 50, "PDSI": 25})


def overlapping_errors():
    """Six years of two models' errors that overlap by 8 months: blocks of 22, and few of them."""
    noise = np.random.default_rng(1).normal(size=(2, 79))
    return np.lib.stride_tricks.sliding_window_view(noise, 8, axis=1).mean(axis=2)


def log_ratio(own, rival):
    return np.log((own @ own) / (rival @ rival)) / 2


def resampled_by_arch(statistic, *series):
    bootstrap = pytest.importorskip("arch.bootstrap", reason="needs the extra `test`")
    return bootstrap.CircularBlockBootstrap(22, *series, seed=0).apply(statistic, 5000)[:, 0]


# Bartlett's weights leave 1.5 (n / b - 1) degrees of freedom, and 1 - b / n of the variance.
FREEDOM, SHORTFALL = 1.5 * (72 / 22 - 1), np.sqrt(1 - 22 / 72)


def test_the_pooled_interval_at_one_site_is_a_t_interval_on_archs_spread(precise):
    own, rival = overlapping_errors()
    error = resampled_by_arch(log_ratio, own, rival).std() / SHORTFALL
    row = pooled_gain(results(own, rival, lead=3), rival="rival", scale=6).iloc[0]
    level, power = stats.t.ppf([0.975, 0.8], FREEDOM)
    expected = [-level * error, level * error]
    assert logs(row) - log_ratio(own, rival) == pytest.approx(expected, rel=0.03)
    assert logs(row, ["detectable %"]) == pytest.approx(-(level + power) * error, rel=0.03)


def test_the_percentile_intervals_are_archs_stretched_for_few_blocks():
    own, rival = overlapping_errors()
    stretch = stats.t.ppf(0.975, FREEDOM) / stats.norm.ppf(0.975) / SHORTFALL
    gain = compare(results(own, rival, lead=3), rival="rival", scale=6).iloc[0]
    one = bootstrap_interval(own, rival, overlap=8, score=log_ratio)
    middle = np.quantile(resampled_by_arch(log_ratio, own, rival), [0.025, 0.975])
    for ends in (logs(gain), np.array(one)):
        expected = stretch * (middle - log_ratio(own, rival))
        assert ends - log_ratio(own, rival) == pytest.approx(expected, rel=0.1)


def test_diebold_and_marianos_test_has_archs_long_run_variance():
    kernel = pytest.importorskip("arch.covariance.kernel", reason="needs the extra `test`")
    own, rival = overlapping_errors()
    differences = own**2 - rival**2
    variance = kernel.Bartlett(differences, bandwidth=21).cov.long_run.item() / 72
    statistic = differences.mean() / np.sqrt(variance) * SHORTFALL
    expected = statistic, 2 * stats.t.sf(abs(statistic), FREEDOM)
    assert diebold_mariano(0 * own, own, rival=rival, overlap=8) == pytest.approx(expected)


def test_a_month_has_one_vote_in_the_p_value_however_many_sites_report():
    own, rival = np.random.default_rng(4).normal(size=(2, 3, 40))
    own[1:, :25] = rival[1:, :25] = np.nan
    expected = stats.ttest_rel(*(np.nanmean(x**2, axis=0) for x in (own, rival))).pvalue
    assert compare(results(own, rival), rival="rival", scale=1).p.item() == pytest.approx(expected)


@pytest.mark.parametrize("copies", [1, 3])
def test_few_regions_give_students_interval_however_many_sites_they_hold(precise, copies):
    x = np.array([0.3, -1.2, 2.0, 0.8])
    table = results(1 + SMALL * np.outer(x.repeat(copies), np.ones(6)))
    expected = np.diff(stats.ttest_1samp(x, 0).confidence_interval()).item() / 2
    found = half_width(table.assign(region=table.site // copies), regions="region")
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("sites", [[0.0], [0.5, -1.0, 2.0, 0.1, -0.7]])
def test_seeds_and_sites_add_up_as_in_welchs_interval(precise, sites):
    seeds = np.array([0.4, -0.9, 0.2])
    table = pd.concat(
        results(1 + SMALL * np.outer(np.add(sites, luck), np.ones(6)), seed=seed)
        for seed, luck in enumerate(seeds)
    )
    parts = [each for each in (seeds, sites) if len(each) > 1]
    expected = welch([stats.sem(x) ** 2 for x in parts], [len(x) - 1 for x in parts])
    assert half_width(table) == pytest.approx(expected, rel=0.02)


def test_sites_and_months_together_give_the_two_way_clustered_variance(precise):
    rng = np.random.default_rng(2)
    x = 0.3 * rng.normal(size=(12, 1)) + 0.3 * rng.normal(size=15) + rng.normal(size=(12, 15))
    fit = sm.OLS(x.ravel(), np.ones(x.size)).fit()
    both, *each = sm.stats.sandwich_covariance.cov_cluster_2groups(
        fit, *np.indices(x.shape).reshape(2, -1)
    )
    expected = welch(np.ravel(each), [11, 14], both.item())
    assert half_width(results(1 + SMALL * x)) == pytest.approx(expected, rel=0.02)


def test_in_a_short_test_the_noise_of_single_cells_is_still_counted_once(precise):
    rng = np.random.default_rng(3)
    x = 0.6 * rng.normal(size=(8, 1)) + 0.4 * rng.normal(size=3) + rng.normal(size=(8, 3))
    each = [stats.sem(x.mean(axis=1)) ** 2, stats.sem(x.mean(axis=0)) ** 2]
    in_both = np.sum(stats.sem(x, axis=1) ** 2) / 8**2
    assert in_both < min(each)
    expected = welch(each, [7, 2], sum(each) - in_both)
    assert half_width(results(1 + SMALL * x)) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("differing", ["sites", "months"])
def test_noise_that_cancels_leaves_students_interval_over_what_differs(precise, differing):
    means = np.array([0.3, -1.2, 2.0, 0.8])
    x = means[:, None] + 2 * np.outer([1, -1, 1, -1], [1, -1, 1, -1])
    expected = np.diff(stats.ttest_1samp(means, 0).confidence_interval()).item() / 2
    found = half_width(results(1 + SMALL * (x if differing == "sites" else x.T)))
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("method", [pooled_gain, compare])
@pytest.mark.parametrize(("score", "power"), [("RMSE", 2), ("CRPS", 1)])
def test_each_site_is_scored_on_its_own_months_and_has_one_vote(method, score, power):
    own, rival = np.random.default_rng(3).normal(size=(2, 3, 40)) * [[1], [2], [5]]
    own[2, :25] = rival[2, :25] = np.nan
    mine, theirs = (np.nanmean(np.abs(x) ** power, axis=1) ** (1 / power) for x in (own, rival))
    row = method(results(own, rival), rival="rival", scale=1, score=score).iloc[0]
    assert row["gain %"] == pytest.approx(100 * (1 - mine.mean() / theirs.mean()))


@pytest.mark.parametrize(
    ("shift", "verdict"),
    [(-1.1, "better"), (-0.9, "undecided"), (0.9, "undecided"), (1.1, "worse")],
)
def test_the_verdict_turns_where_the_t_test_does(shift, verdict):
    x = np.array([-1.5, -0.5, 0, 0.5, 1.5])
    x = x + shift * stats.t.ppf(0.975, 4) * stats.sem(x)
    table = results(1 + SMALL * np.outer(x, np.ones(6)))
    assert pooled_gain(table, rival="rival", scale=1).verdict.item() == verdict
