"""Exit statuses, the two output streams, and progress on a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any

from ilsd.model.errors import IlsdError, InfeasibleError, InputError

QUIET_SECONDS = 2.0


class Status(IntEnum):
    DONE = 0
    DIFFERENT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def failure(error: Exception, name: str = "ilsd") -> tuple[Status, str]:
    """The status and the message for anything that stops a command or a deck."""
    if isinstance(error, IlsdError):
        text = str(error) if ": error: " in str(error) else f"{name}: error: {error}"
        return Status.INFEASIBLE if isinstance(error, InfeasibleError) else Status.BAD_INPUT, text
    if isinstance(error, MemoryError):
        return Status.BAD_INPUT, f"{name}: error: out of memory"
    return Status.BAD_INPUT, f"{name}: error: a fault in ilsd, please report it: {error!r}"


def write_result(content: str | bytes) -> None:
    """UTF-8 and plain line feeds on every system, so that printouts compare byte for byte."""
    data = memoryview(content.encode() if isinstance(content, str) else content)
    try:
        while data:
            data = data[sys.stdout.buffer.write(data) :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def tell(text: str) -> None:
    if text:
        print(text, file=sys.stderr)


@contextmanager
def sewer_progress() -> Iterator[Callable[[str, int], None] | None]:
    """A counter that appears on a terminal once a design has taken a few seconds."""
    if not sys.stderr.isatty():
        yield None
        return
    due, bars = time.monotonic() + QUIET_SECONDS, list[Any]()

    def advance(task: str, count: int) -> None:
        if not bars and time.monotonic() > due:
            from tqdm import tqdm

            bars.append(tqdm(unit=" sewers", unit_scale=True, leave=False))
        for bar in bars:
            bar.set_description(task, refresh=False)
            bar.update(count)

    try:
        yield advance
    finally:
        for bar in bars:
            bar.close()


@contextmanager
def deck_progress(total: int) -> Iterator[Callable[[str, str], None]]:
    """Yields what to call as each deck ends, with its result and its messages."""

    def show(result: str, messages: str) -> None:
        tell(messages)
        write_result(result)

    if total == 1 or not sys.stderr.isatty():
        yield show
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" decks", leave=False) as bar:

        def show_above_bar(result: str, messages: str) -> None:
            if result or messages:
                bar.clear()
            show(result, messages)
            bar.update()

        yield show_above_bar
