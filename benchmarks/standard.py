"""Standard problems with true fronts and a control, and ways to spoil their outputs."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import moocore
import numpy as np
from pymoo.problems import get_problem
from pymoo.problems.multi.srn import SRN

import mootools as mt


def _fonseca(x: np.ndarray) -> dict[str, Any]:
    centre = 1 / 3**0.5
    return {
        "f1": 1 - np.exp(-((x - centre) ** 2).sum(axis=0)),
        "f2": 1 - np.exp(-((x + centre) ** 2).sum(axis=0)),
    }


def _four_bars(x: np.ndarray) -> dict[str, Any]:
    volume = 200 * (2 * x[0] + 2**0.5 * x[1] + x[2] ** 0.5 + x[3])
    return {
        "f1": volume,
        "f2": 0.01 * (2 / x[0] + 8**0.5 / x[1] - 8**0.5 / x[2] + 2 / x[3]),
    }


def _constr(x: np.ndarray) -> dict[str, Any]:
    return {
        "f1": x[0],
        "f2": (1 + x[1]) / x[0],
        "a": x[1] + 9 * x[0],
        "b": 9 * x[0] - x[1],
    }


def _disc_brake(x: np.ndarray) -> dict[str, Any]:
    inner, outer, force, discs = x
    square = outer**2 - inner**2
    cube = outer**3 - inner**3
    return {
        "f1": 4.9e-5 * square * (discs - 1),
        "f2": 9.82e6 * square / (force * discs * cube),
        "gap": outer - inner,
        "pressure": force / (3.14 * square),
        "heat": 2.22e-3 * force * cube / square**2,
        "torque": 2.66e-2 * force * discs * cube / square,
    }


def _vessel(x: np.ndarray) -> dict[str, Any]:
    shell, head, radius, length = x
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += shell**2 * (3.1661 * length + 19.84 * radius)
    volume = np.pi * radius**2 * (length + 4 * radius / 3)
    return {"f1": cost, "f2": -volume, "shell": shell / radius, "head": head / radius}


def _spring(x: np.ndarray) -> dict[str, Any]:
    wire, coil, turns = x
    index = coil / wire
    rate = 11.5e6 * wire**4 / (8 * turns * coil**3)
    wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    return {
        "f1": np.pi**2 * wire**2 * coil * (turns + 2) / 4,
        "f2": 8000 * wahl_factor * coil / (np.pi * wire**3),
        "index": index,
        "travel": 700 / rate,
        "length": 1000 / rate + 1.05 * (turns + 2) * wire,
    }


def _murata(x: np.ndarray) -> dict[str, Any]:
    return {"f1": 2 * np.sqrt(x[0]), "f2": x[0] * (1 - x[1]) + 5}


def _poloni(x: np.ndarray) -> dict[str, Any]:
    def waves(u: Any, v: Any) -> np.ndarray:
        terms = np.array([np.sin(u), np.cos(u), np.sin(v), np.cos(v)])
        return np.array([[0.5, -2, 1, -1.5], [1.5, -1, 2, -0.5]]) @ terms

    offsets = waves(x[0], x[1]).T - waves(1.0, 2.0)
    return {
        "f1": 1 + np.square(offsets).sum(axis=-1),
        "f2": (x[0] + 3) ** 2 + (x[1] + 1) ** 2,
    }


def _own(
    model: Callable[..., Any], low: list[float], high: list[float], **limits: Any
) -> mt.Problem:
    return mt.Problem(
        model, {"x": (low, high)}, ["f1", "f2"], constraints=limits, vectorized=True
    )


def _pymoo(name: str, **options: Any) -> Callable[[], mt.Problem]:
    return lambda: mt.from_pymoo(get_problem(name, **options))


PROBLEMS: dict[str, Callable[[], mt.Problem]] = {
    "BNH": _pymoo("bnh"),
    "SRN": lambda: mt.from_pymoo(SRN()),
    "TNK": _pymoo("tnk"),
    "OSY": _pymoo("osy"),
    "CTP1": _pymoo("ctp1"),
    "ZDT1": _pymoo("zdt1", n_var=5),
    "ZDT2": _pymoo("zdt2", n_var=5),
    "DTLZ2": _pymoo("dtlz2", n_var=5, n_obj=3),
    "DTLZ2, two objectives": _pymoo("dtlz2", n_var=6, n_obj=2),
    "convex DTLZ2": _pymoo("convex_dtlz2", n_var=4, n_obj=3),
    "welded beam": _pymoo("welded_beam"),
    "two-bar truss": _pymoo("truss2d"),
    "I-beam": mt.problems.i_beam,
    "quartic": lambda: mt.problems.quartic(2),
    "Fonseca-Fleming": lambda: _own(_fonseca, [-1.5] * 3, [1.5] * 3),
    "four-bar truss": lambda: _own(_four_bars, [1, 2**0.5, 2**0.5, 1], [3] * 4),
    "CONSTR": lambda: _own(_constr, [0.1, 0], [1, 5], a=(6, None), b=(1, None)),
    "disc brake": lambda: _own(
        _disc_brake,
        [55, 75, 1000, 2],
        [80, 110, 3000, 11],
        gap=(20, None),
        pressure=(None, 0.4),
        heat=(None, 1),
        torque=(900, None),
    ),
    "pressure vessel": lambda: _own(
        _vessel,
        [0.0625, 0.0625, 10, 10],
        [6, 6, 200, 240],
        shell=(0.0193, None),
        head=(0.00954, None),
    ),
    "coil spring": lambda: _own(
        _spring,
        [0.2, 1, 1],
        [0.5, 3, 32],
        f2=(None, 189e3),
        index=(3, None),
        travel=(1.25, None),
        length=(None, 14),
    ),
    "Murata-Ishibuchi": lambda: _own(_murata, [1, 1], [4, 2]),
    "Poloni": lambda: _own(_poloni, [-np.pi] * 2, [np.pi] * 2),
}


AIM = [0.6, 0.35, 0.45]  # Off the middle, so that no symmetry finds the answer.


@dataclass
class Case:
    """A problem whose output "c" is a control.

    `front` is its true front, scaled from `low` by `span`, and `best` is the point of
    that front where the control is least.
    """

    problem: mt.Problem
    front: np.ndarray
    low: np.ndarray
    span: np.ndarray
    best: np.ndarray

    def scaled(self, result: mt.Result) -> np.ndarray:
        """The exact objectives of a result's designs, whatever model found them."""
        exact = mt.evaluate(self.problem, result.x)[self.problem.objectives]
        return (exact.to_numpy() - self.low) / self.span

    def errors(self, result: mt.Result) -> tuple[float, float]:
        """How far the first design is behind the front, and how far from `best`."""
        f = self.scaled(result)[0]
        behind = np.maximum(f - self.front, 0).max(axis=1).min()
        return behind, np.abs(f - self.best).max()

    def hypervolume(self, f: np.ndarray) -> float:
        """The hypervolume of scaled objectives, as a share of the true front's."""
        return moocore.hypervolume(f, ref=1.1) / moocore.hypervolume(
            self.front, ref=1.1
        )


