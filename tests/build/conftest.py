import pytest
import tiny_book

from drought_lib import locations
from drought_lib.cli.main import main


@pytest.fixture
def sources(tmp_path, monkeypatch):
    """The tiny book in place of the real one, and an empty folder to work in."""
    folder = tiny_book.write(tmp_path / "sources")
    monkeypatch.setattr(locations, "SOURCES", folder)
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    return folder


@pytest.fixture
def drought(sources, capsys):
    """Runs a command on the tiny book, and returns its status, output and messages."""

    def run(*arguments):
        return main(arguments), *capsys.readouterr()

    return run


@pytest.fixture
def in_workflow(sources, monkeypatch):
    """The variables that GitHub Actions sets."""
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://github.com")
    monkeypatch.setenv("GITHUB_REPOSITORY", "someone/book")
    monkeypatch.setenv("GITHUB_REF_NAME", "trunk")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(sources))
