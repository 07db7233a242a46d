"""A reader's own names for a model's outputs, and their choice of columns."""

import pandas as pd

from .._core.checks import must_name
from .._core.result import Result


class Labels:
    """The `labels` and `columns` of a study, checked against one `result` of its model.

    `objectives` has the label of each objective, for the axes.
    """

    def __init__(
        self, result: Result, labels: dict[str, str], columns: list[str]
    ) -> None:
        for argument, names in (("labels", list(labels)), ("columns", columns)):
            must_name(argument, names, list(result.table), "the model has")
        problem = result.problem
        self.labels = labels
        self.columns = columns or [*problem.names, *problem.objectives]
        self.objectives = [labels.get(name, name) for name in problem.objectives]

    def table(self, designs: pd.DataFrame) -> pd.DataFrame:
        """The chosen columns of these designs, under their labels."""
        return designs[list(dict.fromkeys(self.columns))].rename(columns=self.labels)
