"""A rerun loses nothing, leaves nothing stale, and leaves no process behind."""

import json
import os
import signal
import subprocess
import sys
import time

import nbformat
import pandas as pd
import psutil
import pytest

from mootools._command import main
from mootools._command.reproduce import delivery
from mootools._command.reproduce.delivery import reproduce
from mootools._command.reproduce.planning import select
from mootools._command.reproduce.sweep import sweep
from mootools.report.collection import ROOT, parse_parameter
from mootools.report.options import Options

SET_UP = """
import pathlib, runpy, time
import pandas as pd
from mootools.report.notebook import Report
report = Report("mine/study", globals(), label="", model_file="")
value = runpy.run_path(model_file)["value"] if model_file else 1.5
table = pd.DataFrame({"part": ["007", "-A"], "mass": value}).set_index("part")
report.table(table, "parts", "A caption.")
"""


def study(folder, code=""):
    """A notebook that saves one table, and then runs this code."""
    cells = map(
        nbformat.v4.new_code_cell, ['label = ""\nmodel_file = ""', SET_UP, code]
    )
    notebook = nbformat.v4.new_notebook(cells=list(cells))
    notebook.cells[0].metadata["tags"] = ["parameters"]
    notebook.metadata["kernelspec"] = {
        "name": "x",
        "display_name": "x",
        "language": "python",
    }
    path = folder / "notebooks/mine/study.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    return {"mine/study": path}


def files(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_an_edit_saved_during_make_is_moved_aside(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(delivery, "ROOT", tmp_path.resolve())
    path = tmp_path / "notebooks/mine/study.ipynb"
    reproduce(tmp_path, study(tmp_path), {}, 1)
    assert not (tmp_path / "replaced").exists()
    edit = f"pathlib.Path({str(path)!r}).write_text('my edit')"
    reproduce(tmp_path, study(tmp_path, edit), {}, 1)
    (kept,) = tmp_path.glob("replaced/*/notebooks/mine/study.ipynb")
    assert kept.read_text() == "my edit" and "aside" in capsys.readouterr().out


def test_a_runs_own_input_stays(tmp_path):
    table = tmp_path / "notebooks/your_own/drones.csv"
    table.parent.mkdir(parents=True)
    mine = (ROOT / "notebooks/your_own/drones.csv").read_bytes() + b"\n"
    table.write_bytes(mine)
    reproduce(tmp_path, select(["your_own/table"]), {"table_file": str(table)}, 1)
    assert table.read_bytes() == mine


def test_a_delivery_that_fails_changes_nothing(tmp_path):
    notebooks = study(tmp_path / "source")
    out = tmp_path / "out"
    reproduce(out, notebooks, {"label": "first"}, 1)
    (out / "data/results/mine_parts.csv").write_text("edited")
    (out / "data/shown").write_text("a file where a folder must go")
    before = files(out)
    with pytest.raises(OSError, match="Nothing was changed"):
        reproduce(out, notebooks, {}, 1, Options(latex="yes"))
    assert files(out) == before


def test_a_sweep_follows_a_models_other_files_and_leaves_nothing_stale(tmp_path):
    notebooks = study(tmp_path / "source")
    density, model, out = tmp_path / "density", tmp_path / "model.py", tmp_path / "out"
    model.write_text(f"value = float(open({str(density)!r}).read())")
    collected = out / "collected/mine_parts.csv"

    def run(text, latex=""):
        density.write_text(text)
        given = {"model_file": str(model)}
        sweep(out, notebooks, given, {"label": ["0.05"]}, 1, Options(latex=latex))

    run("2", latex="yes")
    tex = collected.with_suffix(".tex").read_text()
    assert r"0.05 & 007 & 2.000 \\" in tex and r"0.05 & -A & 2.000 \\" in tex
    run("3")
    assert set(pd.read_csv(collected)["mass"]) == {3}
    assert all("replaced" in file.parts for file in out.rglob("*.tex"))
    with pytest.raises(ValueError, match="1 of 1 run failed"):
        run("broken")
    assert all("replaced" in file.parts for file in out.rglob("*.csv"))


def test_the_record_has_the_hash_of_the_model_that_ran(tmp_path):
    model = tmp_path / "model.py"
    hashes = []
    for code in ["", "pathlib.Path(model_file).write_text('value = 3')"]:
        model.write_text("value = 2")
        given = {"model_file": str(model)}
        out = reproduce(tmp_path / "out", study(tmp_path, code), given, 1)
        record = json.loads((out / "run.json").read_bytes())
        hashes.append(record["mine/study"]["sha256 of inputs"])
    assert hashes[0] == hashes[1]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_sweep_that_is_stopped_keeps_what_is_finished_and_leaves_no_process(
    how, tmp_path
):
    started = tmp_path / "started"
    wait = f"if label != 'a': pathlib.Path({str(started)!r}).touch(); time.sleep(600)"
    path = study(tmp_path, wait)["mine/study"]
    out = tmp_path / "out"
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from pathlib import Path\n"
        "from mootools._command.reproduce.sweep import Options, sweep\n"
        f"sweep(Path({str(out)!r}), {{'mine/study': Path({str(path)!r})}}, {{}}, "
        "{'label': list('abcd')}, 1, Options())"
    )
    command = subprocess.Popen([sys.executable, "-c", script], start_new_session=True)
    while not (started.exists() and list(out.glob("runs/*/run.json"))):
        assert command.poll() is None
        time.sleep(0.1)
    time.sleep(0.5)  # For the rest of the first run's files.
    family = psutil.Process(command.pid).children(recursive=True)
    (os.killpg if how == "SIGINT" else os.kill)(command.pid, getattr(signal, how))
    command.wait(timeout=30)
    _, alive = psutil.wait_procs(family, timeout=15)
    assert [one for one in alive if one.status() != psutil.STATUS_ZOMBIE] == []
    time.sleep(2)  # A kernel that was started at the last moment would show by now.
    assert len(list(out.glob("runs/*/run.json"))) == 1
    assert not list(out.glob(".mootools-*"))
    assert (out / "collected/mine_parts.csv").exists() == (how == "SIGINT")


def test_a_figure_or_a_table_names_its_notebook():
    assert list(select(["martinez2009_fig12"])) == ["wnnc/04_gearbox"]
    assert list(select(["data/results/augusto2012_table2.csv"])) == [
        "control_function/06_cantilever"
    ]
    with pytest.raises(ValueError, match="Did you mean 'martinez2009_fig"):
        select(["martinez2009_fig99"])


def test_a_fault_of_a_figure_is_said_once_in_the_terminal(tmp_path, capsys):
    (tmp_path / "s.mplstyle").write_text("font.family: Nowhere Sans")
    style = ["--style", "bmh", "--style", str(tmp_path / "s.mplstyle")]
    assert main(["reproduce", str(tmp_path), "--only", "01_stress", *style]) == 0
    assert capsys.readouterr().err.count("'Nowhere Sans' not found") == 1


def test_yaml_may_write_a_number_as_5e_3():
    assert parse_parameter("dispersions", ["5e-3", 0.1], [0.2]) == [0.005, 0.1]
    assert parse_parameter("weights", {"cost": "6e-1"}, {"a": 0.5}) == {"cost": 0.6}
    assert parse_parameter("constraints", {"a": [None, "7e1"]}, {}) == {"a": [None, 70]}
    assert parse_parameter("maximize", ["1e3"], ["range"]) == ["1e3"]
