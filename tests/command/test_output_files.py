"""No command destroys a file that is in the way of its output."""

import stat
import sys
from pathlib import Path

import pandas as pd
import pytest

from mootools._command import main

CHOOSE = ["choose", "runs.csv", "--minimize", "mass", "sag"]
SUGGEST = ["suggest", "runs.csv", "--minimize", "mass", "sag", "--vary", "w=1:5"]


@pytest.fixture(autouse=True)
def in_a_folder_with_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("runs.csv").write_text("w,mass,sag\n1,2,9\n3,4,5\n5,7,1\n")


@pytest.mark.parametrize(
    "arguments",
    [
        [*CHOOSE, "--output", "mine.csv"],
        [*CHOOSE, "--output", "mine.html"],
        [*CHOOSE, "--output", "mine.xlsx"],
        [*CHOOSE, "--plot", "mine.png"],
        [*SUGGEST, "--output", "mine.csv"],
        [*SUGGEST, "--output", "mine.xlsx"],
        [*SUGGEST, "--report", "mine.html"],
    ],
    ids=" ".join,
)
@pytest.mark.parametrize(
    "content", ["My notes", "A title\nw,mass,sag\n2,,\n", "p,q\n1,2\n"]
)
def test_what_would_be_lost_is_moved_aside(arguments, content, capsys):
    mine = Path(arguments[-1])
    mine.write_text(content)
    assert main(arguments) == 0
    [kept] = Path("replaced").glob("*/*")
    assert kept.read_text() == content and kept.name == mine.name
    assert str(kept.parent) in capsys.readouterr().out
    assert mine.read_bytes() != kept.read_bytes() and not list(Path().glob(".*"))


def test_a_second_sheet_is_kept():
    with pd.ExcelWriter("next.xlsx") as book:
        pd.DataFrame({"w": [2], "mass": None}).to_excel(book, index=False)
        pd.DataFrame({"note": ["Ask for a quote."]}).to_excel(book, sheet_name="notes")
    before = Path("next.xlsx").read_bytes()
    assert main([*SUGGEST, "--output", "next.xlsx"]) == 0
    assert next(Path("replaced").glob("*/next.xlsx")).read_bytes() == before


def test_the_same_output_again_moves_nothing():
    for _ in range(2):
        assert main([*CHOOSE, "--output", "ranked.csv"]) == 0
    assert not Path("replaced").exists()


def test_a_read_only_file_is_refused(capsys):
    Path("mine.csv").write_text("Mine")
    Path("mine.csv").chmod(stat.S_IRUSR)
    assert main([*CHOOSE, "--output", "mine.csv"]) == 1
    assert "read-only" in capsys.readouterr().err
    assert Path("mine.csv").read_text() == "Mine"


@pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX modes and links")
def test_a_link_is_followed_and_a_mode_is_kept():
    Path("private.csv").write_text("Mine")
    Path("private.csv").chmod(0o600)
    Path("link.csv").symlink_to("private.csv")
    assert main([*CHOOSE, "--output", "link.csv"]) == 0
    assert Path("link.csv").is_symlink()
    assert Path("private.csv").read_text().startswith("rank,")
    assert stat.S_IMODE(Path("private.csv").stat().st_mode) == 0o600
