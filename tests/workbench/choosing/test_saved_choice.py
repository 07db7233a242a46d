"""The page saves the design that was chosen, and says nothing that is not so."""

import shlex

import pandas as pd
import pytest
from selenium.webdriver import Keys
from test_decision import answers_given, drones, open_written, page_of

import mootools as mt
from mootools._command import main

UPWARDS = [(2 * step, -20 * step) for step in range(8)]


def saved_design(reader):
    text = reader.download("save", "decision.txt").read_text("utf-8-sig")
    return text.splitlines()[0].removeprefix("The decision: ")


@pytest.mark.parametrize("start", ["#weight0", "#parallel .handle"])
def test_a_scroll_changes_nothing(start, reader):
    reader.on_a_phone()
    reader.open(page_of(drones()))
    reader.run("for (const id of ['prefer-a', 'prefer-b']) byId(id).click()")
    reader.type_limit("cost, up to", "40000")
    before = reader.run("return [work(), byId('weight0').value]")
    pick = reader["pick"].text
    path = [(across + 100 * (start == "#weight0"), down) for across, down in UPWARDS]
    assert reader.touch(reader.all(start)[0], *path) > 50
    reader.wait(lambda: reader.run("return [work(), byId('weight0').value]") == before)
    assert reader["to-save"].text == pick == saved_design(reader)


def test_a_tap_on_an_axis_keeps_its_limit_and_a_finger_can_slide(reader):
    reader.on_a_phone()
    reader.open(page_of(drones()))
    reader.type_limit("cost, up to", "40000")
    reader.touch(reader.all("#parallel .handle")[0])
    reader.touch(reader["weight0"], *[(across, 1) for across in range(-60, 150, 30)])
    reader.wait(lambda: reader.run("return state.weights[0]") > 0.8)
    assert reader["limits-summary"].text == "cost up to 40,000"


def test_a_second_tab_loses_no_answer(reader):
    browser = reader.browser
    reader.open(page_of(drones()))
    first = browser.current_window_handle
    browser.switch_to.new_window("tab")
    reader.visit("page.html")
    reader["prefer-a"].click()
    reader["reason"].send_keys("Quiet.")
    given = answers_given(reader)
    browser.close()
    browser.switch_to.window(first)
    reader.wait(lambda: reader["reason"].get_property("value") == "Quiet.")
    reader.all("tbody tr")[2].click()
    browser.refresh()
    assert answers_given(reader) == given and len(given) == 1


def test_saving_applies_a_limit_that_has_just_been_typed(reader):
    table = drones()
    reader.open(page_of(table))
    reader.field("cost, up to").send_keys(str(table["cost"].min()))
    assert saved_design(reader) == table["name"][table["cost"].idxmin()]


def test_saving_waits_for_a_limit_that_is_refused(reader):
    reader.on_a_phone()
    reader.open(page_of(drones()))
    field = reader.field("cost, up to")
    field.send_keys("cheap")
    reader["save"].click()
    assert not reader["kept"].text
    assert 0 < reader["limit-error"].rect["y"] - field.rect["y"] < 100


def test_undo_leaves_the_weights_ranking(reader):
    reader.open(page_of(drones()))
    for letter in "ab":
        reader[f"prefer-{letter}"].click()
    reader["weight0"].send_keys(Keys.END)
    ranking = reader.listed()
    reader["undo"].click()
    assert reader.listed() == ranking


@pytest.mark.parametrize("rows", [12, 60])
def test_the_sliders_show_what_mattered_in_the_answers(rows, reader):
    table = drones(rows).set_index("name")[["cost", "mass", "noise"]]
    loss = (table - table.min()) / (table.max() - table.min()) @ [0.6, 0.3, 0.1]
    reader.open(mt.explore(table, dict.fromkeys(table, 1)))
    while reader["prefer-a"].is_displayed():
        a, b = reader.asked()
        reader["prefer-a" if loss[a] < loss[b] else "prefer-b"].send_keys(Keys.ENTER)
    cost, _, noise = reader.run("return shownWeights")
    assert cost > noise


