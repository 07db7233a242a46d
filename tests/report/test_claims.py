"""Outcomes and bases, and the page that collects them."""

import nbformat
import pandas as pd
import papermill
import pytest

from mootools.report.claims import all_claims, claims_page
from mootools.report.edits import has_edits, hash_of_cell
from mootools.report.notebook import Report

# The test's result, its options, and then the outcome and the basis.
CASES = [
    (True, {}, "agrees", "paper"),
    (False, {}, "differs", "paper"),
    (None, {}, "cannot tell", "paper"),
    (True, {"rebuilt": "Ours."}, "agrees", "completed"),
    (False, {"rebuilt": "Ours."}, "differs", "completed"),
    (
        True,
        {"rebuilt": "Fitted.", "by_construction": True},
        "by construction",
        "completed",
    ),
    (False, {"rebuilt": "Fitted.", "by_construction": True}, "differs", "completed"),
    # With a result for each of our choices, they must all say the same.
    ([True, True], {"rebuilt": "Ours."}, "agrees", "completed"),
    ([False, False], {"rebuilt": "Ours."}, "differs", "completed"),
    ([True, False], {"rebuilt": "Ours."}, "cannot tell", "completed"),
]


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.setenv("MOOTOOLS_OUTPUT", str(tmp_path))
    monkeypatch.setattr("matplotlib.pyplot.style.use", lambda styles: None)
    return Report("wsfm/mine", {}, quiet=False)


def test_the_page_counts_outcomes_by_basis_and_lists_those_that_differ_first(report):
    for number, (holds, options, *_) in enumerate(CASES):
        report.claim(f"claim {number}", "so", "thus", holds, **options)
    saved = all_claims(report.folder)[["outcome", "basis"]]
    assert list(saved.itertuples(index=False, name=None)) == [
        case[2:] for case in CASES
    ]
    page = claims_page(report.folder)
    assert (
        "| agrees | 1 | 2 |\n| differs | 1 | 3 |\n| by construction | 0 | 1 |" in page
    )
    tables = page[page.index("### ") :]
    assert tables.index("claim 1") < tables.index("claim 6") < tables.index("claim 0")


def test_claims_about_one_thing_are_one_finding_with_their_worst_outcome(report):
    report.claim("a", "so", "thus", True, finding="ships float")
    report.claim("b", "so", "thus", False, finding="ships float")
    report.claim("c", "so", "thus", False, finding="ships float")
    report.claim("d", "so", "thus", True, finding="beams bend")
    report.claim("e", "so", "thus", None, finding="gears last")
    page = claims_page(report.folder)
    assert "5 claims make 3 findings: 1 agree, 1 differ, 1 we cannot tell" in page
    assert "We too find that beams bend." in page
    assert "We do not find that ships float." in page
    assert "We cannot tell whether gears last." in page


def test_the_claims_that_an_earlier_release_saved_keep_their_outcomes(tmp_path):
    verdicts = ["reproduced", "differs", "reconstructed", "reconstructed"]
    notes = ["", "It is not.", "Agrees. Ours.", "Does not agree. Ours."]
    old = {"claim": "c", "paper": "p", "ours": "o", "verdict": verdicts, "note": notes}
    (tmp_path / "data/results").mkdir(parents=True)
    table = pd.DataFrame(old).assign(notebook="wsfm/old")
    table.to_csv(tmp_path / "data/results/old_claims.csv", index=False)
    assert "4 claims: 2 agree, 2 differ" in claims_page(tmp_path)
    assert list(all_claims(tmp_path)["basis"]) == ["paper"] * 2 + ["completed"] * 2


def test_a_check_of_the_prose_speaks_only_if_it_fails(report, capsys):
    report.check("always falls", True)
    assert not capsys.readouterr().out
    report.check("always falls", False)
    assert "does not bear out the words “always falls”" in capsys.readouterr().out


@pytest.mark.parametrize(
    "given, said",
    [
        ({"a": None, "b": None}, ["Fill in"]),
        ({"a": 2.05, "b": None}, ["a: **right**", "b: **not answered yet**"]),
        ({"a": 2.5, "b": [0, 1]}, ["a: **not yet**", "b: **right**"]),
        ({"a": "two", "b": [0, 1, 2]}, ["a: **not yet**", "should have the shape"]),
    ],
)
def test_an_exercise_is_marked_part_by_part(given, said, report, capsys):
    report.mark(given, [2.0, [0, 1]])
    shown = capsys.readouterr().out
    assert all(words in shown for words in said)


@pytest.mark.parametrize(
    "source, is_edit",
    [
        ("problem = beam()\n", False),
        ("# Parameters\nseed = 3", False),
        ("problem.constraints", False),
        ("# Your turn.\nyour_answer = 3", False),
        ("%timeit 1", False),
        ("problem = beam().replace(constraints={})", True),
        ("report.claim('a', 'b', 'c', holds=True)", True),
    ],
)
def test_only_code_that_could_change_a_verdict_is_an_edit(source, is_edit):
    committed = hash_of_cell("problem = beam()")
    assert has_edits(["", source], committed, ["seed"]) == is_edit


def test_an_edited_notebook_says_that_it_is_a_rerun_and_gives_no_verdict(
    root, tmp_path, monkeypatch
):
    monkeypatch.delenv("MOOTOOLS_OUTPUT", raising=False)
    text = (root / "notebooks/wsfm/01_stress_function.ipynb").read_text("utf-8")
    notebook = nbformat.reads(text.replace("1.008", "1.009"), as_version=4)
    shown = str(papermill.execute_notebook(notebook, None, cwd=tmp_path).cells)
    assert "rerun with edited code" in shown and ": agrees" not in shown
    claims = all_claims(tmp_path / "reruns/wsfm-01_stress_function-edited")
    assert set(claims["outcome"]) == {"does not apply"}
