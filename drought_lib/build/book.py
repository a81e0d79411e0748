"""A whole build: settle the parameters, run what has changed, render, and publish."""

import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from nbformat import NotebookNode

from drought_lib.build.cache import Cache, Outputs
from drought_lib.build.chapters import find_chapter, read_chapters
from drought_lib.build.contents import unwritten_pages
from drought_lib.build.fingerprints import digest, pages_key, run_key, surroundings_key
from drought_lib.build.render import render
from drought_lib.build.repository import find_repository
from drought_lib.build.schedule import execute_all
from drought_lib.build.settings import Run, assign, edition_runs
from drought_lib.build.site import Site
from drought_lib.build.staging import Book
from drought_lib.errors import InputError
from drought_lib.locations import SOURCES

# The first two compile the loops that others use. The slowest follow, so that no core is left to
# finish one of them alone.
_FIRST = ("03", "10", "09", "14", "06", "07", "13", "12", "11")


def build_book(
    out: Path,
    *,
    sources: Path = SOURCES,
    edition: str = "bundled",
    only: Sequence[str] = (),
    assignments: Sequence[str] = (),
    parameters: Path | None = None,
    jobs: int | None = None,
) -> Path:
    """Build the site in ``out/html`` and return that folder.

    Parameters
    ----------
    out
        Holds the site, and the outputs of earlier runs in ``.drought``.
    sources
        The folder with ``_config.yml``, ``notebooks`` and the rest.
    edition
        The name of a file in ``editions``.
    only
        The chapters to run, if not all. The others are shown if an earlier run is up to date.
    assignments
        ``NAME=VALUE`` for those of the chosen chapters that have such a parameter.
    parameters
        A file like an edition's, applied after it.
    jobs
        How many chapters run at once. By default, one for each core.
    """
    if not only and (unwritten := unwritten_pages(sources)):
        raise InputError(f"_toc.yml lists pages that have no file: {', '.join(unwritten)}.")
    chapters = read_chapters(sources)
    stems = {find_chapter(name, chapters).stem for name in only}
    runs = {run.label: run for run in edition_runs(chapters, sources, edition, parameters)}
    chosen = assign([run for stem, run in runs.items() if stem in stems or not only], assignments)
    for run in chosen:
        run.check()
        runs[run.label] = run
    site, private = Site(out.resolve() / "html"), out.resolve() / ".drought"
    site.require_room(["index.html"])
    private.mkdir(parents=True, exist_ok=True)

    surroundings = surroundings_key(sources, edition)
    keys = {stem: run_key(run, surroundings) for stem, run in runs.items()}
    outputs = _outputs(chosen, keys, Cache(private / "runs"), jobs)
    book = Book(sources, edition, list(runs.values()), outputs, find_repository(sources))
    key = digest(keys, outputs, edition, book.repository, pages_key(sources))
    if not site.is_current(key):
        print("Rendering the pages.", file=sys.stderr)
        with TemporaryDirectory(dir=private) as scratch:
            site.publish(render(book, Path(scratch)), key)
    return site.folder


def _outputs(
    chosen: Sequence[Run], keys: dict[str, str], cache: Cache, jobs: int | None
) -> dict[str, Outputs]:
    """The outputs of every chapter that has up-to-date ones, once the chosen chapters do."""
    stale = [run for run in chosen if cache.load(run.label, keys[run.label]) is None]
    stale.sort(key=lambda run: (*_FIRST, run.label[:2]).index(run.label[:2]))
    print(
        f"Chapters to run: {len(stale)}. Up to date: {len(chosen) - len(stale)}.", file=sys.stderr
    )

    def store(position: int, executed: NotebookNode) -> None:
        cache.store(stale[position].label, keys[stale[position].label], executed)

    execute_all([(run.label, run.notebook()) for run in stale], store, jobs=jobs)
    found = {stem: cache.load(stem, key) for stem, key in keys.items()}
    return {stem: outputs for stem, outputs in found.items() if outputs is not None}
