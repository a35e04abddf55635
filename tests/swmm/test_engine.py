"""The engine writes only in its own folder, and no model can take the caller down."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ilsd
from ilsd.swmm import process
from ilsd.swmm.engine import Simulation, open_model, simulate
from ilsd.swmm.process import borrow_child
from tests.support.swmm_models import model, saved

# RDII, a rain file and an LID unit: each of them makes SWMM write a file.
WRITES_FILES = {
    "RAINGAGES": "G INTENSITY 0:10 1 FILE rain.dat STA IN",
    "HYDROGRAPHS": "UH G\nUH ALL SHORT 0.1 0.5 2",
    "RDII": "A UH 10",
    "SUBCATCHMENTS": "S1 G A 2 100 2000 5 0",
    "SUBAREAS": "S1 0.01 0.1 0 0 100 OUTLET",
    "INFILTRATION": "S1 3 0.5 4 7 0",
    "LID_CONTROLS": "barrel RB\nbarrel STORAGE 36 1 0 0\nbarrel DRAIN 1 0.5 0 6",
    "LID_USAGE": 'S1 barrel 1 10 0 0 10 0 "{folder}/lid.txt"',
    "OPTIONS": '+TEMPDIR "{folder}/scratch"',
}
KINDS = "RAINFALL", "RUNOFF", "HOTSTART", "RDII", "OUTFLOWS"
NAN_FLOW = ("P1 A B 300 0.013 0 0.5 0", "P1 A B 300 0.013 0 0.5 nan")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "files",
    [
        "",
        "\n".join(f"SAVE {kind} {kind}" for kind in KINDS),
        "\n".join(f'saved {kind.lower()}s "{{folder}}/{kind}"' for kind in KINDS),
        "SCRATCH RDII RDII\nSCRATCH RAINFALL RAINFALL\nUSE RDII",
    ],
    ids=range(4),
)
def test_no_file_is_written_outside_the_temporary_folder(tmp_path, monkeypatch, cli, files):
    text = model(**WRITES_FILES, FILES=files).format(folder=tmp_path)
    path = saved(tmp_path, text)
    saved(tmp_path, "STA 2020 6 1 0 0 1.0\n", "rain.dat")
    for name in (*KINDS, "lid.txt", "model.rpt", "model.out"):
        saved(tmp_path, "the user's own", name)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.chdir(tmp_path)
    before = contents(tmp_path)
    assert cli("check", path).status == 0
    assert contents(tmp_path) == before


def test_a_keyword_that_only_begins_with_use_still_names_a_file(tmp_path):
    with pytest.raises(ilsd.InputError, match="needs the file hot.hsf"):
        ilsd.read(saved(tmp_path, model(FILES="used HOTSTART hot.hsf")))


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (NAN_FLOW, 23),
        (("B 102 8", "B -Inf 8"), 16),
        (("0:15 8", "0:15 1e999"), 37),
        (("ROUTING_STEP 5", "ROUTING_STEP NaN(1)"), 11),
        (("P2 CIRCULAR 0.75", "P2 CIRCULAR infinity"), 29),
    ],
)
def test_a_number_that_is_not_finite_is_refused_at_its_line(tmp_path, cli, change, line):
    status, out, err = cli("run", saved(tmp_path, model(change)))
    assert (status, out) == (2, "")
    assert f"model.inp:{line}: error:" in err and "is not a finite number" in err


def test_a_nan_in_a_data_file_is_refused_at_its_line(tmp_path):
    saved(tmp_path, "0:00 0\n0:15 nan\n0:30 0\n", "storm.dat")
    with pytest.raises(ilsd.InputError, match='storm.dat:2: error: "nan"'):
        ilsd.read(saved(tmp_path, model(TIMESERIES="storm FILE storm.dat")))


def test_a_name_may_look_like_such_a_number(tmp_path):
    names = ("storm", "inf"), ("\nB ", "\n12E405 "), (" B ", " 12E405 "), ("P1", "NAN")
    assert ilsd.read(saved(tmp_path, model(*names))).sewers[0].downstream == "12E405"
    with pytest.raises(ilsd.InputError, match="model.inp:23: error"):
        ilsd.read(saved(tmp_path, model(NAN_FLOW, *names)))


def test_a_line_that_swmm_would_cut_in_two_is_refused(tmp_path):
    with pytest.raises(ilsd.InputError, match="model.inp:37: error: the line is longer"):
        ilsd.read(saved(tmp_path, model(("0:15 8", "0:15 8." + "0" * 1100))))


def test_a_crash_is_an_input_error_and_the_next_run_works():
    with pytest.raises(ilsd.InputError, match="m.inp: error: the SWMM engine crashed"):
        simulate(model(NAN_FLOW), "m.inp")
    assert simulate(model()).nodes["B"].flooded


def test_one_child_serves_run_after_run():
    def ask_child():
        with borrow_child() as child:
            return child.call(os.getpid)

    first = ask_child()
    simulate(model())
    assert ask_child() == first != os.getpid()


def test_a_program_that_embeds_python_still_finds_an_interpreter(monkeypatch):
    monkeypatch.setattr(process, "_idle", [])
    monkeypatch.setattr(sys, "executable", "/opt/gis/bin/gis")
    assert simulate(model()).nodes["B"].flooded
    process._stop_idle()
    monkeypatch.setattr(sys, "exec_prefix", "/opt/gis")
    with pytest.raises(ilsd.InputError, match="gis could not be started"):
        simulate(model())


def test_threads_get_the_results_of_their_own_models():
    models = [model(("0:15 8", f"0:15 {peak}")) for peak in (1, 8, 2, 5)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(simulate, models)) == [simulate(each) for each in models]


def test_two_models_can_be_open_at_once():
    with open_model(model()) as first, open_model(model(("P1", "Q1"))) as second:
        names = [each.call(Simulation.names, "LINK")[0] for each in (first, second)]
    assert names == ["P1", "Q1"]


def test_a_script_needs_no_main_guard_and_its_folder_is_not_imported_from(tmp_path):
    (job := tmp_path / "job").mkdir()
    saved(job, model())
    saved(job, "raise SystemExit('the wrong module')", "swmm.py")
    script = saved(tmp_path, "import ilsd; print(len(ilsd.read('model.inp').sewers))", "script.py")
    environment = os.environ | {"PYTHONPATH": str(Path(ilsd.__file__).parents[1])}
    command = [sys.executable, "-W", "error::ResourceWarning", script]
    done = subprocess.run(command, cwd=job, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("3\n", "")
