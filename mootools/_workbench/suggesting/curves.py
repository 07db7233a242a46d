"""What there is to draw of a fit, as plain values. `fit_plots.py` draws them."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

Array = NDArray[Any]


class Effect(NamedTuple):
    """How an output changes with one variable.

    Attributes
    ----------
    values, names, is_log
        Values of the variable. If it is a list of names, they are their positions.
    band
        Three rows: the mean output at each value, between the ends of its 95 %
        interval.
    swing
        The same three numbers for how far the highest mean lies above the lowest.
    runs
        A row for each run, with its value of the variable and its output.
    """

    variable: str
    output: str
    values: Array
    names: list[str]
    is_log: bool
    band: Array
    swing: Array
    runs: Array

    def times(self, factors: dict[str, int]) -> "Effect":
        """The effect with some quantities, by their titles, in per cent."""
        x, y = factors.get(self.variable, 1), factors.get(self.output, 1)
        return self._replace(
            variable=self.variable + " [%]" * (x != 1),
            output=self.output + " [%]" * (y != 1),
            values=x * self.values,
            band=y * self.band,
            swing=y * self.swing,
            runs=self.runs * [x, y],
        )


class Validation(NamedTuple):
    """An output as `measured`, and as `predicted` from the other runs.

    `low` and `high` lie two standard deviations from the prediction.
    """

    output: str
    measured: Array
    predicted: Array
    low: Array
    high: Array

    def times(self, factors: dict[str, int]) -> "Validation":
        if self.output not in factors:
            return self
        scaled = (factors[self.output] * values for values in self[1:])
        return Validation(f"{self.output} [%]", *scaled)
