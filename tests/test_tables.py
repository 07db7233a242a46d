"""read_table, choose, and `mootools choose`."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import mootools as mt
from mootools._command import main
from mootools._tables import cells

CLEAN = "name,cost,range\nÉcrin,1200.5,14\nBolt,2750,39.25\nCiel,3000,20\nDart,8800,61\n"
SEMI = CLEAN.replace(",", ";").replace(".", ",")
WEIGHTS = {"cost": 0.6, "range": 0.4}
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r").encode(),
    "semicolons and decimal commas": SEMI.encode(),
    "declared delimiter": f"sep=;\n{SEMI}".encode(),
    "points for thousands": SEMI.replace("1200", "1.200").replace("2750", "2.750").encode(),
    "spaces for thousands": SEMI.replace("1200", "1\u00a0200").encode(),
    "commas for thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("2750", '"2,750"').encode(),
    "currency": CLEAN.replace("1200.5", '"$1,200.50"').replace("2750", "$2750").encode(),
    "title": f"Drones, 2026\n\n{CLEAN}".encode(),
    "padded title": f"Drones,,\nRevision,2,\n,,\n{CLEAN}".encode(),
    "title as wide as the table": f"Drones, all makes, draft\n\n{CLEAN}".encode(),
    "empty rows": CLEAN.replace("\nBolt", "\n\n,,\n  \nBolt").encode() + b",,\n\n",
    "a row of totals": f"{CLEAN}Total,15750.5,134.25\n".encode(),
    "full-width digits": CLEAN.replace("2750", "２７５０").encode(),
    "stray spaces": CLEAN.replace(",", " , ").encode(),
    "empty columns": ("," + CLEAN.replace("\n", ",\n,")).encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="designs.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.fixture
def clean():
    return pd.DataFrame(
        {
            "name": ["Écrin", "Bolt", "Ciel", "Dart"],
            "cost": [1200.5, 2750, 3000, 8800],
            "range": [14, 39.25, 20, 61],
        }
    )


@pytest.mark.parametrize("content", [CLEAN, *VARIANTS.values()], ids=["clean", *VARIANTS])
def test_a_file_as_people_save_it_reads_like_a_clean_one(content, saved, clean):
    pd.testing.assert_frame_equal(mt.read_table(saved(content)), clean)


def test_a_workbook_with_a_cover_sheet_a_title_and_numbers_as_text(tmp_path, clean):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("designs")
    for row in [
        ["Drones"],
        [],
        [None, " name", "cost ", "range"],
        [None, "Écrin", "1,200.5", 14],
        [],
        *([None, *r] for r in clean.to_numpy()[1:].tolist()),
    ]:
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    pd.testing.assert_frame_equal(mt.read_table(tmp_path / "book.xlsx"), clean)


@pytest.mark.parametrize(
    "content, label", [("Бору".encode("cp1251"), "Бору"), ("Tögé-Viç".encode() + b"\xeb", "Tögé-Viç\ufffd")]
)
def test_other_encodings_keep_their_labels(content, label, saved, caplog):
    assert mt.read_table(saved(b"name,a\n" + content + b",1\n"))["name"][0] == label
    assert "not valid UTF-8" in caplog.text


def test_labels_that_look_like_something_else_stay_as_written(saved):
    table = mt.read_table(saved("id,name,a\n007,NA,1\n010,None,2\n"))
    assert table["id"].tolist() == ["007", "010"] and table["name"].tolist() == ["NA", "None"]


@pytest.mark.parametrize(
    "content, message",
    [
        ("a;b\n1.234;5\n950;6\n", "Line 2: '1.234' .* ambiguous"),
        ("n,a,b\nx,1,2\ny,1,5,2\n", "Line 3 .* more cells"),
        ("1,2\n3,4\n", "No row of column names"),
        ("a,b\n", "no designs"),
        ("", "empty"),
        ('n,a\nx,1\n"y,2\n', "quote is never closed"),
        ("n,a\nx,$1\ny,€2\n", "mixes the currencies"),
        (b"PK\x03\x04 torn", "damaged"),
    ],
)
def test_what_cannot_be_read_gets_its_cause(content, message, saved):
    with pytest.raises(ValueError, match=message):
        mt.read_table(saved(content))


def test_the_decimal_option_settles_an_ambiguity(saved):
    path = saved("a;b\n1.234;5\n950;6\n")
    assert [mt.read_table(path, decimal=mark)["a"][0] for mark in ".,"] == [1.234, 1234]


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(cells.SIZE_LIMIT + 1)
    with pytest.raises(ValueError, match="limit is 1 GB"):
        mt.read_table(tmp_path / "huge.csv")


def test_an_invalid_objective_is_reported_by_its_line(saved, caplog):
    table = mt.read_table(
        saved('Title\n\nname,cost,range\n"two\nlines",1,2\n\nB,,3\nC,2,tbd\nD,3,4\nE,4,5\n')
    )
    with pytest.raises(ValueError, match=r"line 7 \(cost is empty\), line 8 \(range is 'tbd'\)"):
        mt.choose(table, WEIGHTS, maximize=["range"])
    assert sorted(mt.choose(table, WEIGHTS, maximize=["range"], skip_invalid=True).index) == [0, 3, 4]
    assert "line 8" in caplog.text


@pytest.mark.parametrize(
    "method, f1",
    [("wsfm", 0.1023), ("min_max", 0.1524), ("reference_point", 0.1744), ("weighted_sum", 1 / 64)],
)
def test_picks_on_the_exact_front_in_any_units(method, f1):
    f = mt.problems.exact_front("zdt1", 20_000)
    table = pd.DataFrame({"f1": f[:, 0], "Cost ": 1e4 * f[:, 0] + 7, "gain": -f[:, 1] / 50, "same": 3})
    ranking = mt.choose(table, {"cost": 8, "GAIN": 2, "same": 5}, maximize=["gain"], method=method)
    assert ranking["f1"].iloc[0] == approx(f1, abs=2e-4)


@pytest.mark.parametrize("seed", range(10))
def test_exactly_the_undominated_rows_are_kept_with_their_ties(seed):
    f = np.random.default_rng(seed).integers(0, 4, (1 + 6 * seed, 1 + seed % 5))
    table = pd.DataFrame(f, index=100 + np.arange(len(f))).add_prefix("c")
    dominated = ((f[:, None] <= f).all(axis=2) & (f[:, None] < f).any(axis=2)).any(axis=0)
    ranking = mt.choose(table, dict.fromkeys(table, 1))
    assert sorted(ranking.index) == list(table.index[~dominated]) and ranking["score"].is_monotonic_increasing


def test_a_control_ranks_only_the_undominated_rows(clean):
    table = clean.assign(score=[3, 2, 1, 4])
    assert list(mt.choose(table, WEIGHTS, maximize=["range"], control="score").index) == [1, 0, 3]


def test_the_sweep_runs_from_one_extreme_to_the_other(clean):
    stretches = mt.sweep_weights(clean, WEIGHTS, maximize=["range"])
    assert stretches.query("objective == 'cost'")["pick"].tolist() == [3, 1, 0]


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx"])
def test_the_command_saves_and_plots_hostile_labels(ending, saved, tmp_path, capsys):
    path = saved(CLEAN.replace("Bolt", "=1+1").replace("Dart", "$a_$").replace("cost", r"cost $\x_$"))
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
