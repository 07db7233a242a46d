"""Figures and tables go into a LaTeX article as they are."""

import os
import shutil

import pandas as pd
import pytest
from article import faults_of_article, overfull_boxes
from matplotlib.figure import Figure

from mootools._command import main
from mootools.report.collection import ROOT
from mootools.report.latex import as_shown, write_latex
from mootools.report.options import Options
from mootools.report.styles import _set_in_tex

HAS_TEX = all(map(shutil.which, ["pdflatex", "dvipng"]))
pytestmark = pytest.mark.skipif(
    not HAS_TEX and not os.environ.get("MOOTOOLS_NEEDS_TEX"),
    reason="TeX is not installed: see make tex",
)
AWKWARD = pd.DataFrame(
    {
        "name": ["50% of a_b", r"\input{x} & #1", "[a] ~ $5 < 6", "ą ð « Þ ≲ ő"],
        "ε (cm³)": [1234.5678, -0.012344, 2.5e-7, None],
        "a_heading_that_has_no_spaces_" * 3: [1, 20000, 3, 4],
        "WIDE": ["WWWW MMMM " * 30, "", "x" * 200, "a -- b --- c"],
    }
)


@pytest.mark.parametrize("width", ["60mm", "90mm", "170mm"])
def test_every_table_compiles_and_fits(width, tmp_path):
    files = [f for f in ROOT.glob("data/results/*.csv") if len(f.read_bytes()) < 20_000]
    tables = {file.stem: pd.read_csv(file) for file in files} | {"awkward": AWKWARD}
    for name, table in tables.items():
        path = tmp_path / f"data/results/{name}.tex"
        assert not write_latex(as_shown(table, 4), path, Options(width).points())
    assert overfull_boxes(tmp_path, width) == []


def test_a_table_that_is_too_wide_is_noticed(tmp_path):
    write_latex(as_shown(AWKWARD, 4), tmp_path / "data/results/wide.tex", 345)
    assert overfull_boxes(tmp_path, "90mm")


def test_a_notebook_in_a_journals_style_with_tex(tmp_path):
    assert faults_of_article(tmp_path, "90mm", ["01_stress_function"]) == []
    assert b"CMR" in (tmp_path / "figures/ferreira2007_fig01.pdf").read_bytes()


def test_a_pgf_figure_may_have_greek_letters(tmp_path):
    (tmp_path / "pgf.mplstyle").write_text(
        "savefig.format: pgf\npgf.texsystem: pdflatex\n"
    )
    flags = ["--width", "90mm", "--style", str(tmp_path / "pgf.mplstyle")]
    assert main(["reproduce", str(tmp_path), "--only", "01_stress", *flags]) == 0
    assert r"\gamma" in (tmp_path / "figures/ferreira2007_fig01.pgf").read_text("utf-8")


def test_a_formula_may_have_a_greek_letter(tmp_path):
    figure = Figure()
    title = figure.suptitle("$α_1$ at 5 %")
    _set_in_tex(figure)
    figure.savefig(tmp_path / "greek.png")
    assert r"\alpha" in title.get_text()


def test_a_label_that_tex_cannot_set_is_named():
    figure = Figure()
    figure.suptitle("Орёл")
    with pytest.raises(ValueError, match="TeX cannot set the label 'Орёл'"):
        _set_in_tex(figure)
