"""The page that explores a trade-off, in a real browser."""

import shlex

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import Keys

import mootools as mt
from mootools._command import main

METHODS = ["wsfm", "weighted_sum", "weighted_metric", "min_max", "reference_point"]
DRONES = pd.DataFrame(
    {
        "name": ["Avocet", "Bittern", "Curlew", "Dunlin", "Egret"],
        "cost [EUR]": [1200, 2700, 3000, 5000, 8800],
        "range [km]": [14, 39, 20, 39.1, 61],
        "noise": [62, 80, 64, 70, 75],
    }
)
DRONE_WEIGHTS = {"cost [EUR]": 0.6, "range [km]": 0.4}


def sphere(rows, m):
    """A front whose first objective is to be maximised."""
    f = np.abs(np.random.default_rng(m).normal(size=(rows, m)))
    table = pd.DataFrame(f / np.linalg.norm(f, axis=1, keepdims=True)).add_prefix("f")
    return table.assign(f0=-table["f0"], name=[f"design {i}" for i in range(rows)])


def sphere_page(table, **options):
    return mt.explore(
        table, dict.fromkeys(table.columns[:-1], 1), maximize=["f0"], **options
    )


def drones_page():
    return mt.explore(DRONES, DRONE_WEIGHTS, maximize=["range"])


@pytest.mark.parametrize(
    "rows, m, method",
    [
        (5000, 6, None),
        (30, 2, None),
        (40, 3, None),
        *((40, 3, name) for name in METHODS),
    ],
)
def test_moving_a_slider_ranks_as_choose_does(rows, m, method, reader):
    table = sphere(rows, m)
    sizes = 3 + np.arange(m)
    weights = dict(zip(table, sizes / sizes.sum()))
    options = {"maximize": ["f0"], "method": method}
    reader.open(mt.explore(table, weights, **options))
    picks = set()
    for keys in ("", Keys.END, Keys.ARROW_LEFT * 9, Keys.HOME):
        if keys:
            reader["weight0"].send_keys(keys)
            weights["f0"] = float(reader["weight0"].get_property("value"))
        expected = mt.choose(table, weights, **options)["name"][:50].tolist()
        assert reader.listed() == expected
        assert reader["pick"].text == expected[0]
        picks.add(expected[0])
    assert len(picks) > 1
    assert reader.ranking_by_command(table)["name"][:50].tolist() == expected


@pytest.mark.parametrize("rows, m", [(8, 2), (200, 3), (1000, 6)])
def test_questions_and_picks_are_those_of_pairwise(rows, m, reader):
    table = sphere(rows, m)
    objectives = {"minimize": list(table.columns[1:-1]), "maximize": ["f0"]}
    reader.open(sphere_page(table))
    answers = []
    talk = mt.pairwise(table, **objectives)
    for letter in "abbaba":
        if talk.question is None:
            break
        assert reader.asked() == talk.question["name"].tolist()
        reader[f"prefer-{letter}"].click()
        a, b = talk.question.index
        answers.append((a, b) if letter == "a" else (b, a))
        talk = mt.pairwise(table, **objectives, answers=answers)
        assert reader["pick"].text == talk.ranking["name"].iloc[0]
    assert answers
    assert reader["prefer-a"].is_displayed() == (talk.question is not None)
    assert reader.ranking_by_command(table).index.equals(talk.ranking.index)


def test_skip_asks_something_else_and_undo_goes_back(reader):
    reader.open(sphere_page(sphere(100, 3)))
    first = reader.asked()
    ranking = reader.listed()
    reader["skip"].click()
    second = reader.asked()
    assert set(second) != set(first)
    assert reader.listed() == ranking
    reader["prefer-b"].click()
    assert reader.listed() != ranking
    reader["undo"].click()
    assert (reader.asked(), reader.listed()) == (second, ranking)
    reader["undo"].click()
    assert reader.asked() == first
    assert not reader["undo"].is_enabled()


