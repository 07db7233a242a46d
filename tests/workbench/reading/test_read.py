"""Reading tables as people and programs save them."""

import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest

import mootools as mt
from mootools._command import main
from mootools._workbench.reading import cells

CLEAN = (
    "name,cost,range\nÉcrin,1200.5,14\nBolt,2750,39.25\nCiel,3000,20\nDart,8800,61\n"
)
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
    "points for thousands": SEMI.replace("1200", "1.200")
    .replace("2750", "2.750")
    .encode(),
    "spaces for thousands": SEMI.replace("1200", "1\u00a0200").encode(),
    "commas for thousands": CLEAN.replace("1200.5", '"1,200.5"')
    .replace("2750", '"2,750"')
    .encode(),
    "currency": CLEAN.replace("1200.5", '"$1,200.50"')
    .replace("2750", "$2750")
    .encode(),
    "title": f"Drones, 2026\n\n{CLEAN}".encode(),
    "padded title": f"Drones,,\nRevision,2,\n,,\n{CLEAN}".encode(),
    "title as wide as the table": f"Drones, all makes, draft\n\n{CLEAN}".encode(),
    "empty rows": CLEAN.replace("\nBolt", "\n\n,,\n  \nBolt").encode() + b",,\n\n",
    "a row of totals": f"{CLEAN}Total,15750.5,134.25\n".encode(),
    "full-width digits": CLEAN.replace("2750", "２７５０").encode(),
    "stray spaces": CLEAN.replace(",", " , ").encode(),
    "trailing commas": CLEAN.replace(",", ", ")
    .replace("\n", ",\n")
    .replace("range,", "range")
    .encode(),
    "empty columns": ("," + CLEAN.replace("\n", ",\n,")).encode(),
}


@pytest.mark.parametrize(
    "content", [CLEAN, *VARIANTS.values()], ids=["clean", *VARIANTS]
)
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
    "content, label",
    [
        ("Бору".encode("cp1251"), "Бору"),
        ("Größe für Träger".encode("cp1252"), "Größe für Träger"),
    ],
)
def test_other_encodings_keep_their_labels(content, label, saved, caplog):
    assert mt.read_table(saved(b"name,a\n" + content + b",1\n"))["name"][0] == label
    assert "give its encoding" in caplog.text


def test_labels_that_look_like_something_else_stay_as_written(saved):
    table = mt.read_table(saved("id,name,a\n007,NA,1\n010,None,2\n"))
    assert table["id"].tolist() == ["007", "010"] and table["name"].tolist() == [
        "NA",
        "None",
    ]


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
        saved(
            'Title\n\nname,cost,range\n"two\nlines",1,2\n\nB,,3\nC,2,tbd\nD,3,4\nE,4,5\n'
        )
    )
    with pytest.raises(
        ValueError, match=r"line 7 \(cost is empty\), line 8 \(range is 'tbd'\)"
    ):
        mt.choose(table, WEIGHTS, maximize=["range"])
    assert sorted(
        mt.choose(table, WEIGHTS, maximize=["range"], skip_invalid=True).index
    ) == [0, 3, 4]
    assert "line 8" in caplog.text


