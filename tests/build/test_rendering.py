"""The tiny book, rendered by Jupyter Book and read in a browser."""

import re
import shutil
import subprocess
from contextlib import chdir
from pathlib import Path

import nbformat
import pytest
import tiny_book
from pypdf import PdfReader
from reader import PHONE, reading, require_browser

from drought_lib.build.book import build_book
from drought_lib.build.contents import read_contents
from drought_lib.build.fingerprints import file_hash

RAIN = "notebooks/01_rain.html"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with the sources, a reader's record and a build on that record."""
    folder = tmp_path_factory.mktemp("built")
    tiny_book.write(folder / "sources")
    (folder / "mine.csv").write_text("<b>x</b>")
    build_in(folder, "_build")
    return folder


def build_in(folder, out):
    with chdir(folder):
        assignments = [f"record={folder / 'mine.csv'}", "scale=12"]
        return build_book(Path(out), sources=folder / "sources", assignments=assignments)


@pytest.fixture(scope="class")
def reader(built):
    with reading(built / "_build" / "html") as reader:
        yield reader


class TestInBrowser:
    def test_no_page_has_a_fault(self, reader, built):
        for page in read_contents(built / "sources"):
            assert reader.faults(f"{page.name}.html") == []

    def test_the_site_opens_on_the_front_page(self, reader):
        reader.tab.goto(reader.address, wait_until="commit")
        reader.tab.wait_for_url("**/book/index.html")
        assert reader.tab.locator("article h1").inner_text().startswith("Tiny")

    def test_there_is_one_search_box_and_it_finds(self, reader):
        tab = reader.open(RAIN)
        assert tab.locator(".search-button__button:visible").count() == 1
        assert tab.locator("#pst-header:visible").count() == 0
        assert reader.search("ANFIS") == ["book/index.html"]

    def test_the_menu_opens_on_a_phone(self, reader):
        tab = reader.open(RAIN, PHONE)
        tab.locator(".primary-toggle:visible").click()
        tab.get_by_role("link", name="Bibliography").click()
        tab.wait_for_url("**/bibliography.html")
        assert "A thesis" in tab.locator("article").inner_text()

    def test_plain_markdown_becomes_citations_equations_and_exercises(self, reader):
        tab = reader.open(RAIN)
        cited = tab.locator('article a[href*="#cite-"]').all_inner_texts()
        assert cited == ["Belayneh (2012)", "Özger et al. (2012)"]
        assert tab.locator("div.math mjx-labels").count() == 1
        described = [image.get_attribute("alt") for image in tab.locator("article img").all()]
        assert described == ["Rain by month", "Rain by year"]
        assert tab.locator("div.exercise").count() == 2
        assert tab.locator("div.solution.toggle-hidden").count() == 2

    def test_the_set_up_is_folded_and_only_a_line_over_79_characters_scrolls(self, reader):
        picture, code = reader.first_picture_and_code(RAIN)
        assert picture < code
        assert reader.tab.get_by_text("Show the set-up").count() == 1
        assert {text.split()[0] for text in reader.scrolling_code(RAIN)} == {"for", "rows"}

    def test_a_reader_s_text_stays_text(self, reader):
        assert "<b>x</b>" in reader.open(RAIN).locator(".output.stream").first.inner_text()

    def test_the_download_has_the_values_shown_and_no_directives(self, reader):
        text = reader.download(RAIN)
        parameters = nbformat.reads(text, as_version=4).cells[1].source
        assert "scale = 12  # months in a total" in parameters
        assert "record = 'mine.csv'" in parameters
        assert "{exercise}" not in text

    def test_the_build_is_on_record(self, reader, built):
        text = reader.open("book/build.html").locator("article").inner_text()
        hashes = [file_hash(built / name) for name in ("mine.csv", "sources/data/rain.csv")]
        for expected in ["bundled", "scale = 12", "seed = 7", "numpy", *hashes]:
            assert expected in text

    def test_parameters_are_listed_with_their_meanings(self, reader):
        text = reader.open("book/reference/parameters.html").locator("article").inner_text()
        assert "the gauge, or a | b" in text and "months in a total, <= 48" in text


