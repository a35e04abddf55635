"""Calls functions in child processes, so that a crash in C code cannot end the caller.

A child is a fresh interpreter that imports only what it is asked to run. `multiprocessing` would
import the caller's script again, which needs a `__main__` guard, and cannot start from a daemon
process. Starting a child takes a few tenths of a second, so idle ones are kept for the next run.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeVar, cast

Result = TypeVar("Result")

# `-c` puts the current folder first on the path, and a user may keep a `swmm.py` there.
_START = (
    "import sys; sys.path[:] = filter(None, sys.path); from ilsd.swmm.process import serve; serve()"
)
# SWMM's threads (its option THREADS) spin while they wait, which on a busy machine has made a run
# over ten times slower. They do not change its results.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_PACKAGE_ROOT = str(Path(__file__).parents[2])


class ChildEnded(Exception):
    """The child ended without an answer. The text says how, such as "signal SIGSEGV"."""


class ChildNotStarted(Exception):
    """No child could be started. The text says why."""


class Child:
    """This is one child process. Only one thread may use it at a time."""

    def __init__(self) -> None:
        # An empty entry means the folder that we were started from, which may since have changed.
        paths = [str(Path(entry).absolute()) if entry else _PACKAGE_ROOT for entry in sys.path]
        python = _find_python()
        try:
            self._process = subprocess.Popen(
                [python, "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(paths)},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            self.call(os.getpid)
        except (OSError, ChildEnded) as error:
            raise ChildNotStarted(f"{python} could not be started ({error})") from None

    @property
    def is_alive(self) -> bool:
        """Tell whether the child is still running."""
        return self._process.poll() is None

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Return what a module-level function returns in the child, or raise what it raises."""
        request, process = pickle.dumps((function, arguments)), self._process
        assert process.stdin and process.stdout
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            succeeded, answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=5)
            self.stop()
            raise ChildEnded(_describe_exit(process.returncode)) from None
        except BaseException:  # Ctrl-C: the answer that is still to come would be out of turn
            self.stop()
            raise
        if not succeeded:
            raise answer
        return cast(Result, answer)

    def stop(self) -> None:
        """End the child at once, whatever it is doing."""
        self._process.kill()
        with suppress(OSError):  # a request may be left in the pipe
            self._process.__exit__(None, None, None)
        self._process.wait()


_idle: list[Child] = []


@contextmanager
def borrow_child() -> Iterator[Child]:
    """Lend an idle child, or a new one. After any error it is stopped, and not lent again."""
    child = _take_idle() or Child()
    try:
        yield child
    except BaseException:
        child.stop()
        raise
    _idle.append(child)


def _take_idle() -> Child | None:
    with suppress(IndexError):
        while not (child := _idle.pop()).is_alive:
            child.stop()
        return child
    return None


@atexit.register
def _stop_idle() -> None:
    while child := _take_idle():
        child.stop()


if hasattr(os, "register_at_fork"):  # a forked copy of the caller must not share its children
    os.register_at_fork(after_in_child=_idle.clear)


def _find_python() -> str:
    """Return the interpreter. In a program that embeds Python, `sys.executable` is the program."""
    if Path(sys.executable or "").name.lower().startswith(("python", "pypy")):
        return sys.executable
    names = f"bin/python3.{sys.version_info.minor}", "python.exe", "Scripts/python.exe"
    found = [path for name in names if (path := Path(sys.exec_prefix, name)).is_file()]
    if not found and getattr(sys, "frozen", False):  # it would only start the whole program again
        raise ChildNotStarted("this frozen program has no interpreter to start")
    return str(found[0]) if found else sys.executable or "python"


def _describe_exit(status: int) -> str:
    with suppress(ValueError):
        return f"signal {signal.Signals(-status).name}"
    return f"exit status {status}"


def serve() -> None:
    """Answer the parent's requests until it goes away. This is the child's main program."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what C code prints must not get among the answers
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()
    while True:
        try:
            function, arguments = pickle.loads(requests.get())
            answer = pickle.dumps((True, function(*arguments)))
        except Exception as error:
            if hasattr(error, "add_note") and not type(error).__module__.startswith("ilsd"):
                error.add_note(traceback.format_exc())  # pickling loses the traceback
            answer = pickle.dumps((False, error))
        answers.write(answer)
        answers.flush()


def _listen(stream: BinaryIO, requests: "queue.SimpleQueue[bytes]") -> None:
    """Pass requests on, and end the child as soon as the parent is gone, even in mid-run."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        os._exit(0)