AS_PROGRAMS_WRITE = {
    "aligned": (
        "%run  cost   range\n1     12.5   14\n2     27.5   39\n3     88     61\n"
    ),
    "savetxt": (
        "# run cost range\n1e+00 1.25e+01 1.4e+01\n2e+00 2.75e+01 3.9e+01\n"
        "3e+00 8.8e+01 6.1e+01\n"
    ),
    "notes": (
        "% Study: a\n% run  Cost (EUR)  Range [km]\n1  12.5  14\n# restart\n"
        "2  27.5  39\n3  88  61\n"
    ),
    "notes in csv": "run,cost,range\n1,12.5,14\n# restart, later\n2,27.5,39\n3,88,61\n",
    "spaced": (
        "run   cost  range\n----  ----  -----\nDP 1  12,5  14\n"
        "DP 2  27,5  39\nDP 3  88    61\n"
    ),
    "savetxt with commas": "# run,cost,range\n1 12.5 14\n2 27.5 39\n3 88 61\n",
    "full columns": "run cost  range\nA    12.5  14\nLong 27.5  39\nC    88  61\n",
    "aligned units": "run cost range\n[-] [EUR] [km]\n1 12.5 14\n2 27.5 39\n3 88 61\n",
    "fortran": (
        "run,cost,range\n1,1.25D+01,1.4d1\n2,2.75D+01,3.9D+01\n3,8.8D+01,6.1D+01\n"
    ),
    "markdown": (
        "|run|cost|range|\n|:-|--:|--:|\n| 1 | 12.5 | 14 |\n"
        "| 2 | 27.5 | 39 |\n| 3 | 88 | 61 |\n"
    ),
    "names in a note": (
        "#,P1 - cost [EUR],P2 - range [km]\n#\nName,P1,P2\nA,12.5,14\n"
        "B,27.5,39\nC,88,61\n"
    ),
    "units row": "run;cost;range\n;EUR;km\n1;12,5;14\n2;27,5;39\n3;88;61\n",
    "units in cells": (
        "run,cost,range\nA,12.5 EUR,14km\nB,27.5 EUR,39km\nC,88 EUR,61km\n"
    ),
}


@pytest.mark.parametrize("style", AS_PROGRAMS_WRITE)
def test_a_table_as_a_program_writes_it_ranks_alike_and_keeps_its_units(
    style, saved, capsys
):
    path = saved(AS_PROGRAMS_WRITE[style])
    ranking = mt.choose(mt.read_table(path), WEIGHTS, maximize=["range"])
    assert ranking.iloc[:, 1:3].to_numpy().tolist() == [
        [27.5, 39],
        [12.5, 14],
        [88, 61],
    ]
    assert (
        main(["choose", str(path), "--minimize", "cost=0.6", "--maximize", "range=0.4"])
        == 0
    )
    assert ("25 km more" in capsys.readouterr().out) == (
        "km" in AS_PROGRAMS_WRITE[style]
    )


@pytest.mark.parametrize(
    "content, message",
    [
        ("n,cost,range\nA,1,900 m\nB,2,14 km\n", "mixes the units km and m"),
        ("n,A,B\ncost,1,2\nrange,3,4\n", "designs seem to be in columns"),
        ("n,cost,range\nA,1,2\n,#DIV/0!,#N/A\nB,2,3\n", r"line 3 \(cost is '#DIV/0!'"),
        ("n  cost  range\nA  1  2\nB  3\nC  4  5\n", "line 3 .*2 of 3 cells"),
        ("n,cost [EUR],cost [USD],range\nA,1,2,3\n", "more than one column"),
    ],
)
def test_what_cannot_be_ranked_gets_its_cause(content, message, saved):
    with pytest.raises(ValueError, match=message):
        mt.choose(mt.read_table(saved(content)), WEIGHTS)


def test_long_decimals_are_exact_and_an_east_asian_encoding_is_read(saved, caplog):
    table = mt.read_table(
        saved("name,a\n方案甲,0.00000000000000000012\n方案乙,1\n".encode("gbk"))
    )
    assert table["a"][0] == 1.2e-19 and table["name"][0] == "方案甲"


