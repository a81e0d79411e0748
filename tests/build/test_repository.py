import json
import subprocess

import pytest

from drought_lib.build.repository import Repository, find_repository
from drought_lib.locations import PACKAGE


@pytest.mark.parametrize(
    ("remote", "url"),
    [
        ("git@github.com:someone/book.git", "https://github.com/someone/book"),
        ("https://name:secret@github.com/someone/book", "https://github.com/someone/book"),
        ("ssh://git@gitlab.com:22/someone/book.git", "https://gitlab.com/someone/book"),
        ("/home/someone/book", None),
    ],
)
def test_only_a_public_origin_counts_and_its_password_is_dropped(tmp_path, remote, url):
    for command in (["init", "-b", "trunk"], ["remote", "add", "origin", remote]):
        subprocess.run(["git", "-C", tmp_path, *command], check=True, capture_output=True)
    assert find_repository(tmp_path) == (url and Repository(url, "trunk"))
    (tmp_path / "installed").mkdir()
    assert find_repository(tmp_path / "installed") is None


def test_github_actions_names_the_repository_that_it_checked_out(tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://github.com")
    monkeypatch.setenv("GITHUB_REPOSITORY", "someone/fork")
    monkeypatch.setenv("GITHUB_REF_NAME", "v1")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path))
    assert find_repository(tmp_path) == Repository("https://github.com/someone/fork", "v1")
    assert find_repository(tmp_path / "elsewhere") is None


def test_an_installed_package_knows_the_repository_that_pip_took_it_from(tmp_path, monkeypatch):
    record = tmp_path / "forecasting_drought-0.1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: forecasting-drought")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    assert find_repository(PACKAGE / "_sources") is None
    origin = {"url": "https://secret@github.com/someone/book.git", "vcs_info": {"commit_id": "abc"}}
    (record / "direct_url.json").write_text(json.dumps(origin))
    assert find_repository(PACKAGE / "_sources").address == "https://github.com/someone/book@abc"
