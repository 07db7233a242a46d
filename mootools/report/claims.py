"""The page that collects every notebook's claims, and the words for their outcomes."""

from pathlib import Path

import numpy as np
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
NOT_APPLICABLE = "does not apply"
# Each outcome, and how it reads after a number.
OUTCOMES = {
    "agrees": "agree",
    "differs": "differ",
    "by construction": "hold by construction",
    "cannot tell": "we cannot tell",
    NOT_APPLICABLE: "does not apply",
}
PAPERS_OWN = "paper"
COMPLETED = "completed"
BASES = {
    PAPERS_OWN: "on the paper's own set-up",
    COMPLETED: "on a set-up that we completed",
}
LEGEND = (
    "A claim's *basis* is **paper** if its test uses the paper's own set-up. It is "
    "**completed** if the outcome depends on a formula, a problem or a setting that we "
    "had to [supply](errata.md). Such a test neither confirms nor refutes the paper. A "
    "solver is no such part, if it only finds an optimum that the paper defines. A "
    "claim holds **by construction** if we made our part to fit it, and that is no "
    "agreement. We have not seen the papers' figures, so a claim about one is what the "
    "text says of it."
)


def outcome_of(holds: object, by_construction: bool) -> str:
    if holds is None:
        return "cannot tell"
    if not holds:
        return "differs"
    return "by construction" if by_construction else "agrees"


def in_words(outcome: str, basis: str) -> str:
    if outcome in ("agrees", "differs"):
        return f"{outcome}, {BASES[basis]}"
    return "holds by construction" if outcome == "by construction" else outcome


def verdict_of(outcome: str, basis: str) -> str:
    """The saved tables' column "verdict", which has outcome and basis in one word."""
    if basis == COMPLETED and outcome != NOT_APPLICABLE:
        return "reconstructed"
    return {"agrees": "reproduced", "differs": "differs"}.get(outcome, NOT_APPLICABLE)


def _with_outcomes(table: pd.DataFrame) -> pd.DataFrame:
    """A saved table. An earlier release has the outcomes in "verdict" and "note"."""
    if "outcome" in table:
        return table
    is_completed = table["verdict"] == "reconstructed"
    agrees = (table["verdict"] == "reproduced") | table["note"].str.startswith("Agrees")
    outcome = np.where(agrees, "agrees", "differs")
    return table.assign(
        outcome=np.where(table["verdict"] == NOT_APPLICABLE, NOT_APPLICABLE, outcome),
        basis=np.where(is_completed, COMPLETED, PAPERS_OWN),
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
    return pd.concat(map(_with_outcomes, tables)) if tables else pd.DataFrame()


def tally(claims: pd.DataFrame) -> str:
    """The count of each outcome, as in "5 claims: 4 agree, 1 differ"."""
    counts = claims["outcome"].value_counts()
    parts = [
        f"{counts[key]} {words}" for key, words in OUTCOMES.items() if key in counts
    ]
    return f"{len(claims)} claims: {', '.join(parts)}"


def outcome_by_basis(claims: pd.DataFrame) -> str:
    """Markdown for how many claims have each outcome on each basis."""
    counts = pd.crosstab(claims["outcome"].to_numpy(), claims["basis"].to_numpy())
    outcomes = [outcome for outcome in OUTCOMES if outcome in counts.index]
    counts = counts.reindex(index=outcomes, columns=list(BASES), fill_value=0)
    return markdown_table(counts.rename(columns=BASES).rename_axis("outcome"))


def claims_page(*directories: Path) -> str:
    """Markdown for the claims saved under these directories; "" if there are none."""
    claims = all_claims(*directories)
    if claims.empty:
        return ""
    parts = [
        "# The papers' claims, checked",
        f"{tally(claims)}. The notebooks work out each outcome, "
        "and running them writes this page.",
        outcome_by_basis(claims),
        LEGEND,
    ]
    differing = claims[claims["outcome"] == "differs"]
    sections = {
        f"Claims that differ, {BASES[b]}": differing["basis"] == b for b in BASES
    }
    for title, rows in sections.items():
        parts += _section(title, differing[rows], ["note"])
    others = claims[claims["outcome"] != "differs"]
    for folder, title in PAPERS.items():
        own = others[others["notebook"].str.startswith(folder)]
        parts += _section(f"Other claims of {title}", own, ["outcome", "basis", "note"])
    return "\n\n".join(parts) + "\n"


def _section(title: str, claims: pd.DataFrame, columns: list[str]) -> list[str]:
    if claims.empty:
        return []
    links = [f"[{name}](../notebooks/{name}.ipynb)" for name in claims["notebook"]]
    table = claims[["claim", "paper", "ours", *columns]].assign(notebook=links)
    return [f"## {title}", markdown_table(table, index=False)]
