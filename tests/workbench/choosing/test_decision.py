"""The page as a decision maker uses it, with only the file: in a real browser."""

import shlex

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import mootools as mt
from mootools._command import main

WEIGHTS = {"cost": 1, "mass": 1, "range": 1}


def drones(rows=60):
    rng = np.random.default_rng(3)
    f = np.abs(rng.normal(size=(rows, 3)))
    f = f / np.linalg.norm(f, axis=1, keepdims=True)
    return pd.DataFrame(
        {
            "rotors": rng.choice([4, 6, 8], rows),
            "name": [f"Drone {i}" for i in range(rows)],
            "cost": (5000 + 40000 * f[:, 0]).round(),
            "mass": 2 + 10 * f[:, 1],
            "range": 80 - 60 * f[:, 2],
            "noise": rng.integers(60, 85, rows),
        }
    )


def page_of(table, **options):
    return mt.explore(table, WEIGHTS, maximize=["range"], **options)


def open_by_command(reader, text, *flags):
    (reader.folder / "table.csv").write_text(text, "utf-8")
    files = [str(reader.folder / name) for name in ("table.csv", "page.html")]
    assert main(["choose", files[0], *flags, "--output", files[1]]) == 0
    reader.visit("page.html")


def open_drones(reader, table, *flags):
    aims = ["--minimize", "cost", "mass", "--maximize", "range"]
    open_by_command(reader, table.to_csv(index=False), *aims, *flags)


def what_is_shown(reader):
    controls = reader.run(
        "return [...document.querySelectorAll('input, select, textarea')]"
        ".map(control => [control.value, control.checked])"
    )
    return reader["note"].text, reader.listed(), reader.asked(), controls


def answers_given(reader):
    return reader.run("return answers().map(pair => pair.map(row => data.names[row]))")


@pytest.mark.parametrize("has_store", [True, False])
@pytest.mark.parametrize("last", ["answer", "slider"])
def test_the_work_survives_a_reload_back_and_forward(last, has_store, reader):
    page = page_of(drones())
    if not has_store:
        refusal = "Storage.prototype.setItem = () => { throw new Error(); };"
        page = type(page)(page.html.replace('"use strict";', refusal))
    (reader.folder / "other.html").write_text("<link rel=icon href=data:,>")
    reader.visit("other.html")
    reader.open(page)
    fresh = what_is_shown(reader)
    for letter in "abb":
        reader[f"prefer-{letter}"].click()
    reader.type_limit("cost, up to", "30000")
    reader["variables"].click()
    reader["x"].send_keys("noise")
    reader["reason"].send_keys("It is quiet.")
    if last == "slider":
        reader["weight0"].send_keys(Keys.END)
    worked = what_is_shown(reader)
    assert worked != fresh

    reader.browser.refresh()
    assert what_is_shown(reader) == worked
    reader.browser.back()
    reader.browser.forward()
    assert what_is_shown(reader) == worked
    reader.visit("other.html")
    reader.browser.back()
    assert what_is_shown(reader) == worked

    reader["restart"].click()
    reader.browser.switch_to.alert.accept()
    reader.browser.refresh()
    assert what_is_shown(reader) == fresh


def test_another_page_in_the_same_place_begins_afresh(reader):
    reader.open(page_of(drones()))
    reader["prefer-a"].click()
    reader.open(page_of(drones(30)))
    assert not answers_given(reader)


def test_the_saved_answers_say_why_and_repeat_the_ranking(reader):
    table = drones().astype({"rotors": float})
    table.loc[5, "rotors"] = np.nan
    table["name"] = table["name"].replace("Drone 7", "<b>=7\nTo repeat")
    open_drones(reader, table, "--limit", "noise<80")
    for letter in "abbab":
        reader[f"prefer-{letter}"].click()
    reader.type_limit("rotors, from", "6")
    reader["reason"].send_keys("<i>We fly at night.")
    saved = reader.download("save", "decision.txt").read_text("utf-8-sig")

    pick = table.set_index("name").loc[reader["pick"].text]
    assert saved.startswith(f"The decision: {pick.name}\n")
    assert (
        f"rotors: {pick['rotors']:g}\n" in saved
        and f"noise: {pick['noise']:g}\n" in saved
    )
    assert saved.count(" rather than ") == 5 and "<i>We fly at night." in saved
    assert "rotors from 6" in saved and "noise below 80" in saved
    names = {}
    exec(saved.split("To repeat the ranking\n")[1], names)
    assert names["ranking"]["name"].tolist() == reader.listed()


