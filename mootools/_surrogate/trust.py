"""How far a stand-in can be trusted: what it predicted before it saw, and whether the answer has settled."""

import moocore
import numpy as np
import pandas as pd

from .._calls.evaluator import Evaluator
from .._core.checks import Array
from .._core.designs import Designs
from .._core.fronts import extent, ranges

RECENT = 25  # The predictions that are judged.
POOR = 0.1  # An error above this share of an output's spread means that the output was not learnt.
CALLS_PER_VARIABLE = 5  # With fewer, good predictions near the answer say nothing of the rest of the box.
SETTLED, ROUNDS = (
    0.01,
    3,
)  # The answer has moved by less than this share of the front in so many rounds.


class Record:
    """The predictions and the answer of each round."""

    def __init__(self, ev: Evaluator) -> None:
        self.ev, self.outputs = ev, list(ev.judge.used)
        self.expected, self.found = (
            np.empty((0, len(self.outputs))),
            np.empty((0, len(self.outputs))),
        )
        self.rounds: list[tuple[int, Designs, Array]] = []

    def compare(self, predicted: dict[str, Array], designs: Designs) -> None:
        sound = ~designs.failed
        self.expected = np.vstack(
            [
                self.expected,
                np.column_stack([predicted[n] for n in self.outputs])[sound],
            ]
        )
        self.found = np.vstack(
            [self.found, self.ev.named(designs.outputs, self.outputs)[sound]]
        )

    def answer(self, chosen: Designs, aim: Array) -> None:
        """The real designs that would be returned now, and the objectives of the stand-in's own answer."""
        self.rounds.append((self.ev.calls, chosen, aim))

    def is_due(self) -> bool:
        """While its answer stands still, the method is run again only after a quarter more calls."""
        if len(self.rounds) < ROUNDS or self.ev.calls > 1.25 * self.rounds[-1][0]:
            return True
        aims = np.array(
            [aim for _, _, aim in self.rounds[-ROUNDS:]] + [self.rounds[-1][1].f]
        )
        return not np.allclose(aims, aims[-1], rtol=SETTLED / 5, atol=0)

    def errors(self) -> pd.DataFrame:
        """For each output, the error that three in four recent predictions stayed within."""
        error = spread = np.full(len(self.outputs), np.nan)
        if len(self.found) > 3:
            error = np.quantile(
                np.abs(self.expected - self.found)[-RECENT:], 0.75, axis=0
            )
            low, high = np.quantile(self.found[-2 * RECENT :], [0.05, 0.95], axis=0)
            spread = ranges(low, high, np.inf)
        return pd.DataFrame(
            {"error": error, "share of spread": error / spread}, self.outputs
        )

    def movement(self, scale: Array) -> float:
        """How far the stand-in's last answers lie from the designs returned, as a share of the front."""
        if len(self.rounds) <= ROUNDS:
            return np.inf
        chosen = self.rounds[-1][1].f
        gaps = [
            np.abs((aim[:, None] - chosen) / scale).max(axis=2).min(axis=1)
            for _, _, aim in self.rounds[-ROUNDS:]
        ]
        return float(max(gap.max() for gap in gaps))

    def growth(self) -> float:
        """By what share the front's hypervolume changed in the last rounds."""
        volumes = self.volumes()
        return (
            float(np.ptp(volumes[-ROUNDS - 1 :])) if len(volumes) > ROUNDS else np.inf
        )

    def volumes(self) -> Array:
        """Each round's hypervolume, as a share of the last one's."""
        low, high = extent(self.rounds[-1][1].f)
        measure = moocore.hypervolume if len(low) <= 6 else moocore.hv_approx
        volumes = np.array(
            [
                measure((d.f - low) / ranges(low, high), ref=1.1)
                for _, d, _ in self.rounds
            ]
        )
        return volumes / volumes[-1]

    def warning(self, designs: int) -> str:
        """Why the stand-in is not to be trusted, or nothing."""
        shares, n = self.errors()["share of spread"], int(self.ev.space.free.sum())
        if poor := [
            f"{name} ({share:.0%} of its spread)"
            for name, share in shares.items()
            if share > POOR
        ]:
            return f"the stand-in could not learn the model: it mispredicts {', '.join(poor)}"
        if designs < CALLS_PER_VARIABLE * n or shares.isna().any():
            return f"the stand-in could not learn the model: {designs} designs are too few for {n} variables"
        return ""
