"""Exit statuses, the two output streams, and progress on a terminal."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from enum import IntEnum
from typing import Any

from ilsd.model.errors import IlsdError, InfeasibleError, InputError

QUIET_SECONDS = 1.0  # with the start of Python, well under two seconds
REDRAW_SECONDS = 0.2


class Status(IntEnum):
    """The exit statuses."""

    DONE = 0
    DIFFERENT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def failure(error: Exception, name: str = "ilsd") -> tuple[Status, str]:
    """Return the status and the message for anything that stops a command or a deck."""
    if isinstance(error, IlsdError):
        text = str(error) if ": error: " in str(error) else f"{name}: error: {error}"
        return Status.INFEASIBLE if isinstance(error, InfeasibleError) else Status.BAD_INPUT, text
    if isinstance(error, MemoryError):
        return Status.BAD_INPUT, f"{name}: error: out of memory"
    return Status.BAD_INPUT, f"{name}: error: a fault in ilsd, please report it: {error!r}"


def write_result(content: str | bytes) -> None:
    """Write to standard output in UTF-8 with plain line feeds, the same on every system."""
    data = memoryview(content.encode() if isinstance(content, str) else content)
    try:
        with _progress.hidden():
            while data:
                data = data[sys.stdout.buffer.write(data) :]
            sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def tell(text: str) -> None:
    """Print a message on standard error, clear of the progress line."""
    if text:
        with _progress.hidden():
            print(text, file=sys.stderr)


class _ProgressLine:
    """The line of progress. A thread redraws it, so that its clock runs through silent work."""

    def __init__(self) -> None:
        self.task, self.count, self.running = "working", 0, False
        self.bar: Any = None
        self.lock = threading.RLock()  # Ctrl-C can leave it held by the main thread

    def advance(self, task: str, count: int) -> None:
        self.task, self.count = task, count + self.count * (task == self.task)

    @contextmanager
    def hidden(self) -> Iterator[None]:
        with self.lock:
            if self.bar is not None:
                self.bar.clear()
            yield

    @contextmanager
    def shown(self) -> Iterator[None]:
        done = threading.Event()
        thread = threading.Thread(target=self._redraw, args=[done], daemon=True)
        self.task, self.count, self.running = "working", 0, True
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join(5 * REDRAW_SECONDS)
            if self.bar is not None:
                self.bar.close()
            self.bar, self.running = None, False

    def _redraw(self, done: threading.Event) -> None:
        started = time.monotonic()
        if done.wait(QUIET_SECONDS):
            return
        while not done.is_set():
            with self.lock:
                if done.is_set():
                    return
                if self.bar is None:
                    self.bar = _bar(bar_format="{desc}")
                if self.bar.total is None:
                    task = f"{self.task}: {self.count:,}" if self.count else self.task
                    clock = self.bar.format_interval(time.monotonic() - started)
                    self.bar.desc = f"{task} [{clock}]"
                self.bar.refresh()
            done.wait(REDRAW_SECONDS)


def _bar(**style: Any) -> Any:
    from tqdm import tqdm  # late: most runs are over too soon to need it

    # Given outright, since tqdm draws nothing on a terminal that states no size.
    width = height = 0
    with suppress(OSError):
        width, height = os.get_terminal_size(sys.stderr.fileno())
    return tqdm(leave=False, position=0, ncols=(width or 80) - 1, nrows=height or 24, **style)


_progress = _ProgressLine()


@contextmanager
def sewer_progress() -> Iterator[Callable[[str, int], None] | None]:
    """Show the task and a clock on a terminal, once the work is slow. May be nested."""
    if not sys.stderr.isatty():
        yield None
        return
    with nullcontext() if _progress.running else _progress.shown():
        yield _progress.advance
        _progress.advance("finishing", 0)


@contextmanager
def deck_progress(total: int) -> Iterator[Callable[[str, str], None]]:
    """Yield what to call as each input of a batch ends, with its result and its messages."""
    bar = None

    def show(result: str, messages: str) -> None:
        tell(messages)
        write_result(result)
        if bar is not None:
            with _progress.lock:
                bar.update()

    with sewer_progress() as on_terminal:
        if on_terminal and total > 1:
            with _progress.hidden():
                bar = _progress.bar = _bar(total=total, unit=" files")
        yield show
        if bar is not None:
            bar.close()