def test_no_repository_means_no_buttons(built):
    for path in (built / "_build" / "html").glob("notebooks/*.html"):
        assert not re.search("(?i)mybinder|colab|github.com", path.read_text("utf-8"))


def test_two_cold_builds_are_the_same_to_the_byte(built):
    first, second = map(tiny_book.contents, [built / "_build" / "html", build_in(built, "again")])
    published = (name for name in first | second if not name.startswith("."))
    assert [name for name in published if first.get(name) != second.get(name)] == []


@pytest.fixture
def rebuild(built, drought, monkeypatch):
    """Builds again in a copy of the finished build, where no chapter needs to run."""
    shutil.copytree(built / "_build", "_build")
    arguments = ["-p", f"record={built / 'mine.csv'}", "-p", "scale=12"]
    return lambda *more: drought("build", *arguments, *more)


def test_the_pdf_has_every_page_with_equations_figures_and_solutions(rebuild):
    require_browser()
    assert rebuild("--pdf")[0] == 0
    pdf = PdfReader("_build/forecasting-drought.pdf")
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    for expected in ["ANFIS", "Summer is wet.", "Multiply by two.", "column_7", "A thesis"]:
        assert expected in text
    assert r"\begin" not in text and "q/2" in text.replace(" ", "")
    assert any(page.images for page in pdf.pages)
    parts = [item.title for item in pdf.outline if not isinstance(item, list)]
    assert parts == ["Tiny", "Wet", "Dry", "Appendices"]
    contents = " ".join(pdf.pages[0].extract_text().split())
    chapter = next(item for item in pdf.outline if isinstance(item, list))[0]
    number = pdf.get_destination_page_number(chapter) + 1
    assert f"{chapter.title} {number} " in contents
    assert chapter.title in " ".join(pdf.pages[number - 1].extract_text().split())
    targets = [link.get_object()["/Dest"][0] for link in pdf.pages[0].annotations]
    assert pdf.pages[number - 1].indirect_reference in targets
    assert b"file:" not in Path("_build/forecasting-drought.pdf").read_bytes()


def test_a_broken_link_fails_the_build_and_the_site_is_kept(rebuild, sources):
    before = tiny_book.contents(Path("_build/html"))
    (sources / "book" / "index.md").write_text("# Tiny\n\n[Gone](absent.md)")
    status, _, err = rebuild()
    assert status == 1
    assert "book/index.md" in err and "absent.md" in err
    assert tiny_book.contents(Path("_build/html")) == before


def test_one_chapter_builds_among_placeholders_with_its_repository_s_buttons(rebuild, sources):
    for name in ("notebooks/02_dry_spells.ipynb", "book/bibliography.md", "book/references.bib"):
        (sources / name).unlink()
    for command in ("init -b trunk", "remote add origin git@github.com:someone/drought.git"):
        subprocess.run(["git", "-C", sources, *command.split()], check=True, capture_output=True)
    assert rebuild("--only", "rain")[0] == 0
    assert "has no file" in Path("_build/html/notebooks/02_dry_spells.html").read_text("utf-8")
    page = Path("_build/html", RAIN).read_text("utf-8")
    assert "SPI-12 at Lamar." in page
    assert 'href="https://github.com/someone/drought"' in page
    assert "mybinder.org/v2/gh/someone/drought/trunk?urlpath=lab/tree/notebooks/01_rain" in page
    assert "colab.research.google.com/github/someone/drought/blob/trunk/notebooks/01_rain" in page


def test_the_workflow_s_colab_button_and_the_download_know_the_address(rebuild, in_workflow):
    assert rebuild()[0] == 0
    page = Path("_build/html/notebooks/02_dry_spells.html").read_text("utf-8")
    assert "colab.research.google.com/github/someone/book/blob/colab/notebooks/02_dry" in page
    assert "mybinder.org/v2/gh/someone/book/trunk?" in page
    assert "<code>https://github.com/someone/book@trunk</code>" in page
    assert "google.colab" not in page
    download = Path("_build/html/_sources/notebooks/02_dry_spells.ipynb").read_text("utf-8")
    assert "address = 'https://github.com/someone/book@trunk'" in download
