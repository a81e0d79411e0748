"""A reader's own copy of the notebooks."""

import re
from pathlib import Path

import nbformat

from drought_lib.build.chapters import read_chapters
from drought_lib.build.colab import with_address
from drought_lib.build.exercises import for_students
from drought_lib.build.repository import find_repository
from drought_lib.build.settings import edition_runs
from drought_lib.errors import InputError
from drought_lib.locations import SOURCES

_LINK_TO_PAGE = re.compile(r"\[([^\[\]]+)\]\(\.\./[^)\s]+\)")


def copy_notebooks(
    folder: Path, *, sources: Path = SOURCES, edition: str = "bundled", student: bool = False
) -> tuple[list[Path], list[Path]]:
    """Write the edition's notebooks to ``folder``, without solutions for a ``student``.

    Returns
    -------
    written, kept
        The files that are new, and those that were there already and were left alone.
    """
    runs = edition_runs(read_chapters(sources), sources, edition)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the notebooks.")
    folder.mkdir(parents=True, exist_ok=True)
    repository = find_repository(sources)
    written, kept = [], []
    for run in runs:
        notebook = with_address(run.notebook(), repository)
        path = folder / f"{run.chapter.stem}.ipynb"
        if student:
            notebook.cells = for_students(notebook.cells)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                # The pages without code are not copied, so a link to one would lead nowhere.
                cell.source = _LINK_TO_PAGE.sub(r"\1", cell.source)
        text = nbformat.writes(notebook)
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(text + "\n")
            written.append(path)
        except FileExistsError:
            kept.append(path)
    return written, kept
