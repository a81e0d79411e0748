"""The files of the ``regions`` edition, which the project may not carry and so downloads."""

import os
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd
import requests

from drought_lib.errors import InputError
from drought_lib.locations import DATA
from drought_lib.records._rate_limits import wait_advice

with warnings.catch_warnings():
    # In a notebook, Pooch's progress bar asks for widgets that the book never uses.
    warnings.filterwarnings("ignore", "IProgress not found")
    import pooch

_ADVICE = (
    "Run `drought data fetch` on a machine with network, or set DROUGHT_DATA_DIR to a folder "
    "that holds the files. `drought data list` shows them."
)
# When this many files fail one after another, the fault is the server's.
_MOST_IN_A_ROW = 5


def cache_folder() -> Path:
    """The project's place in the user's cache folder."""
    return Path(pooch.os_cache("forecasting-drought"))


def folder() -> Path:
    """``DROUGHT_DATA_DIR`` if it is set, and otherwise the user's cache folder."""
    chosen = os.environ.get("DROUGHT_DATA_DIR")
    return Path(chosen).expanduser() if chosen else cache_folder()


def catalogue() -> pd.DataFrame:
    """Source, terms, SHA-256 and address of each file."""
    return pd.read_csv(DATA / "downloads.csv", index_col="file")


def status(name: str) -> str:
    """``present``, ``absent``, or ``altered`` if the hash differs from the pinned one."""
    path = folder() / name
    if not path.is_file():
        return "absent"
    return "present" if pooch.file_hash(str(path)) == catalogue().sha256[name] else "altered"


def require(*names: str) -> Path:
    """The folder, once these files (all, if none is named) are seen to be in it and whole."""
    states = {name: status(name) for name in names or catalogue().index}
    wanting = [f"{name} ({state})" for name, state in states.items() if state != "present"]
    if wanting:
        raise InputError(f"The regions data in {folder()} lack {', '.join(wanting)}. {_ADVICE}")
    return folder()


class Unreachable(InputError):
    """The server did not answer at all, so other files will fare no better."""


class _RateLimited(InputError):
    """The server asks for a pause, and more requests would only make it longer."""


def fetch(name: str, *, attempts: int = 3, pause: float = 1.0) -> None:
    """Download one file. Pooch moves it into place only after its hash has been checked."""
    download(catalogue().loc[name], folder() / name, attempts=attempts, pause=pause)


def download(entry: pd.Series, path: Path, *, attempts: int = 3, pause: float = 1.0) -> None:
    """Download the file of a catalogue's row to ``path``."""
    pooch.get_logger().setLevel("WARNING")
    bar = os.environ.get("DROUGHT_PROGRESS") != "0"
    for attempt in range(1, attempts + 1):
        kind = InputError
        try:
            downloader = pooch.HTTPDownloader(progressbar=bar, timeout=30)
            pooch.retrieve(
                entry.address, entry.sha256, path.name, path.parent, downloader=downloader
            )
            return
        except requests.HTTPError as error:
            if advice := wait_advice(error):
                raise _RateLimited(f"Could not fetch {entry.name}. {advice}") from None
            cause = f"the server answered {getattr(error.response, 'status_code', 'in error')}"
        except (requests.ConnectionError, requests.Timeout):
            kind, cause = Unreachable, "there is no connection to its server"
        except requests.RequestException:
            cause = "the reply broke off"
        except ValueError:
            cause = "what arrived does not have the pinned SHA-256"
        if attempt < attempts:
            time.sleep(pause * attempt)
    raise kind(f"Could not fetch {entry.name} in {attempts} attempts: {cause}.")


def fetch_each(
    names: Iterable[str], get: Callable[[str], None], announce: Callable[[str], None]
) -> str:
    """Get each file, and say what went wrong. One that fails does not stop the others.

    A rate limit does, and is raised at once.
    """
    problems, in_a_row = [], 0
    for name in names:
        announce(f"Fetching {name}")
        try:
            get(name)
            in_a_row = 0
        except _RateLimited:
            raise
        except InputError as error:
            problems.append(str(error))
            in_a_row += 1
            if isinstance(error, Unreachable) or in_a_row == _MOST_IN_A_ROW:
                break
    more = [f"{len(problems) - 3} more failed."] * (len(problems) > 3)
    stopped = ["Any others were not tried."] * (in_a_row == _MOST_IN_A_ROW)
    return " ".join(problems[:3] + more + stopped)


def fetch_all(*, announce: Callable[[str], None] = print) -> None:
    """Download every file that is absent or altered. One that fails does not stop the others."""
    wanted = [name for name in catalogue().index if status(name) != "present"]
    if problems := fetch_each(wanted, fetch, announce):
        raise InputError(f"{problems} {_ADVICE}")
