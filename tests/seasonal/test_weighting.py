"""The outlook, weighted by a seasonal forecast. The rain is synthetic unless it is Durango's."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import drought_lib as dl
from drought_lib.cli.main import main
from drought_lib.models.terciles import terciles_of
from drought_lib.records.seasonal import COLUMNS

MONTHS = pd.period_range("1950-01", "1997-11", freq="M")
RAIN = pd.Series(np.random.default_rng(0).gamma(4, 15, len(MONTHS)), MONTHS, name="a")
NUMBERS = ["forecast", "q05", "q25", "q50", "q75", "q95", "p_drought"]
WINTER, NOW = "1997-12:1998-02", ["below now", "normal now", "above now"]


def numbers(rain=RAIN, **options):
    return dl.forecast(rain, **options).table.set_index("lead")[NUMBERS]


def archive(*rows):
    return pd.DataFrame([row.split() for row in rows], columns=COLUMNS)


@pytest.mark.parametrize("given", [(50, 30, 20), (100, 0, 0), (0, 0, 100), (10, 80, 10)])
def test_the_chances_come_out_as_given(given):
    outlook = dl.forecast(RAIN, terciles=given, season=WINTER)
    assert outlook.seasons()[NOW].iloc[0].tolist() == pytest.approx(given)
    # The season is the window, so the index itself has these chances.
    last, edge = outlook.table.iloc[-1], stats.norm.ppf(2 / 3)
    for level in (5, 25, 50, 75, 95):
        if level < given[0]:
            assert last[f"q{level:02d}"] < -edge + 0.02
        if level > 100 - given[2]:
            assert last[f"q{level:02d}"] > edge - 0.02


@pytest.mark.parametrize("season", [WINTER, "1997-10:1997-12"])
@pytest.mark.parametrize("even", ["33,34,33", "33.3,33.3,33.3"])
def test_even_odds_give_the_plain_outlook(even, season):
    assert np.allclose(numbers(terciles=even, season=season), numbers())


def test_only_targets_whose_window_meets_the_season_move():
    dry = {"terciles": "70,20,10", "season": "1998-02:1998-04"}
    shift = (numbers(lead=8, **dry) - numbers(lead=8)).forecast
    assert (shift[[1, 2, 8]] == 0).all() and shift[5] < shift[4] < shift[3] < -0.1
    # The season runs on past the last lead.
    assert np.allclose(numbers(lead=3, **dry), numbers(lead=8, **dry)[:3], atol=1e-4)


def honest(signal, r):
    """The terciles of a forecast whose mean SPI is ``signal``, and its true chance of drought."""
    below, upper, dry = stats.norm.cdf([-0.4307273, 0.4307273, -1], signal, np.sqrt(1 - r**2))
    return 100 * np.array([below, upper - below, 1 - upper]), dry


@pytest.mark.parametrize("r", [0.2, 0.4, 0.6, 0.8])
def test_an_honest_forecast_gives_its_true_chance_of_drought(r):
    for signal in r * np.array([-2, -1.2, -0.5, 0.3, 1.5]):
        given, true = honest(signal, r)
        assert numbers(terciles=given, season=WINTER).p_drought[3] == pytest.approx(true, abs=0.025)


@pytest.fixture(scope="module")
def ocean():
    """Rain that follows Niño-3.4, in a winter for which that is strongly dry."""
    enso = pd.Series(2 * np.cos((np.arange(len(MONTHS)) - len(MONTHS) - 1) / 7), MONTHS)
    return {"rain": RAIN * np.exp(-0.2 * enso.to_numpy()), "enso": enso}


@pytest.mark.parametrize("scale", [3, 6])
@pytest.mark.parametrize("with_ocean", [False, True])
def test_the_chance_rises_from_above_normal_to_below(ocean, with_ocean, scale):
    record = (ocean if with_ocean else {}) | {"scale": scale}
    path = [(0, 0, 100), *((x, 33, 67 - x) for x in (0, 15, 30, 32, 34.5, 36, 45, 55, 67))]
    chances = [
        numbers(**record, terciles=given, season=WINTER).p_drought[3]
        for given in [*path, (85, 15, 0), (100, 0, 0)]
    ]
    assert np.diff(chances).min() >= -0.006 and chances[0] < 0.02 and chances[-1] > 0.6
    plain = numbers(**record).p_drought[3]
    assert chances[4:6] == pytest.approx([plain, plain], abs=0.06)
    assert chances[4] - 0.006 <= plain <= chances[5] + 0.006


def test_what_the_ocean_and_the_forecast_share_counts_once(ocean):
    plain = numbers(**ocean).p_drought[3]
    weak = dl.forecast(**ocean, terciles="35,33,32", season=WINTER)
    own = weak.seasons().filter(like="outlook").iloc[0].to_numpy()
    assert own[0] > 55 and weak.seasons()[NOW].iloc[0].tolist() == pytest.approx(own)
    assert weak.table.p_drought.iloc[-1] == pytest.approx(plain, abs=0.006)
    again = numbers(**ocean, terciles=own, season=WINTER).p_drought[3]
    assert again == pytest.approx(plain, abs=0.03)


def test_a_dry_forecast_that_lowers_the_chance_says_so():
    with pytest.warns(dl.RecordWarning, match=r"is dry, but it lowers .* in 1998-02 from 1\d% to"):
        numbers(terciles="25,70,5", season=WINTER)
    with warnings.catch_warnings():
        warnings.simplefilter("error", dl.RecordWarning)
        numbers(terciles="50,30,20", season=WINTER)


def test_indonesia_in_july_2015(regions_data):
    world = dl.records.load_world("design", sites=["countries/IDN"])
    record = {"rain": world.rain.squeeze()[:"2015-07"], "enso": world.drivers.enso}
    plain = numbers(**record).p_drought[3]
    for given in ("35,33,32", "70,20,10"):
        assert (
            numbers(**record, terciles=given, season="2015-08:2015-10").p_drought[3] >= plain > 0.5
        )


def test_a_season_under_way_is_revised_by_bayes_s_rule():
    months, given = pd.period_range(end="1997-11", periods=4800, freq="M"), [60, 30, 10]
    rain = pd.Series(np.random.default_rng(0).gamma(4, 15, len(months)), months)
    rain["1997-11"] = 95
    model = dl.models.PooledOutlook(memory=False, members=4096)
    row = dl.forecast(rain, model, terciles=given, season="1997-11:1998-01").seasons().iloc[0]
    # The forecast is a normal curve of the season's SPI. Its ratio to the usual one is kept.
    lower, upper = stats.norm.ppf([0.6, 0.9])
    spread, totals = 2 * stats.norm.ppf(2 / 3) / (upper - lower), np.arange(96, 500)
    z = stats.norm.ppf(stats.gamma.cdf(totals, 12, scale=15))
    ratio = stats.norm.pdf(z, -spread * (lower + upper) / 2, spread) / stats.norm.pdf(z)
    classes = np.digitize(totals, [row.lower, row.upper])
    expected = np.bincount(classes, ratio * stats.gamma.pdf(totals - 95, 8, scale=15))
    assert row[NOW].tolist() == pytest.approx(100 * expected / expected.sum(), abs=3)


@pytest.mark.parametrize(("fallen", "cause"), [(400, "ruled out"), (np.nan, "cannot be known")])
def test_a_forecast_that_cannot_be_used_says_so(fallen, cause):
    rain = RAIN.copy()
    rain["1997-10"] = fallen
    with pytest.warns(dl.RecordWarning, match=cause):
        found = numbers(rain, scale=1, terciles="100,0,0", season="1997-10:1997-12")
    assert np.allclose(found, numbers(rain, scale=1))


@pytest.mark.parametrize(("rainless", "expected"), [(0.5, 0.65), (0.75, 0.85), (1, 1)])
def test_terciles_that_tie_at_zero_share_their_chances(rainless, expected):
    rain = RAIN[:"1989-12"].mask(lambda x: x.index.year < 1950 + 40 * rainless, 0)
    terciles = terciles_of(rain, 8, 3)
    assert terciles.edges[0] == 0 and terciles.of(np.zeros(1)) == 0
    assert terciles.chances(np.array([0.5, 0.3, 0.2]))[0] == pytest.approx(expected)


def test_overlapping_seasons_all_hold_and_newer_issues_replace_older():
    both = ["1997-11 1997-12 1998-02 55 30 15", "1997-11 1998-01 1998-03 50 30 20"]
    outlook = dl.forecast(RAIN, seasonal=archive(*both, "1997-10 1997-12 1998-02 5 15 80"))
    assert np.allclose(outlook.seasons()[NOW], [[55, 30, 15], [50, 30, 20]], atol=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"season": "1997-09:1997-11"}, "it is over"),
        ({"season": "1998-06:1998-08"}, "give --lead 9"),
        ({"season": None}, "go together"),
        ({"season": WINTER, "model": "persistence"}, "Use the model outlook"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(dl.InputError, match=cause):
        dl.forecast(RAIN, terciles="50,30,20", **options)


def test_a_backtest_uses_each_forecast_from_its_origin_to_its_season_s_end():
    options = {"leads": 3, "test_from": "1995-01"}
    table = dl.backtest(RAIN, seasonal=archive("1996-04 1996-06 1996-08 70 20 10"), **options).table
    wide = table.pivot(index="origin", columns="model", values="forecast")
    moved = wide.index[wide["outlook+seasonal"] != wide.outlook]
    assert moved.astype(str).tolist() == ["1996-04", "1996-05", "1996-06", "1996-07"]
    with pytest.raises(dl.InputError, match="no seasonal forecast can touch"):
        dl.backtest(RAIN, seasonal=archive("1980-04 1980-06 1980-08 70 20 10"), **options)


@pytest.mark.parametrize("early", [0, 1])
def test_the_archive_passes_the_real_time_test_unless_it_is_backdated(early):
    def pipeline(rain):
        """Each forecast is made from its origin's rain, so the test changes later ones too."""
        below = 10 + 50 * (rain["1995-09":].fillna(0) % 1)
        months = below.index
        rows = {"origin": months - early, "start": months + 1, "end": months + 3, "below": below}
        table = pd.DataFrame(rows).assign(normal=30, above=70 - below).reset_index(drop=True)
        return dl.backtest(rain, seasonal=table, leads=[2], test_from="1996-01")

    assert dl.real_time_test(pipeline, RAIN, cuts=["1996-01", "1997-02"]).looks_ahead == bool(early)


