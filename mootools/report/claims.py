"""The page that collects every notebook's claims, and the words for their outcomes."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._core.notices import counted
from .text import markdown_table


class Paper(NamedTuple):
    title: str
    lacks: str  # What our copy of it lacks, so that we could not test it.


PAPERS = {
    "control_function": Paper(
        "Augusto, Bennis and Caro 2012: the control function",
        "the figures, the values in the tables, the quadratics and the beam's cost",
    ),
    "wsfm": Paper(
        "Ferreira, Fonseca and Gaspar-Cunha 2007: WSFM",
        "the figures and three equations of the stress function",
    ),
    "wnnc": Paper(
        "Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009: "
        "WNNC and ε-MOGA",
        "the figures",
    ),
}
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
# How a paper's paragraph brings in its findings, and the word before each of them.
OPENINGS = {
    AGREES: ("**What held.** We too find", "that"),
    DIFFERS: ("**What did not.** We do not find", "that"),
    CANNOT_TELL: ("**What we could not test.** We cannot tell", "whether"),
    BY_CONSTRUCTION: ("It holds only because we made our part to fit", "that"),
}
PAPERS_OWN = "paper"
COMPLETED = "completed"
BASES = {
    PAPERS_OWN: "on the paper's own set-up",
    COMPLETED: "on a set-up that we completed",
}
LEGEND = (
    "A claim **agrees** if it passed a test that it could have failed. It **differs** "
    "if it failed under every reasonable choice of what we had to supply, such as a "
    "start, a solver or a formula. If the outcome turns on such a choice, we **cannot "
    "tell**. A claim holds **by construction** if we made our part to fit it, and that "
    "is no agreement. Claims that say the same thing make one *finding*.\n\n"
    "A claim's *basis* is **paper** if the problem and all else in its test are the "
    "paper's own. It is **completed** if we had to [supply](errata.md) a problem, a "
    "formula or a setting. Such a test neither confirms nor refutes the paper. A "
    "solver is no such part, if it only finds an optimum that the paper defines. We "
    "have not seen the papers' figures, so a claim about one is what the text says of "
    "it."
)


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
    by_paper = {
        paper: claims[claims["notebook"].str.startswith(folder)]
        for folder, paper in PAPERS.items()
    }
    by_paper = {paper: own for paper, own in by_paper.items() if len(own)}
    parts = [
        "# The papers' claims, checked",
        f"We checked {tally(claims['outcome'], 'claim')}. They make "
        f"{tally(findings(claims), 'finding')}. The notebooks work out each outcome, "
        "and running them writes this page.",
    ]
    for paper, own in by_paper.items():
        parts += [f"## {paper.title}", _paragraph(paper, own), *_tables(own)]
    parts += ["## How to read the outcomes", LEGEND, outcome_by_basis(claims)]
    return "\n\n".join(parts) + "\n"


def _paragraph(paper: Paper, claims: pd.DataFrame) -> str:
    """What held of one paper, what did not, and what we could not test."""
    outcomes = findings(claims)
    sentences = [
        f"Its {counted(len(claims), 'claim')} make {tally(outcomes, 'finding')}."
    ]
    for outcome, (opening, word) in OPENINGS.items():
        clauses = [f"{word} {clause}" for clause in outcomes.index[outcomes == outcome]]
        if len(clauses) > 1:
            clauses[-1] = f"{'nor' if outcome == DIFFERS else 'and'} {clauses[-1]}"
        if clauses:
            sentences.append(f"{opening} {'; '.join(clauses)}.")
    sentences.append(f"Our copy of the paper lacks {paper.lacks}.")
    return " ".join(sentences)


def _tables(claims: pd.DataFrame) -> list[str]:
    """A heading and a table for each outcome that these claims have."""
    parts = []
    for outcome in PRECEDENCE:
        own = claims[claims["outcome"] == outcome]
        if len(own):
            links = [f"[{name}](../notebooks/{name}.ipynb)" for name in own["notebook"]]
            table = own[["claim", "paper", "ours", "basis", "note"]].assign(
                notebook=links
            )
            parts += [f"### {outcome.capitalize()}", markdown_table(table, index=False)]
    return parts
