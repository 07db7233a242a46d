"""Keeping a population's children on equalities and in narrow bands. It is ours.

Crossover and mutation fall out of such thin sets. So each child is projected onto the
constraints' linearisation at the nearest design whose gradients are known. That is
exact for a linear constraint. A curved one takes a few more steps of Broyden's method.
"""

import numpy as np

from .._core.checks import Array
from .._core.constraints import EQUALITY_TOLERANCE
from .._core.designs import Designs, join
from .._gradient.landscape import Landscape

NARROW = 0.02  # A band is narrow if both its sides are this near every end, in u.
OPPOSITE = -0.99  # The cosine between the gradients of a band's two sides.
INSIDE = 1e-6  # Children are aimed this far inside a band, in u.
PASSES = 12  # Each adds the bounds and the bands that the last projection broke.
RIDGE = 1e-12  # It lets constraints repeat each other, and moves a child no further.
CORRECTIONS = 4  # Broyden's method converges superlinearly, or not at all.
MOST_KNOWN = 50  # The designs whose gradients are kept.


class Repair:
    """Evaluates children, on the thin constraints of a problem with these ends."""

    def __init__(self, land: Landscape, ends: Designs) -> None:
        self.land = land
        self.columns = np.flatnonzero(land.free)
        self.span = land.window.span
        self.known = ends[land.feasible(ends)]
        self.jacobians = np.array([self._gradients(end) for end in self.known])
        self.thin = self._thin() if len(self.known) else np.zeros(0, dtype=bool)

    def __call__(self, points: Array, calls: int) -> Designs:
        """The children nearest these points, for no more than so many calls."""
        land = self.land
        last_call = land.ev.calls + calls
        points = land.ev.space.snap(points[:calls])
        if not self.thin.any():
            return land.ev(points)

        offsets = (points[:, None] - self.known.x)[..., self.columns] / self.span
        nearest = np.square(offsets).sum(axis=2).argmin(axis=1)
        jacobians = self.jacobians[nearest]
        offset = offsets[np.arange(len(points)), nearest]
        g = land.ev.g(self.known)[nearest] + _times(jacobians, offset)
        children = land.ev(self._projected(points, g, jacobians))

        is_curved = False
        for _ in range(CORRECTIONS):
            off = np.flatnonzero(self._is_off(children))[: last_call - land.ev.calls]
            if not len(off):
                break
            is_curved = True
            old = children[off]
            new = land.ev(self._projected(old.x, land.ev.g(old), jacobians[off]))
            jacobians[off] += self._secant_change(old, new, jacobians[off])
            children.data[off] = new.data
        if is_curved and last_call - land.ev.calls > 2 * land.n:
            self._learn(children)
        return children

    def tolerances(self) -> Array:
        """By how much a population may miss each constraint."""
        land = self.land
        size = np.minimum(land.ev.constraints.sizes, land.sizes)
        on_equality = np.maximum(EQUALITY_TOLERANCE * size, land.allowed)
        return np.where(land.equal, on_equality, land.allowed)

    def _gradients(self, design: Designs) -> Array:
        """Those of the constraints, with respect to shares of the window's span."""
        land = self.land
        per_span = self.span / land.window.stretch(design.x[0])
        return land.jacobian(design)[land.constraints] * per_span

    def _thin(self) -> Array:
        """For each constraint, whether it is an equality or a narrow band's side."""
        is_side = np.ones(len(self.land.equal), dtype=bool)
        for g, gradients in zip(self.land.ev.g(self.known), self.jacobians):
            lengths = np.linalg.norm(gradients, axis=1)
            is_near = -g < NARROW * lengths
            directions = gradients / np.where(is_near, lengths, np.inf)[:, None]
            is_side &= (directions @ directions.T < OPPOSITE).any(axis=1)
        return is_side | self.land.equal

    def _is_off(self, designs: Designs) -> Array:
        is_broken = self.land.breach(designs) > self.tolerances()
        return np.asarray(is_broken[:, self.thin].any(axis=1) & ~designs.failed)

    def _projected(self, points: Array, g: Array, jacobians: Array) -> Array:
        """The nearest points in the box that meet the linearised thin constraints."""
        land = self.land
        space = land.ev.space
        lengths = np.linalg.norm(jacobians[:, self.thin], axis=2)
        lengths[lengths == 0] = np.inf
        normals = jacobians[:, self.thin] / lengths[..., None]
        is_equal = land.equal[self.thin]
        aim = np.where(is_equal, 0, land.allowed[self.thin] / lengths - INSIDE)
        excess = g[:, self.thin] / lengths - aim

        lowest = (space.lower - points)[:, self.columns] / self.span
        highest = (space.upper - points)[:, self.columns] / self.span
        step = np.zeros(lowest.shape)
        is_free = np.tile(land.smooth, (len(points), 1))
        for _ in range(PASSES):
            left = excess + _times(normals, step)
            binds = is_equal | (left > -INSIDE / 2)
            if np.where(is_equal, np.abs(left) * 1e3, left).max() < INSIDE / 2:
                break
            rows = normals * binds[..., None] * is_free[:, None]
            gram = rows @ rows.transpose(0, 2, 1) + RIDGE * np.eye(len(is_equal))
            factors = np.linalg.solve(gram, (left * binds)[..., None])
            wanted = step - (rows * factors).sum(axis=1)
            step = wanted.clip(lowest, highest)
            is_free &= step == wanted
        projected = points.copy()
        projected[:, self.columns] += step * self.span
        return projected

    def _secant_change(self, old: Designs, new: Designs, jacobians: Array) -> Array:
        """Broyden's change to the Jacobians, by which they explain the last step."""
        step = (new.x - old.x)[:, self.columns] / self.span
        g = self.land.ev.g
        surprise = np.nan_to_num(g(new) - g(old) - _times(jacobians, step))
        squares = np.square(step).sum(axis=1, keepdims=True)
        return surprise[..., None] * (step / np.where(squares > 0, squares, 1))[:, None]

    def _learn(self, children: Designs) -> None:
        """Pay for the gradients at the child that is furthest from all known ones."""
        children = children[~children.failed & ~self._is_off(children)]
        if not len(children) or len(self.known) >= MOST_KNOWN:
            return
        offsets = (children.x[:, None] - self.known.x)[..., self.columns] / self.span
        child = children[np.square(offsets).sum(axis=2).min(axis=1).argmax()]
        self.known = join([self.known, child])
        self.jacobians = np.concatenate([self.jacobians, [self._gradients(child)]])


def _times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("kpn,kn->kp", matrices, vectors)