def test_the_running_narrows_until_more_answers_would_hardly_help(reader):
    table = sphere(60, 2)
    loss = np.maximum(2 * (1 + table["f0"]), table["f1"]).set_axis(table["name"])
    reader.open(sphere_page(table))
    running = []
    while reader["prefer-a"].is_displayed() and len(running) < 25:
        a, b = reader.asked()
        reader["prefer-a" if loss[a] < loss[b] else "prefer-b"].click()
        running.append(reader.run("return derived.running.length"))
    assert "hardly help" in reader["progress"].text
    assert running[-1] < running[0]
    assert loss[reader["pick"].text] == pytest.approx(loss.min(), abs=0.05)


def test_a_click_in_the_plot_shows_all_columns_and_the_trade(reader):
    reader.open(drones_page())
    assert reader["pick"].text == "Bittern"
    reader.point_at(4).click().perform()
    assert reader["details-title"].text == "Egret"
    assert reader["trade"].text == (
        "Against the pick it has 22 km more range, but 6100 EUR more cost."
    )
    assert reader.all("#against [role=row]")[-1].text.split() == ["noise", "75", "80"]

    reader["jump"].click()
    assert reader["pick"].text == "Egret"
    assert reader.ranking_by_command(DRONES)["name"].iloc[0] == "Egret"


@pytest.mark.parametrize(
    "row, why", [(2, "Bittern dominates it"), (3, "another design wins")]
)
def test_the_page_says_when_no_weights_choose_a_design(row, why, reader):
    reader.open(drones_page())
    reader.point_at(row).click().perform()
    reader["jump"].click()
    assert "No weights" in reader["jump-result"].text
    assert why in reader["jump-result"].text
    assert reader["pick"].text == "Bittern"


def test_dragging_along_an_axis_sets_a_limit_and_a_click_clears_it(reader):
    table = sphere(200, 3)
    reader.open(sphere_page(table))
    unlimited = reader.listed()
    reader.drag(axis=1, start=-135, length=90)
    assert reader["limits-summary"].text.startswith("f1 up to 0.")
    limit = float(reader["limits-summary"].text.split()[-1])
    weights = dict.fromkeys(["f0", "f1", "f2"], 1)
    expected = mt.choose(
        table, weights, maximize=["f0"], constraints={"f1": (None, limit)}
    )
    assert reader.listed() == expected["name"][:50].tolist() != unlimited
    assert reader.ranking_by_command(table).index.equals(expected.index)

    reader.drag(axis=1, start=0, length=0)
    assert reader.listed() == unlimited


def test_a_limit_on_another_column_brings_back_what_was_dominated(reader):
    reader.open(drones_page())
    assert "Curlew" not in reader.listed()
    reader["variables"].click()
    assert len(reader.all("#parallel .handle")) == 3
    reader.drag(axis=2, start=135, length=-220)  # All but the noisiest.
    assert "Bittern" not in reader.listed()
    assert "Curlew" in reader.listed()
    assert reader.ranking_by_command(DRONES)["name"].tolist() == reader.listed()


def test_a_limit_that_nothing_meets_leaves_no_pick(reader):
    reader.open(drones_page())
    reader.all("summary")[0].click()
    reader.all("[aria-label='cost [EUR], up to']")[0].send_keys("5", Keys.ENTER)
    assert reader["summary"].text == "No design meets the limits."
    assert reader.listed() == []
    reader["clear-limits"].click()
    assert reader["pick"].text == "Bittern"


def test_the_keyboard_answers_and_opens_a_design(reader):
    reader.open(sphere_page(sphere(100, 3)))
    reader.press(Keys.TAB, Keys.ENTER)
    assert "1 answer" in reader["note"].text
    reader.all("summary")[0].send_keys(Keys.TAB)
    second = reader.listed()[1]
    reader.press(Keys.ARROW_DOWN, Keys.ENTER)
    assert reader["details-title"].text == second
    reader.press(Keys.TAB, Keys.ENTER)
    assert reader["pick"].text == second
    reader.press(Keys.ESCAPE)
    assert not reader["details"].is_displayed()


