"""The page that explores a trade-off, in a real browser."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys

import mootools as mt
from mootools._command import main

FLAGS = (
    "headless disable-gpu disable-quic no-first-run "
    "disable-background-networking disable-component-update"
)


@pytest.fixture(scope="module")
def browser():
    program, driver = (
        shutil.which("chromium") or shutil.which("chromium-browser"),
        shutil.which("chromedriver"),
    )
    if not (program and driver):
        pytest.skip("These tests need Chromium and its driver: run `make browser`.")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in [
        *FLAGS.split(),
        "disable-sync",
        "window-size=1100,900",
        *["no-sandbox"] * (os.geteuid() == 0),
    ]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def sphere(rows, m):
    f = np.abs(np.random.default_rng(m).normal(size=(rows, m)))
    table = pd.DataFrame(f / np.linalg.norm(f, axis=1, keepdims=True)).add_prefix("f")
    return table.assign(f0=-table["f0"], name=[f"design {i}" for i in range(rows)])


def listed(browser):
    return browser.execute_script(
        "return [...document.querySelectorAll('tbody tr')].map(r => "
        "r.cells[1].textContent)"
    )


@pytest.mark.parametrize(
    "rows, m, method",
    [(5000, 6, None), (30, 2, None), (40, 3, None)]
    + [
        (40, 3, name)
        for name in (
            "wsfm",
            "weighted_sum",
            "weighted_metric",
            "min_max",
            "reference_point",
        )
    ],
)
def test_moving_a_slider_ranks_as_choose_does(rows, m, method, browser, tmp_path):
    table, weights = sphere(rows, m), {f"f{k}": 0.3 + k / 10 for k in range(m)}
    weights = {name: w / sum(weights.values()) for name, w in weights.items()}
    mt.explore(table, weights, maximize=["f0"], method=method).save(
        path := tmp_path / "page.html"
    )
    browser.get(path.as_uri())
    picks = set()
    for keys in ("", Keys.END, Keys.ARROW_LEFT * 9, Keys.HOME):
        if keys:
            (slider := browser.find_element("id", "weight0")).send_keys(keys)
            weights["f0"] = float(slider.get_property("value"))
        expected = mt.choose(table, weights, maximize=["f0"], method=method)["name"][
            :50
        ].tolist()
        assert (
            listed(browser) == expected
            and browser.find_element("id", "pick").text == expected[0]
        )
        picks.add(expected[0])
    assert len(picks) > 1 and browser.get_log("browser") == []


def test_labels_stay_text_and_show_on_hover(browser, tmp_path):
    label = "</script><!--<img src=x onerror=alert(1)>/* SCRIPT */"
    pd.DataFrame({"name": [label], "<b>a</b>": [1], "b": [2]}).to_csv(
        table := tmp_path / "t.csv", index=False
    )
    assert (
        main(
            [
                "choose",
                str(table),
                "--minimize",
                "<b>a</b>",
                "b",
                "--output",
                f"{table}.html",
            ]
        )
        == 0
    )
    browser.get(f"{table.as_uri()}.html")
    ActionChains(browser).move_to_element_with_offset(
        browser.find_element("id", "scatter"), 20, -13
    ).perform()
    assert browser.find_element("id", "tip").text.splitlines() == [
        label,
        "<b>a</b>: 1",
        "b: 2",
    ]
    assert not browser.find_elements("css selector", "img, b")


def test_a_result_shows_in_a_notebook_and_a_long_front_says_what_was_left_out(
    browser, tmp_path
):
    result = mt.nsga2(mt.problems.bulk_carrier(), pop_size=40, generations=60)
    (path := tmp_path / "cell.html").write_text(
        mt.explore(result)._repr_html_(), "utf-8"
    )
    browser.get(path.as_uri())
    browser.switch_to.frame(0)
    pick = mt.choose(
        result.table,
        dict.fromkeys(result.problem.objectives, 1),
        maximize=["annual_cargo"],
    )
    assert listed(browser)[0] == f"row {pick.index[0]}"
    assert (
        "holds 5,000 of them"
        in mt.explore(sphere(6000, 2), {"f0": 1, "f1": 1}, maximize=["f0"]).html
    )
