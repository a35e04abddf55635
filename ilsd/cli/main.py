"""The entry point: pick the command, and end cleanly whatever happens."""

import gc
import os
import sys
from importlib import import_module

from ilsd.cli.arguments import parse
from ilsd.cli.console import Status, failure, sewer_progress, tell


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    try:
        options = parse(arguments)
        with sewer_progress():
            module = import_module(f"ilsd.cli.{options.command}")
            return int(getattr(module, options.command)(options))
    except KeyboardInterrupt:
        tell("ilsd: interrupted")
        return Status.INTERRUPTED
    except BrokenPipeError:
        # Python flushes again on exit, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.CLOSED_PIPE
    except Exception as error:
        status, text = failure(error)
        tell(text)
        return status


def program() -> int:
    """Run `main` in a process that ends with it, tuned for a quick start and exit."""
    # No matrix algebra is done, so a pool of BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A large deck makes millions of objects and next to no cycles.
    gc.set_threshold(1_000_000)
    status = main()
    gc.freeze()  # spares the collection at exit
    return status
