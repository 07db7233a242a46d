"""Headers of two rows, labels that look like numbers, and a workbook's formats."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mootools as mt
from mootools._command import main
from mootools._tables.write import write_table


def read(text, folder):
    (folder / "table.csv").write_text(text)
    return mt.read_table(folder / "table.csv")


def test_aligned_numbers_with_no_header_are_refused(tmp_path):
    np.savetxt(tmp_path / "table.txt", np.random.default_rng(0).random((5, 3)))
    with pytest.raises(ValueError, match="No row of column names"):
        mt.read_table(tmp_path / "table.txt")


def test_a_header_of_two_levels_as_pandas_saves_it(tmp_path):
    table = read(";Druck;Ausbeute\nEinheit;bar;%\n0;1,5;80\n1;2,5;70\n", tmp_path)
    assert table["Druck"].tolist() == [1.5, 2.5]
    assert table.attrs["titles"]["Ausbeute"] == "Ausbeute [%]"


@pytest.mark.parametrize("word", ["failed", "n/a", "pending"])
def test_a_first_design_with_no_results_is_no_header(word, tmp_path):
    assert len(read(f"name,a,b\nA,{word},{word}\nB,1,2\nC,2,1\n", tmp_path)) == 3


def test_two_spellings_are_two_labels_but_one_measurement(tmp_path):
    table = read("version,mass\n1.1,1.10\n1.10,1.1\n1.2,2.5\n", tmp_path)
    assert table["version"].tolist() == ["1.1", "1.10", "1.2"]
    assert table["mass"].tolist() == [1.1, 1.1, 2.5]


def workbook(folder, values, number_format):
    book = openpyxl.Workbook()
    book.active.append(["name", "value", "mass"])
    for i, value in enumerate(values):
        book.active.append([f"design {i}", value, i])
        book.active.cell(i + 2, 2).number_format = number_format
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"


@pytest.mark.parametrize("hours", [[26, 2], [48, 24], [2400, 1400, 23]])
def test_hours_beyond_a_day_are_durations(hours, tmp_path):
    table = mt.read_table(workbook(tmp_path, [h / 24 for h in hours], "h:mm"))
    assert table["value"].tolist() == [pd.Timedelta(hours=h) for h in hours]


@pytest.mark.parametrize(
    "number_format, sign", [("0.00%", "#%"), ("0.0%", "#%"), ('0.0"%"', None)]
)
def test_a_column_that_is_formatted_in_per_cent(number_format, sign, tmp_path):
    table = mt.read_table(workbook(tmp_path, [0.1155, 0.2], number_format))
    assert table.attrs["signs"].get("value") == sign and table["value"][0] == 0.1155


def test_a_name_that_looks_like_a_workbooks_escape_comes_back(tmp_path):
    table = pd.DataFrame(
        {"_x0041_": ["plate_x1000_y2000", "_x1000_x2000_"], "y": [1, 2]}
    )
    write_table(table, tmp_path / "table.xlsx")
    assert mt.read_table(tmp_path / "table.xlsx").to_dict() == table.to_dict()


def test_a_word_in_brackets_is_no_unit_and_a_blank_name_is_its_line(tmp_path, capsys):
    read("name,Strength (Mean),Mass (kg)\n,50,2\nB,30,1.23456\n", tmp_path)
    flags = ["--maximize", "Strength=9", "--minimize", "Mass"]
    main(["choose", str(tmp_path / "table.csv"), *flags])
    said = capsys.readouterr().out
    assert "The pick is line 2" in said
    assert "20 more Strength (Mean), but about 0.7654 kg more Mass" in said


def ods(path, sheets, active):
    """A workbook with these sheets, each given as the XML of its rows."""
    kinds = ["office", "table", "text", "config", "manifest"]
    prefixes = " ".join(
        f'xmlns:{kind}="urn:oasis:names:tc:opendocument:xmlns:{kind}:1.0"'
        for kind in kinds
    )
    tables = "".join(
        f'<table:table table:name="{name}">{rows}</table:table>'
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {prefixes}/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {prefixes} xmlns:calcext="calcext"><office:body>'
            f"<office:spreadsheet>{tables}</office:spreadsheet>"
            "</office:body></office:document-content>",
        )
        archive.writestr(
            "settings.xml",
            f'<config:config-item {prefixes} config:name="ActiveTable">{active}'
            "</config:config-item>",
        )
    return path


def ods_row(*values, visibility="visible"):
    cells = ""
    for value in values:
        if not isinstance(value, str):
            kind = f'office:value-type="float" office:value="{value}"'
        elif value.startswith("PT"):
            kind = f'office:value-type="time" office:time-value="{value}"'
        elif value.startswith("#"):
            kind = 'office:value-type="string" office:string-value="" '
            kind += 'calcext:value-type="error"'
        else:
            kind = 'office:value-type="string"'
        cells += f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"
    return f'<table:table-row table:visibility="{visibility}">{cells}</table:table-row>'


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_the_active_sheet_is_read_with_its_errors_and_without_its_hidden_rows(
    kind, root, tmp_path, caplog
):
    header = ods_row("name", "a", "b")
    rest = ods_row("B", 2, 1, visibility="filter")
    rest += ods_row("C", 3, 0) + ods_row("D", 4, "#DIV/0!")
    sheets = {
        "old": header + ods_row("A", 1, 2) + rest,
        "new": header + ods_row("A", 2, 2) + rest,
    }
    files = {
        "xls": root / "tests/data/two_sheets.xls",  # It has the same cells.
        "ods": ods(tmp_path / "book.ods", sheets, "new"),
    }
    rows = mt.read_table(files[kind]).to_numpy().tolist()
    assert rows == [["A", 2, 2], ["C", 3, 0], ["D", 4, "#DIV/0!"]]
    assert "left out: line 3." in caplog.text


def test_hours_beyond_a_day_are_durations_in_an_ods_file_too(tmp_path):
    rows = ods_row("name", "cost", "time") + ods_row("A", 1, "PT26H30M00S")
    rows += ods_row("B", 2, "PT02H00M00S")
    table = mt.read_table(ods(tmp_path / "book.ods", {"runs": rows}, "runs"))
    assert table["time"].tolist() == list(pd.to_timedelta(["26.5h", "2h"]))