def test_the_details_say_what_is_so(reader):
    table = pd.DataFrame(
        {
            "name": list("ABCDE"),
            "part": [24846, 24847, 24848, 24849, 24850],
            "cost": [10000, 10000, 15653, 22345.5, 30000],
            "mass": [5, 5, 4.9, 6, 1],
        }
    )
    reader.open(mt.explore(table, {"cost": 9, "mass": 1}))
    reader.type_limit("cost, up to", "25000")
    assert reader["settings"].text == "part 24846"
    for row, words in [
        (2, "but 5653 more cost."),
        (
            3,
            "about 12,350 more cost and 1 more mass. It cannot be the pick, since A "
            "dom",
        ),
        (4, "breaks the limit cost up to 25,000"),
    ]:
        reader.run(f"showDetails({row})")
        assert words in reader["trade"].text
    assert "ties with A" in reader.run("return jumpTo(1)")


def test_without_a_weight_or_a_design_there_is_no_pick(reader):
    reader.open(page_of(drones()))
    for k in range(3):
        reader[f"weight{k}"].send_keys(Keys.HOME)
    assert reader["pick"].text == "none" and not reader["save"].is_enabled()
    assert reader["question"].is_displayed()
    reader.type_limit("cost, up to", "1")
    assert "No design meets the limits" in reader["progress"].text


def test_a_phone_shows_several_rows_with_long_names(reader):
    reader.on_a_phone()
    table = drones().assign(name=lambda t: t["name"] + " with the long-range kit" * 6)
    reader.open(page_of(table.rename(columns={"noise": "noise at take-off " * 5})))
    box, third = reader["rows"].rect, reader.all("tbody tr")[2].rect
    assert third["y"] + third["height"] <= box["y"] + box["height"]


def test_the_command_has_limits_as_their_columns_are_written(reader, capsys):
    open_written(reader)
    reader.type_limit("due, up to", "01.03.2027")
    reader.type_limit("share, from", "85%")
    reader.type_limit("takes, up to", "40 min")
    words = shlex.split(reader.command())
    assert {"due<=2027-03-01", "share>=85%", "takes<=00:40:00"} <= set(words)
    capsys.readouterr()
    assert main(words[1:]) == 0 and "1 of 3 designs" in capsys.readouterr().out
    reader.run("state.byAnswers = true; rerank()")
    assert "2027-03-01" in reader.command()
    assert reader.ranking_by_command()["name"].tolist() == ["B"]


def test_without_a_store_the_history_is_changed_sparingly(reader):
    page = page_of(drones())
    stubs = """
        Storage.prototype.setItem = () => { throw new Error(); };
        let changes = 0;
        history.replaceState = () => { changes++; throw new Error(); };"""
    reader.open(type(page)(page.html.replace('"use strict";', stubs)))
    reader["reason"].send_keys("x" * 150)
    assert 0 < reader.run("return changes") < 100


def test_the_page_names_the_design_that_a_half_typed_limit_leads_to(reader):
    table = drones()
    reader.on_a_phone()
    reader.open(page_of(table))
    reader.field("cost, up to").send_keys(str(table["cost"].min()))
    reader.touch(reader["weight0"], *UPWARDS)
    named = reader["to-save"].text
    assert named == saved_design(reader) == table["name"][table["cost"].idxmin()]


def test_a_touch_that_only_stops_a_gliding_page_moves_no_weight(reader):
    reader.on_a_phone()
    reader.open(page_of(drones()))
    before = reader.run("return state.weights")
    reader.run("""
        const slider = byId("weight0");
        const changedTouches = [new Touch({identifier: 1, target: slider})];
        slider.dispatchEvent(new TouchEvent("touchstart", {changedTouches}));
        slider.value = 0.01;
        slider.dispatchEvent(new Event("input"));
        slider.dispatchEvent(new TouchEvent("touchend", {changedTouches}));""")
    assert reader.run("return state.weights") == before


def test_a_dominated_design_opens_by_keyboard_and_long_names_differ(reader):
    start = "A survey drone with the long-range kit and the spare battery, type "
    names = [start + letter for letter in "ABC"]
    table = pd.DataFrame({"name": names, "a": [1, 2, 3], "b": [2, 1, 3]})
    reader.open(mt.explore(table, {"a": 1, "b": 1}))
    assert reader.listed() == ["… A", "… B"]
    reader["any-design"].send_keys(Keys.END)
    assert "dominates it" in reader["trade"].text


def test_the_command_of_a_page_of_replicates_gives_its_ranking(reader):
    table = pd.DataFrame({"heat": [6, 6, 8, 8], "a": [1, 3, 0, 9], "b": [5, 6, 1, 2]})
    reader.open(mt.explore(table, {"a": 1, "b": 1}, group=["heat"]))
    assert sorted(reader.ranking_by_command(table)["a"]) == [2, 4.5]