def test_the_saved_weights_repeat_the_ranking(reader):
    open_drones(reader, drones())
    reader["weight0"].send_keys(Keys.END)
    saved = reader.download("save", "decision.txt").read_text("utf-8-sig")
    assert (
        "cost: 60 %, less is better" in saved and "range: 20 %, more is better" in saved
    )
    command = shlex.split(saved.splitlines()[-1])[1:]
    assert main([*command, "--output", str(reader.folder / "again.csv")]) == 0
    assert mt.read_table(reader.folder / "again.csv")["name"][0] == reader["pick"].text


def test_the_engineers_limits_and_skipped_rows_are_stated(reader):
    table = drones()
    table.loc[table["noise"].idxmin(), "mass"] = np.nan
    open_drones(reader, table, "--limit", "noise<=75", "--skip-invalid")
    note = reader["note"].text
    assert (
        f"noise up to 75. They set aside {(table['noise'] > 75).sum()} designs" in note
    )
    assert "1 row for lack of a number" in note


def test_an_answer_that_is_overruled_is_named(reader):
    reader.open(page_of(drones()))
    reader.run("state.replies = [[1, 2], [2, 1], [2, 1], [2, 1]].map(pair => ({pair}))")
    reader.run("state.replies.push(...allRows.slice(3).map(row => ({pair: [2, row]})))")
    reader.run("state.byAnswers = true; repliesChanged(); derived.pick = 2")
    assert "you preferred Drone 1 to Drone 2" in reader.run("return overruledText()")


def test_the_sliders_show_what_the_answers_imply_and_say_what_ranks(reader):
    table = drones()
    reader.open(page_of(table))
    while reader["prefer-a"].is_displayed():
        reader["prefer-a"].send_keys(Keys.ENTER)
    given = answers_given(reader)
    reader.press(Keys.ENTER)
    assert answers_given(reader) == given

    weights = dict(zip(WEIGHTS, reader.run("return shownWeights")))
    by_weights = mt.choose(table, weights, maximize=["range"])["name"].iloc[0]
    says_it_differs = "another design" in reader["weights-note"].text
    assert says_it_differs == (by_weights != reader["pick"].text)
    reader["weight1"].send_keys(Keys.ARROW_RIGHT)
    assert reader.run("return state.weights[0]") == weights["cost"]
    assert "answers do not count" in reader["progress"].text


def test_a_page_that_ranks_by_a_control_has_no_sliders(reader):
    reader.open(page_of(drones(), control="noise"))
    assert not reader["weight0"].is_displayed()


def test_a_double_click_gives_one_answer(reader):
    reader.open(page_of(drones()))
    asked = reader.asked()
    ActionChains(reader.browser).double_click(reader["prefer-a"]).perform()
    assert answers_given(reader) == [asked]


def test_an_answer_goes_to_the_pair_that_was_seen(reader):
    reader.open(page_of(drones()))
    reader.field("cost, up to").send_keys("20000")
    asked = reader.asked()
    reader["prefer-b"].click()
    assert answers_given(reader) == [asked[::-1]]
    assert reader["limits-summary"].text == "cost up to 20,000"


WRITTEN = """\
name;price;mass;share;due;takes;size
A;$27.300;7,25;83,9%;2027-02-01;00:20:00;1e25
B;$14.000;9,5;91,2%;2027-03-01;00:30:00;2e25
C;$9.500;12,125;70%;2027-04-01;03:00:00;3,5e25
"""


def open_written(reader):
    aims = ["--minimize", "price", "mass", "due", "takes", "size"]
    open_by_command(reader, WRITTEN, *aims, "--maximize", "share")


