"""The driver for permutations and resamples: seeded, parallel and interruptible."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .._base.checks import as_seed
from .._base.settings import settings
from .._base.typing import Seed
from .threads import blas_threads, n_threads, worker

T = TypeVar("T")
Task = Callable[[Any, np.random.Generator], T]


def run_tasks(
    tasks: Sequence[Task[T]], data: Any, *, rng: Seed, n_jobs: int | None, label: str
) -> list[T]:
    """Call each `task(data, generator)`, and return the results in order.

    A task's stream depends only on the seed and its place in the list, and it always has one BLAS
    thread, so results are the same on any number of threads and on a Dask cluster. The cluster is
    used when there is a `dask.distributed` client; tasks and data must then be picklable.
    """
    streams = np.random.SeedSequence(as_seed(rng)).spawn(len(tasks))
    jobs = list(zip(tasks, streams, strict=True))
    threads = min(n_threads(n_jobs), len(jobs))
    if hasattr(worker, "stop"):  # A search inside another's task stays in that thread.
        return [_seeded(task, data, stream) for task, stream in jobs]
    with _progress(len(jobs), label) as advance:
        if (client := _dask_client()) is not None:
            return _on_cluster(client, jobs, data, advance)
        calls = [partial(_seeded, task, data, stream) for task, stream in jobs]
        return _on_threads(calls, max(threads, 1), advance)


def side_by_side(work: Callable[[Any], T], items: Sequence[Any], n_jobs: int | None) -> list[T]:
    """`work(item)` for each item, on this machine's threads: for jobs too few or brief to send."""
    if hasattr(worker, "stop") or len(items) == 1:
        return [work(item) for item in items]
    jobs = [partial(work, item) for item in items]
    return _on_threads(jobs, min(n_threads(n_jobs), len(jobs)), lambda: None)


@contextmanager
def meanwhile(work: Callable[[], T]) -> Iterator["Future[T]"]:
    """Do `work` beside the body of the `with`; or before it, if only one thread is allowed."""
    with ThreadPoolExecutor(1, "genesparse-meanwhile") as pool:
        future = pool.submit(work)
        if n_threads(None) == 1:
            wait([future])
        yield future


def _seeded(task: Task[T], data: Any, stream: np.random.SeedSequence) -> T:
    return task(data, np.random.default_rng(stream))


def _run(call: Callable[[], T], stop: threading.Event) -> T:
    worker.stop = stop
    try:
        return call()
    finally:
        del worker.stop


def _on_threads(calls: Iterable[Callable[[], T]], threads: int, advance: Callable) -> list[T]:
    # Even one thread is a thread of its own: the main one must be free to notice Ctrl-C.
    stop = threading.Event()
    with blas_threads(1), ThreadPoolExecutor(threads, "genesparse") as pool:
        try:
            futures = [pool.submit(_run, call, stop) for call in calls]
            pending = set(futures)
            while pending:  # An endless wait would not wake for Ctrl-C on every system.
                done, pending = wait(pending, timeout=0.1, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                    advance()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def _dask_client() -> Any:
    if "distributed" not in sys.modules:
        return None
    with suppress(ValueError):
        # A tool that runs as a task would wait for the very thread that it occupies.
        sys.modules["distributed"].get_worker()
        return None
    try:
        client = sys.modules["distributed"].default_client()
    except ValueError:
        return None
    return client if client.status == "running" and not client.asynchronous else None


class _Parcel:
    """Keeps Dask from looking inside the data or the task for collections and keys."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _run_parcels(task: _Parcel, data: _Parcel, stream: np.random.SeedSequence) -> Any:
    with blas_threads(1):
        return _run(partial(_seeded, task.content, data.content, stream), threading.Event())


def _on_cluster(client: Any, jobs: Sequence[tuple], data: Any, advance: Callable) -> list:
    from distributed import as_completed

    results: dict[int, Any] = {}
    for last_try in (False, False, True):
        # The data are sent once. Only if every worker that holds them dies are they sent again.
        [shared] = client.scatter([_Parcel(data)], broadcast=True, hash=False)
        pending = {
            client.submit(_run_parcels, _Parcel(task), shared, stream, pure=False): place
            for place, (task, stream) in enumerate(jobs)
            if place not in results
        }
        try:
            for future in as_completed(pending):
                if last_try or not future.cancelled():
                    results[pending[future]] = future.result()
                    advance()
        finally:
            client.cancel([*pending, shared])
        if len(results) == len(jobs):
            break
    return [results[place] for place in range(len(jobs))]


@contextmanager
def _progress(total: int, label: str) -> Iterator[Callable[[], object]]:
    wanted = settings.progress
    if wanted is None:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        wanted = watched and settings.verbosity == "info"
    if not wanted:
        yield lambda: None
        return
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # Or it leaves a thread behind, and `forked` then cannot fork.

    with Bar(total=total, desc=label, leave=False, miniters=1) as bar:
        yield bar.update