def _true_front(name: str, problem: mt.Problem) -> np.ndarray:
    if len(problem.objectives) == 3:
        sphere = mt.problems.exact_front("dtlz2", 100_000)
        return sphere ** [4, 4, 2] if "convex" in name else sphere
    # Two unrelated searches on the exact model, so that each covers for the other.
    evolved = mt.nsga2(problem, form="published", pop_size=1000, generations=300)
    traced = mt.nnc(problem, divisions=400, start=evolved)
    return moocore.filter_dominated(np.vstack([evolved.f, traced.f]))


@cache
def case(name: str) -> Case:
    """The named problem, with a control that is least at one place on its front."""
    base = PROBLEMS[name]()
    f = _true_front(name, base)
    low = f.min(axis=0)
    span = np.ptp(f, axis=0)
    front = (f - low) / span
    problem, control = with_control(base, low, span)
    return Case(problem, front, low, span, front[control(front).argmin()])


def with_control(
    base: mt.Problem, low: np.ndarray, span: np.ndarray
) -> tuple[mt.Problem, Callable[[np.ndarray], np.ndarray]]:
    """The problem with an output "c", and that as a function of scaled objectives.

    It is least at one place on the front. It also falls behind the front, to tempt a
    search off it.
    """
    aim = np.array(AIM[: len(low)])

    def control(scaled: np.ndarray) -> np.ndarray:
        offset = scaled - aim
        along_front = 4 * offset.var(axis=-1)
        behind_front = 0.1 * np.tanh(offset.mean(axis=-1))
        return 1 + along_front - behind_front

    def model(**x: Any) -> dict[str, Any]:
        outputs = base.model(**x)
        f = np.stack([outputs[name] for name in base.objectives], axis=-1)
        return outputs | {"c": control((f * base.signs - low) / span)}

    return base.replace(model=model), control


def _noisy(size: float) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    def spoil(y: np.ndarray, x: np.ndarray) -> np.ndarray:
        rng = np.random.default_rng(zlib.crc32(x.tobytes()))  # The same for a design.
        return y * (1 + size * rng.normal(size=len(y)))

    return spoil


def _printed(digits: int) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    return lambda y, x: np.array([float(f"{value:.{digits}g}") for value in y])


SPOILERS = {
    "exact": lambda y, x: y,
    "6 digits": _printed(6),
    "4 digits": _printed(4),
    "single precision": lambda y, x: y.astype(np.float32).astype(float),
    "noise 1e-6": _noisy(1e-6),
    "noise 1e-3": _noisy(1e-3),
}


def spoilt(problem: mt.Problem, how: str) -> mt.Problem:
    """The problem with every output rounded or noisy, as `SPOILERS[how]` makes it."""

    def model(**x: Any) -> dict[str, float]:
        arguments = x
        if problem.vectorized:
            arguments = {name: np.asarray(v)[..., None] for name, v in x.items()}
        outputs = problem.model(**arguments)
        y = np.array([np.ravel(value)[0] for value in outputs.values()], dtype=float)
        return dict(zip(outputs, SPOILERS[how](y, np.hstack(list(x.values())))))

    return problem.replace(model=model, vectorized=False)
