"""What the methods return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from .checks import Array
from .problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class InfeasibleError(ValueError):
    """A method found no design that meets the constraints. `calls` is what the attempt cost."""

    calls: int = 0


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

    @property
    def multipliers(self) -> Mapping[str, float] | None:
        """The KKT multipliers of the certificate, if there is one."""
        return self.certificate.multipliers if self.certificate else None

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the objectives: a scatter plot for two or three, parallel coordinates for more."""
        from ..report.plots import objectives

        return objectives(self.f, self.problem.objectives, ax, **style)

    def __len__(self) -> int:
        return len(self.x)

    def _summary(self) -> str:
        text = f"{len(self):,} design{'s' * (len(self) != 1)} from {self.calls:,} model calls."
        if self.failures:
            text += f" The model failed on {self.failures:,}; the first error: {self.first_error}."
        return text + (f" {self.certificate}" if self.certificate else "")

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
        The design is feasible, and a search around it found nothing that dominates it. A better design
        may still exist far away.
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
    """

    pareto: bool
    dominated_by: Result | None
    kkt_residual: float
    multipliers: Mapping[str, float]
    active: list[str]
    violated: list[str]
    calls: int

    def __repr__(self) -> str:
        faults = [f"It breaks {', '.join(self.violated)}."] * bool(self.violated)
        if self.dominated_by is not None:
            better = zip(self.dominated_by.problem.objectives, self.dominated_by.f[0])
            faults.append(
                f"It is dominated by a design with {', '.join(f'{n} = {v:.6g}' for n, v in better)}."
            )
        verdict = " ".join(["Not Pareto-optimal.", *faults])
        if self.pareto:
            verdict = "Pareto-optimal on local evidence: no design near it dominates it."
        return f"{verdict} KKT residual {self.kkt_residual:.4f}; active: {', '.join(self.active) or 'none'}."