def test_a_workbook_keeps_its_times_and_tells_of_hidden_rows_and_errors(
    tmp_path, caplog
):
    book, day = openpyxl.Workbook(), datetime.date(2026, 3, 1)
    rows = [
        [name, day, datetime.timedelta(hours=h), cost]
        for name, h, cost in (("A", 30, 9), ("B", 50, 1))
    ]
    for row in (
        ["name", "day", "time", "cost"],
        *rows,
        [None, None, "#DIV/0!", "#N/A"],
    ):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save(path := tmp_path / "book.xlsx")
    arguments = [
        path,
        "--minimize",
        "time=3",
        "cost",
        "--skip-invalid",
        "--output",
        tmp_path / "out.xlsx",
    ]
    assert main(["choose", *map(str, arguments)]) == 0
    assert "hidden" in caplog.text and "line 4 (time is '#DIV/0!')" in caplog.text
    first = [
        cell.value for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    ]
    assert first[1:4] == [
        "A",
        datetime.datetime(2026, 3, 1),
        datetime.timedelta(hours=30),
    ]


def rewritten(path, old, new):
    """The workbook, with this replaced in all its parts."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new))


@pytest.mark.parametrize(
    "old, new",
    [
        (
            b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
            b"http://purl.oclc.org/ooxml/spreadsheetml/main",
        ),
        (b'<family val="2"', b'<family val="34"'),
        (b"</sheetData>", b'<row r="900000"><c r="XFD900000"/></row></sheetData>'),
        (b"#N/A", b"#SPILL!"),
    ],
    ids=["strict", "odd font", "far empty cell", "newer error"],
)
def test_a_hidden_row_does_not_break_a_readable_workbook(old, new, tmp_path, caplog):
    book = openpyxl.Workbook()
    for row in (["name", "cost"], ["A", 1], ["B", 2], ["C", "#N/A"], ["D", 4]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save(path := tmp_path / "book.xlsx")
    rewritten(path, old, new)
    costs = mt.read_table(path)["cost"].tolist()
    assert costs in ([1, "#N/A", 4], [1, "#SPILL!", 4])
    assert "left out: line 3." in caplog.text


@pytest.mark.parametrize(
    "second",
    ["Einheit,kg,EUR", "-,-,-", ",---,---", "Unité,[kg],-"],
)
@pytest.mark.parametrize("first", [",Masse,Preis", "NAME,Masse,Preis"])
def test_a_second_header_row_is_neither_the_header_nor_a_design(first, second, saved):
    table = mt.read_table(saved(f"{first}\n{second}\nA,1,5\nB,2,4\n"))
    assert table[["Masse", "Preis"]].to_numpy().tolist() == [[1, 5], [2, 4]]


@pytest.mark.parametrize("first", ["A,failed,failed", "A,-,-", "Ash,(lost),(lost)"])
def test_a_first_design_without_numbers_is_still_one(first, saved):
    assert len(mt.read_table(saved(f"name,p,q\n{first}\nB,2,4\nC,3,3\n"))) == 3


@pytest.mark.parametrize("mark", ";|")
@pytest.mark.parametrize("last", ["0;90;90;0;0", "0;45"])
def test_the_delimiter_is_the_mark_that_splits_the_header_too(mark, last, saved):
    layups = [text.replace(";", mark) for text in ["0;45;90;45;0", "45;0;0;0;45", last]]
    rows = [
        f"{name},{layup},{p},{9 - p}"
        for p, (name, layup) in enumerate(zip("ABC", layups))
    ]
    table = mt.read_table(saved("\n".join(["id,layup,p,q", *rows])))
    assert table["layup"].tolist() == layups and table["q"].tolist() == [9, 8, 7]


def test_the_delimiter_can_be_named(saved, capsys):
    file = saved(CLEAN.replace(",", ":"))
    assert mt.read_table(file, delimiter=":")["cost"][0] == 1200.5
    assert main(["choose", str(file), "--minimize", "cost", "--delimiter", ":"]) == 0
    with pytest.raises(ValueError, match="one mark"):
        mt.read_table(file, delimiter="comma")


def test_brackets_are_a_minus_only_beside_other_amounts(saved):
    table = mt.read_table(saved("run,profit,loss\n(1),5,($3)\n(2),(4),($2)\n"))
    assert table.to_numpy().tolist() == [["(1)", 5, -3], ["(2)", -4, -2]]
