"""The page that collects every notebook's verdicts."""

from pathlib import Path

import pandas as pd

from .text import markdown_table

PAPERS = {
    "control_function": "Augusto, Bennis and Caro 2012: the control function",
    "wsfm": "Ferreira, Fonseca and Gaspar-Cunha 2007: WSFM",
    "wnnc": (
        "Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009: "
        "WNNC and ε-MOGA"
    ),
}
# Each verdict, and how it reads after a number.
VERDICTS = {
    "reproduced": "reproduced",
    "differs": "differ",
    "reconstructed": "reconstructed",
    "does not apply": "does not apply",
}
LEGEND = (
    "- **reproduced**: the run agrees with the paper.\n"
    "- **differs**: it does not, and the note says why.\n"
    "- **reconstructed**: the test rests on a part that we had to "
    "[supply](errata.md), so it neither confirms nor refutes the paper. "
    "The note says whether it agrees. Such a part is a formula, a problem or a setting "
    "on which the outcome depends. A solver is none, if it only finds an optimum that "
    "the paper defines.\n\n"
    "We have not seen the papers' figures, so a claim about one is what the text says "
    "of it."
)


def all_claims(*directories: Path) -> pd.DataFrame:
    """One table of the claims that the notebooks have saved under these directories.

    A notebook's claims are those of the last directory that has any.
    """
    by_name: dict[str, Path] = {}
    for directory in directories:
        by_name |= {f.name: f for f in directory.glob("data/results/*_claims.csv")}
    files = [by_name[name] for name in sorted(by_name)]
    tables = [pd.read_csv(file, dtype=str, keep_default_na=False) for file in files]
    return pd.concat(tables) if tables else pd.DataFrame()


def tally(claims: pd.DataFrame) -> str:
    """The count of each verdict, as in "5 claims: 4 reproduced, 1 differ"."""
    counts = claims["verdict"].value_counts()
    parts = [
        f"{counts[key]} {words}" for key, words in VERDICTS.items() if key in counts
    ]
    return f"{len(claims)} claims: {', '.join(parts)}"


def claims_page(*directories: Path) -> str:
    """Markdown for the claims saved under these directories; "" if there are none."""
    claims = all_claims(*directories)
    if claims.empty:
        return ""
    parts = [
        "# The papers' claims, checked",
        f"{tally(claims)}. The notebooks work out each verdict, "
        "and running them writes this page.",
        LEGEND,
    ]
    for folder, title in PAPERS.items():
        own = claims[claims["notebook"].str.startswith(folder)]
        links = [
            f"[{Path(name).name}](../notebooks/{name}.ipynb)"
            for name in own["notebook"]
        ]
        if links:
            table = markdown_table(own.assign(notebook=links), index=False)
            parts += [f"## {title}", table]
    return "\n\n".join(parts) + "\n"
