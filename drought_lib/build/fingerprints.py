"""Digests of everything that a result depends on, so that unchanged work is not done again."""

import hashlib
import platform
import re
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from drought_lib.build.settings import Run
from drought_lib.locations import PACKAGE
from drought_lib.records import regions

_DISTRIBUTION = "forecasting-drought"


def digest(*parts: object) -> str:
    """A short digest of plain values."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def file_hash(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def folder_hashes(folder: Path, *, skip: Iterable[str] = ()) -> dict[str, str]:
    """The SHA-256 of each file below ``folder``, but for hidden ones and subfolders in ``skip``."""
    hashes, skipped = {}, {"__pycache__", *skip}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if path.is_file() and not any(p in skipped or p.startswith(".") for p in name.parts):
            hashes[name.as_posix()] = file_hash(path)
    return hashes


def data_hashes(sources: Path, edition: str) -> dict[str, str]:
    """The SHA-256 of each record that the edition can read."""
    folders = {"data": sources / "data"}
    if edition == "regions":
        folders["regions"] = regions.folder()
    return {
        f"{label}/{name}": value
        for label, folder in folders.items()
        for name, value in folder_hashes(folder).items()
        if not name.endswith((".md", ".py"))
    }


def versions() -> dict[str, str]:
    """The versions of Python, of this project and of the packages that it requires."""
    required = [line for line in metadata.requires(_DISTRIBUTION) or [] if ";" not in line]
    names = [_DISTRIBUTION, *(re.split(r"[^\w.-]", line)[0] for line in required)]
    return {"Python": platform.python_version()} | {name: metadata.version(name) for name in names}


def surroundings_key(sources: Path, edition: str) -> str:
    """What every chapter depends on: the library, the packages under it, and the data."""
    library = folder_hashes(PACKAGE, skip=["_sources", "build"])
    return digest(library, versions(), data_hashes(sources, edition))


def run_key(run: Run, surroundings: str) -> str:
    """What a chapter's outputs depend on. Its prose is no part of that."""
    code = [cell.source for cell in run.notebook().cells if cell.cell_type == "code"]
    return digest(code, [(path.name, file_hash(path)) for path in run.files()], surroundings)


def pages_key(sources: Path) -> str:
    """What the site depends on besides the chapters' outputs."""
    folders = [PACKAGE / "build", *(sources / name for name in ("book", "notebooks", "data"))]
    files = [sources / "_config.yml", sources / "_toc.yml"]
    return digest([folder_hashes(folder) for folder in folders], [*map(file_hash, files)])
