"""What the methods return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .checks import Array
from .problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class InfeasibleError(ValueError):
    """A method found no design that meets the constraints. `calls` is what the attempt cost."""

    calls: int = 0


def with_outputs(variables: Mapping[str, Any], outputs: Mapping[str, Any]) -> pd.DataFrame:
    """One table of both. An output that differs from the variable of its name gets a column of its own."""
    columns, labels = dict(variables), {}
    for name, values in outputs.items():
        clash = name in columns and not np.array_equal(values, columns[name])
        labels[name] = f"{name} (output)" if clash else name
        columns.setdefault(labels[name], values)
    table = pd.DataFrame(columns)
    table.attrs["outputs"] = labels
    return table


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Feasible designs, one per row of `x`, `f` and `table`, and what they cost.

    Attributes
    ----------
    x, f
        The variables, and the objectives in the user's units and signs.
    table
        The variables and all outputs, by name.
    calls
        The designs on which the model was evaluated, finite differences and failures included.
    new_calls
        The evaluations made by this run, which are fewer than `calls` when a journal supplied some.
    failures, first_error
        On how many designs the model failed, and how it first did.
    certificate
        The evidence for the design that `control_function` chose.
    info
        What else the method found out; its docstring lists the keys.
    complete
        False if the run stopped at `max_calls` before it was done.
    notices
        What the run told the user, such as the noise that it measured.
    """

    problem: Problem
    x: Array
    f: Array
    table: pd.DataFrame
    calls: int
    new_calls: int
    failures: int = 0
    first_error: str | None = None
    certificate: "Certificate | None" = None
    info: Mapping[str, Any] = field(default_factory=dict)
    complete: bool = True
    notices: tuple[str, ...] = ()

    @property
    def multipliers(self) -> Mapping[str, float] | None:
        """The KKT multipliers of the certificate, if there is one."""
        return self.certificate.multipliers if self.certificate else None

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the objectives: a scatter plot for two or three, parallel coordinates for more."""
        from .._drawing.designs import objectives

        return objectives(self.f, self.problem.objectives, ax, **style)

    def plot_progress(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how the answer of `with_surrogate` changed with the model calls."""
        from .._drawing.designs import progress

        if "progress" not in self.info:
            raise ValueError("Only a result of with_surrogate records its progress.")
        return progress(self.info["progress"], ax)

    def __len__(self) -> int:
        return len(self.x)

    def _summary(self) -> str:
        text = f"{len(self):,} design{'s' * (len(self) != 1)} from {self.calls:,} model calls."
        if self.failures:
            text += f" The model failed on {self.failures:,}; the first error: {self.first_error}."
        return " ".join([text, *self.notices, *[str(self.certificate)] * bool(self.certificate)])

    def __repr__(self) -> str:
        return f"{self._summary()}\n{self.table.to_string(max_rows=10, float_format='{:.6g}'.format)}"

    def _repr_html_(self) -> str:
        table = self.table.to_html(max_rows=10, float_format="{:.6g}".format)
        return f"<p>{escape(self._summary())}</p>{table}"


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """Local evidence on whether a design is Pareto-optimal.

    Attributes
    ----------
    pareto
        The design is feasible, and a check that could have seen a better neighbour found none. A better
        design may still exist far away. False with no `dominated_by` and nothing `violated`: cannot tell.
    dominated_by
        A feasible design that dominates it, if one was found. That is a proof.
    kkt_residual
        The length of the best multiplier-weighted sum of the scaled gradients; 0 where KKT holds.
    multipliers
        By objective (these sum to 1) and by active constraint or bound, all in the user's units.
    active, violated
        The constraints and bounds that the design touches, and the constraints that it breaks.
    calls
        The model calls of the run that made this certificate.
    evidence
        What was checked and at what resolution, or why nothing can be said.
    """

    pareto: bool
    dominated_by: Result | None
    kkt_residual: float
    multipliers: Mapping[str, float]
    active: list[str]
    violated: list[str]
    calls: int
    evidence: str = ""

    def __repr__(self) -> str:
        refuted = self.violated or self.dominated_by is not None
        verdict = "Not Pareto-optimal" if refuted else "Cannot tell whether it is Pareto-optimal"
        return (
            f"{'Pareto-optimal on local evidence' if self.pareto else verdict}. {self.evidence} "
            f"KKT residual {self.kkt_residual:.4f}; active: {', '.join(self.active) or 'none'}."
        )
