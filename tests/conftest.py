import io
import sys
from typing import NamedTuple

import pytest

from ilsd.cli.main import main

pytest.register_assert_rewrite("tests.support")


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command line in this process."""

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        ran = Ran(status, *capsys.readouterr())
        assert "a fault in ilsd" not in ran.err
        return ran

    return run
