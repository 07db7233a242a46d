"""`make book`: the committed notebooks and the docs as a static site in build/book."""

import logging
import re
import shutil
import sys
from pathlib import Path

from code_pages import add_code_pages
from notebook_pages import link_to_claims, link_to_figures, prepare_notebooks
from sphinx.cmd.build import build_main

import mootools as mt

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SOURCE = ROOT / "build/source"
SITE = ROOT / "build/book"
MANUAL = [
    "in-an-article",
    "your-model",
    "glossary",
    "api",
    "claims",
    "errata",
    "references",
    "speed",
    "developing",
]
WORKBENCH = ["your-rig", "your-table"]
EXPLORER = """# Explore the ship's front

These are the Pareto-optimal
[bulk carriers](notebooks/control_function/07_bulk_carrier.ipynb) that NSGA-II finds.
Say a few times which of two you would rather have, or move the weights.
[Using your own table](docs/your-table.md) says how to make such a page for your
designs.

```{raw} html
%s
```
"""


def toctree(caption: str, pages: list[str]) -> str:
    return (
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n"
        + "\n".join(pages)
        + "\n```\n"
    )


def contents() -> str:
    """The reading order of notebooks/README.md, part by part."""
    parts: dict[str, list[str]] = {"Contents": ["notebooks/README"]}
    order = (ROOT / "notebooks/README.md").read_text("utf-8").split("\n## ")[1]
    part = ""
    for cell, page in re.findall(r"^\|([^|]*)\| \[.*?\]\((\S+)\.ipynb\)", order, re.M):
        part = cell.strip() or part  # Only a part's first row names it.
        opening = re.fullmatch(r"\[(.*)\]\((.*)\.md\)", part)
        if opening:
            part = opening[1]
            parts[part] = [f"About this part <notebooks/{opening[2]}>"]
        parts.setdefault(part, []).append(f"notebooks/{page}")
    parts["Start here"].append("explore")
    parts["Manual"] = [f"docs/{page}" for page in MANUAL] + ["CHANGELOG"]
    parts["The workbench"] = [f"docs/{page}" for page in WORKBENCH]
    return "".join(toctree(*part) for part in parts.items())


def reference() -> str:
    """The docstrings of all public names, to go below the overview in docs/api.md."""
    lines = ["", "## Every name in full", "", "```{eval-rst}"]
    for module in (mt, mt.problems):
        for name in module.__all__:
            thing = getattr(module, name)
            if isinstance(thing, type):
                lines += [f".. autoclass:: {module.__name__}.{name}", ""]
            elif callable(thing):
                lines += [f".. autofunction:: {module.__name__}.{name}", ""]
    return "\n".join([*lines, "```", ""])


def explorer() -> str:
    """The page on which the reader explores the ship's front."""
    problem = mt.problems.bulk_carrier()
    ships = mt.nsga2(problem, pop_size=300, generations=400).table
    ships[["ship_cost", "annual_cargo"]] /= [1e6, 1e3]
    names = {
        "ship_cost": "ship cost [M£]",
        "transport_cost": "transport cost [£/t]",
        "annual_cargo": "cargo [kt/year]",
    }
    shown = ships[[*names, *problem.names]].rename(columns=names)
    shown = shown.map(lambda value: float(f"{value:.4g}"))
    weights = dict.fromkeys(names.values(), 1)
    # Once rounded, a few ships are dominated.
    shown = shown.loc[mt.choose(shown, weights, maximize=["cargo"]).index.sort_values()]
    shown.insert(0, "design", [f"ship {number + 1}" for number in range(len(shown))])
    page = mt.explore(shown, weights, maximize=["cargo"])
    return EXPLORER % page._repr_html_().replace("\n", "&#10;")  # noqa: SLF001


if __name__ == "__main__":
    logging.getLogger("mootools").setLevel(logging.ERROR)
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    for folder in ("notebooks", "docs", "figures", "data"):
        shutil.copytree(
            ROOT / folder,
            SOURCE / folder,
            ignore=shutil.ignore_patterns("book", ".*", "reruns"),
        )
    for file in ("LICENSE", "CITATION.cff", "CHANGELOG.md"):
        shutil.copy(ROOT / file, SOURCE)
    (SOURCE / "index.md").write_text(
        (ROOT / "README.md").read_text("utf-8") + contents(), "utf-8"
    )
    (SOURCE / "explore.md").write_text(explorer(), "utf-8")
    with (SOURCE / "docs/api.md").open("a", encoding="utf-8") as api:
        api.write(reference())
    prepare_notebooks(SOURCE)
    link_to_figures(SOURCE)
    link_to_claims(SOURCE)
    add_code_pages(ROOT, SOURCE)
    options = [
        "--quiet",
        "--fail-on-warning",
        "--conf-dir",
        HERE,
        "--doctree-dir",
        SOURCE / ".doctrees",
    ]
    failed = build_main([str(word) for word in [*options, SOURCE, SITE]])
    if failed:
        sys.exit(failed)
    print(f"Open {SITE.relative_to(ROOT)}/index.html")
