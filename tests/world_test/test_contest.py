import shutil
import sys

import numpy as np
import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.cli.main import main
from drought_lib.models.names import MODELS
from drought_lib.records import regions
from drought_lib.world_test import contest, runs, stored
from drought_lib.world_test.field import DROUGHTS, FIELD, SAMPLES, sample_of

MODULE = """
import drought_lib as dl

def peeks(rain, scale, lead, calibration):
    return dl.spi(rain, scale=scale, calibration=calibration).shift(-lead)

def fails_at_b(rain):
    return rain / 100 if rain.name == "a" else 1 / 0
"""


@pytest.fixture
def command(small_world, tmp_path, monkeypatch):
    """The command on the synthetic gauges, with its files in a scratch folder."""
    monkeypatch.setattr(contest, "_samples", lambda *_: {"10": small_world})
    monkeypatch.setattr(contest, "ALWAYS", ("ensemble",))
    monkeypatch.setattr(regions, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(stored, "LEADERBOARD", tmp_path / "board.csv")
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "entered.py").write_text(MODULE)
    return lambda *flags: main(["benchmark", "--quick", *flags])


def test_a_leak_is_marked_and_a_failure_is_scored(command, capsys):
    models = ["--model", "entered:peeks", "--model", "entered.py:fails_at_b"]
    assert command(*models, "--out", "out.csv") == 0
    said = capsys.readouterr()
    assert "peeks is not ranked: Looks ahead by 6 months" in " ".join(said.out.split())
    assert "fails_at_b failed in 3 of 6 fits" in said.err and "ZeroDivisionError" in said.err
    board = dl.world_test.BenchmarkResult(
        pd.read_csv("out.csv", dtype={"sample": str})
    ).leaderboard()
    assert board["rank"].dropna().to_dict() == {"ensemble": 1, "fails_at_b": 2}
    assert board.loc["peeks", "RMSE"] == 0 and board.loc["fails_at_b", "filled %"] == 50


def test_a_run_resumes_and_its_stored_results_are_checked(command, tmp_path, monkeypatch, capsys):
    done, work = [], runs.work

    def interrupted_once(piece):
        done.append((piece.entrant.name, piece.scales, *piece.world.rain))
        if len(done) == 4:
            raise KeyboardInterrupt
        return work(piece)

    monkeypatch.setattr(runs, "work", interrupted_once)
    flags = ["--model", "persistence"]
    assert command(*flags, "--store") == 130 and not stored.LEADERBOARD.exists()
    assert command(*flags, "--store") == 0
    assert len(done) == 7 and len(set(done)) == 6
    assert not list(tmp_path.rglob("*.npz"))

    table = pd.read_csv(stored.LEADERBOARD)
    table.loc[table.model.eq("persistence").idxmax(), "RMSE skill"] += 3
    table.to_csv(stored.LEADERBOARD, index=False)
    capsys.readouterr()
    assert command(*flags, "--check") == 1
    said = capsys.readouterr().err
    assert "10, persistence, all, all: RMSE skill is stored as" in said and "\n1 of" in said


def test_a_changed_model_does_not_resume_anothers_work(small_world, tmp_path):
    from sklearn.linear_model import Ridge

    def path(model, world=small_world):
        field = contest.entrants(model)
        return runs.Checkpoints(tmp_path, field).path(
            runs.Piece(*field, world, pd.Period("1996-01"))
        )

    wetter = dl.records.World(small_world.rain + 1, small_world.places, small_world.drivers)
    assert path(Ridge(1)) == path(Ridge(1))
    assert len({path(Ridge(1)), path(Ridge(2)), path(Ridge(1), wetter)}) == 3


def test_two_processes_give_the_same_numbers(small_world, monkeypatch):
    monkeypatch.setattr(contest, "ALWAYS", ("ensemble",))
    one, two = (dl.benchmark(lambda rain: rain / 99, records=small_world, jobs=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.table, two.table)
    by_site = one.scores("site").xs("lambda", level="model")
    assert by_site.CRPS.mean() == pytest.approx(one.leaderboard().CRPS["lambda"])


@pytest.mark.parametrize("flag", ["--store", "--check"])
def test_the_books_results_take_nothing_else(command, capsys, flag):
    assert command("--model", "entered:peeks", flag) == command("--half", "design", flag) == 2
    assert "--out FILE" in capsys.readouterr().err


def test_the_samples_are_nested_and_keep_the_sources_weights():
    places = dl.records.world_places("set-aside")
    every, sixty, ten = (sample_of(places, name) for name in SAMPLES)
    assert set(ten.index) < set(sixty.index) < set(every.index)
    assert (len(ten), len(sixty)) == (10, 60)
    for each in (every, sixty, ten):
        np.testing.assert_allclose(each.groupby("source").weight.sum(), [0.1, 0.5, 0.3, 0.1])
    assert {site for site, *_ in DROUGHTS.values()} <= set(places.index)


def test_every_model_is_on_the_stored_leaderboard():
    result = dl.world_test.stored_leaderboard()
    assert set(MODELS) <= set(FIELD) == set(result.leaderboard(10).index)
    for sample in SAMPLES:
        board = result.leaderboard(sample)
        assert board["rank"].notna().all() and board.sites.nunique() == board.cells.nunique() == 1


def test_a_stored_table_of_another_version_is_refused(tmp_path, monkeypatch):
    copy = shutil.copy(stored.LEADERBOARD, tmp_path / "board.csv")
    pd.read_csv(copy).assign(version=99).to_csv(copy, index=False)
    monkeypatch.setattr(stored, "LEADERBOARD", copy)
    with pytest.raises(dl.InputError, match="not from version 1"):
        stored.stored_leaderboard()
