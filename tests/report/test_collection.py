"""The committed notebooks, figures and docs, as a reader finds them."""

import json
import re
import symtable

import pytest

import mootools as mt
from mootools._command.reproduce.planning import select
from mootools.report.claims import all_claims, claims_page, findings, tally
from mootools.report.collection import ROOT, parameters_in
from mootools.report.edits import YOUR_TURN, hash_of_cell
from mootools.report.record import CELLS, hash_of_file, read_record

NUMBERED = {
    "augusto2012": [
        *(f"fig{i:02}" for i in range(1, 10)),
        *(f"table{i}" for i in range(1, 9)),
        *(f"tableA{i}" for i in range(1, 6)),
    ],
    "ferreira2007": [f"fig{i:02}" for i in range(1, 12)],
    "martinez2009": [
        *(f"fig{i:02}" for i in range(1, 17)),
        *(f"table{i}" for i in range(1, 4)),
    ],
}
NOTEBOOKS = select([])
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("notebooks/**/README.md")),
    *sorted(ROOT.glob("docs/*.md")),
]


def cells(path):
    return json.loads(path.read_bytes())["cells"]


def outputs(path):
    return [output for cell in cells(path) for output in cell.get("outputs", [])]


@pytest.mark.parametrize(
    "paper, item", [(paper, item) for paper in NUMBERED for item in NUMBERED[paper]]
)
def test_every_numbered_figure_and_table_is_mapped_to_the_notebook_that_shows_it(
    paper, item
):
    figure = item.startswith("fig")
    files = (
        [f"figures/{paper}_{item}.{kind}" for kind in ("png", "pdf")]
        if figure
        else [f"data/results/{paper}_{item}.csv"]
    )
    (row,) = [
        line
        for line in (ROOT / "notebooks/README.md").read_text("utf-8").splitlines()
        if files[0] in line
    ]
    caption = f"**Figure {int(item[3:])}.**" if figure else f"**Table {item[5:]}.**"
    notebook = NOTEBOOKS[re.search(r"\((\S+)\.ipynb\)", row)[1]]
    assert any(
        "".join(o["data"]["text/plain"]).startswith(caption) for o in outputs(notebook)
    )
    assert all((ROOT / file).stat().st_size for file in files)


