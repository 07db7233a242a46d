"""What is saved of a figure or a table: its numbers, its layout and its LaTeX."""

import shutil
import subprocess

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import mootools as mt
from mootools._drawing.layout import crowded_texts, fit_to_width
from mootools._drawing.style import label, legend, panels, styled
from mootools.report.latex import write_latex
from mootools.report.notebook import Report

AWKWARD = pd.DataFrame(
    {
        "name": ["50% of a_b", r"\input{x} & #1", "[a] ~ $5 < 6"],
        "ε (cm³)": [1234.5678, -0.012344, 2.5e-7],
        "γ, f₁ (£/t)": [1, 20000, 3],
    }
)


def test_a_figure_is_redrawn_from_its_data_file_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("MOOTOOLS_OUTPUT", str(tmp_path))
    rng = np.random.default_rng(0)
    with plt.rc_context():
        report = Report("mine/study", {}, quiet=False)
        figure, axes = panels(2)
        for ax, title in zip(axes, ["first", "second"]):
            ax.plot(np.arange(1, 9), rng.uniform(1, 9000, 8), label="front")
            ax.scatter(*rng.uniform(1, 8, (2, 20)), label="designs")
            ax.set(title=title, xlabel="mass (kg)", ylabel="ε")
        axes[1].set_yscale("log")
        report.figure(figure, "one", "A caption.")

        table = mt.read_table(tmp_path / "data/figures/mine_one.csv")
        again, axes = panels(2)
        for ax, (panel, drawn) in zip(axes, table.groupby("panel")):
            ax.set_title(panel.partition(": ")[2])
            for (name, kind), rows in drawn.groupby(["series", "kind"], sort=False):
                if kind.endswith("axis"):
                    letter = kind.split()[-2]
                    scale = "log" if kind.startswith("log") else "linear"
                    settings = {
                        "scale": scale,
                        "label": name,
                        "lim": list(rows[letter]),
                    }
                    ax.set(**{letter + key: value for key, value in settings.items()})
                else:
                    (ax.plot if kind == "line" else ax.scatter)(rows["x"], rows["y"])
        report.figure(again, "again", "A caption.")
    first, second = map(plt.imread, tmp_path.glob("figures/*.png"))
    assert (np.abs(first - second).max(axis=2) > 0.25).mean() < 1e-3


@pytest.mark.parametrize("millimetres", [60, 90, 180])
def test_a_figure_is_laid_out_anew_with_legible_text(millimetres):
    with styled():
        figure, axes = panels(3, sharey=True)
        for number, ax in enumerate(axes):
            ax.plot(
                [0, 1000], [number, 1], label=f"a method with a long name, {number}"
            )
        label(axes, "model calls", titles=["a title that is too long for one line"] * 3)
        axes[0].set_ylabel("error")
        legend(figure)
        fit_to_width(figure, millimetres / 25.4)
        assert crowded_texts(figure) == []
    assert figure.get_figwidth() * 25.4 == pytest.approx(millimetres)
    texts = [text for text in figure.findobj(plt.Text) if text.get_text()]
    assert min(text.get_fontsize() for text in texts) >= 7
    plt.close(figure)


def test_texts_that_collide_or_are_cut_off_are_named():
    figure, ax = plt.subplots()
    for x, words in [(0.5, "one"), (0.51, "two"), (1.1, "far beyond the edge")]:
        ax.text(x, 0.5, words)
    assert crowded_texts(figure) == [
        "'far beyond the edge' is cut off",
        "'one' overlaps 'two'",
    ]
    plt.close(figure)


def test_a_latex_table_has_the_shown_digits_and_keeps_text_as_text(tmp_path):
    write_latex(AWKWARD, tmp_path / "table.tex", 4)
    text = (tmp_path / "table.tex").read_text("ascii")
    assert r"50{\%} of a{\_}b & 1,235 & 1 \\" in text and r"\input" not in text
    assert "$-$0.01234 & 20,000" in text and r"2.500$\times10^{-7}$" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_latex_table_compiles(tmp_path):
    write_latex(AWKWARD, tmp_path / "table.tex", 4)
    (tmp_path / "article.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{table}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "article"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
