"""Running the same function on many tasks: here, in local processes, or on a dask cluster."""

import multiprocessing
import os
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from userio import InputError, InputWarning
from userio.errors import import_extra
from userio.machine.threads import limited_threads, thread_count

Task = TypeVar("Task")
Answer = TypeVar("Answer")
_Submit = Callable[[Any], Any]

_PATIENCE_S = 20  # for a scheduler to answer, and then for it to have a worker
_MOST_WORKERS = 256
# The netCDF library crashes if two threads of a dask worker enter it. A task spreads its own kernels over the cores.
_one_task_at_a_time = threading.Lock()
_installed: list[Callable[[Any], Any]] = []  # in a local worker: the function, sent once


def map_tasks(
    function: Callable[[Task], Answer],
    tasks: Iterable[Task],
    workers: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Answer]:
    """Yield `function(task)` for each task, in order, with only a few answers in memory at a time.

    `function` may be a partial or a callable object with bulky contents: a worker gets it once.
    With neither `workers` nor `scheduler` the work is done here, on every core.
    """
    if workers is not None and scheduler is not None:
        raise InputError("give --workers or --scheduler, not both")
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"{workers} is not a number of workers; give 1 to {_MOST_WORKERS}", "--workers")
    if scheduler is None and workers in (None, 1):
        for task in tasks:
            with limited_threads(workers):
                answer = function(task)
            yield answer
        return
    with _cluster(function, scheduler) if scheduler else _processes(function, workers or 1) as (submit, width):
        running: deque[Any] = deque()
        for task in tasks:
            running.append(submit(task))
            if len(running) >= 2 * width:
                yield _collect(running.popleft())
        while running:
            yield _collect(running.popleft())


def _call(function: Callable[[Task], Answer], task: Task) -> tuple[Answer, list[str]]:
    """The answer, and the warnings that would otherwise stay in the worker."""
    with _one_task_at_a_time, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        answer = function(task)
    return answer, [str(warning.message) for warning in caught if issubclass(warning.category, InputWarning)]


def _collect(future: Any) -> Any:
    answer, messages = future.result()
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=2)
    return answer


@contextmanager
def _processes(function: Callable[[Any], Any], count: int) -> Iterator[tuple[_Submit, int]]:
    threads = max(thread_count() // count, 1)
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _install, (function, threads))
    try:
        yield (lambda task: pool.submit(_call_installed, task)), count
    except BrokenProcessPool as error:
        raise WorkersLostError("a worker process died, perhaps for lack of memory; try fewer --workers") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _install(function: Callable[[Any], Any], threads: int) -> None:
    os.environ["COLDSPACE_THREADS"] = str(threads)
    _installed.append(function)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call_installed(task: Any) -> Any:
    return _call(_installed[0], task)


@contextmanager
def _cluster(function: Callable[[Any], Any], address: str) -> Iterator[tuple[_Submit, int]]:
    distributed = import_extra("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_PATIENCE_S / 2, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            "no dask scheduler answers there; give the address that `dask scheduler` prints", address
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_S)
        except TimeoutError as error:
            raise InputError("the cluster has no worker; start one with `dask worker ADDRESS`", address) from error
        # A task, unlike scattered data, is made again if the worker that holds it dies.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(_first, (function,), pure=False)
        try:
            yield (lambda task: client.submit(_call, shared, task, pure=False)), sum(client.nthreads().values())
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise WorkersLostError("the cluster lost the work; see its logs", address) from error


def _first(items: tuple[Any, ...]) -> Any:
    return items[0]


class WorkersLostError(InputError):
    """The workers failed, not the input, so finished blocks are worth keeping."""
