"""The page that collects every notebook's verdicts."""

from pathlib import Path

import pandas as pd

from .text import markdown_table

PAPERS = {
    "control_function": "Augusto, Bennis and Caro 2012: the control function",
    "wsfm": "Ferreira, Fonseca and Gaspar-Cunha 2007: WSFM",
    "wnnc": "Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009: WNNC and ε-MOGA",
}


def all_claims(directory: Path) -> pd.DataFrame:
    files = sorted(directory.glob("data/results/*_claims.csv"))
    return pd.concat([pd.read_csv(f, dtype=str, keep_default_na=False) for f in files] or [pd.DataFrame()])


def tally(claims: pd.DataFrame) -> str:
    counts = claims["verdict"].value_counts()
    order = [v for v in ("reproduced", "differs", "reconstructed", "does not apply") if v in counts]
    return f"{len(claims)} claims: " + ", ".join(
        f"{counts[v]} {v.replace('differs', 'differ')}" for v in order
    )


def claims_page(directory: Path) -> str:
    """Markdown for the claims stored under this directory; nothing if there are none."""
    if (claims := all_claims(directory)).empty:
        return ""
    parts = [
        "# The papers' claims, checked",
        f"{tally(claims)}. The notebooks work out each verdict, and running them writes this page.",
        "- **reproduced**: the run agrees with the paper.\n"
        "- **differs**: it does not, and the note says why.\n"
        "- **reconstructed**: the test rests on a part that we had to [supply](errata.md), so it neither "
        "confirms nor refutes the paper. The note says whether it agrees.",
    ]
    for folder, title in PAPERS.items():
        own = claims[claims["notebook"].str.startswith(folder)]
        links = [f"[{name.split('/')[1]}](../notebooks/{name}.ipynb)" for name in own["notebook"]]
        if links:
            parts += [f"## {title}", markdown_table(own.assign(notebook=links), index=False)]
    return "\n\n".join(parts) + "\n"
