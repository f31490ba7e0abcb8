"""Runs one function over many inputs on all cores."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController, threadpool_limits

from lenswright.progress import announce, listen

T = TypeVar("T")
R = TypeVar("R")

_MOST_WORKERS_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more there
_PATIENCE = 1.0  # In seconds. A library can be set to keep its threads spinning for good.

_task: Callable[[Any], Any]


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def one_thread() -> Any:
    """A context in which the linear algebra that is loaded keeps to one thread."""
    return _thread_pools(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """Finding them takes longer than a small solution, and only an import can add one."""
    return ThreadpoolController()


def map_on_cores(
    task: Callable[[T], R], inputs: Sequence[T], activity: str, workers: int | None = None
) -> list[R]:
    """`task` of each input, in order, announcing progress.

    Inputs and results must pickle. Workers start as the program has asked of `multiprocessing`,
    or else by a fork on Linux and afresh elsewhere. A fresh worker is sent `task`, so one that
    does not pickle runs here, and a script needs an `if __name__ == "__main__"` guard.
    """
    workers = min(workers or available_cores(), len(inputs))
    if sys.platform == "win32":
        workers = min(workers, _MOST_WORKERS_ON_WINDOWS)
    results: list[R] = []

    def note(result: R) -> None:
        results.append(result)
        announce(f"{activity}: {len(results)} of {len(inputs)}")

    announce(activity)
    usual = "fork" if sys.platform == "linux" else "spawn"
    method = multiprocessing.get_start_method(allow_none=True) or usual
    if workers <= 1 or (method != "fork" and not _pickles(task)):
        for item in inputs:
            note(_quietly(task, item))
        return results
    if method == "fork" and sys.platform == "linux":
        _let_native_threads_rest()
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context(method), _start_worker, (task,))
    try:
        for result in pool.map(_work, inputs, chunksize=1 + len(inputs) // (50 * workers)):
            note(result)
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def _let_native_threads_rest() -> None:
    """Waits until the threads of compiled libraries sleep.

    A fork copies their locks but not the threads. The mesh kernel's hold locks for a moment after
    each operation, and a worker that is forked in that moment waits for them forever.
    """
    import psutil  # Most commands never fork, and need not wait for this import.

    def is_awake(thread: int) -> bool:
        try:
            return psutil.Process(thread).status() != psutil.STATUS_SLEEPING
        except psutil.NoSuchProcess:
            return False

    ours = {thread.native_id for thread in threading.enumerate()}
    native = [thread.id for thread in psutil.Process().threads() if thread.id not in ours]
    deadline = time.monotonic() + _PATIENCE
    while any(map(is_awake, native)) and time.monotonic() < deadline:
        time.sleep(0.001)


def _pickles(task: object) -> bool:
    try:
        pickle.dumps(task)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def _quietly(task: Callable[[T], R], item: T) -> R:
    with listen(lambda _: None):
        return task(item)


def _start_worker(task: Callable[[Any], Any]) -> None:
    global _task
    _task = task
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)


def _work(item: Any) -> Any:
    return _quietly(_task, item)
