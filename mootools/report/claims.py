"""The page that collects every notebook's claims, and the words for their outcomes."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from .._core.notices import counted
from .text import markdown_table

AGREES = "agrees"
DIFFERS = "differs"
BY_CONSTRUCTION = "by construction"
CANNOT_TELL = "cannot tell"
NOT_APPLICABLE = "does not apply"
# Each outcome, and how it reads after a number.
OUTCOMES = {
    AGREES: "agree",
    DIFFERS: "differ",
    BY_CONSTRUCTION: "hold by construction",
    CANNOT_TELL: "we cannot tell",
    NOT_APPLICABLE: "does not apply",
}
# A finding has the first of these outcomes that any of its claims has.
PRECEDENCE = [DIFFERS, CANNOT_TELL, AGREES, BY_CONSTRUCTION, NOT_APPLICABLE]
PAPERS_OWN = "paper"
COMPLETED = "completed"
BASES = {
    PAPERS_OWN: "on the paper's own set-up",
    COMPLETED: "on a set-up that we completed",
}


def outcome_of(holds: Any, by_construction: bool) -> str:
    """The outcome of a test's result, or of its results under several choices."""
    if holds is None:
        return CANNOT_TELL
    if np.all(holds):
        return BY_CONSTRUCTION if by_construction else AGREES
    return CANNOT_TELL if np.any(holds) else DIFFERS


def in_words(outcome: str, basis: str) -> str:
    if outcome in (AGREES, DIFFERS):
        return f"{outcome}, {BASES[basis]}"
    return "holds by construction" if outcome == BY_CONSTRUCTION else outcome


def _with_outcomes(table: pd.DataFrame) -> pd.DataFrame:
    """A saved table. An earlier release has the outcomes in "verdict" and "note"."""
    if "finding" not in table:
        table = table.assign(finding=table["claim"])
    if "outcome" in table:
        return table
    is_completed = table["verdict"] == "reconstructed"
    agrees = (table["verdict"] == "reproduced") | table["note"].str.startswith("Agrees")
    outcome = np.where(agrees, AGREES, DIFFERS)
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


def findings(claims: pd.DataFrame) -> pd.Series:
    """The outcome of each finding."""
    by_finding = claims.groupby("finding", sort=False)["outcome"]
    return by_finding.agg(lambda outcomes: min(outcomes, key=PRECEDENCE.index))


def tally(outcomes: pd.Series, noun: str) -> str:
    """The count of each outcome, as in "5 claims: 4 agree, 1 differ"."""
    counts = outcomes.value_counts()
    parts = [
        f"{counts[key]} {words}" for key, words in OUTCOMES.items() if key in counts
    ]
    return f"{counted(len(outcomes), noun)}: {', '.join(parts)}"


def claims_page(*directories: Path) -> str:
    """Markdown for the claims saved under these directories; "" if there are none."""
    claims = all_claims(*directories)
    if claims.empty:
        return ""
    counts = pd.crosstab(claims["outcome"].to_numpy(), claims["basis"].to_numpy())
    outcomes = [outcome for outcome in OUTCOMES if outcome in counts.index]
    counts = counts.reindex(index=outcomes, columns=list(BASES), fill_value=0)
    template = Path(__file__).with_name("claims.md.jinja").read_text("utf-8")
    return jinja2.Template(template, keep_trailing_newline=True).render(
        claims=claims,
        by_basis=markdown_table(counts.rename(columns=BASES).rename_axis("outcome")),
        precedence=PRECEDENCE,
        findings=findings,
        tally=tally,
        counted=counted,
    )
