"""What the book adds to the notebooks: folded answers, and ways to each figure."""

import gzip
import hashlib
import json
import re
from pathlib import Path
from typing import Any

Cell = dict[str, Any]
INDEX_ROW = re.compile(
    r"^\| ((?:Figure|Table) \w+) \| \[(.*?)\]\(.*?\) \| (.*) \|$", re.M
)
CLAIM_ROW = re.compile(r"^\| (.*?) \|(.*)\[(\S+)\]\(\.\./notebooks/\S+\) \|$", re.M)


def prepare_notebooks(source: Path) -> None:
    for packed in source.glob("data/figures/*.csv.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    for page in source.rglob("*.ipynb"):
        notebook = json.loads(page.read_bytes())
        cells = []
        for cell in notebook["cells"]:
            if "hide-cell" in cell["metadata"].get("tags", []):
                cells += _answer(cell)
            else:
                _mark_results(cell, f"{page.parent.name}/{page.stem}")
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


def _mark_results(cell: Cell, notebook: str) -> None:
    """Put a target before each figure, table and claim, and its files after it."""
    outputs = []
    files = ""  # A figure's follow its caption, which is the next output.
    for output in cell.get("outputs", []):
        metadata = output.get("metadata", {})
        tables = list(metadata.get("saved", {}))
        targets = list(map(_target, tables))
        figure = ""
        if "image/png" in output["data"]:
            figure = "".join(output["data"]["text/plain"])
            targets.append(_target(figure))
        if "claim" in metadata:
            targets.append(_claim_target(notebook, metadata["claim"]))
        outputs += [_markdown(f"({target})=\n\n<span></span>") for target in targets]
        outputs.append(output)
        for table in tables:
            outputs.append(_markdown(f"{{download}}`CSV </data/results/{table}>`"))
        if files:
            outputs.append(_markdown(files))
        files = _files(Path(figure).stem) if figure else ""
    if outputs:
        cell["outputs"] = outputs


def _claim_target(notebook: str, claim: str) -> str:
    return "claim-" + hashlib.sha256(f"{notebook} {claim}".encode()).hexdigest()[:8]


def _target(file: str) -> str:
    return re.sub("[_.]", "-", Path(file).name).lower()


def _markdown(text: str) -> dict[str, Any]:
    return {
        "output_type": "display_data",
        "metadata": {},
        "data": {"text/markdown": text},
    }


def _files(figure: str) -> str:
    """Links to a figure's files."""
    return (
        f"{{download}}`PNG </figures/{figure}.png>`, "
        f"{{download}}`PDF </figures/{figure}.pdf>`, "
        f"{{download}}`its numbers </data/figures/{figure}.csv>`"
    )


def link_to_claims(source: Path) -> None:
    """Let each row of the claims page lead to the claim itself."""

    def linked(row: re.Match[str]) -> str:
        claim, cells, notebook = row.groups()
        target = _claim_target(notebook, claim)
        return f"| {claim} |{cells}{{ref}}`{notebook} <{target}>` |"

    page = source / "docs/claims.md"
    page.write_text(CLAIM_ROW.sub(linked, page.read_text("utf-8")), "utf-8")


def link_to_figures(source: Path) -> None:
    """Let the index lead to each figure or table itself, and to a figure's numbers."""

    def linked(row: re.Match[str]) -> str:
        item, notebook, files = row.groups()
        file = re.findall(r"\((.*?)\)", files)[0]
        if item.startswith("Figure"):
            files = _files(Path(file).stem)
        return f"| {{ref}}`{item} <{_target(file)}>` | {notebook} | {files} |"

    index = source / "notebooks/README.md"
    index.write_text(INDEX_ROW.sub(linked, index.read_text("utf-8")), "utf-8")
