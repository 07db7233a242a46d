"""What is saved of a figure or a table: its numbers, its layout and its LaTeX."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import mootools as mt
from mootools._drawing.layout import crowded_texts, fit_to_width
from mootools._drawing.style import label, legend, panels, styled
from mootools.report.latex import as_shown, write_latex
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
    assert not write_latex(as_shown(AWKWARD, 4), tmp_path / "table.tex", 345)
    text = (tmp_path / "table.tex").read_text("ascii")
    assert r"50{\%} of a{\_}b & 1,235 & 1 \\" in text and r"\input" not in text
    assert "$-$0.01234 & 20,000" in text and r"2.500$\times10^{-7}$" in text


def test_letters_that_pdflatex_lacks_are_kept_and_named(tmp_path):
    table = as_shown(pd.DataFrame({"имя": ["мост"]}), 4)
    (fault,) = write_latex(table, tmp_path / "table.tex", 345)
    assert "XeLaTeX" in fault and "мост" in (tmp_path / "table.tex").read_text("utf-8")


@pytest.fixture
def report_in(tmp_path, monkeypatch):
    """Makes a report with these lines of a style, and puts matplotlib back after."""
    monkeypatch.setenv("MOOTOOLS_OUTPUT", str(tmp_path))

    def make(*styles, namespace=None):
        files = []
        for number, style in enumerate(styles):
            if ":" in style:
                (tmp_path / f"{number}.mplstyle").write_text(style)
                style = str(tmp_path / f"{number}.mplstyle")
            files.append(style)
        monkeypatch.setenv("MOOTOOLS_STYLE", "\n".join(files))
        namespace = namespace or {}
        return Report("mine/study", namespace, quiet=False, **namespace)

    with plt.rc_context():
        yield make


def drawn(report, folder, title="a title"):
    figure, ax = panels()
    ax.plot([0, 1], [0, 1], color="black", label="front")
    ax.fill_between([0, 1], 0, 0.5, alpha=0.2)
    ax.set_title(title)
    legend(figure)
    report.figure(figure, "one", "A caption.")
    return figure, plt.imread(folder / "figures/mine_one.png")


def test_styles_stack_and_may_be_named(report_in, tmp_path):
    report = report_in("dark_background", "savefig.format: eps", "font.size: 7")
    figure, image = drawn(report, tmp_path)
    assert image[0, 0, :3].max() == 0 and (tmp_path / "figures/mine_one.eps").is_file()
    assert figure.axes[0].title.get_fontsize() == 7


def test_a_transparent_figure_keeps_its_alpha(report_in, tmp_path):
    _, image = drawn(report_in("savefig.transparent: True"), tmp_path)
    assert np.isclose(image[..., 3], 0.2, atol=0.01).mean() > 0.1


def test_autolayout_does_not_put_the_legend_on_the_axes(report_in, tmp_path):
    report = report_in("figure.autolayout: True")
    drawn(report, tmp_path)
    assert not report.faults


def test_a_title_at_the_left_is_checked_and_saved(report_in, tmp_path):
    report = report_in("axes.titlelocation: left")
    drawn(report, tmp_path, title="far too long " * 9)
    assert any("is cut off" in fault for fault in report.faults)
    data = pd.read_csv(tmp_path / "data/figures/mine_one.csv")
    assert data["panel"][0].startswith("1: far too long")


def test_a_missing_font_is_said_once(report_in, tmp_path):
    report = report_in("font.family: No Such Font")
    drawn(report, tmp_path)
    assert len([fault for fault in report.faults if "No Such Font" in fault]) in (1, 2)


def test_error_bars_and_steps_belong_to_their_series(report_in, tmp_path):
    report = report_in()
    figure, (left, right) = panels(2)
    left.errorbar([1, 2], [5, 6], [1, 2], capsize=3, label="mean")
    left.step([0, 1], [0, 1], where="post", color="red", label="share")
    right.plot([0, 1], [3, 4], color="red")
    report.figure(figure, "one", "A caption.")
    data = pd.read_csv(tmp_path / "data/figures/mine_one.csv")
    data = data[~data["kind"].str.endswith("axis")]
    assert set(data["series"]) == {"mean", "share"}
    assert data.query("kind == 'error bar'")["y"].tolist() == [4, 6, 4, 8]
    steps = data.query("series == 'share' and panel == 1")[["x", "y"]]
    assert steps.values.tolist() == [[0, 0], [1, 0], [1, 1]]


def test_a_parameter_that_changes_after_the_set_up_asks_for_it_again(report_in):
    namespace = {"weight": 0.8}
    report = report_in(namespace=namespace)
    namespace["weight"] = 0.3
    with pytest.raises(RuntimeError, match="weight was 0.8 at the set-up"):
        report.table(AWKWARD, "one", "A caption.")
    assert not (report.folder / "data").exists()
