"""The system's Chromium, driven by Playwright."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from drought_lib.errors import InputError

if TYPE_CHECKING:
    from playwright.sync_api import Browser

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# True once MathJax, if the page loads it, has typeset everything and its fonts have arrived.
TYPESET = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    return true;
}"""


def find_chromium() -> str:
    """The program that ``DROUGHT_CHROMIUM`` names, or else an installed Chromium or Chrome."""
    chosen = os.environ.get("DROUGHT_CHROMIUM")
    for name in [chosen] if chosen else [*_NAMES, *_usual_places()]:
        if found := shutil.which(name):
            return found
    if chosen:
        raise InputError(f"DROUGHT_CHROMIUM is {chosen}, which is not a program.")
    raise InputError("Found no Chromium or Chrome. Install one, or set DROUGHT_CHROMIUM to it.")


def _usual_places() -> Iterator[str]:
    """Where the installers for macOS and Windows put it. Neither adds it to the ``PATH``."""
    for folder in ("/Applications", os.path.expanduser("~/Applications")):
        for name in ("Chromium", "Google Chrome"):
            yield str(Path(folder, f"{name}.app/Contents/MacOS", name))
    for variable in ("LOCALAPPDATA", "PROGRAMFILES", "PROGRAMFILES(X86)"):
        for name in ("Chromium", "Google/Chrome") if variable in os.environ else ():
            yield str(Path(os.environ[variable], name, "Application/chrome.exe"))


def require_printing() -> None:
    """Refuse, before any work is done, if something that a PDF needs is missing."""
    if absent := [name for name in ("playwright", "pypdf") if find_spec(name) is None]:
        raise InputError(
            f"A PDF needs {' and '.join(absent)}. "
            'Install the pdf extra: `pip install ".[pdf]"` in a clone of the book.'
        )
    find_chromium()


@contextmanager
def chromium() -> Iterator["Browser"]:
    """A headless browser that makes no connections of its own."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()
