"""What runs, what does not run again, and what a failure leaves behind."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from tiny_book import contents, ran

from drought_lib.build import book, fingerprints
from drought_lib.build.chapters import read_chapters
from drought_lib.build.settings import Run, assign, edition_runs
from drought_lib.build.site import Site

PAGE = Path("_build/html/index.html")


@pytest.fixture
def renders(monkeypatch):
    """Replaces Sphinx, which is slow, by a page of raw outputs. Lists the books rendered."""
    books = []

    def render(staged, scratch):
        books.append(staged)
        (scratch / "index.html").write_text(repr(staged.outputs))
        return scratch

    monkeypatch.setattr(book, "render", render)
    return books


@pytest.fixture
def last_site(sources, tmp_path):
    (tmp_path / "rendered").mkdir()
    (tmp_path / "rendered" / "index.html").write_text("the last good site")
    Site(PAGE.parent).publish(tmp_path / "rendered", "key")
    return contents(PAGE.parent)


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_only_what_changed_is_done_again(drought, sources, renders, monkeypatch):
    monkeypatch.setattr(fingerprints, "PACKAGE", sources / "library")
    status, _, err = drought("build", "--jobs", "2")
    assert (status, ran(), len(renders)) == (0, ["01_rain", "02_dry_spells"], 1)
    assert "01_rain, 02_dry_spells" in err  # The bar, with both running at once.
    assert "threads 1 scale 6" in PAGE.read_text()

    drought("build")
    assert (ran(), len(renders)) == ([], 1)

    edit(sources / "notebooks" / "01_rain.ipynb", "The total", "The sum")
    drought("build")
    assert (ran(), len(renders)) == ([], 2)

    drought("build", "-p", "seed=8")
    assert (ran(), len(renders)) == (["02_dry_spells"], 3)

    PAGE.unlink()
    drought("build", "-p", "seed=8")
    assert (ran(), PAGE.exists()) == ([], True)


@pytest.mark.parametrize("changed", ["code", "library", "data", "record"])
def test_a_run_depends_on(sources, tmp_path, monkeypatch, changed):
    files = {
        "code": sources / "notebooks" / "01_rain.ipynb",
        "library": tmp_path / "library" / "spi.py",
        "data": sources / "data" / "rain.csv",
        "record": Path("mine.csv"),
    }
    files["library"].parent.mkdir()
    files["library"].write_text("scale = 2")
    files["record"].write_text("2000-01,3")
    monkeypatch.setattr(fingerprints, "PACKAGE", files["library"].parent)

    def key():
        runs = assign(edition_runs(read_chapters(sources), sources, "bundled"), ["record=mine.csv"])
        return fingerprints.run_key(runs[0], fingerprints.surroundings_key(sources, "bundled"))

    before = key()
    assert key() == before
    edit(files[changed], *(("2 * scale", "3 * scale") if changed == "code" else ("2", "1")))
    assert key() != before


@pytest.mark.parametrize("name", ["data", "flow"])
def test_a_run_depends_on_the_files_in_its_folder(sources, tmp_path, name):
    (folder := tmp_path / "basin").mkdir()
    (folder / "north.csv").write_text("2000-01,3")
    chapter = read_chapters(sources)[0]
    run = Run(chapter, {name: str(folder)}, "rain")
    run.check()
    assert run.public_values() == {name: "basin"}
    keys = [fingerprints.run_key(run, "")]
    for change in (
        lambda: edit(folder / "north.csv", ",3", ",4"),
        lambda: (folder / "north.csv").rename(folder / "south.csv"),
        lambda: (folder / "west.csv").write_text("2000-01,3"),
    ):
        change()
        keys.append(fingerprints.run_key(run, ""))
    assert len(set(keys)) == 4


def test_the_regions_edition_sets_its_own_values(drought, renders, regions_data):
    assert drought("build", "--edition", "regions", "--only", "1")[0] == 0
    assert ran() == ["01_rain"]
    assert "SPI-3 at Dire Dawa." in PAGE.read_text()


@pytest.mark.parametrize(
    ("fault", "expected", "message"),
    [
        ("bug", 1, "01_rain, cell 4 failed with ZeroDivisionError"),
        ("crash", 1, "01_rain, cell 4: the kernel stopped"),
        ("input", 2, "01_rain, cell 4: No gauge of that name."),
    ],
)
def test_a_failing_cell_is_named_and_the_site_is_kept(drought, last_site, fault, expected, message):
    status, _, err = drought("build", "--only", "rain", "-p", f"fault={fault}")
    assert status == expected
    assert message in err
    assert ("Traceback" in err) == (fault == "bug")
    assert contents(PAGE.parent) == last_site


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_the_kernel_and_the_site_is_kept(sources, last_site, number):
    program = (
        "import pathlib, sys; from drought_lib import locations; from drought_lib.cli import main;"
        "locations.SOURCES = pathlib.Path(sys.argv[1]); sys.exit(main.main(sys.argv[2:]))"
    )
    command = [sys.executable, "-c", program, sources, "build", "--only", "1", "-p", "fault=hang"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as build:
        record = Path("kernel.pid")
        while build.poll() is None and not (record.exists() and record.read_text()):
            time.sleep(0.1)
        kernel = psutil.Process(int(record.read_text()))
        build.send_signal(number)
        _, err = build.communicate()
    assert build.returncode == 130
    assert "Traceback" not in err
    assert not kernel.is_running() or kernel.status() == psutil.STATUS_ZOMBIE
    assert contents(PAGE.parent) == last_site


def test_a_sweep_gathers_scores_in_order_and_keeps_text_as_text(drought):
    status, out, _ = drought("sweep", "rain", "--over", "scale=9,6", "-p", "leads=2,3")
    assert status == 0
    assert out.splitlines() == [
        "scale,lead,model,rmse",
        "9,2,'=1+1,4.5",
        "9,3,'=1+1,3.0",
        "6,2,'=1+1,3.0",
        "6,3,'=1+1,2.0",
    ]


def test_a_sweep_of_a_chapter_without_scores_writes_nothing(drought):
    status, _, err = drought("sweep", "2", "--over", "seed=1", "--out", "scores.csv")
    assert (status, Path("scores.csv").exists()) == (2, False)
    assert "no table of scores" in err
