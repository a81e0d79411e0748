"""Run the notebooks of earlier releases, with their defaults, on today's library.

Each release is taken out of git, and its own ``drought init`` writes the notebooks.
"""

import argparse
import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

from drought_lib.build.kernel import Execution
from drought_lib.build.processes import BuildError
from drought_lib.errors import InputError

RELEASES = ("84b93e6", "5068765")
REPOSITORY = Path(__file__).resolve().parents[2]
DROUGHT = "import sys; from drought_lib.cli.main import main; sys.exit(main())"


def check_out(release: str, folder: Path) -> Path:
    """Unpack a release's files into ``folder``."""
    command = ["git", "-C", REPOSITORY, "archive", "--format=zip", release]
    git = subprocess.run(command, capture_output=True)
    if git.returncode:
        raise InputError(
            f"git cannot give {release}: {git.stderr.decode().strip()}. This needs a clone with "
            "its history. In a shallow one, run git fetch --unshallow."
        )
    zipfile.ZipFile(io.BytesIO(git.stdout)).extractall(folder)
    return folder


def handed_out(release: str, folder: Path) -> list[Path]:
    """The notebooks that a reader of that release has, written to ``folder``."""
    with tempfile.TemporaryDirectory() as scratch:
        environment = {**os.environ, "PYTHONPATH": str(check_out(release, Path(scratch)))}
        command = [sys.executable, "-P", "-c", DROUGHT, "init", folder]
        init = subprocess.run(command, env=environment, capture_output=True, text=True)
    if init.returncode:
        raise InputError(f"drought init of {release} failed: {init.stderr.strip()}")
    return sorted(folder.glob("*.ipynb"))


def label_of(path: Path) -> str:
    """The release and the notebook."""
    return f"{path.parent.name} {path.stem}"


def warnings_in(notebook: nbformat.NotebookNode) -> list[str]:
    """What an executed notebook wrote to stderr, and the doubts that it showed as notes."""
    texts = []
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        data = output.get("data", {})
        if output.get("name") == "stderr":
            texts.append(output.text)
        elif data.get("text/html", "").startswith('<p class="note'):
            texts.append(data["text/plain"])
    return list(dict.fromkeys(" ".join(text.split()) for text in texts))


def runs(path: Path) -> bool:
    """Run one notebook, print how it went and its warnings, and say whether it reached its end."""
    label = label_of(path)
    with tempfile.TemporaryDirectory() as scratch:
        execution = Execution(nbformat.read(path, as_version=4), label, Path(scratch))
        try:
            executed = execution.result()
        except (BuildError, InputError) as error:
            print(f"FAILED {error}", flush=True)
            return False
    line = f"ok     {label} ({time.monotonic() - execution.started:.0f} s)"
    print("\n       ".join([line, *warnings_in(executed)]), flush=True)
    return True


def chosen(paths: list[Path], numbers: list[int]) -> list[Path]:
    """The chapters with these numbers, or all if there are none."""
    chapters = {path: int(path.stem.partition("_")[0]) for path in paths}
    for number in set(numbers) - set(chapters.values()):
        raise InputError(f"No chosen release has a chapter {number}.")
    return [path for path in paths if not numbers or chapters[path] in numbers]


def main(argv: list[str] | None = None) -> int:
    """Exit with 1 if a notebook fails, and with 2 if they cannot be had."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--release", choices=RELEASES, action="append", help="default: all")
    add("--only", type=int, nargs="+", action="extend", metavar="N", help="chapters, by number")
    add("--jobs", type=int, default=1, metavar="N", help="notebooks to run at once (default: 1)")
    arguments = parser.parse_args(argv)
    if arguments.jobs < 1:
        parser.error("--jobs must be 1 or more")
    # The notebooks run in an empty folder, where they can lean on no file of the clone.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        try:
            releases = dict.fromkeys(arguments.release or RELEASES)
            paths = [path for each in releases for path in handed_out(each, Path(folder, each))]
            paths = chosen(paths, arguments.only or [])
        except InputError as error:
            print(error, file=sys.stderr)
            return 2
        with ThreadPoolExecutor(arguments.jobs) as pool:
            passed = list(pool.map(runs, paths))
    failed = [label_of(path) for path, ok in zip(paths, passed, strict=True) if not ok]
    print(f"{sum(passed)} of {len(passed)} notebooks ran.")
    if failed:
        print(f"Failed: {', '.join(failed)}.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
