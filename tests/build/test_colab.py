"""A notebook's first code, in an imitation of Colab where git finds "GitHub" in a local folder."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import nbformat
import pytest
import tiny_book

from drought_lib.build.repository import COLAB_BRANCH
from drought_lib.locations import PACKAGE, SOURCES

URL = "https://github.com/someone/book"
STORED = tiny_book.colab_cell().source
ON_COLAB = "import sys, types; sys.modules['google.colab'] = types.ModuleType('google.colab')"
# A package of the library's name stands in for it. test_packaging.py installs the real one.
PROJECT = """[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "drought_lib"
version = "1"
"""


def git(folder, *arguments):
    command = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


@pytest.fixture
def hosted(tmp_path):
    folder = tmp_path / "hosted"
    (folder / "drought_lib").mkdir(parents=True)
    (folder / "drought_lib/__init__.py").write_text("print('imported')")
    (folder / "pyproject.toml").write_text(PROJECT)
    for command in ("init -b trunk", "add .", "commit --no-gpg-sign -m test"):
        git(folder, *command.split())
    return folder


@pytest.fixture
def kernel(tmp_path, hosted):
    """Runs cells in a Python that has pip and no library. Pip and git cannot leave the machine."""
    venv.create(tmp_path / "python", symlinks=True)
    [packages] = tmp_path.glob("python/lib/*/site-packages")
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "drought" not in path.name and path.suffix != ".pth":
            (packages / path.name).symlink_to(path)
    environment = os.environ | {
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # Pip reads this one the other way round.
        "GIT_ALLOW_PROTOCOL": "file",
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{hosted.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": URL,
    }

    def run(*cells, typed=""):
        command = [tmp_path / "python/bin/python", "-I", "-c", "\n".join(cells)]
        return subprocess.run(command, input=typed, env=environment, capture_output=True, text=True)

    return run


def test_the_workflow_s_copy_installs_once_and_asks_nothing(kernel, hosted, sources, in_workflow):
    git(sources, "init")
    git(sources, "remote", "add", "origin", hosted)
    program = (
        "import pathlib, sys; from drought_lib import locations; from drought_lib.cli import main;"
        "locations.SOURCES = pathlib.Path.cwd(); sys.exit(main.main())"
    )
    subprocess.run(
        [SOURCES / ".github/colab-branch", sys.executable, "-c", program],
        cwd=sources,
        env=os.environ | {"PYTHONPATH": str(PACKAGE.parent)},
        check=True,
    )
    text = git(hosted, "show", f"{COLAB_BRANCH}:notebooks/02_dry_spells.ipynb")
    cell = nbformat.reads(text, as_version=4).cells[1].source
    done = kernel(ON_COLAB, cell, cell, "import drought_lib")
    assert done.stdout.count("Installing") == 1, done.stderr
    assert done.stdout.endswith("imported\n"), done.stderr


def test_a_stored_notebook_installs_from_the_address_that_is_pasted(kernel):
    wrong = kernel(ON_COLAB, STORED, typed=f"{URL}@absent")
    assert "RuntimeError: Could not install" in wrong.stderr
    done = kernel(ON_COLAB, STORED, "import drought_lib", typed=f" {URL}@trunk ")
    assert done.stdout.endswith("imported\n"), done.stderr


def test_elsewhere_it_does_nothing(kernel):
    done = kernel(STORED, "import drought_lib", typed=f"{URL}@trunk")
    assert done.stdout == "" and "No module named 'drought_lib'" in done.stderr


def test_a_student_s_copy_has_the_address(drought, in_workflow):
    drought("init", "course", "--student")
    cell = nbformat.read("course/02_dry_spells.ipynb", as_version=4).cells[1]
    assert cell.source == STORED.replace('address = ""', f"address = '{URL}@trunk'") != STORED
