"""The real book: every chapter runs, and every page reads well in a browser."""

import inspect
import os
from pathlib import Path

import nbformat
import pytest
import yaml
from entries import TOUR, entry
from reader import LAPTOP, reading, require_browser

import drought_lib as dl
from drought_lib.build.book import build_book
from drought_lib.build.chapters import read_chapters, tagged
from drought_lib.build.contents import read_contents
from drought_lib.build.settings import edition_runs
from drought_lib.locations import SOURCES

PAGES = [page.name for page in read_contents(SOURCES)]
STEMS = [name.removeprefix("notebooks/") for name in PAGES if name.startswith("notebooks/")]
NUMBERED = [stem for stem in STEMS if stem != TOUR]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    path = tmp_path_factory.mktemp("small") / "small.yml"
    path.write_text(yaml.safe_dump({stem: entry(stem)["SMALL"] for stem in STEMS}))
    return path


@pytest.fixture(scope="module")
def site(small):
    """The site in ``DROUGHT_SITE``, or else one built with small parameters."""
    if named := os.environ.get("DROUGHT_SITE"):
        return Path(named)
    return build_book(small.parent, parameters=small)


@pytest.fixture(scope="module")
def reader(request):
    require_browser()
    with reading(request.getfixturevalue("site")) as reader:
        yield reader


def test_every_chapter_has_run_without_a_warning(site):
    for stem in STEMS:
        page = (site / "notebooks" / f"{stem}.html").read_text("utf-8")
        assert "cell_output" in page, stem
        assert "output stderr" not in page, stem


def test_the_contents_list_every_notebook():
    assert [chapter.stem for chapter in read_chapters(SOURCES)] == STEMS


def test_the_small_parameters_are_valid(small):
    for run in edition_runs(read_chapters(SOURCES), SOURCES, "bundled", small):
        run.check()
        assert run.values == run.chapter.defaults | entry(run.label)["SMALL"], run.label


def test_the_regions_edition_sets_only_valid_parameters(regions_data):
    for run in edition_runs(read_chapters(SOURCES), SOURCES, "regions"):
        run.check()
        assert run.values != run.chapter.defaults or run.label == TOUR, run.label


@pytest.mark.parametrize("stem", STEMS)
def test_a_chapter_is_stored_clean_and_has_three_solved_exercises(stem):
    cells = nbformat.read(SOURCES / "notebooks" / f"{stem}.ipynb", as_version=4).cells
    assert not any(cell.get("outputs") for cell in cells)
    steps = "".join(
        tag[0] for cell in cells for tag in ("exercise", "solution", "check") if tagged(cell, tag)
    )
    assert steps.count("e") >= 3 or stem == TOUR
    assert steps.count("es") == steps.count("sc") == steps.count("e")


class TestPages:
    """What a reader's browser shows."""

    @pytest.mark.parametrize("page", PAGES)
    def test_a_page_has_no_fault(self, reader, page):
        assert reader.faults(f"{page}.html") == []

    @pytest.mark.parametrize("stem", STEMS)
    def test_no_code_scrolls_sideways_on_a_laptop(self, reader, stem):
        assert reader.scrolling_code(f"notebooks/{stem}.html") == []

    @pytest.mark.parametrize("stem", NUMBERED)
    def test_a_chapter_opens_on_a_picture_and_not_on_code(self, reader, stem):
        picture, code = reader.first_picture_and_code(f"notebooks/{stem}.html")
        assert picture < min(code, 1.5 * LAPTOP["height"])

    def test_a_chapter_has_the_number_of_its_file_and_the_tour_has_none(self, reader):
        tab = reader.open("book/index.html")
        for stem in STEMS:
            title = tab.locator(f'nav.bd-links a[href$="/{stem}.html"]').text_content()
            assert title[0].isalpha() if stem == TOUR else title.startswith(f"{int(stem[:2])}. ")

    def test_search_finds_anfis(self, reader):
        assert any(page.startswith("notebooks/") for page in reader.search("ANFIS"))

    def test_each_download_has_the_chapter_s_own_cells(self, reader):
        for chapter in read_chapters(SOURCES):
            copy = nbformat.reads(reader.download(f"notebooks/{chapter.stem}.html"), as_version=4)
            ours, theirs = (
                [cell.source for cell in notebook.cells if not tagged(cell, "parameters", "colab")]
                for notebook in (chapter.notebook, copy)
            )
            assert theirs == ours

    def test_the_api_page_has_the_front_door_then_the_public_names_and_no_others(self, reader):
        tab = reader.open("book/reference/api.html")
        listed = tab.locator("section > dl.py > dt[id]").evaluate_all("all => all.map(e => e.id)")
        parts = [name for name in dl.__all__ if inspect.ismodule(getattr(dl, name))]
        door = {f"drought_lib.{name}" for name in dl.__all__ if name not in parts}
        below = [f"drought_lib.{p}.{name}" for p in parts for name in getattr(dl, p).__all__]
        assert set(listed[: len(door)]) == door
        assert sorted(listed[len(door) :]) == sorted(below)
