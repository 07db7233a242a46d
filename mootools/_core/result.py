"""What the methods return."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .checks import Array
from .notices import counted
from .problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHOWN_ROWS = 10  # A printed result shows as many rows as pandas does of a long table.


class InfeasibleError(ValueError):
    """A method found no design that meets the constraints.

    Attributes
    ----------
    calls : int
        The model calls that the attempt cost.
    """

    calls: int = 0


def with_outputs(
    variables: Mapping[str, Any],
    outputs: Mapping[str, Any],
    taken: Collection[str] = (),
) -> pd.DataFrame:
    """One table of the variables and the outputs.

    An output gets another label if its name is `taken`, or is that of a variable from
    which it differs. So ``attrs["outputs"]`` says which column holds each output.
    """
    columns = dict(variables)
    labels = {}
    for name, values in outputs.items():
        label = name
        clashes = name in columns and not np.array_equal(values, columns[name])
        if clashes or name in taken:
            label = f"{name} (output)"
        columns.setdefault(label, values)
        labels[name] = label
    table = pd.DataFrame(columns)
    table.attrs["outputs"] = labels
    return table


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Feasible designs, one per row of `x`, `f` and `table`, and what they cost.

    Attributes
    ----------
    problem : Problem
        The problem that was solved.
    x : ndarray
        The variables, in the order of ``problem.names``. A choice that is no number
        is given by its position.
    f : ndarray
        The objectives in your units and signs, in the order of ``problem.objectives``.
    table : DataFrame
        The variables and all outputs, by name.
    calls : int
        The designs on which the model was evaluated, finite differences and failures
        included.
    new_calls : int
        The evaluations made by this run, and not taken from earlier records.
    failures : int
        On how many designs the model failed.
    first_error : str or None
        How it first failed.
    certificate : Certificate or None
        The evidence for the design that `control_function` chose.
    info : dict
        What else the method found out; its docstring lists the keys.
    complete : bool
        False if the run stopped at `max_calls`, or a doubt outlasted its search.
    notices : tuple of str
        What the run told you, such as the noise that it measured.

    Examples
    --------
    >>> front = mt.nnc(mt.problems.i_beam(), divisions=3)
    >>> front.table["area"].round().tolist()
    [127.0, 255.0, 850.0]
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
        """The KKT multipliers of the certificate, or None if there is none."""
        if self.certificate is None:
            return None
        return self.certificate.multipliers

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the objectives on `ax` or on a new figure, and return the axes.

        Two or three objectives give a scatter plot, and more give parallel
        coordinates. `style` is passed on to matplotlib.
        """
        from .._drawing.designs import objectives

        return objectives(self.f, self.problem.objectives, ax, **style)

    def plot_progress(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the answer of `with_surrogate` against its calls; return the axes."""
        from .._drawing.designs import progress

        if "progress" not in self.info:
            raise ValueError("Only a result of with_surrogate records its progress.")
        return progress(self.info["progress"], ax)

    def __len__(self) -> int:
        return len(self.x)

    def _summary(self) -> str:
        sentences = [f"{counted(len(self), 'design')} from {self.calls:,} model calls."]
        certificate = str(self.certificate or "")
        sentences += [notice for notice in self.notices if notice not in certificate]
        if certificate:
            sentences.append(certificate)
        return " ".join(sentences)

    def __repr__(self) -> str:
        table = self.table.to_string(max_rows=SHOWN_ROWS, float_format="{:.6g}".format)
        return f"{self._summary()}\n{table}"

    def _repr_html_(self) -> str:
        table = self.table.to_html(max_rows=SHOWN_ROWS, float_format="{:.6g}".format)
        return f"<p>{escape(self._summary())}</p>{table}"


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """Local evidence on whether a design is Pareto-optimal.

    Attributes
    ----------
    pareto : bool
        True if the design is feasible, and a check that could have seen a better
        neighbour found none. A better design may still exist far away. False, with no
        `dominated_by` and nothing `violated`, means that we cannot tell.
    dominated_by : Result or None
        A feasible design that dominates it, if one was found. That is a proof.
    kkt_residual : float
        The length of the best multiplier-weighted sum of the scaled gradients. It is 0
        where the KKT conditions hold.
    multipliers : dict
        By objective (these sum to 1) and by active constraint or bound, all in your
        units.
    active : list of str
        The constraints and bounds that the design touches.
    violated : list of str
        The constraints that it breaks.
    calls : int
        The model calls of the run that made this certificate.
    evidence : str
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
        if self.pareto:
            verdict = "Pareto-optimal on local evidence"
        elif self.violated or self.dominated_by is not None:
            verdict = "Not Pareto-optimal"
        else:
            return f"Cannot tell whether it is Pareto-optimal. {self.evidence}"
        active = ", ".join(self.active) or "none"
        return (
            f"{verdict}. {self.evidence} "
            f"KKT residual {self.kkt_residual:.4f}; active: {active}."
        )
