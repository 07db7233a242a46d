"""`mootools choose`."""

import re

import openpyxl
import pytest

import mootools as mt
from mootools._command import main

CLEAN = (
    "name,cost,range\nÉcrin,1200.5,14\nBolt,2750,39.25\nCiel,3000,20\nDart,8800,61\n"
)


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx"])
def test_the_command_saves_and_plots_hostile_labels(ending, saved, tmp_path, capsys):
    path = saved(
        CLEAN.replace("Bolt", "=1+1")
        .replace("Dart", "$a_$")
        .replace("cost", r"cost $\x_$")
    )
    output, plot = tmp_path / f"out.{ending}", tmp_path / "plot.png"
    arguments = [
        "--minimize",
        r"cost $\x_$=0.6",
        "--maximize",
        "Range=0.4",
        "--output",
        output,
        "--plot",
        plot,
        "--sweep",
    ]
    assert main(["choose", *map(str, [path, *arguments])]) == 0
    assert "3 of 4 designs" in capsys.readouterr().out and plot.stat().st_size > 5000
    assert mt.read_table(output)["name"].tolist() == ["=1+1", "Écrin", "$a_$"]
    if ending == "xlsx":
        assert openpyxl.load_workbook(output).active["B2"].data_type == "s"
    else:
        assert "'=1+1" in output.read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--minimize", "cots=1"], "Did you mean 'cost'"),
        (["--minimize", "cost=much"], "COLUMN=NUMBER"),
        (["--minimize", "cost", "--maximize", "cost"], "both"),
        (["--minimize", "cost", "--output", "FILE"], "is the input file"),
        (["--minimize", "cost", "--output", "out.doc"], "ending"),
        (["--minimize", "name"], "line 2"),
        ([], "Name the objectives"),
    ],
)
def test_a_mistake_gives_one_clear_line(arguments, message, saved, capsys):
    path = str(saved(CLEAN))
    assert main(["choose", path, *(path if a == "FILE" else a for a in arguments)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_label_that_xml_forbids_still_gives_a_valid_workbook(saved, tmp_path):
    path = saved(CLEAN.replace("Bolt", "Bo\ufffelt"))
    assert (
        main(
            [
                "choose",
                str(path),
                "--maximize",
                "range",
                "--minimize",
                "cost",
                "--output",
                f"{path}.xlsx",
            ]
        )
        == 0
    )
    assert openpyxl.load_workbook(f"{path}.xlsx").active["B2"].value == "Bo lt"


def test_the_weights_over_which_the_command_says_the_pick_holds(saved, clean, capsys):
    main(
        [
            "choose",
            str(saved(CLEAN)),
            "--minimize",
            "cost=0.6",
            "--maximize",
            "range=0.4",
        ]
    )
    low, high = map(
        float,
        re.search(r"cost from (\S+) to (\S+)\.", capsys.readouterr().out).groups(),
    )
    picks = [
        mt.choose(clean, {"cost": w, "range": 1 - w}, maximize="range").index[0]
        for w in (low - 0.01, low, high, high + 0.01)
    ]
    assert picks == [3, 1, 1, 0]


def test_a_saved_ranking_keeps_every_digit_and_the_inputs_marks(tmp_path):
    (source := tmp_path / "in.csv").write_text("a;b\n0,30000000000000004;9,5\n1,5;2\n")
    for name in ("r.xlsx", "r.csv"):
        arguments = [source, "--minimize", "a", "b", "--output", tmp_path / name]
        assert main(["choose", *map(str, arguments)]) == 0
        assert mt.read_table(tmp_path / name)["a"].min() == 0.1 + 0.2
    assert ";9,5;" in (tmp_path / "r.csv").read_text()


def test_a_file_that_another_program_holds_is_named(
    saved, tmp_path, monkeypatch, capsys
):
    def held(draft, target):
        raise PermissionError(13, "Access denied", str(draft))

    arguments = [saved(CLEAN), "--minimize", "cost", "--output", tmp_path / "r.xlsx"]
    monkeypatch.setattr(type(tmp_path), "replace", held)
    assert main(["choose", *map(str, arguments)]) == 1
    assert "r.xlsx cannot be replaced. If it is open" in capsys.readouterr().err
