"""What the book adds to the notebooks: folded answers, and ways to each figure."""

import json
import re
from pathlib import Path
from typing import Any

Cell = dict[str, Any]
INDEX_ROW = re.compile(
    r"^\| ((?:Figure|Table) \w+) \| \[(.*?)\]\(.*?\) \| (.*) \|$", re.M
)
NO_NUMBERS = "Run `make` and then `make book` to get its numbers."


def prepare_notebooks(source: Path) -> None:
    for page in source.rglob("*.ipynb"):
        notebook = json.loads(page.read_bytes())
        cells = []
        for cell in notebook["cells"]:
            if "hide-cell" in cell["metadata"].get("tags", []):
                cells += _answer(cell)
            else:
                _mark_results(cell, source)
                cells.append(cell)
        notebook["cells"] = cells
        page.write_text(json.dumps(notebook, ensure_ascii=False), "utf-8")


def _answer(cell: Cell) -> list[Cell]:
    """An exercise's answer as two folded cells: first its words, and then its code."""
    words = {
        "tags": ["remove-input", "hide-output"],
        "mystnb": {"code_prompt_show": "Show the answer"},
    }
    code = {
        "tags": ["hide-input"],
        "mystnb": {"code_prompt_show": "Show the answer's code"},
    }
    return [
        cell | {"metadata": words},
        cell | {"metadata": code, "outputs": [], "id": f"{cell['id']}-code"},
    ]


def _mark_results(cell: Cell, source: Path) -> None:
    """Put a target before each figure and table, and a figure's files after it."""
    outputs = []
    files = ""  # They follow the caption, which is the next output.
    for output in cell.get("outputs", []):
        is_figure = "image/png" in output["data"]
        names = list(output.get("metadata", {}).get("saved", {}))
        if is_figure:
            names = ["".join(output["data"]["text/plain"])]
        for name in names:
            outputs.append(_markdown(f"({_target(name)})=\n\n<span></span>"))
        outputs.append(output)
        if files:
            outputs.append(_markdown(files))
        files = _files(Path(names[0]).stem, source) if is_figure else ""
    if outputs:
        cell["outputs"] = outputs


def _target(file: str) -> str:
    return re.sub("[_.]", "-", Path(file).name).lower()


def _markdown(text: str) -> dict[str, Any]:
    return {
        "output_type": "display_data",
        "metadata": {},
        "data": {"text/markdown": text},
    }


def _files(figure: str, source: Path) -> str:
    """Links to a figure's files. Its numbers are there only after `make`."""
    links = [
        f"{{download}}`{kind.upper()} </figures/{figure}.{kind}>`"
        for kind in ("png", "pdf")
    ]
    if (source / f"data/figures/{figure}.csv").exists():
        return ", ".join(
            [*links, f"{{download}}`its numbers </data/figures/{figure}.csv>`"]
        )
    return f"{', '.join(links)}. {NO_NUMBERS}"


def link_to_figures(source: Path) -> None:
    """Let the index lead to each figure or table itself, and to a figure's numbers."""

    def linked(row: re.Match[str]) -> str:
        item, notebook, files = row.groups()
        file = re.findall(r"\((.*?)\)", files)[0]
        if item.startswith("Figure"):
            files = _files(Path(file).stem, source)
        return f"| {{ref}}`{item} <{_target(file)}>` | {notebook} | {files} |"

    index = source / "notebooks/README.md"
    index.write_text(INDEX_ROW.sub(linked, index.read_text("utf-8")), "utf-8")
