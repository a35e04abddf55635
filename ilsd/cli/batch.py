"""Run the inputs of a batch, on more cores once that pays, and keep their order."""

import os
import sys
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from ilsd.workers import usable_cores, worker_pool

Task = TypeVar("Task")
Result = TypeVar("Result")

# Workers pay once the work that is left is a few times what they take to start. On Linux up to
# Python 3.13 they are copies of this process, ready in 0.04 s; elsewhere each loads ilsd anew.
WORTH_WORKERS_SECONDS = 0.2 if sys.platform == "linux" and sys.version_info < (3, 14) else 2.0
# This much of the first input's time may be the loading of modules, which does not recur.
LOADING_SECONDS = 0.5
# Decks take at least this long for their size: 1,000 sewers are 110 kB, and take 0.3 s or more.
SECONDS_PER_BYTE = 2e-6


def run_in_order(
    perform: Callable[[Task], Result],
    tasks: Sequence[Task],
    paths: Sequence[str],
    workers: int | None,
) -> Generator[Result | None, None, None]:
    """Yield the result of each task in turn, or None if its worker was killed.

    With no number of `workers`, tasks run here until those that are left are worth all the cores.
    `paths` are the tasks' files, whose sizes give the first guess of that.
    """
    cores = workers or usable_cores()
    expected = SECONDS_PER_BYTE * sum(sorted(map(_file_size, paths))[:-1])
    for done, task in enumerate(tasks):
        left = len(tasks) - done
        if min(cores, left) > 1 and (workers or expected > WORTH_WORKERS_SECONDS):
            yield from _run_in_workers(perform, tasks[done:], min(cores, left))
            return
        started = time.perf_counter()
        result = perform(task)
        seconds = time.perf_counter() - started - (0.0 if done else LOADING_SECONDS)
        expected = seconds * (left - 1)
        yield result


def _file_size(path: str) -> int:
    with suppress(OSError, ValueError):
        return os.stat(path).st_size  # noqa: PTH116 (a batch may hold thousands)
    return 0


def _run_in_workers(
    perform: Callable[[Task], Result], tasks: Sequence[Task], count: int
) -> Iterator[Result | None]:
    from collections import deque
    from concurrent.futures import BrokenExecutor

    with worker_pool(count) as pool:
        waiting = deque(pool.submit(perform, task) for task in tasks)
        while waiting:
            try:
                yield waiting.popleft().result()
            except BrokenExecutor:
                yield None
