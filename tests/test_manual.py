"""The examples of the README and the manual run as printed, and their figures are current."""

import re
import shlex

import pandas as pd
import pytest

from drought_lib.cli.main import main
from drought_lib.locations import DATA, SOURCES
from drought_lib.models.names import MODELS
from drought_lib.studies.scorecard import stored

PAGES = {
    path.stem: path.read_text(encoding="utf-8")
    for path in [SOURCES / "README.md", *sorted((SOURCES / "book").rglob("*.md"))]
}
COMMANDS = re.findall(r"^drought (\w+ data/.*)", "\n".join(PAGES.values()), re.MULTILINE)
PROGRAMS = {
    f"{name}-{number}": code
    for name, text in PAGES.items()
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", text, re.DOTALL), 1)
}


@pytest.fixture
def clone(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(DATA)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", COMMANDS)
def test_command(command, clone, capsys):
    assert main(shlex.split(command)) == 0
    assert len(capsys.readouterr().out.splitlines()) > 3


@pytest.mark.parametrize("name", PROGRAMS)
def test_program(name, clone, capsys):
    exec(PROGRAMS[name], {"__name__": __name__})
    assert "assert" in PROGRAMS[name] or "RMSE" in capsys.readouterr().out


def test_the_readme_repeats_the_scorecard():
    row = stored().query("model == 'WFL 12'").iloc[0]
    for column in ("published", "own as described", "own real time"):
        assert f"{row[column]:.2f}".replace("-", "−") in PAGES["README"]


def test_the_readme_repeats_the_tallies():
    rows, readme = stored(), " ".join(PAGES["README"].split())
    assert f"in {(rows['reached %'] >= 5).sum()} of the [scorecard]" in readme
    assert f"'s {len(rows)} rows" in readme and "helps" not in set(rows.idea)
    world = pd.read_csv(DATA / "world_leaderboard.csv", dtype={"sample": str})
    zones = world.query("model == 'outlook' and sample == 'all' and by == 'zone'").set_index(
        "group"
    )
    assert f"at {zones.sites.sum()} sites" in readme
    assert f"{zones['CRPS skill'].tropics:.1f}% below" in readme
    assert f"{zones['CRPS skill'].elsewhere:.1f}% elsewhere" in readme


def test_the_manual_names_every_model():
    assert [name for name in MODELS if f"`{name}`" not in PAGES["models"]] == []
