"""Writing a file so that it is either complete or absent, and never in place of an input."""

import os
import shutil
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from drought_lib.errors import InputError, RecordWarning


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A scratch path that takes the place of ``path`` only if the block ends without error.

    A file that is replaced keeps its permissions and, where the system allows, its owner.
    """
    path = Path(path)
    if path.exists() and not path.is_file():
        yield path  # A device or a pipe is written to, never replaced.
        return
    path = path.resolve()
    scratch = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        if path.exists():
            scratch.touch(0o600)
        yield scratch
        if path.exists():
            for owner in ({"group": path.stat().st_gid}, {"user": path.stat().st_uid}):
                with suppress(OSError, AttributeError):
                    shutil.chown(scratch, **owner)
            shutil.copymode(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def netcdf_errors(path: str | Path) -> Iterator[None]:
    """The NetCDF library reports a full disk as a ``RuntimeError`` that names no cause."""
    try:
        yield
    except RuntimeError as error:
        raise InputError(f"Cannot write {path} ({error}). Check that its disk has room.") from None


@contextmanager
def locked(path: str | Path | None) -> Iterator[None]:
    """Wait until no other run is changing a file, and make the others wait in their turn.

    The system frees the lock of a run that is killed.
    """
    if path is None or (Path(path).exists() and not Path(path).is_file()):
        yield
        return
    target = Path(path).resolve()
    lock = target.with_name(f".{target.name}.lock")
    while (handle := _taken(lock)) is None:
        time.sleep(0.05)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
        os.close(handle)


def _taken(lock: Path) -> int | None:
    if sys.platform == "win32":
        with suppress(FileExistsError):
            return os.open(lock, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        return None
    import fcntl

    try:
        handle = os.open(lock, os.O_CREAT | os.O_RDWR, 0o666)
    except PermissionError:
        if not lock.exists():
            raise InputError(f"Cannot write in the folder {lock.parent}.") from None
        handle = os.open(lock, os.O_RDONLY)  # Another user's run made it.
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
    except OSError:
        message = f"The disk of {lock.parent} has no locks. Let only one run save there at a time."
        warnings.warn(message, RecordWarning, stacklevel=2)
    # The run that was waited for has removed the file, and a third may have made another.
    with suppress(FileNotFoundError):
        if os.path.samestat(os.fstat(handle), lock.stat()):
            return handle
    os.close(handle)
    return None


def check_destination(path: str | Path | None, *inputs: str | None) -> None:
    """Refuse, before any work, a result path that cannot be written or that is an input.

    An input may be a folder, and then so is each file in it.
    """
    if path is None:
        return
    target = Path(path)
    if target.is_dir() or not target.resolve().parent.is_dir():
        raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")
    for given in (Path(each).expanduser() for each in inputs if each):
        files = given.rglob("*") if os.path.isdir(given) and target.exists() else [given]
        if any(_same(file, target) for file in files):
            place = f", as part of the folder {given}" * os.path.isdir(given)
            raise InputError(f"{path} is also an input{place}. Give the result another name.")


def _same(one: Path, other: Path) -> bool:
    """A link is the same file, and so is another spelling on a disk that ignores case."""
    with suppress(OSError):
        return one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)