def test_limits_are_typed_as_their_column_is_written(reader):
    open_written(reader)
    assert "$" in reader["summary"].text and "%" in reader["summary"].text
    for label, text, kept in [
        ("mass, up to", "7,5", "A"),
        ("mass, up to", "9.5", "AB"),
        ("price, up to", "15k", "BC"),
        ("price, up to", "$14,000", "BC"),
        ("price, from", "14.000", "AB"),
        ("share, from", "83,9 %", "AB"),
        ("share, from", "90", "B"),
        ("due, up to", "2027-03-01", "AB"),
        ("takes, up to", "00:30:00", "AB"),
        ("takes, from", "25 min", "BC"),
        ("size, from", "2e25", "BC"),
    ]:
        reader.type_limit(label, text)
        assert "".join(sorted(reader.listed())) == kept, text
        # What the field now shows means the same.
        reader.type_limit(label, reader.field(label).get_property("value") + " ")
        assert "".join(sorted(reader.listed())) == kept, text
        reader["clear-limits"].click()

    for label, text in [
        ("mass, up to", "heavy"),
        ("mass, up to", "1,2,3"),
        ("due, up to", "20270301120000"),
        ("due, up to", "2027-02-30"),
        ("takes, up to", "30"),
    ]:
        reader.type_limit(label, text)
        assert text in reader["limit-error"].text and len(reader.listed()) == 3
        assert not reader.field(label).get_property("value")


def test_a_design_meets_the_limits_that_are_its_shown_values(reader):
    table = drones()
    reader.open(page_of(table))
    cells = [cell.text for cell in reader.all("tbody tr:nth-child(3) td")]
    for name, text in zip(WEIGHTS, cells[3:]):
        reader.type_limit(f"{name}, from", text)
        reader.type_limit(f"{name}, up to", text)
    assert (
        reader.listed()
        == [cells[1]]
        == reader.ranking_by_command(table)["name"].tolist()
    )


@pytest.mark.parametrize("is_phone", [False, True])
def test_no_tick_is_cut_off_and_durations_have_one_unit(is_phone, reader):
    if is_phone:
        reader.on_a_phone()
    open_written(reader)
    for x, y in [("takes", "size"), ("size", "due")]:
        Select(reader["x"]).select_by_visible_text(x)
        Select(reader["y"]).select_by_visible_text(y)
        assert not reader.run("""
            return [...document.querySelectorAll('.plot text')].filter((text) => {
              const own = text.getBoundingClientRect();
              const all = text.closest('svg').getBoundingClientRect();
              const beyond = Math.max(all.left - own.left, own.right - all.right);
              return own.width && beyond > 1;
            }).map((text) => text.textContent)""")
    texts = [text.get_property("textContent") for text in reader.all("#parallel text")]
    assert len({text.split()[1] for text in texts if " " in text}) == 1


def test_everything_works_by_touch(reader):
    reader.on_a_phone()
    reader.open(page_of(drones()))
    reader.touch(reader["prefer-b"])
    reader.wait(lambda: answers_given(reader))

    reader.touch(reader["weight0"], (150, 0))
    reader.wait(lambda: "by the weights" in reader["note"].text)
    assert reader.run("return document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize("is_phone, length", [(True, 52), (False, 200)])
def test_one_long_name_does_not_hide_the_others(is_phone, length, reader):
    if is_phone:
        reader.on_a_phone()
    table = drones(8)
    table.loc[3, "name"] = ("Heavy lifter " * 20)[:length]
    reader.open(page_of(table))
    box = reader["rows"].rect
    score = reader.all("tbody td")[2].rect
    assert score["x"] + score["width"] <= box["x"] + box["width"]


def test_designs_keep_their_names_and_the_headline_has_their_settings(reader):
    table = drones()
    reader.open(page_of(table))
    pick = table.set_index("name").loc[reader["pick"].text]
    assert (
        reader["settings"].text
        == f"rotors {pick['rotors']:g} · noise {pick['noise']:g}"
    )

    reader.open(page_of(table.set_index("name")))
    assert reader["pick"].text == pick.name
    assert mt.read_table(reader.download())["name"][0] == pick.name
