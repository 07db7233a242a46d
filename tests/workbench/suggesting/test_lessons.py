"""What the runs have taught: `predict`, `plot` and the report."""

import base64
import pickle
import re
from html import unescape
from xml.dom import minidom

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from plate import FLAGS, PLATE, measured, random_runs, step_from
from pytest import approx

import mootools as mt
from mootools._command import main
from mootools._drawing.layout import crowded_texts


def test_predictions_are_those_of_the_table_and_hold_elsewhere():
    step = step_from(random_runs(noise=0.02))
    own = step.predict(step.table)
    pd.testing.assert_frame_equal(own, step.table.drop(columns=PLATE.names), rtol=1e-6)

    others = random_runs(1, 200, noise=0.02).set_axis(range(500, 700))
    predicted = step.predict(others)
    misses = (predicted["expected sag"] - others["sag"]).abs()
    assert (misses <= 2 * predicted["uncertainty of sag"]).mean() > 0.8
    assert (predicted["uncertainty of sag"] / others["sag"]).median() < 0.05


def test_any_design_can_be_predicted_and_a_bad_one_is_named():
    step = step_from(random_runs())
    beyond = pd.DataFrame({"width": [85], "depth": [5]})
    for designs in (beyond, {"width": 85, "depth": 5}, [85, 5]):
        assert step.predict(designs)["expected mass"][0] == approx(4.25, rel=0.01)
    with pytest.raises(ValueError, match="no valid value for 'depth'"):
        step.predict(beyond.assign(depth="deep"))
    assert step_from(None).predict(beyond).isna().all(axis=None)


def test_pickled_suggestions_still_predict_and_name_no_class_of_the_fit():
    problem = PLATE.replace(constraints={"area": (None, 400)})
    step = step_from(
        random_runs(), problem, formulas=lambda width, depth: {"area": width * depth}
    )
    expected = step.predict([40, 5])
    stored = pickle.dumps(step)
    modules = set(re.findall(rb"mootools\._workbench[\w.]*?(?=\x94)", stored))
    assert modules == {b"mootools._workbench.suggesting.suggest"}
    assert expected["expected area"][0] == 200
    assert pickle.loads(stored).predict([40, 5]).equals(expected)


def test_the_plot_shows_the_true_effects():
    variables = PLATE.variables | {"paint": mt.OneOf("red", "$blue$")}
    runs = random_runs(size=24).assign(paint=["red", "$blue$"] * 12)
    figure = step_from(runs, PLATE.replace(variables=variables)).plot()
    assert len(figure.axes) == 8 and not crowded_texts(figure)
    width, mass = figure.axes[0].lines[0].get_data()
    assert mass == approx(width * runs["depth"].mean() / 100, rel=0.1)
    assert np.ptp(figure.axes[2].lines[0].get_ydata()) < 0.01
    plt.close(figure)


@pytest.mark.parametrize("size", [0, 3, 5])
def test_the_plot_says_when_the_runs_are_too_few(size):
    figure = step_from(random_runs()[:size]).plot()
    texts = [*figure.texts, *figure.axes[0].texts]
    assert any("too few" in text.get_text() for text in texts)
    plt.close(figure)


def report_on(runs, folder, flags=FLAGS):
    """The page, and the text of each of its sections."""
    if len(runs):
        runs.to_csv(folder / "runs.csv", index=False)
    page = folder / "runs.html"
    assert (
        main(["suggest", str(folder / "runs.csv"), *flags, "--report", str(page)]) == 0
    )
    html = page.read_text("utf-8")
    sections = re.findall("<section>(.*?)</section>", html, re.DOTALL)
    return html, [unescape(re.sub("<[^>]*>", " ", one)) for one in sections]


def test_the_report_answers_five_questions(tmp_path):
    runs = random_runs().assign(paint=["red", "blue"] * 10)
    runs.loc[4, "sag"] *= 10
    html, (best, rows, runs_next, effects, trust) = report_on(
        runs, tmp_path, [*FLAGS, "--vary", "paint=red,blue"]
    )
    assert "Do not stop yet: line 6 should be checked" in best
    numbers = [float(text) for text in re.findall(r"\d+\.\d+", rows)]
    assert "line 6" in rows and approx(measured(runs)["sag"][4], rel=0.05) in numbers
    assert "expected sag" in runs_next and "number 1 of line 6" in runs_next
    assert effects.rindex("depth moves sag") < effects.rindex("width moves sag")
    assert effects.count("paint has next to no") == 2
    assert "sag is predicted well" in trust
    assert html.count("<img") == 8 and not re.search("https?:|<script", html)


@pytest.mark.parametrize("size, too_few", [(0, 5), (4, 4), (8, 2)])
def test_the_report_says_for_which_questions_the_runs_are_too_few(
    size, too_few, tmp_path
):
    _, sections = report_on(random_runs()[:size], tmp_path)
    assert sum("too few" in section for section in sections) == too_few


def test_users_text_stays_text_in_the_report(tmp_path):
    name, choice = "<b>$\\x$</b> /* BODY */", "<img src=x>鋼"
    runs = random_runs().rename(columns={"sag": name}).assign(kind=[choice, "b"] * 10)
    html, sections = report_on(
        runs, tmp_path, [*FLAGS[:-1], name, "--vary", f"kind={choice},b"]
    )
    assert "<b>" not in html and "src=x>" not in html and name in sections[0]
    for drawing in re.findall(r'base64,([^"]*)', html):
        assert not minidom.parseString(base64.b64decode(drawing)).getElementsByTagName(
            "b"
        )


def test_the_report_states_the_aims_and_calls_a_run_by_its_number(tmp_path):
    runs = random_runs().reset_index(names="run")
    runs.loc[4, "sag"] *= 10
    flags = [*FLAGS, "--vary", "pin=1:9:2", "--limit", "mass<5"]
    html, (_, rows, *_) = report_on(runs.assign(pin=4), tmp_path, flags)
    assert "the least mass, the least sag. The limits: mass &lt; 5." in html
    assert "No repeat of line 6 (run 4) is suggested, since it lies off" in rows
