"""The project installs whole, and its lists of requirements agree."""

import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest
import tiny_book
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from drought_lib.locations import PACKAGE, SOURCES

PROJECT = tomllib.loads((SOURCES / "pyproject.toml").read_text("utf-8"))["project"]


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def locked(name):
    pins = {}
    for pin in map(Requirement, (SOURCES / name).read_text().splitlines()):
        [exact] = pin.specifier
        assert (exact.operator, pin.url) == ("==", None)
        pins.setdefault(canonicalize_name(pin.name), []).append(exact.version)
    return pins


def test_the_locks_pin_every_requirement_by_version_alone():
    pins, modern = locked("requirements.lock"), locked("requirements-modern.lock")
    assert "torch" in modern and not pins.keys() & modern.keys()
    pins |= modern
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        if wanted.name != PROJECT["name"]:
            for version in pins[canonicalize_name(wanted.name)]:
                assert version in wanted.specifier, "run `make lock`"


def test_the_oldest_lock_pins_each_lower_bound_itself():
    pins, extras = locked("requirements-oldest.lock"), PROJECT["optional-dependencies"]
    lines = [line for name in extras.keys() - {"test", "modern"} for line in extras[name]]
    for wanted in map(Requirement, PROJECT["dependencies"] + lines):
        [bound] = (each.version for each in wanted.specifier if each.operator == ">=")
        [pin] = pins[canonicalize_name(wanted.name)]
        assert Version(Version(pin).base_version) == Version(bound), (
            f"{wanted}: run `make lock`, and if it still gives {pin}, make that the bound"
        )


def test_the_citation_names_this_version():
    citation = yaml.safe_load((SOURCES / "CITATION.cff").read_bytes())
    assert citation["version"] == PROJECT["version"]


def test_help_imports_nothing_heavy():
    program = (
        "import sys; from drought_lib.cli.main import parser;"
        "parser().format_help(); print(*sys.modules)"
    )
    loaded = set(run(sys.executable, "-c", program).split())
    assert not loaded & {"numpy", "pandas", "matplotlib", "nbformat", "sphinx", "joblib"}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository with the real library and packaging, and the tiny book."""
    folder = tiny_book.write(tmp_path_factory.mktemp("clone"))
    shutil.copytree(PACKAGE, folder / PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", ".gitignore", "README.md", "LICENSE", "data/README.md"):
        shutil.copy(SOURCES / name, folder / name)
    (folder / "book/index.md").write_text("# Tiny\n\n<!-- generated: api -->\n")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in ("init", "add .", "commit --no-gpg-sign -m test"):
        run(*git, *command.split(), cwd=folder)
    return folder


def required(lines):
    """The installed distributions that these requirements bring in, directly or not."""
    waiting, seen = [(line, ()) for line in lines], set()
    while waiting:
        line, extras = waiting.pop()
        wanted = Requirement(line)
        applies = not wanted.marker or any(
            wanted.marker.evaluate({"extra": extra}) for extra in ("", *extras)
        )
        if applies and (key := (canonicalize_name(wanted.name), *wanted.extras)) not in seen:
            seen.add(key)
            yield (found := distribution(wanted.name))
            waiting += [(each, wanted.extras) for each in found.requires or []]


def install(requirement, folder):
    """Install the project with no extra, borrowing what it requires from this environment."""
    venv.create(folder, symlinks=True)
    [packages] = folder.glob("lib/*/site-packages")
    ours, borrowed = Path(sysconfig.get_path("purelib")), packages / "borrowed.pth"
    borrowed.write_text(str(ours))  # For pip and the build backend.
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile"]
    run(folder / "bin/python", "-m", "pip", "install", "--ignore-installed", *offline, requirement)
    borrowed.unlink()
    names = {file.parts[0] for each in required(PROJECT["dependencies"]) for file in each.files}
    for name in names - {"..", "__pycache__"}:
        (packages / name).symlink_to(ours / name)
    return folder / "bin/drought", tiny_book.contents(packages / PACKAGE.name)


def test_a_wheel_and_a_git_url_install_the_same_book_and_it_builds_anywhere(clone, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", clone)
    [wheel] = tmp_path.glob("dist/*.whl")
    from_wheel, wheel_files = install(wheel, tmp_path / "wheel")
    from_git, git_files = install(f"git+{clone.as_uri()}", tmp_path / "git")
    assert wheel_files == git_files

    work = Path(tmp_path, "año 1")
    work.mkdir()
    (work / "random.py").write_text("raise SystemExit('a file of the user was imported')")
    run(from_git, "init", "course", cwd=work)
    assert sorted(path.stem for path in work.glob("course/*")) == ["01_rain", "02_dry_spells"]
    run(from_wheel, "build", "--only", "dry_spells", cwd=work)
    pages = work / "_build" / "html" / "notebooks"
    assert "threads 1 scale 6" in (pages / "02_dry_spells.html").read_text("utf-8")
    assert "left the chapter out" in (pages / "01_rain.html").read_text("utf-8")

    run(from_wheel, "build", cwd=work)  # Only a whole book has its API page.
    api = (pages.parent / "book" / "index.html").read_text("utf-8")
    assert 'id="drought_lib.InputError"' in api
