"""The same work at many sites: in this process, on several cores, or on a Dask cluster."""

import threading
import warnings
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, TypeVar

from joblib import Parallel, cpu_count, delayed, effective_n_jobs, parallel_config
from threadpoolctl import threadpool_limits

from drought_lib.errors import InputError
from drought_lib.parallel.alike import gathered
from drought_lib.progress import progress
from drought_lib.records.site import Site

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
# Warning filters and BLAS limits belong to a process, and a Dask worker may have many threads.
_TURN = threading.RLock()


@dataclass(frozen=True)
class Workers:
    """Where work runs.

    Parameters
    ----------
    jobs
        How many processes, or -1 for one a core.
    scheduler
        The address of a Dask scheduler, to use in their place.

    Examples
    --------
    >>> list(Workers().map(abs, [-1, 2]))
    [1, 2]
    """

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs < 1 and self.jobs != -1:
            raise InputError(f"--jobs must be 1 or more, or -1 for every core, not {self.jobs}.")

    def map(
        self, work: Callable[[Item], Result], items: Iterable[Item], *, ahead: int = 2
    ) -> Generator[Result, None, None]:
        """The results in the order of ``items``, which are drawn only in the caller's thread.

        Joblib would draw them in a thread of its own, which is not safe if that reads a NetCDF
        file. So those that are not yet in memory go in rounds, of ``ahead`` for each worker.
        """
        with self._backend():
            tasks = (delayed(_on_one_thread)(work, item) for item in items)
            if isinstance(items, Sequence) or (
                self.scheduler is None and effective_n_jobs(None) == 1
            ):
                yield from Parallel(return_as="generator", batch_size=1)(tasks)
                return
            size = ahead * effective_n_jobs(None)
            following = list(islice(tasks, size))
            while following:
                with closing(Parallel(return_as="generator", batch_size=1)(following)) as results:
                    following = list(islice(tasks, size))
                    yield from results

    @contextmanager
    def _backend(self) -> Iterator[None]:
        if self.scheduler is None:
            jobs = min(self.jobs, 4 * cpu_count())
            with parallel_config("loky", n_jobs=jobs, inner_max_num_threads=1, max_nbytes=None):
                yield
        else:
            with _client(self.scheduler), parallel_config("dask", n_jobs=-1):
                yield


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install 'forecasting-drought[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r}. Give its address as tcp://HOST:PORT, or "
            "use --jobs to work on this machine."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start some with: dask worker {address}"
            ) from None
        yield client


def _on_one_thread(work: Callable[[Item], Result], item: Item) -> Result:
    # One BLAS thread everywhere also keeps the order of sums, and so the result, the same.
    with _TURN, threadpool_limits(1):
        return work(item)


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    """What came of some work: a result or the reason for none, and its warnings."""

    result: Result | None
    failure: str
    warnings: list[tuple[str, type[Warning]]]


@dataclass(frozen=True)
class Attempt(Generic[Item, Result]):
    """``work``, made to hand back its error and warnings so that they can leave a worker."""

    work: Callable[[Item], Result]

    def __call__(self, item: Item) -> Outcome[Result]:
        result, failure = None, ""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                result = self.work(item)
            except InputError as error:
                failure = str(error)
            except Exception as error:
                # A fit that breaks down at one site must not lose hours of work at the others.
                failure = f"{type(error).__name__}: {error}"
        heard = dict.fromkeys((str(each.message), each.category) for each in caught)
        return Outcome(result, failure, list(heard))


def naming(site: str, message: str) -> str:
    """A message that begins with its site.

    Examples
    --------
    >>> naming("Lamar", "too short."), naming("Lamar", "Lamar: too short.")
    ('Lamar: too short.', 'Lamar: too short.')
    """
    return message if message.startswith((f"{site}:", f"{site} ")) else f"{site}: {message}"


def at_each_site(
    work: Callable[[Site], Result], sites: Sequence[Site], *, workers: Workers | None = None
) -> tuple[dict[str, Result], list[str]]:
    """The result of each site that has one, by name, and a message for each that failed.

    Warnings are raised again here, once if many sites share one. If every site fails, so does this.

    Parameters
    ----------
    work
        A function of one site.
    sites
        Each with a name of its own.
    workers
        By default, this process alone.

    Examples
    --------
    >>> import drought_lib as dl
    >>> at_each_site(lambda site: len(site.rain), dl.dataset("colorado").sites(gauges=1))
    ({'Fort Collins': 1236}, [])
    """
    pending = (workers or Workers()).map(Attempt(work), sites)
    # Gathered first, so that no warning lands in the middle of the progress bar.
    outcomes = list(progress(pending, "sites", total=len(sites)))
    results, failures, heard = {}, [], defaultdict(list)
    for outcome, site in zip(outcomes, sites, strict=True):
        if outcome.result is None:
            failures.append(naming(site.name, outcome.failure))
            continue
        results[site.name] = outcome.result
        for message, category in outcome.warnings:
            heard[category].append(naming(site.name, message))
    for category, messages in heard.items():
        for message in gathered(messages):
            warnings.warn(message, category, stacklevel=2)
    if not results:
        others = f" No other of the {len(sites)} sites gave a result." * (len(sites) > 1)
        raise InputError(failures[0] + others)
    return results, failures
