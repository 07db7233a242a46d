"""Sweeps, the record of a run, and the manual's way to an article."""

import json
import re
import shlex
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from PIL import Image

import mootools as mt
from mootools._command import main
from mootools._command.reproduce.delivery import reproduce
from mootools._command.reproduce.planning import select

QUICK = "wsfm/01_stress_function"


def test_a_sweep_keeps_the_runs_that_succeed_and_then_makes_only_the_others(
    tmp_path, capsys
):
    command = ["reproduce", str(tmp_path), "--only", QUICK, "--sweep", "weight"]
    assert main([*command, "0.3", "7"]) == 1
    assert "With weight = 7, " in capsys.readouterr().err
    (first,) = tmp_path.glob("runs/*/run.json")
    made_at = first.stat().st_mtime_ns
    assert not list(tmp_path.glob("collected/*claims.csv"))  # None of them applies.
    collected = tmp_path / "collected/ferreira2007_stress.csv"
    assert set(mt.read_table(collected)["weight"]) == {0.3}

    assert main([*command, "0.3", "0.6"]) == 0
    assert "Running 1 notebook" in capsys.readouterr().out
    assert first.stat().st_mtime_ns == made_at
    assert set(mt.read_table(collected)["weight"]) == {0.3, 0.6}


def test_other_seeds_keep_the_verdicts_and_the_rerun_says_so_first(tmp_path):
    name = "wsfm/03_weights"
    reproduce(tmp_path, select([name]), {"seed": "5"}, 1)
    assert "does not apply" not in (tmp_path / "docs/claims.md").read_text("utf-8")
    notice = nbformat.read(tmp_path / f"notebooks/{name}.ipynb", 4).cells[0].source
    assert "seed = 5 (by default 0)" in notice and "describes the defaults" in notice

    entry = json.loads((tmp_path / "run.json").read_bytes())[name]
    assert entry["parameters"]["seed"] == 5
    assert entry["versions"]["pandas"] == pd.__version__
    assert all((tmp_path / file).is_file() for file in entry["files"])


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--sweep", "wieght", "1", "2"], "Did you mean 'weight'"),
        (["--sweep", "weight", "0.2", "much"], "weight is 'much'"),
        (["--sweep", "weight"], "needs values"),
        (["--sweep", "weight", "0.2", "-p", "weight", "0.3"], "given twice"),
        (["--width", "90"], "with its unit"),
        (["--width", "9mm"], "from 60mm"),
        (["--style", "none.mplstyle"], "no style file"),
        (["--style", __file__], "style"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(
    arguments, message, tmp_path, capsys
):
    assert main(["reproduce", str(tmp_path / "out"), "--only", QUICK, *arguments]) == 1
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_the_manuals_way_to_an_article_works(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (root / "docs/in-an-article.md").read_text("utf-8")
    names = {}
    for language, code in re.findall(r"```(bash|python)\n(.*?)```", page, re.DOTALL):
        if language == "python":
            exec(code, names)
            continue
        for line in code.replace("\\\n", "").splitlines():
            program, *words = shlex.split(line)
            if program == "echo":
                Path(words[2]).write_text(words[0])
            else:
                assert main(words) == 0

    assert len(names["sizes"]) == 2 * 2 * 2 and len(names["ax"].collections) == 4
    assert all(Path(file).is_file() for file in re.findall(r"\{(paper/.*)\}", page))
    for file in tmp_path.glob("paper/figures/*.png"):
        with Image.open(file) as image:
            millimetres = 25.4 * image.width / image.info["dpi"][0]
        assert millimetres == pytest.approx(90, abs=0.2)
        assert b"Serif" in file.with_suffix(".pdf").read_bytes()
    (notebook,) = tmp_path.glob("paper/notebooks/*/*.ipynb")
    assert '"fault":' not in notebook.read_text("utf-8")  # No text is cut or crowded.