def test_the_committed_tables_are_those_that_the_validated_notebooks_show():
    saved = {}
    for path in NOTEBOOKS.values():
        for output in outputs(path):
            saved |= output.get("metadata", {}).get("saved", {})
    assert "augusto2012_table1.csv" in saved
    assert saved == {name: hash_of_file(ROOT / "data/results" / name) for name in saved}


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_executed_at_its_defaults_clean_and_listed(name):
    path = NOTEBOOKS[name]
    code = [cell for cell in cells(path) if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert [cell["metadata"].get("tags") for cell in code].count(["parameters"]) == 1
    kinds = {output["output_type"] for output in outputs(path)}
    assert kinds <= {"display_data", "execute_result"}  # No warnings or progress bars.
    text = "".join("".join(output["data"]["text/plain"]) for output in outputs(path))
    assert not re.search(
        r"/(home|Users|tmp|work|root)/|does not (apply|bear out)", text
    )
    assert parameters_in(path.read_bytes()) and f"({name}.ipynb)" in (
        ROOT / "notebooks/README.md"
    ).read_text("utf-8")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_has_its_record_and_no_seed_that_a_reader_cannot_set(name):
    defaults = {
        key: one.default
        for key, one in parameters_in(NOTEBOOKS[name].read_bytes()).items()
    }
    assert read_record(ROOT)[name]["parameters"] == defaults
    code = [cell for cell in cells(NOTEBOOKS[name]) if cell["cell_type"] == "code"]
    hashes = [hash_of_cell("".join(cell["source"])) for cell in code]
    assert read_record(ROOT)[name][CELLS].split() == hashes
    source = "".join("".join(cell["source"]) for cell in code)
    assert not re.search(r"seed=\d|default_rng\(\d*\)", source)
    assert "seed" in defaults or "seed" not in source


def code_cells(path, tags):
    """The code cells with exactly these tags, each as its source and its outputs."""
    return [
        ("".join(cell["source"]), cell["outputs"])
        for cell in cells(path)
        if cell["cell_type"] == "code" and cell["metadata"].get("tags", []) == tags
    ]


def global_names(source):
    """The global names that this code defines, imports aside, and those it reads."""
    top = symtable.symtable(source, "cell", "exec")
    defined = {s.get_name() for s in top.get_symbols() if s.is_assigned()}
    read = set()
    scopes = [top]
    for scope in scopes:
        scopes += scope.get_children()
        symbols = scope.get_symbols()
        read |= {s.get_name() for s in symbols if s.is_global() and s.is_referenced()}
    return defined, read


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_shows_its_work(name):
    visible = code_cells(NOTEBOOKS[name], [])
    assert sum(bool(shown) for _, shown in visible) >= 0.7 * len(visible)
    assert not any("report.claim" in source for source, _ in visible)
    assert max(source.count("\n") + 1 for source, _ in visible) <= 25

    hidden = set()
    for cell in cells(NOTEBOOKS[name]):
        if cell["cell_type"] == "code":
            defined, read = global_names("".join(cell["source"]))
            if cell["metadata"].get("tags") == ["hide-input"]:
                hidden |= defined - {"report"}
            else:
                assert not hidden & (read - defined)
                hidden -= defined


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_check_is_of_words_in_the_prose(name):
    sources = {"markdown": "", "code": ""}
    for cell in cells(NOTEBOOKS[name]):
        sources[cell["cell_type"]] += "".join(cell["source"]) + "\n"
    checked = re.findall(r'report\.check\(\s*"(.*?)",', sources["code"])
    assert [words for words in checked if words not in sources["markdown"]] == []


def test_the_claims_page_and_the_readme_are_up_to_date():
    claims = all_claims(ROOT)
    assert (ROOT / "docs/claims.md").read_text("utf-8") == claims_page(ROOT)
    readme = (ROOT / "README.md").read_text("utf-8")
    assert tally(claims["outcome"], "claim") in readme
    assert tally(findings(claims), "finding") in readme
    assert claims.query("outcome != 'agrees' or basis != 'paper'")["note"].all()


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_lesson_ends_in_what_to_take_away_an_exercise_and_the_claims(name):
    every = cells(NOTEBOOKS[name])
    sources = ["".join(cell["source"]) for cell in every]
    ending = ["What to take away", "Exercise", "Try next", "The paper's claims"]
    if not any("report.claim" in source for source in sources):
        ending.pop()
    if name.startswith("your_own") and name != "your_own/spreadsheet":
        ending.remove("Exercise")  # They are templates, whose exercise is one's own.
    prose = [s for s, cell in zip(sources, every) if cell["cell_type"] == "markdown"]
    assert re.findall("^## (.*)", "\n".join(prose), re.M)[-len(ending) :] == ending
    if "Exercise" not in ending:
        return
    at = [source.startswith("## Exercise") for source in sources].index(True)
    assert sources[at + 1].startswith(YOUR_TURN) and "your_answer" in sources[at + 1]
    assert sources[at + 3].startswith("report.mark(your_answer, right_answer")
    answer = every[at + 2]
    assert answer["metadata"] == {
        "jupyter": {"outputs_hidden": True, "source_hidden": True},
        "tags": ["hide-cell"],
    }
    assert answer["outputs"]


@pytest.mark.parametrize(
    "page", [*PAGES, *NOTEBOOKS.values()], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    prose = (
        page.read_text("utf-8")
        if page.suffix == ".md"
        else "".join(
            "".join(c["source"]) for c in cells(page) if c["cell_type"] == "markdown"
        )
    )
    assert [
        to
        for to in re.findall(r"\]\((?!http)([\w./-]+)[)#]", prose)
        if not (page.parent / to).exists()
    ] == []


@pytest.mark.parametrize(
    "page",
    # tests/command/test_sweep.py runs the way to an article, with its commands.
    [
        p
        for p in PAGES
        if "```python" in p.read_text("utf-8") and "article" not in p.name
    ],
    ids=lambda page: page.name,
)
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(
        "\n".join(
            re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        ),
        {},
    )


@pytest.mark.parametrize("part", ["control_function", "wsfm", "wnnc"])
def test_a_parts_opening_page_lists_its_lessons_and_counts_its_claims(part):
    page = (ROOT / "notebooks" / part / "README.md").read_text("utf-8")
    assert all(f"({path.name})" in page for path in select([part]).values())
    claims = all_claims(ROOT)
    own = claims[claims["notebook"].str.startswith(part)]
    assert tally(own["outcome"], "claim") in page


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_work_that_a_notebook_cites_is_among_the_references(name):
    listed = (ROOT / "docs/references.md").read_text("utf-8").splitlines()
    prose = [
        c["source"] for c in cells(NOTEBOOKS[name]) if c["cell_type"] == "markdown"
    ]
    cited = re.findall(
        r"([A-Z][\w-]+)(?:'s| and colleagues| et al\.)? \(?((?:19|20)\d\d)[);]",
        "".join(map("".join, prose)),
    )
    for author, year in cited:
        assert any(author in line and f"({year})" in line for line in listed), author


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [
        name
        for name in [*mt.__all__, *mt.problems.__all__]
        if not re.search(rf"[`.]{name}\b", page)
    ] == []