def test_the_copied_command_and_the_download_give_the_pages_ranking(reader):
    """Names that a shell or a spreadsheet would act on must stay text."""
    cost = "it's $(cost) `x`"
    names = ["=1+1", "@SUM(A1)", 'a "b", c', "-x", "É"]
    table = DRONES.rename(columns={"cost [EUR]": cost}).assign(name=names)
    table["range [km]"] += 0.123456789012
    file = reader.folder / "my designs.csv"
    table.to_csv(file, index=False)
    flags = ["--minimize", cost, "--maximize", "range", "--limit", "noise<79"]
    main(["choose", str(file), *flags, "--output", str(reader.folder / "page.html")])
    reader.visit("page.html")
    reader["weight0"].send_keys(Keys.ARROW_LEFT * 20)

    reader["copy"].click()
    reader.wait(lambda: reader["kept"].text == "Copied.")
    reader.run("add(document.body, 'textarea', '', {id: 'pasted'})")
    reader["pasted"].send_keys(Keys.CONTROL, "v")
    copied = reader["pasted"].get_property("value")
    assert f"'{cost}".replace("t's", "t'\\''s") in copied
    saved = reader.folder / "saved.csv"
    assert main([*shlex.split(copied)[1:], "--output", str(saved)]) == 0

    downloaded = reader.download()
    assert "'=1+1" in downloaded.read_text("utf-8")
    ranking = mt.read_table(downloaded)
    assert ranking["name"].tolist() == reader.listed()
    pd.testing.assert_frame_equal(ranking, mt.read_table(saved), rtol=1e-12)


def test_labels_stay_text_and_show_on_hover(reader):
    label = "</script><!--<img src=x onerror=alert(1)>/* SCRIPT */"
    table = pd.DataFrame({"name": [label], "<b>a</b>": [1], "b": [2]})
    reader.open(mt.explore(table, {"<b>a</b>": 1, "b": 1}))
    reader.point_at(0).click().perform()
    reader.point_at(0).perform()
    assert reader["tip"].text.splitlines() == [label, "<b>a</b>: 1", "b: 2"]
    assert not reader.all("img, b")
    assert reader.ranking_by_command(table)["name"].tolist() == [label]


def test_ticks_are_round_and_digits_are_few(reader):
    cost = np.linspace(1.64e7, 7.86e7, 30) + 0.25
    table = pd.DataFrame({"cost": cost, "freight": 1e8 / cost})
    reader.open(mt.explore(table, {"cost": 1, "freight": 1}))
    ticks = [text.text for text in reader.all("#scatter text")]
    assert {"20M", "40M", "60M", "2", "4"} <= set(ticks)
    assert reader.all("tbody td")[3].text.endswith("0,000")


def test_nothing_overflows_at_a_phones_width(reader):
    reader.on_a_phone()
    reader.open(sphere_page(sphere(50, 6)))
    reader.touch(reader.all("tbody td")[0])
    reader.wait(reader["details"].is_displayed)
    assert reader.run("return document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize(
    "weights, maximize", [(None, []), ({"Range": 1, "cost": 1}, []), (None, ["life"])]
)
def test_a_result_shows_in_a_notebook_with_its_own_directions(
    weights, maximize, reader
):
    def drone(size):
        return {"cost": size**2, "range": size, "life": 1 + size}

    problem = mt.Problem(drone, {"size": (0, 1)}, minimize=["cost"], maximize=["range"])
    result = mt.nsga2(problem, pop_size=20, generations=5)
    if maximize:
        weights = {"cost": 1, "range": 1, "life": 1}
    page = mt.explore(result, weights, maximize=maximize)
    (reader.folder / "cell.html").write_text(page._repr_html_(), "utf-8")
    reader.visit("cell.html")
    reader.browser.switch_to.frame(0)
    columns = dict.fromkeys(["cost", "range", *maximize], 1)
    expected = mt.choose(result.table, columns, maximize=["range", *maximize])
    assert reader.listed() == [f"row {label}" for label in expected.index]
    reader.browser.switch_to.default_content()
    reader.browser.get_log("browser")  # The bare cell has no icon.


def test_a_long_front_says_what_was_left_out():
    assert "holds 5,000 of them" in sphere_page(sphere(6000, 2)).html
