"""Long work: threads, progress reports, and refusal of what would not fit in memory."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import TypeVar

import numba
import psutil
from threadpoolctl import ThreadpoolController

from .errors import InputError
from .team import processes_on_this_machine

Reporter = Callable[[str, float], None]
Item = TypeVar("Item")
Result = TypeVar("Result")

# Bytes. Asking the system about less would take longer than the work.
_ALWAYS_FITS = 1e8

_reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)
_in_worker: ContextVar[bool] = ContextVar("in_worker", default=False)


@contextmanager
def reporting(reporter: Reporter) -> Iterator[None]:
    """Send (task, fraction done) to `reporter` during long work. It may raise to stop that work.

    Parameters
    ----------
    reporter : callable

    Examples
    --------
    >>> with host.reporting(lambda task, fraction: print(task, fraction)):
    ...     host.report("Solving", 0.5)
    Solving 0.5
    """
    token = _reporter.set(reporter)
    try:
        yield
    finally:
        _reporter.reset(token)


def report(task: str, fraction: float) -> None:
    """Tell the present reporter, if there is one, how far some work has got.

    Parameters
    ----------
    task : str
    fraction : float
        From 0 to 1.

    Examples
    --------
    >>> host.report("Solving", 0.5)
    """
    reporter = _reporter.get()
    if reporter is not None:
        reporter(task, fraction)


def thread_count() -> int:
    """The cores that this process may use, or its share of the machine's if that is less.

    Examples
    --------
    >>> host.thread_count() >= 1
    True
    """
    share = (os.cpu_count() or 1) // processes_on_this_machine()
    return max(1, min(int(numba.config.NUMBA_NUM_THREADS), share))


def in_chunks(task: str, total: int, size: int, work: Callable[[slice], None], threads: bool = True) -> None:
    """Call `work` on consecutive slices of range(total), on all cores.

    The compiled loops release the interpreter lock, so plain threads serve, and the calling thread
    stays free to report progress. The slices never depend on the number of threads.
    """
    parts = [slice(start, min(start + size, total)) for start in range(0, total, size)]
    if len(parts) < 2 or not threads or _in_worker.get() or thread_count() == 1:
        for done, part in enumerate(parts, 1):
            work(part)
            if len(parts) > 1:
                report(task, done / len(parts))
        return
    pool = ThreadPoolExecutor(thread_count(), initializer=_in_worker.set, initargs=(True,))
    try:
        for done, _ in enumerate(pool.map(work, parts), 1):
            report(task, done / len(parts))
    finally:
        pool.shutdown(cancel_futures=True)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`work` done on each item, on all cores. For steps that are too short to report progress."""
    if len(items) < 2 or _in_worker.get() or thread_count() == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(thread_count(), initializer=_in_worker.set, initargs=(True,)) as pool:
        return list(pool.map(work, items))


def free_memory() -> float:
    """Bytes that this process may still take, within a container's limit if there is one."""
    free = float(psutil.virtual_memory().available) / processes_on_this_machine()
    try:
        limit = float(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return free
    return min(free, limit / processes_on_this_machine() - psutil.Process().memory_info().rss)


def require_memory(size: float, what: str, way_out: str) -> None:
    """Raise `InputError` if some work would not fit in memory.

    Parameters
    ----------
    size : float
        In bytes.
    what, way_out : str
        The start and the end of the error's text.

    Examples
    --------
    >>> host.require_memory(1000, "This grid", "Lower Resolution.")
    """
    if size <= _ALWAYS_FITS:
        return
    free = free_memory()
    if size > free:
        raise InputError(f"{what} needs {size / 1e9:,.1f} GB and {free / 1e9:,.1f} GB are free. {way_out}")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def on_one_thread() -> AbstractContextManager[object]:
    """For linear algebra on small matrices, which more threads would only slow."""
    return _thread_pools().limit(limits=1, user_api="blas")