def test_the_commands(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dl.dataset("colorado").rain[["Durango"]].rename_axis("date").to_csv("rain.csv")
    odds = ["--terciles", "50,30,20", "--season", "1997-12:1998-02"]
    assert main(["forecast", "rain.csv", *odds, "--report", "page.html"]) == 0
    said = capsys.readouterr()
    table, page = pd.read_csv(io.StringIO(said.out)), (tmp_path / "page.html").read_text()
    assert "fallen so far" in said.err and "With and without" in page
    assert f"in March 1998 is {table.p_drought[2]:.0%}.\nIn an ordinary year" in page
    assert "a chance like today's (20 to 30%) for" in page
    archive("1996-04 1996-06 1996-08 70 20 10").assign(site="Durango").to_csv("odds.csv")
    backtest = ["backtest", "rain.csv", "--seasonal", "odds.csv", "--test-from", "1995-01"]
    assert main(backtest) == 0
    assert set(pd.read_csv(io.StringIO(capsys.readouterr().out)).model) == {"outlook+seasonal"}
    assert main([*backtest, "--out", "odds.csv"]) == 2


def test_palmer_s_index_remembers_a_season_that_has_passed():
    site, dry = dl.dataset("plains").site(), {"terciles": "70,20,10", "season": "1998-01:1998-03"}
    shift = numbers(site, index="pdsi", lead=5, **dry) - numbers(site, index="pdsi", lead=5)
    assert (shift.forecast < 0).all()


def test_a_season_that_is_often_rainless():
    rain = RAIN.mask((MONTHS.month <= 2) & (MONTHS.year % 2 == 0), 0)
    outlook = dl.forecast(rain, terciles="50,30,20", season="1998-01:1998-01")
    assert outlook.seasons()[["lower", *NOW]].iloc[0].tolist() == pytest.approx([0, 65, 15, 20])
