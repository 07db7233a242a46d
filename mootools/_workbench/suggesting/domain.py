"""Which designs may be run at all, whatever the surrogate thinks of them."""

from itertools import product

import numpy as np

from ..._calls.formulas import Formulas
from ..._core.checks import Array
from ..._core.designs import Designs
from .projection import move_inside
from .rounding import Rounding

# Distances in the unit box, along the axis on which two designs differ most.
SAME = 1e-6  # Designs this close are one design.
# One this near a failed run would fail too, or near one under way, teach the same.
CLEARANCE = 0.02

MOST_LISTED = 5000  # A space with no more designs than this is listed.
ENOUGH = 12  # If fewer of some points meet the constraints, others are moved there.
FAR_PASSES = 10  # To reach a formula's constraints from anywhere in the box.
PROBES = 200  # Random designs that show which constraint is never met.
MORE_DIGITS = 4  # So many are added, one by one, if rounding breaks a constraint.


def _constrained(formulas: Formulas, points: Array) -> Array:
    """At these points of the box, a column for each limited output of the formulas."""
    outputs = formulas(formulas.space.to_x(points))
    columns = [outputs[name] for name in formulas.constraints.outputs]
    return np.array(columns).reshape(len(columns), len(points)).T


def allowed_by(formulas: Formulas, points: Array) -> Array:
    """For each of these points of the box, whether it meets the formulas' limits."""
    excess = formulas.constraints.excess(_constrained(formulas, points))
    return np.asarray((excess == 0).all(axis=1))


class Domain:
    """The designs that meet the constraints on the `formulas`, and are untried.

    With `candidates`, which are points of the box, they are among those.

    Attributes
    ----------
    listed
        All the allowed designs, if they are few or were given; else None.
    taken
        The designs that have been run, are under way or have just been chosen.
    """

    def __init__(
        self,
        rounding: Rounding,
        formulas: Formulas | None,
        candidates: Array | None = None,
    ) -> None:
        self.space = space = rounding.space
        self.formulas = formulas
        self.rounding = rounding
        self.slack = self.rounding.slack
        self.has_candidates = candidates is not None
        self.listed = self._all_if_few() if candidates is None else candidates
        if self.listed is not None:
            self.listed = self.listed[self.allows(self.listed)]
        # Two values of a choice, an integer or a grid are never near each other.
        counts = self.rounding.counts()
        self._unit = np.where(counts < 1 / CLEARANCE, space.scale / counts, space.scale)
        self.taken = np.empty((0, len(space.names)))
        self._avoided = self.taken

    def _all_if_few(self) -> Array | None:
        if self.rounding.counts().prod() > MOST_LISTED:
            return None
        axes = map(self.rounding.values, range(len(self.space.names)))
        return self.rounding(np.array(list(product(*axes))))

    # What is taken

    def reset(self, designs: Designs, under_way: Array, repeats: bool = False) -> None:
        """Begin a step, at which these designs have been run or are being run.

        With `repeats`, a design that has worked may be taken again.
        """
        spent = designs[designs.failed] if repeats else designs
        self.taken = np.vstack([spent.x, under_way])
        self._avoided = np.vstack([designs.x[designs.failed], under_way])

    def take(self, point: Array, keep_clear: bool = False) -> None:
        self.taken = np.vstack([self.taken, point])
        if keep_clear:
            self._avoided = np.vstack([self._avoided, point])

    def are_among(self, points: Array, others: Array, within: float = SAME) -> Array:
        """For each point, whether one of the others is this near."""
        from scipy.spatial import KDTree

        tree = KDTree(others / self._unit)
        gaps, _ = tree.query(points / self._unit, p=np.inf, distance_upper_bound=within)
        return np.isfinite(gaps)

    def untried(self, points: Array) -> Array:
        """Those of the points that keep clear of all that is taken."""
        is_near = self.are_among(points, self.taken)
        if self.listed is None:  # In a list, every one may be needed.
            is_near |= self.are_among(points, self._avoided, CLEARANCE)
        return points[~is_near]

    def is_exhausted_by(self, points: Array) -> bool:
        """Whether these are all the designs that there are."""
        if self.listed is None or len(points) < len(self.listed):
            return False
        return bool(self.are_among(self.listed, points).all())

    # What is allowed

    def allows(self, points: Array) -> Array:
        if self.formulas is None:
            return np.ones(len(points), dtype=bool)
        return allowed_by(self.formulas, points)

    def holds(self, point: Array) -> bool:
        """Whether this one row could be suggested, if it had not been run."""
        if self.listed is not None:
            return bool(self.are_among(point, self.listed)[0])
        on_grid = self.rounding.on_grid
        is_on_grid = np.allclose(self.rounding(point)[:, on_grid], point[:, on_grid])
        return is_on_grid and bool(self.allows(point)[0])

    def allowed(self, points: Array, enough: int) -> Array:
        """Those of the points that are allowed once they are rounded.

        Moved to the nearest allowed design, the others would all lie on a constraint.
        So that is done only where chance does not give `enough`, as for an equality.
        """
        rounded = self.rounding(points)
        is_allowed = self.allows(rounded)
        refused = rounded[~is_allowed]
        lacking = min(max(enough - is_allowed.sum(), 0), len(refused))
        some = np.linspace(0, len(refused) - 1, lacking).astype(int)
        moved = [self._nearest(point) for point in refused[some]]
        return np.vstack([rounded[is_allowed], *(p for p in moved if p is not None)])

    def new(self, points: Array) -> Array:
        """Designs at or near these points that are both allowed and untried."""
        return self.untried(self.allowed(self.untried(self.rounding(points)), ENOUGH))

    def unmet(self) -> ValueError:
        """The error for a domain in which no design is found. It names the limits."""
        assert self.formulas is not None
        u = np.random.default_rng(0).random((PROBES, len(self.space.names)))
        points = self.rounding(self.space.spread(u))
        constraints = self.formulas.constraints
        is_met = constraints.excess(_constrained(self.formulas, points)) == 0
        texts = np.array(constraints.texts)
        never_met = texts[~is_met.any(axis=0)]
        return ValueError(
            "No design was found that meets "
            f"{' and '.join(never_met if len(never_met) else texts)}. "
            "Relax the limits, or widen the bounds."
        )

    def _nearest(self, point: Array) -> Array | None:
        """An allowed design near this point, or None if none is found.

        If rounding breaks an equality, the variables of a grid are fixed one by one,
        and those that are left make up for it.
        """
        formulas = self.formulas
        assert formulas is not None
        held = np.zeros(len(point), dtype=bool)
        coarsest_first = np.argsort(self.rounding.counts(), kind="stable")
        for j in [None, *coarsest_first[self.rounding.on_grid[coarsest_first]]]:
            if j is not None:
                point[j] = self.rounding(point[None])[0, j]
                held[j] = True
            point = move_inside(
                self.space,
                point,
                lambda points: formulas.constraints.g(_constrained(formulas, points)),
                formulas.constraints.equal,
                self.slack(point) + SAME * self.space.width,
                FAR_PASSES,
                held,
            )
            for more_digits in range(MORE_DIGITS + 1):
                rounded = self.rounding(point[None], more_digits)
                if self.allows(rounded)[0]:
                    return rounded[0]
        return None
