"""Bayesian preference learning, with a fixed set of particles for the posterior.

A particle is one possible decision maker. It rates a design by its loss, a p-norm of
the weighted shortfalls. It has its own p, and for each objective a weight and a bend: a
bend of 0 minds every step of shortfall alike, and a bend of 1 minds a small shortfall
far less than a large one. That prior is ours. An answer's likelihood is logistic, as in
the Bradley–Terry model, with a floor for slips. The next question has the best expected
utility of the better option (EUBO).

The page's `particles.js` repeats this file, and so nothing here is random.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array

PARTICLES = 20_000  # Ten answers leave about a thousandth of them.
# From a decision maker who adds shortfalls up, to one who minds only the worst.
NORMS = np.array([1, 1.5, 2, 4, 12])
# The weights are raised to one of these powers, since most people's are not far apart.
EVENNESS = np.array([1, 0.6, 0.3])
BENT = 3  # A fully bent shortfall is raised to this power.
SLIPS = 0.04  # The share of answers that are wrong, however clear the case.
# A difference in loss this small, as a share of the worst loss, is hard to see.
LOGISTIC_SCALE = 0.003

SAMPLE = 256  # Systematic resampling draws so many particles to stand for all.
OFFSET = 0.37  # Of the even steps of that draw. It keeps them off exact ties.
CONTENDERS = 40  # The most designs among which the next pair is sought.
# A question is not worth asking if it is expected to save less than this share of the
# way from the decision maker's best design to their worst.
WORTH_ASKING = 0.001


def _even_points(count: int, m: int) -> Array:
    """Points that fill the unit cube evenly: the multiples of the roots of primes."""
    return np.arange(1, count + 1)[:, None] * np.sqrt(_primes(m)) % 1


def _primes(count: int) -> list[int]:
    found: list[int] = []
    number = 2
    while len(found) < count:
        if all(number % prime for prime in found):
            found.append(number)
        number += 1
    return found


@cache
def particles(m: int) -> tuple[Array, Array]:
    """Each particle's p, and the shares of its loss: m plain ones, then m bent ones."""
    number = np.arange(PARTICLES)
    p = NORMS[number % len(NORMS)]
    evenness = EVENNESS[number // len(NORMS) % len(EVENNESS)]
    # These weights are spread as a flat Dirichlet distribution is.
    sizes = -np.log(_even_points(PARTICLES, m))
    powers = (sizes / sizes.sum(axis=1, keepdims=True)) ** (evenness * p)[:, None]
    shares = powers / powers.sum(axis=1, keepdims=True)
    bends = _even_points(PARTICLES, 2 * m)[:, m:]
    return p, np.hstack([shares * (1 - bends), shares * bends])


def losses(d: Array, p: Array, shares: Array) -> Array:
    """For each particle and design, the loss, from 0 at best to 1 at worst."""
    terms = np.hstack([d, d**BENT])
    found = np.empty((len(p), len(d)))
    for norm in NORMS:
        found[p == norm] = (shares[p == norm] @ (terms**norm).T) ** (1 / norm)
    return found


class Posterior(NamedTuple):
    """The particles that are still likely, with the `chance` of each.

    Their `regret` of each design runs from 0 for their favourite to 1 for the worst.
    """

    chance: Array
    regret: Array

    def expected_regret(self) -> Array:
        return self.chance @ self.regret


def posterior_of(d: Array, preferred: Array, other: Array) -> Posterior:
    """What to think of the designs `d`, if each `preferred` row beat the `other`.

    All are shortfalls, from 0 at an objective's best to 1 at its worst.
    """
    p, shares = particles(d.shape[1])
    lead = losses(other, p, shares) - losses(preferred, p, shares)
    agrees = (1 + np.tanh(lead / (2 * LOGISTIC_SCALE))) / 2  # The logistic function.
    log_posterior = np.log(SLIPS + (1 - 2 * SLIPS) * agrees).sum(axis=1)
    posterior = np.exp(log_posterior - log_posterior.max())

    steps = (np.arange(SAMPLE) + OFFSET) / SAMPLE * posterior.sum()
    sample = np.searchsorted(posterior.cumsum(), steps)
    drawn, counts = np.unique(sample, return_counts=True)
    loss = losses(d, p[drawn], shares[drawn])
    loss -= loss.min(axis=1, keepdims=True)
    worst = loss.max(axis=1, keepdims=True)
    return Posterior(counts / SAMPLE, loss / np.where(worst > 0, worst, 1))


def next_pair(
    posterior: Posterior, asked: set[frozenset[int]]
) -> tuple[int, int] | None:
    """The two designs whose better one is expected to be best, or None if none help.

    That pair's answer is worth most (Viappiani and Boutilier 2010). The pairs that
    were `asked` are left out.
    """
    expected = posterior.expected_regret()
    likely_first = np.argsort(-posterior.chance, kind="stable")
    favourites = posterior.regret.argmin(axis=1)[likely_first]
    contenders = list(dict.fromkeys([int(expected.argmin()), *favourites.tolist()]))
    contenders = contenders[:CONTENDERS]

    regret = posterior.regret[:, contenders]
    of_better = np.minimum(regret[:, :, None], regret[:, None])
    after = np.tensordot(posterior.chance, of_better, axes=1)
    best = None
    least = expected.min() - WORTH_ASKING
    for i, j in zip(*np.triu_indices(len(contenders), k=1)):
        pair = (contenders[i], contenders[j])
        if after[i, j] < least and frozenset(pair) not in asked:
            best = pair
            least = after[i, j]
    return best
