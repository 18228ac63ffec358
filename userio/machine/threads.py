"""How many cores the user allows, and spreading a compiled kernel over them."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar

from userio.errors import InputError

_limit: ContextVar[int | None] = ContextVar("thread limit", default=None)


@contextmanager
def limited_threads(count: int | None) -> Iterator[None]:
    """Use `count` threads within the block; None leaves the number as it is."""
    token = _limit.set(count or _limit.get())
    try:
        yield
    finally:
        _limit.reset(token)


def thread_count() -> int:
    """`$COLDSPACE_THREADS`, else `$NUMBA_NUM_THREADS`, else the cores that this process may use."""
    if limit := _limit.get():
        return limit
    for name in ("COLDSPACE_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(name):
            if not text.isdecimal() or int(text) < 1:
                raise InputError(f"'{text}' is not a number of threads; give a whole number from 1", name)
            return int(text)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_in_slices(work: Callable[[int, int], object], count: int, smallest: int = 1) -> None:
    """Call `work(start, stop)` on slices of `range(count)`, a thread each, none shorter than `smallest`.

    `work` should release the interpreter lock. Unlike numba's own parallel loops this costs
    no compile time, and is safe in a worker's threads and after a fork.
    """
    slices = min(thread_count(), count // smallest)
    if slices <= 1:
        work(0, count)
        return
    edges = [count * index // slices for index in range(slices + 1)]
    with ThreadPoolExecutor(slices) as pool:
        list(pool.map(work, edges[:-1], edges[1:]))
