"""The values that each chapter runs with: its defaults, then an edition, a file, and ``-p``."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode

from drought_lib.build.chapters import Chapter, find_chapter
from drought_lib.build.contents import unwritten_pages
from drought_lib.build.literals import is_literal, parse_value, split_assignment
from drought_lib.errors import InputError, unknown
from drought_lib.parameters import RECORDS, validate
from drought_lib.records import regions


@dataclass(frozen=True)
class Run:
    """A chapter, a value for each of its parameters, and what to call it in a message."""

    chapter: Chapter
    values: dict[str, Any]
    label: str

    def notebook(self) -> NotebookNode:
        """The notebook to execute."""
        return self.chapter.with_values(self.values)

    def public_values(self) -> dict[str, Any]:
        """The values with the reader's files named without their folders, fit to publish."""
        values = {name: _without_folders(value) for name, value in self.values.items()}
        return values | {name: folder.resolve().name for name, folder in self._folders().items()}

    def files(self) -> list[Path]:
        """The reader's own files that the values name, and those in the folders that they name."""
        inside = (path for folder in self._folders().values() for path in folder.rglob("*"))
        return _files([*self.values.values(), *sorted(map(str, inside))])

    def _folders(self) -> dict[str, Path]:
        from drought_lib.records.datasets import DATASETS

        given = {name: self.values.get(name) for name in ("data", *RECORDS)}
        paths = {
            name: Path(os.path.expanduser(value))
            for name, value in given.items()
            if value and isinstance(value, str) and not (name == "data" and value in DATASETS)
        }
        return {name: path for name, path in paths.items() if path.is_dir()}

    def check(self) -> None:
        """Refuse a bad value or a missing file."""
        try:
            validate(self.values)
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from None


def edition_runs(
    chapters: Sequence[Chapter], sources: Path, edition: str, parameters: Path | None = None
) -> list[Run]:
    """A run of every chapter in this edition, with the values in ``parameters`` on top."""
    editions = {path.stem: path for path in sorted((sources / "editions").glob("*.yml"))}
    if edition not in editions:
        raise unknown("edition", edition, editions)
    if edition == "regions":
        regions.require()
    values = {chapter.stem: chapter.defaults for chapter in chapters}
    unwritten = unwritten_pages(sources)
    for path in filter(None, [editions[edition], parameters]):
        for name, changes in _read_mapping(path).items():
            if f"notebooks/{name}" in unwritten:
                continue
            try:
                chapter = find_chapter(str(name), chapters)
                values[chapter.stem] |= _checked(chapter, changes or {})
            except InputError as error:
                raise InputError(f"{path.name}: {error}") from None
    return [Run(chapter, values[chapter.stem], chapter.stem) for chapter in chapters]


def assign(runs: Sequence[Run], assignments: Sequence[str]) -> list[Run]:
    """Apply each ``NAME=VALUE`` to the runs that have that parameter. One of them must."""
    texts = dict(map(split_assignment, assignments))
    names = sorted({name for run in runs for name in run.values})
    for name in texts:
        if name not in names:
            raise unknown("parameter", name, names)
    assigned = []
    for run in runs:
        defaults = run.chapter.defaults
        changes = {n: parse_value(n, texts[n], defaults[n]) for n in texts if n in defaults}
        assigned.append(Run(run.chapter, run.values | changes, run.label))
    return assigned


def _read_mapping(path: Path) -> dict:
    try:
        content = yaml.safe_load(path.read_bytes()) or {}
    except yaml.YAMLError as error:
        raise InputError(f"{path.name} is not YAML: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict) or not all(
        isinstance(changes, dict | None) for changes in content.values()
    ):
        raise InputError(f"{path.name} must map chapters to values, as in `02_spi: {{scale: 6}}`.")
    return content


def _checked(chapter: Chapter, changes: dict) -> dict[str, Any]:
    for name, value in changes.items():
        if name not in chapter.parameters:
            raise unknown(f"{chapter.stem} parameter", name, chapter.parameters)
        # YAML reads 0410 as an octal number and 1990-01-01 as a date.
        misread = isinstance(chapter.defaults[name], str) and isinstance(value, int | float)
        if misread or not is_literal(value):
            raise InputError(f"Put the value of {name} for {chapter.stem} in quotes.")
    return changes


def _files(value: object) -> list[Path]:
    if isinstance(value, dict):
        return _files(list(value.values()))
    if isinstance(value, list | tuple):
        return [path for item in value for path in _files(item)]
    path = os.path.expanduser(value) if isinstance(value, str) else ""
    return [Path(path)] if os.path.isfile(path) else []


def _without_folders(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_folders(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_without_folders, value))
    return Path(value).name if _files(value) else value
