"""Turning a book into a folder of HTML with Jupyter Book."""

import os
import re
import sys
from pathlib import Path

import nbformat

from drought_lib.build.colab import with_address
from drought_lib.build.contents import read_contents
from drought_lib.build.processes import BuildError, start_python, stop
from drought_lib.build.staging import Book, stage

_JUPYTER_BOOK = ["-c", "from jupyter_book.cli.main import main; main()", "build"]
_FORWARD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={0}.html">
<link rel="icon" href="_static/favicon.svg">
<title>Forecasting Drought</title>
<a href="{0}.html">Forecasting Drought</a>
</html>
"""


def render(book: Book, scratch: Path) -> Path:
    """Render inside ``scratch``, and return the folder that holds the site.

    A warning is an error, unless the book has placeholders: links into those cannot resolve.
    """
    staged, log = scratch / "sources", scratch / "log.txt"
    stage(book, staged)
    strict = ["--warningiserror", "--keep-going"] if book.is_whole else []
    process = start_python([*_JUPYTER_BOOK, "--quiet", *strict, staged], log)
    try:
        status = process.wait()
    finally:
        stop(process)
    text = _read_log(log, staged)
    complaints = "\n".join(re.findall(r"^.*(?:WARNING|ERROR|CRITICAL).*", text, re.MULTILINE))
    if status:
        raise BuildError(f"The pages could not be rendered:\n{complaints or text}")
    if complaints:
        print(complaints, file=sys.stderr)
    site = staged / "_build" / "html"
    (site / "index.html").write_text(_FORWARD.format(read_contents(book.sources)[0].name))
    (site / ".nojekyll").touch()
    # The download button leads here. The staged notebook has directives that Jupyter cannot show.
    for run in book.runs:
        download = site / "_sources" / "notebooks" / f"{run.chapter.stem}.ipynb"
        if download.exists():
            notebook = run.chapter.with_values(run.public_values())
            nbformat.write(with_address(notebook, book.repository), download)
    if book.repository:
        for page in site.glob("notebooks/*.html"):
            page.write_text(book.repository.with_colab_button(page.read_text("utf-8")), "utf-8")
    return site


def _read_log(log: Path, staged: Path) -> str:
    text = re.sub(r"\x1b\[[\d;]*m", "", log.read_text("utf-8", errors="replace"))
    return text.replace(f"{staged}{os.sep}", "")
