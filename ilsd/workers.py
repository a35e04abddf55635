"""Worker processes, for work that can use more than one core."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

# Windows cannot wait on more worker processes than this.
MAX_WORKERS = 61
_in_worker = False


def usable_cores() -> int:
    """Return how many cores this process should use: 1 in a worker, whose fellows use the rest."""
    if _in_worker:
        return 1
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return min(len(allowed) if allowed else os.cpu_count() or 1, MAX_WORKERS)


@contextmanager
def worker_pool(count: int) -> Iterator["ProcessPoolExecutor"]:
    """Yield a pool of `count` processes, and stop them on leaving, even in mid-task."""
    import multiprocessing  # late: most runs need no workers
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, initializer=_start_worker)
    try:
        yield pool
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown()


def _start_worker() -> None:
    global _in_worker
    _in_worker = True
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent stops its workers
