"""`ilsd run` on many decks, `ilsd check`, and runs that are cut short."""

import os
import select
import signal
import subprocess
import sys

import pytest

import ilsd
from ilsd.cli import batch
from tests.support.punching import as_bytes, cards, punch
from tests.support.samples import GOODWIN, GOODWIN_FLOWS, ROOT, lone_sewer

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def deck_for(path, flow=5.0):
    path.parent.mkdir(exist_ok=True)
    path.write_text(ilsd.write_deck(lone_sewer(ilsd.TriangularInflow(1, 20.0, flow))))
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def started(*arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([sys.executable, "-m", "ilsd", *map(str, arguments)], **streams)


def test_200_decks_with_3_bad_ones(tmp_path):
    decks = [deck_for(tmp_path / "in" / f"{k:03d}.deck", 1 + k / 10) for k in range(200)]
    decks[3].write_text("")
    decks[77].write_bytes(as_bytes(punch(cards(), 23, 19, "O")))
    deck_for(decks[150], 900.0)
    flags = {"1": ["--jobs", 1], "2": []}  # with no flag, a batch this large takes every core
    runs = [started("run", tmp_path / "in", "-o", tmp_path / k, *flags[k]) for k in flags]
    (summary, messages), second = (run.communicate() for run in runs)
    assert [run.returncode for run in runs] == [3, 3]
    assert (summary, messages) == second
    assert summary.endswith(b"197 ok, 2 error, 1 no design\n") and messages.count(b"error:") == 3
    assert len(contents(tmp_path / "1")) == 197
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def process_of(task):
    return task, os.getpid()


@pytest.mark.parametrize(
    ("worth", "workers", "elsewhere"),
    [(1e9, None, False), (-1.0, None, True), (-1.0, 1, False), (1e9, 2, True)],
)
def test_workers_start_only_when_asked_for_or_worth_it(monkeypatch, worth, workers, elsewhere):
    monkeypatch.setattr(batch, "WORTH_WORKERS_SECONDS", worth)
    monkeypatch.setattr(batch, "usable_cores", lambda: 2)
    results = list(batch.run_in_order(process_of, range(5), [], workers))
    assert [task for task, _ in results] == [0, 1, 2, 3, 4]
    assert {process != os.getpid() for _, process in results} == {elsewhere}


def test_the_summary_gives_deck_status_and_cost(cli, tmp_path):
    status, out, _ = cli("run", GOODWIN_FLOWS, tmp_path / "lost.deck", "-o", tmp_path)
    rows = [line.rsplit(maxsplit=2)[1:] for line in out.splitlines() if ".deck" in line]
    assert (status, rows) == (2, [["ok", "29622."], ["error", "-"]])


def test_two_decks_of_one_name_keep_both_results(cli, tmp_path):
    names = "a/x.deck", "b/x.deck", "b/X.dat", "b/a-x.deck"
    decks = [deck_for(tmp_path / name, k + 1.0) for k, name in enumerate(names)]
    assert cli("run", *decks, "-o", tmp_path / "out", "--format", "csv").status == 0
    results = contents(tmp_path / "out")
    assert len(set(results.values())) == len({name.lower() for name in results}) == 4


@pytest.mark.parametrize("command", ["run", "hgl", "swmm"])
def test_an_input_is_never_overwritten(cli, tmp_path, command):
    deck = deck_for(tmp_path / "x.out")
    (tmp_path / "link").hardlink_to(deck)
    before = contents(tmp_path)
    for output in (deck, tmp_path / "link", *[tmp_path] * (command == "run")):
        status, _, err = cli(command, deck, "-o", output)
        assert status == 2 and "will not be overwritten" in err
    assert contents(tmp_path) == before


def test_a_failed_write_leaves_the_old_file_whole(cli, tmp_path, monkeypatch):
    def half_written(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "x.out").write_text("old")
    monkeypatch.setattr(type(tmp_path), "write_bytes", half_written)
    status, _, err = cli("run", GOODWIN, "-o", tmp_path / "x.out")
    assert status == 2 and "No space left" in err
    assert contents(tmp_path) == {"x.out": b"old"}


def test_a_folder_that_cannot_be_written_stops_the_batch_at_once(cli, tmp_path):
    folder = deck_for(tmp_path / "file") / "out"
    status, out, err = cli("run", GOODWIN, GOODWIN_FLOWS, "-o", folder)
    assert (status, out) == (2, "") and err.startswith(f"{folder}: error: cannot write to this")


def test_golden_runs_and_compares(cli, tmp_path):
    assert cli("run", GOODWIN, GOODWIN_FLOWS, "--golden", ROOT / "golden").status == 0
    status, out, _ = cli("run", GOODWIN, "--golden", ROOT / "golden", "--optimizer", "exact")
    assert status == 1 and "sewer 71 to 81: " in out and out.endswith("1 differs\n")
    status, _, err = cli("run", GOODWIN, "--golden", tmp_path)
    assert status == 2 and "goodwin.out: error: cannot read" in err


@posix
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c(tmp_path, jobs):
    (tmp_path / "0.deck").write_text("")
    for number in range(1, 200):
        (tmp_path / f"{number}.deck").write_bytes(GOODWIN.read_bytes())
    output = tmp_path / "out"
    run = started(
        *("run", tmp_path, "-o", output, "--jobs", jobs, "--optimizer", "exact"),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert b"empty" in run.stderr.readline()
    os.killpg(run.pid, signal.SIGINT)
    assert (run.communicate()[1], run.returncode) == (b"ilsd: interrupted\n", 130)
    assert all(b"OPTIMALITY" in printout for printout in contents(output).values())


@posix
def test_a_closed_pipe(tmp_path):
    decks = [deck_for(tmp_path / name) for name in ("a.deck", "b.deck")]
    reader, writer = os.pipe()
    os.close(reader)
    run = started("run", *decks, "--jobs", 2, stdout=writer)
    os.close(writer)
    assert (run.communicate()[1], run.returncode) == (b"", 141)


@posix
def test_a_terminal_shows_progress(tmp_path):
    import fcntl
    import struct
    import termios

    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    started("run", GOODWIN, GOODWIN_FLOWS, "-o", tmp_path, stderr=terminal).communicate()
    assert select.select([screen], [], [], 5)[0] and b"0/2" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


def test_check_validates_without_designing(cli, tmp_path):
    hopeless, bad = deck_for(tmp_path / "a.deck", 900.0), tmp_path / "b.deck"
    bad.write_text("TITLE ONLY\n")
    status, out, err = cli("check", bad, hopeless)
    assert (status, out) == (2, f"{hopeless}: ok: 1 sewer, 1 inlet hydrograph, 0 warnings\n")
    assert err.startswith(f"{bad}:1:1: error: MODEL card is missing")


def test_explain_lists_every_card_and_marks_defaults(cli):
    lines = cli("check", GOODWIN, "--explain").out.splitlines()
    assert sum(line.startswith("line ") for line in lines) == len(cards())
    start = lines.index("line 23: NETWORK card 2")
    assert [" ".join(line.split()) for line in lines[start + 1 : start + 3]] == [
        "11-20 PLEN sewer length: 390 ft",
        "21-30 ANK Manning's n: ANN (default)",
    ]
