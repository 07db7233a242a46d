"""The pick is the one that a person would make from the same table."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import mootools as mt
from mootools._command import main
from mootools._workbench.reading.amounts import read_number

GERMAN = "name;cost;range\nA;1.200,50;14\nB;2.750;39\nC;3.000;20\nD;8.800;61\n"
AIMS = ["--minimize", "cost=0.99", "--maximize", "range=0.01"]
REPEATS = {"cost": [5] * 6, "yield": [90, 91, 89, 70, 93, 68]}
BOTH = {"weights": {"cost": 1, "yield": 1}, "maximize": ["yield"]}


@pytest.mark.parametrize(
    "options, pick",
    [
        (["--limit", "cost>=2.000"], "B"),
        (["--limit", "cost<=1.200,50"], "A"),
        (["--limit", "cost>=2000.125"], "B"),
        (["--reference", "cost=8,800", "range=61"], "D"),
    ],
)
def test_a_typed_number_is_read_as_its_column_is_written(options, pick, saved, capsys):
    assert main(["choose", str(saved(GERMAN)), *AIMS, *options]) == 0
    assert f"The pick is {pick}" in capsys.readouterr().out


def test_a_number_that_nothing_settles_is_refused():
    assert read_number("1.234", sizes=[1.5, 2], mark=",") == 1.234
    for text, sizes in (("1.000", []), ("2,500", [2, 3000])):
        with pytest.raises(ValueError, match="ambiguous"):
            read_number(text, sizes)


def test_a_saved_table_reads_back_the_same(saved, tmp_path):
    file = saved(
        "name;cost;range;gap\nA;1,5;14;1,234\nB;2,5;39;offen\nC;3,5;50;2,125\n"
    )
    assert main(["choose", str(file), *AIMS, "--output", str(tmp_path / "r.csv")]) == 0
    again = mt.read_table(tmp_path / "r.csv").sort_values("name")
    assert again["gap"].tolist() == [1.234, "offen", 2.125]


@pytest.mark.parametrize("name, a, b", [("design", "A", "B"), ("heat", 60, 80)])
def test_replicates_are_ranked_by_their_means(name, a, b):
    ranking = mt.choose(pd.DataFrame({name: [a] * 3 + [b] * 3, **REPEATS}), **BOTH)
    assert ranking[[name, "yield", "runs"]].to_numpy().tolist() == [[a, 90, 3]]


@pytest.mark.parametrize(
    "columns",
    [
        {"design": list("AAABBB"), "purity": [0.91, 0.93, 0.92, 0.88, 0.95, 0.9]},
        {"catalyst": list("AAABBB"), "purity": [0.91, 0.93, 0.92, 0.88, 0.95, 0.9]},
    ],
)
def test_rows_that_may_be_replicates_are_refused_until_a_group_settles_it(columns):
    table = pd.DataFrame(columns | REPEATS)
    with pytest.raises(ValueError, match="--group"):
        mt.choose(table, **BOTH)
    assert mt.choose(table, **BOTH, group=[table.columns[0]])["yield"].tolist() == [90]
    assert mt.choose(table, **BOTH, group=[])["yield"].tolist() == [93]


def test_rows_that_agree_in_one_measurement_by_chance_are_designs():
    table = pd.DataFrame(
        {"a": [1, 2, 3, 4], "b": [9, 6, 4, 3], "noise": [62, 70, 62, 75]}
    )
    assert len(mt.choose(table, {"a": 1, "b": 1})) == 4


@pytest.mark.parametrize("seed", range(10))
def test_round_off_changes_no_ranking(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.integers(1, 8, (12, 3)) / 10, columns=list("abc"))
    rough = table * (1 + 2e-16 * rng.integers(-2, 3, table.shape))
    for method in ("balanced", "weighted_sum", "wsfm"):
        rankings = [
            mt.choose(one, dict.fromkeys("abc", 1), method=method)
            for one in (table, rough)
        ]
        assert rankings[0].index.equals(rankings[1].index)


def test_a_pick_that_pays_much_for_little_says_so(caplog):
    table = pd.DataFrame({"mass": [12.02, 12.01, 12.0], "cost": [1000, 3000, 9000]})
    assert mt.choose(table, {"mass": 1, "cost": 1}).index[0] == 1
    assert "200 % more cost for 0.083 % less mass" in caplog.text


@pytest.mark.parametrize("stand_in", [1e30, 999999])
def test_a_stand_in_sets_no_scale(stand_in):
    table = pd.DataFrame(
        {"cost": [1200, 2750, 4100, 8800, stand_in], "hours": [9, 5, 4, 3, 1]}
    )
    weights = {"cost": 1, "hours": 1}
    with pytest.raises(ValueError, match=r"row 4 \(cost.*far beyond"):
        mt.choose(table, weights)
    skipped = mt.choose(table, weights, skip_invalid=True)
    assert skipped.equals(mt.choose(table[:4], weights))
    assert 4 in mt.choose(table, weights, constraints={"cost": (0, 1e31)}).index


def test_a_design_that_never_lost_goes_before_one_that_it_beat(root):
    drones = mt.read_table(root / "notebooks/your_own/drones.csv").set_index("name")
    aims = {"minimize": ["cost", "noise"], "maximize": ["range", "payload"]}
    answers = [("Heron", name) for name in drones.index.drop(["Heron", "Nightjar"])]
    talk = mt.pairwise(drones, **aims, answers=[*answers, ("Nightjar", "Heron")])
    assert talk.ranking.index[0] == "Nightjar"


def workbook(path, *rows, edit=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book)
    book.save(path / "book.xlsx")
    return mt.read_table(path / "book.xlsx")


def test_the_active_sheet_is_read(tmp_path):
    def add_final(book):
        book.active = book.create_sheet("final")
        for row in (["a", "b"], [3, 4]):
            book.active.append(row)

    assert workbook(tmp_path, ["a", "b"], [1, 2], edit=add_final)["a"].tolist() == [3]


def test_hours_are_read_in_the_date_system_of_1904(tmp_path):
    def in_1904(book):
        book.epoch = CALENDAR_MAC_1904
        for cell in ("B2", "B3"):
            book.active[cell].number_format = "h:mm"

    rows = (["n", "time"], [1, 2 / 24], [2, 26 / 24])
    times = workbook(tmp_path, *rows, edit=in_1904)["time"].tolist()
    assert times == [datetime.timedelta(hours=hours) for hours in (2, 26)]


def test_padding_in_a_number_format_is_no_per_cent(tmp_path):
    def pad(book):
        for cell in ("B2", "B3"):
            book.active[cell].number_format = "0.0_%"

    assert not workbook(tmp_path, ["a", "b"], [1, 2], [3, 4], edit=pad).attrs["signs"]


@pytest.mark.parametrize("last, rows", [("Total,3,30", 2), ("Total,7,5", 3)])
def test_a_last_row_is_a_summary_only_if_it_sums_up(last, rows, saved):
    assert (
        len(mt.read_table(saved(f"name,a,b\nShell,1,10\nEsso,2,20\n{last}\n"))) == rows
    )


def test_a_comment_above_bare_numbers_is_no_header(saved):
    with pytest.raises(ValueError, match="No row of column names"):
        mt.read_table(saved("# run 3, coarse mesh, by hand\n1,2,3\n4,5,6\n"))
    assert mt.read_table(saved("# a,b,c\n1,2,3\n4,5,6\n")).shape == (2, 3)
