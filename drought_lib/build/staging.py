"""Laying out a copy of the sources, with outputs and generated text, for Jupyter Book to render."""

import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from drought_lib.build import colab, exercises, folding, generated, guard
from drought_lib.build.cache import Outputs
from drought_lib.build.chapters import tagged
from drought_lib.build.contents import unwritten_pages
from drought_lib.build.repository import Repository
from drought_lib.build.settings import Run

_GENERATED = re.compile(r"^<!-- generated: ([\w-]+) -->[ \t]*$", re.MULTILINE)
_OPTIONAL = ("cftime", "dask", "distributed", "netCDF4", "xarray")
_FIRST_USE = "Matplotlib is building the font cache"


@dataclass(frozen=True)
class Book:
    """What goes into a site. A chapter that has no ``outputs`` gets a placeholder page."""

    sources: Path
    edition: str
    runs: Sequence[Run]
    outputs: Mapping[str, Outputs]
    repository: Repository | None

    @property
    def is_whole(self) -> bool:
        """Whether no page is a placeholder."""
        return len(self.outputs) == len(self.runs) and not unwritten_pages(self.sources)


def stage(book: Book, folder: Path) -> None:
    """Write the book to ``folder``, laid out like the sources so that relative links hold."""
    hidden = shutil.ignore_patterns(".*", "__pycache__")
    for name in ("book", "data"):
        # The sources may be installed read-only, and the copy is edited.
        shutil.copytree(book.sources / name, folder / name, ignore=hidden, copy_function=_copy)
    _copy(book.sources / "_toc.yml", folder / "_toc.yml")
    (folder / "_config.yml").write_text(yaml.safe_dump(_config(book)), "utf-8")
    for page in sorted((folder / "book").rglob("*.md")):
        _fill(page, book)
    (folder / "notebooks").mkdir()
    for run in book.runs:
        stem = run.chapter.stem
        nbformat.write(_page(run, book.outputs.get(stem)), folder / "notebooks" / f"{stem}.ipynb")
    for name in unwritten_pages(folder):
        placeholder = folder / f"{name}.md"
        if name.startswith("notebooks/"):
            placeholder = placeholder.with_suffix(".ipynb")
        placeholder.parent.mkdir(parents=True, exist_ok=True)
        placeholder.write_text(_unwritten(placeholder), "utf-8")


def _unwritten(path: Path) -> str:
    text = f"# {path.stem}\n\nThe contents list this page, and it has no file."
    if path.suffix == ".md":
        return text
    return nbformat.writes(new_notebook(cells=[new_markdown_cell(text)]))


def _copy(source: str | Path, target: str | Path) -> None:
    shutil.copyfile(source, target)


def _config(book: Book) -> dict:
    config = yaml.safe_load((book.sources / "_config.yml").read_bytes())
    absent = [name for name in _OPTIONAL if find_spec(name) is None]
    config["sphinx"]["config"]["autodoc_mock_imports"] = absent
    extensions = config["sphinx"]["extra_extensions"]
    extensions[:] = [name for name in extensions if name != guard.__name__]
    if book.repository:
        book.repository.configure(config)
    return config


def _fill(page: Path, book: Book) -> None:
    text = _GENERATED.sub(lambda m: _generate(m[1], page.parent, book), page.read_text("utf-8"))
    page.write_text(text, "utf-8")


def _generate(name: str, folder: Path, book: Book) -> str:
    if name == "parameters":
        return generated.parameter_tables(book.runs)
    if name == "build":
        shown = [run for run in book.runs if run.chapter.stem in book.outputs]
        return generated.build_record(shown, book.sources, book.edition)
    if name == "api":
        # It takes longer to render than a chapter does.
        return generated.api_reference() if book.is_whole else "Build the whole book to see it."
    from drought_lib.studies.front_matter import generate

    return generate(name, folder)


def _page(run: Run, outputs: Outputs | None) -> NotebookNode:
    chapter = run.chapter
    notebook = chapter.with_values(run.public_values())
    notebook.nbformat_minor = nbformat.v4.nbformat_minor
    if outputs is None:
        advice = f"To see it, run `drought build --only {chapter.stem}`, or build the whole book."
        text = f"# {chapter.title}\n\nThis build left the chapter out. {advice}"
        notebook.cells = [new_markdown_cell(text)]
        return notebook
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell, shown in zip(code, outputs, strict=True):
        cell.outputs = nbformat.from_dict([o for o in shown if _FIRST_USE not in o.get("text", "")])
    notebook.cells = folding.fold_set_up([c for c in notebook.cells if not tagged(c, colab.TAG)])
    folding.drop_wording(notebook.cells)
    folding.describe_figures(notebook.cells)
    notebook.cells = exercises.for_site(notebook.cells, chapter.stem)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    return notebook
