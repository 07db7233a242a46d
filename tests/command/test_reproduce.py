"""Running and validating notebooks, from a checkout and from a wheel."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from mootools._command import main
from mootools._command.reproduce.delivery import reproduce
from mootools._command.reproduce.planning import select
from mootools.report.collection import parse_parameter

QUICK = "wsfm/01_stress_function"
WHAT_VALIDATES = ["conftest.py", "pyproject.toml", "notebooks/tolerances.json"]


def files(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def run(*command, **options):
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, **options
    )


def test_a_second_run_changes_nothing_and_neither_does_a_failure_or_a_rerun(tmp_path):
    book, broken = tmp_path / "o$HOME", tmp_path / "p{1}.ipynb"
    reproduce(book, select([QUICK]), {}, 1)
    first = files(book)
    reproduce(book, select([QUICK]), {}, 1)
    assert files(book) == first and "figures/ferreira2007_fig01.pdf" in first

    notebook = nbformat.read(select([QUICK])[QUICK], 4)
    next(
        cell for cell in notebook.cells if cell.cell_type == "code"
    ).source = "weight = 0.3"
    notebook.cells.append(nbformat.v4.new_code_cell("1 / 0"))
    nbformat.write(notebook, broken)
    with pytest.raises(
        ValueError,
        match=rf"{QUICK} failed in cell In \[\d+\], which starts `1 / 0`: ZeroDivision",
    ):
        reproduce(book, {QUICK: broken}, {}, 1)
    assert files(book) == first

    notebook.cells[-1].source = "import sys; sys.exit(0)"
    nbformat.write(notebook, broken)
    with pytest.raises(ValueError, match="exited"):
        reproduce(book, {QUICK: broken}, {}, 1)

    rerun = reproduce(book, select([QUICK]), {"weight": "0.3"}, 1)
    assert {
        name: content
        for name, content in files(book).items()
        if not name.startswith("reruns")
    } == first
    assert "3 does not apply" in (rerun / "docs/claims.md").read_text("utf-8")


def test_an_edited_notebook_and_other_parameters_results_are_moved_aside(
    tmp_path, capsys
):
    reproduce(tmp_path, select([QUICK]), {"weight": "0.3"}, 1)
    path = tmp_path / f"notebooks/{QUICK}.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_markdown_cell("My notes."))
    nbformat.write(notebook, path)
    before = files(tmp_path)

    reproduce(tmp_path, select([QUICK]), {"weight": "0.6"}, 1)
    (aside,) = tmp_path.glob("replaced/*")
    assert str(aside) in capsys.readouterr().out
    kept = files(tmp_path) | files(aside)
    assert [name for name in before if kept[name] != before[name]] in (
        [],
        ["docs/claims.md"],  # It is made from the tables of claims.
    )
    assert b"My notes." not in path.read_bytes()


def test_a_name_may_have_backslashes():
    assert list(select([r"notebooks\wsfm\01_stress_function.ipynb"])) == [QUICK]


def test_quoted_text_in_a_parameter_stays_text():
    texts = {"grade": "304", "a": "1e3", "b": "true", "c": "None", "d": "(1)"}
    assert parse_parameter("constraints", repr(texts), {}) == texts
    from_papermill = {"noise": "(None, 62)"}
    assert parse_parameter("constraints", from_papermill, {}) == {"noise": [None, 62]}


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--only", QUICK, "-p", "wieght", "1"], "Did you mean 'weight'"),
        (
            ["--only", "02_dispersion", "-p", "weights", "0.2"],
            '-p weights "[0.8, 0.2]"',
        ),
        (["--only", "02_dispersion", "-p", "seeds", "0"], "parameter seeds is 0"),
        (["--only", "02_dispersion", "-p", "seeds", "true"], "seeds is 'true'"),
        (["--only", "gearbx"], "No notebook is called 'gearbx'"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(
    arguments, message, tmp_path, capsys
):
    assert main(["reproduce", str(tmp_path / "out"), *arguments]) == 1
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "name, given",
    [
        (
            "wsfm/03_weights",
            {"first_weights": "[0, 1]", "seeds": "1", "generations": "20"},
        ),
        ("02_scalarization", {"p": "inf", "settings": "3"}),
        ("your_own/table", {"constraints": "{'noise': (None, 62)}"}),
        (
            "04_versus_reference_point",
            {"weights_3d": "[1, 2, 3]", "seeds": "1", "pop_size": "8"},
        ),
    ],
)
def test_a_notebook_runs_at_the_ends_of_its_parameters(name, given, tmp_path):
    assert list(reproduce(tmp_path, select([name]), given, 1).glob("figures/*.png"))


def test_plain_papermill_takes_a_users_model_and_a_list_from_any_directory(
    root, tmp_path
):
    (tmp_path / "mine.py").write_text(
        "import mootools as mt\n"
        "def model(n, x): return {'a': n + x, 'b': 1 / n + x, 'c': (x - "
        "0.5) ** 2, 'cost': abs(n - 3)}\n"
        "problem = mt.Problem(model, {'n': (1, 6), 'x': (0, 1)}, ['a', 'b', "
        "'c'], integers=['n'])\n"
    )
    parameters = [
        "-p",
        "model_file",
        "mine.py",
        "-p",
        "weights",
        "[1, 2, 1]",
        "-p",
        "divisions",
        3,
        "-p",
        "generations",
        6,
    ]
    environment = {
        key: value for key, value in os.environ.items() if key != "MOOTOOLS_OUTPUT"
    }
    done = run(
        sys.executable,
        "-m",
        "papermill",
        root / "notebooks/your_own/model.ipynb",
        "out.ipynb",
        *parameters,
        cwd=tmp_path,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    (chosen,) = tmp_path.glob("reruns/*/data/results/your_own_model_chosen.csv")
    assert "control function" in chosen.read_text("utf-8")


@pytest.mark.parametrize(
    "module, right, wrong, notebook",
    [
        ("problems/_augusto.py", "210e3", "207e3", "wnnc/01_normal_constraint"),
        (
            "report/plots.py",
            "np.asarray(values, dtype=float)",
            "1.05 * np.asarray(values, dtype=float)",
            QUICK,
        ),
    ],
)
def test_validation_fails_when_a_constant_or_a_figure_changes(
    module, right, wrong, notebook, root, tmp_path
):
    for part in ("mootools", "data/published", "tests"):
        shutil.copytree(root / part, tmp_path / part)
    own = tmp_path / f"notebooks/{notebook}.ipynb"
    own.parent.mkdir(parents=True)
    for part in (*WHAT_VALIDATES, own.relative_to(tmp_path)):
        shutil.copy(root / part, tmp_path / part)
    source = tmp_path / "mootools" / module
    source.write_text(source.read_text("utf-8").replace(right, wrong), "utf-8")
    done = run(
        sys.executable,
        "-m",
        "pytest",
        "--nbval",
        "--nbval-current-env",
        "--last-bit=1",
        own,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
    )
    assert (done.returncode, "DRIFT" in done.stdout) == (1, True), done.stdout


def test_a_wheel_reproduces_outside_the_checkout_whatever_other_kernels_exist(
    root, tmp_path
):
    built = run(
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        root,
    )
    assert built.returncode == 0, built.stderr
    venv.create(home := tmp_path / "environment")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python = shutil.which("python", path=paths["scripts"])
    (wheel,) = tmp_path.glob("*.whl")
    installed = run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
        wheel,
    )
    assert installed.returncode == 0, installed.stderr
    # The dependencies are borrowed, to need no network. The checkout itself is not.
    borrowed = Path(nbformat.__file__).parents[1]
    Path(paths["purelib"], "borrowed.pth").write_text(str(borrowed))
    command = shutil.which("mootools", path=paths["scripts"])
    (decoy := tmp_path / "kernels/python3").mkdir(parents=True)
    (decoy / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "other", "language": "python"})
    )

    options = {
        "cwd": tmp_path,
        "env": os.environ | {"JUPYTER_PATH": str(tmp_path), "PYTHONPATH": ""},
    }
    assert (
        str(home)
        in run(
            python, "-c", "import mootools; print(mootools.__file__)", **options
        ).stdout
    )
    listed = run(command, "reproduce", "--list", **options).stdout
    assert all(name in listed for name in select([])) and "pop_size = 100" in listed
    done = run(
        command,
        "reproduce",
        "out",
        "--only",
        "your_own/table",
        "01_normal",
        **options,
    )
    assert done.returncode == 0, done.stderr
    assert {"figures/martinez2009_fig01.png", "notebooks/your_own/drones.csv"} <= set(
        files(tmp_path / "out")
    )


def test_the_tolerances_of_a_users_model_are_those_of_the_closed_form(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import collections, mootools as mt\n"
        "Outputs = collections.namedtuple('Outputs', 'mass fit')\n"
        "def model(x, n, metal): return Outputs(2 * sum(x) + n + len(metal), sum(x))\n"
        "variables = {'x': ([0, 0], [9, 9]), 'n': (1, 2)}\n"
        "variables['metal'] = mt.OneOf('a', 'bb')\n"
        "problem = mt.Problem(model, variables, ['mass'], [], {'fit': (5, None)}, "
        "integers=['n'])\n"
    )
    given = {
        "model_file": str(tmp_path / "mine.py"),
        "deviations": "{'x': 0.05}",
        "samples": "2000",
    }
    results = reproduce(tmp_path, select(["tolerances"]), given, 1) / "data/results"
    price = pd.read_csv(results / "beyond_tolerances_price.csv")
    assert list(price["yield (%)"]) == pytest.approx([50, 84.1, 97.7, 99.9], abs=3)
    extra = pd.read_csv(results / "beyond_tolerances_predicted.csv").set_index("k")
    assert list(extra.loc[3]) == pytest.approx([3 * 2 * 0.05 * 2**0.5] * 2, rel=1e-3)


def test_a_users_method_and_problem_join_the_comparison(root, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import mootools as mt\nmethods = {'plain': mt.nsga2, 'boxes': mt.epsilon_moga}"
    )
    given = {
        "method_file": str(tmp_path / "mine.py"),
        "problem_file": str(root / "notebooks/your_own/pipe.py"),
        "control": "cost",
        "budgets": "[400]",
        "stand_in_calls": "20",
        "seeds": "2",
        "surrogate_seeds": "1",
        "workers": "1",
    }
    results = reproduce(tmp_path, select(["which_method"]), given, 1) / "data/results"
    table = pd.read_csv(results / "comparison_calls_by_control.csv", index_col="method")
    assert {"pipe: plain", "pipe: boxes"} <= set(table.index)
    assert table.index.str.startswith("pipe: ").all()
    assert not (results / "comparison_advice.csv").exists()
    runs = pd.read_csv(results / "comparison_runs.csv")
    assert len(runs.query("method == 'plain' and task == 'control'")) == 2
