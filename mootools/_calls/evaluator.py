"""The one way to the model: points of the box go in, and evaluated designs come out."""

import secrets
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from .._core.checks import Array, count
from .._core.constraints import Constraints, by_entry, entries
from .._core.designs import Designs
from .._core.fronts import in_order, nondominated
from .._core.notices import SILENT, UNWRITTEN
from .._core.problem import Problem, require_problem
from .._core.result import InfeasibleError, Result, with_outputs
from .calling import Outcome
from .dispatch import Dispatcher
from .failures import Judge
from .formulas import Formulas
from .journal import JournalPath
from .outages import LONG_STREAK, stop_if_down
from .records import Record
from .replay import Replay

MARK_BYTES = 4  # Enough that no two runs on one journal share a mark.
CACHE_NUMBERS = 10_000_000  # A fuller cache is emptied, to keep it within about 200 MB.
ROW_OVERHEAD = 25  # What Python needs for each row, counted in numbers.


class Evaluator(Dispatcher):
    """Evaluates batches of designs for one run of one method. Use it in a `with` block.

    Beyond `max_calls` a design comes back as failed, at no cost, and the evaluator is
    `spent`. A method then runs out by itself, with the best that it has.

    Parameters
    ----------
    problem, seed, executor, journal, max_calls
        As the user gave them to the method.
    cache
        Whether to remember the designs, for a solver that returns to them. A problem
        with whole numbers or choices always does.
    also
        Maps one more output that the run needs to the argument that names it.
    total
        The expected calls, for the progress bar.
    run
        A mark for this run's lines in the journal, if the method wants to find them.
    formulas
        Gives some of the outputs at no cost, so that the model need not.
    elsewhere
        Whether the model is run elsewhere, and designs come in only as records.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int | None = 0,
        executor: Executor | None = None,
        journal: JournalPath = None,
        max_calls: int | None = None,
        *,
        cache: bool = False,
        also: dict[str, str] | None = None,
        total: int | None = None,
        run: str | None = None,
        formulas: Formulas | None = None,
        elsewhere: bool = False,
    ) -> None:
        require_problem(problem, needs_model=not elsewhere)
        self.formulas = formulas
        self.space = problem.space
        self.limits = dict(problem.constraints)
        self.constraints = problem.parsed_constraints
        self.within: Array | float = 0  # How closely a search can meet each equality.
        if SILENT.get() and journal is not None:
            UNWRITTEN.get().append(journal)
            journal = None  # A run within a run has a surrogate for its model.
        if seed is None and journal is not None:
            seed = 0  # A journal can only replay a run that repeats itself.
        if seed is not None:
            seed = count("seed", seed, least=0)
        self.rng = np.random.default_rng(seed)

        used = dict.fromkeys(problem.minimize, "minimize")
        used |= dict.fromkeys(problem.maximize, "maximize")
        used |= dict.fromkeys(problem.constraints, "constraints")
        used |= also or {}
        self.used = list(used)
        if formulas is not None:  # From here on, those that the model must give.
            arrays = {name.partition("[")[0] for name in formulas.names}
            free = arrays.union(formulas.names)
            used = {name: used[name] for name in used if name not in free}
            if not used:
                raise ValueError(
                    "formulas gives every output that is used, so nothing needs a "
                    "run. Make it the problem's model, and call the method itself."
                )
        self.measured = list(used)
        run = run or secrets.token_hex(MARK_BYTES)
        super().__init__(problem, used, executor, journal, max_calls, total, run)
        self._judge = Judge(self.space, used)
        self._is_in_doubt = False
        self._tell_of_ignored_logs()

        self._caches = cache or self.space.discrete
        self._cache: dict[bytes, Array] = {}  # From a point's bytes to its row of data.
        self._places: dict[tuple[str, ...], Array] = {}

    def __enter__(self) -> "Evaluator":
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: object
    ) -> None:
        self.close()
        if isinstance(error, InfeasibleError):
            error.calls = self.calls
        if error is None:
            self._tell_of_calls()
            self._notices.log()

    @property
    def has_worked(self) -> bool:
        return bool(self._judge.columns)

    @property
    def columns(self) -> tuple[str, ...]:
        """The outputs of each design: the model's, and then those of the formulas."""
        if self.formulas is None:
            return self._judge.columns
        return tuple(dict.fromkeys(self._judge.columns + self.formulas.names))

    def learn_arrays(self, outputs: Collection[Any]) -> None:
        """Let a limit on a whole array cover its entries among these outputs."""
        self.limits = by_entry(self.limits, outputs)
        self.constraints = Constraints(self.limits)
        self.used = entries(self.used, outputs)
        self.measured = entries(self.measured, outputs)

    @contextmanager
    def aside(self, calls: int) -> Iterator[None]:
        """Within this block a local search may spend `calls`, and has the cache.

        It is `spent` when those are.
        """
        caches, cap, spent = self._caches, self.cap, self.spent
        self._caches = True
        self.cap = min(cap, self.calls + calls)
        try:
            yield
        finally:
            self.spent = spent or (self.spent and self.cap == cap)
            self._caches, self.cap = caches, cap

    # Evaluating

    def __call__(self, points: Array) -> Designs:
        """The designs nearest these points of the box, with the model's outputs."""
        points = self.space.snap(points)
        self.journalled()
        if self._replay:
            points = self._replay.as_recorded(points)
        if not self._caches or not len(points):
            return self._evaluate(points)
        keys = [point.tobytes() for point in points]
        data = {key: self._cache[key] for key in keys if key in self._cache}
        unseen = {key: i for i, key in enumerate(keys) if key not in data}
        if unseen:
            fresh = self._evaluate(points[list(unseen.values())])
            data.update(zip(unseen, fresh.data))
            self.remember(fresh)
        return self._designs(np.array([data[key] for key in keys]))

    def draw(self, size: int, *, sobol: bool = False) -> Array:
        """Random points of the whole box. A Sobol sample needs a power of 2 of them."""
        n = len(self.space.names)
        if not sobol:
            return self.space.spread(self.rng.random((size, n)))
        from scipy.stats import qmc

        return self.space.spread(qmc.Sobol(n, rng=self.rng).random(size))

    def sample(self, size: int, *, sobol: bool = False) -> Designs:
        """Random designs from the whole box, drawn until the model works on one."""
        while True:
            designs = self(self.draw(size, sobol=sobol))
            if self.has_worked:
                return designs
            if self.spent:
                raise self._judge.broken()

    def confirm(self, designs: Designs) -> str:
        """Check the answers that rest on records, which may cost calls, and may raise.

        It returns why they cannot be certified, or "".
        """
        call = self._new_call if self._journalled else self.extra_call
        if self.gate.confirm(self.space.to_x(designs.x), designs.f, self.saved, call):
            return ""
        doubt = "its outputs are from an earlier call, and no call was left to check it"
        self.notice("unchecked", f"The answer may be wrong, since {doubt}.")
        return doubt

    def without_records(self, designs: Designs) -> Designs:
        """Forget the unvouched records, and give the designs that are none of them."""
        is_old = self.gate.is_unvouched(self.space.to_x(designs.x))
        self._replay = Replay(self.problem, self.needed)
        self.gate.unvouched.clear()
        self._cache.clear()
        return designs[~is_old]

    def accept(self, records: list[Record]) -> Designs:
        """The designs of records that have passed the gate, at no cost in calls."""
        sound = np.array([r.is_sound(self.needed) for r in records], dtype=bool)
        if sound.any():
            self._judge.expect(records[sound.argmax()].outcome.names)
        outputs = np.full((len(records), len(self._judge.columns)), np.nan)
        for row, record in zip(outputs, records):
            given = record.outcome.by_name()
            row[:] = [given.get(name, np.nan) for name in self._judge.columns]
        x = np.array([record.x for record in records])
        x = x.reshape(-1, len(self.space.names))
        designs = self._assemble(self.space.to_box(x), outputs)
        designs.fail(~sound)
        self.saved += len(records)
        self.remember(designs)
        return designs

    def _evaluate(self, points: Array) -> Designs:
        x = self.space.to_x(points)
        successes: list[tuple[Array, Array]] = []  # Rows of x, and their outputs.

        def receive(rows: Array, outcome: Outcome) -> None:
            sound_rows, values = self._judge.sound_part(x, rows, outcome)
            if len(sound_rows):
                successes.append((sound_rows, values))

        paid = self.new_calls
        self.dispatch(x, receive)
        if self._judge.streak >= LONG_STREAK and self.new_calls > paid:
            stop_if_down(self._judge, self.extra_call)
        if len(successes) == 1 and len(successes[0][0]) == len(x):
            return self._assemble(points, successes[0][1])  # One call did it all.

        outputs = np.full((len(x), len(self._judge.columns)), np.nan)
        failed = np.ones(len(x), dtype=bool)
        for rows, values in successes:
            outputs[rows] = values
            failed[rows] = False
        designs = self._assemble(points, outputs)
        designs.fail(failed)
        return designs

    def _assemble(self, points: Array, outputs: Array) -> Designs:
        """Designs with the objectives and violations that follow from their outputs."""
        if self.formulas is not None and self.has_worked:
            by_name = dict(zip(self._judge.columns, outputs.T))
            by_name |= self.formulas(self.space.to_x(points))
            outputs = np.column_stack(list(by_name.values()))
        width = points.shape[1] + len(self.problem.objectives) + 1 + outputs.shape[1]
        designs = self._designs(np.zeros((len(points), width)))
        designs.x[:] = points
        designs.outputs[:] = outputs
        if self.has_worked:
            if not self._places:  # These are the first outputs.
                self.learn_arrays(self.columns)
            objectives = self.named(outputs, self.problem.objectives)
            designs.f[:] = objectives * self.problem.signs
            if self.constraints.outputs:
                constrained = self.named(outputs, self.constraints.outputs)
                designs.violation[:] = self.constraints.excess(constrained).sum(axis=1)
            if self.formulas is not None:
                is_number = np.isfinite(self.named(outputs, self.used))
                designs.fail(~is_number.all(axis=1))
        return designs

    def _designs(self, data: Array) -> Designs:
        return Designs(data, len(self.space.names), len(self.problem.objectives))

    def remember(self, designs: Designs) -> None:
        """Put these designs into the cache, if there is one."""
        if not self._caches:
            return
        if len(self._cache) * (designs.data.shape[1] + ROW_OVERHEAD) > CACHE_NUMBERS:
            self._cache.clear()
        # A failure is not kept, since the design may succeed next time.
        for row in designs.sound().data:
            self._cache[row[: designs.n].tobytes()] = row

    # Reading designs

    def named(self, outputs: Array, names: list[str]) -> Array:
        """The columns with these names, from the outputs of some designs."""
        key = tuple(names)
        if key not in self._places:
            places = [self.columns.index(name) for name in names]
            self._places[key] = np.array(places, dtype=int)
        return outputs.take(self._places[key], axis=1)

    def g(self, designs: Designs) -> Array:
        """The constraints in the form g <= 0 (or g = 0), in the user's units."""
        return self.constraints.g(self.named(designs.outputs, self.constraints.outputs))

    def pareto_front(self, designs: Designs) -> Designs:
        """The feasible non-dominated designs, in order. It is an error to have none."""
        front = nondominated(designs.feasible())
        if not len(front):
            raise self.infeasible(designs)
        return in_order(front)

    # Reporting

    def notice(self, topic: str, text: str, now: bool = False) -> None:
        """Tell the user this at the end or `now`, in place of any on its topic."""
        self._notices.add(topic, text, now)

    def leave_in_doubt(self, doubt: str) -> None:
        """Note that the search has ended, and this doubt has outlasted it."""
        self._is_in_doubt = True
        self.notice(
            "doubt",
            f"A better answer may exist: {doubt}, and a wider search was still "
            "changing the answer when it ended.",
        )

    def notices(self, topics: Sequence[str] | None = None) -> tuple[str, ...]:
        """All that the user is to be told so far, or what is on these topics."""
        self._tell_of_calls()
        return self._notices.texts(topics)

    def broken(self) -> BaseException:
        """The error for a model that has never worked."""
        return self._judge.broken()

    def _tell_of_calls(self) -> None:
        if self._judge.failures:
            self.notice("failures", self._judge.note(self.calls))
        if self.spent:
            self.notice(
                "cap",
                f"The run stopped at max_calls={self.max_calls}, "
                "with the best that it had.",
            )

    def _tell_of_ignored_logs(self) -> None:
        whole = [name for name in self.problem.log if name in self.problem.integers]
        if whole:
            self.notice(
                "log",
                f"log has no effect on the integer {', '.join(whole)}. To search its "
                "decades evenly, list values for it, as in OneOf(1, 3, 10, 30, 100).",
            )

    def infeasible(self, tried: Designs) -> InfeasibleError:
        """The error for a search that found nothing feasible, naming what is broken."""
        closest = tried[int(tried.violation.argmin())]
        constrained = self.named(closest.outputs, self.constraints.outputs)[0]
        broken = self.constraints.excess(constrained) > 0
        if not broken.any():  # A local search holds equalities to a finer tolerance.
            broken = self.constraints.equal
        listed = ", ".join(
            f"{self.constraints.texts[j]} (it has {constrained[j]:.6g})"
            for j in np.flatnonzero(broken)
        )
        advice = "Relax these constraints, widen the bounds or search longer."
        sentences = [
            f"No feasible design was found in {self.calls:,} model calls.",
            f"The closest breaks {listed}.",
            "Raise max_calls." if self.spent else advice,
        ]
        if self._judge.failures:
            sentences.append(self._judge.note(self.calls))
        return InfeasibleError(" ".join(sentences))

    def _beyond(self, highest: Array) -> InfeasibleError:
        """The error for limits on the objectives that no design was found to meet."""
        problem = self.problem
        limits = [
            f"{name} {'<=' if sign > 0 else '>='} {sign * limit:g}"
            for name, sign, limit in zip(problem.objectives, problem.signs, highest)
            if np.isfinite(limit)
        ]
        advice = "Raise max_calls" if self.spent else "Relax that limit"
        return InfeasibleError(
            f"No feasible design was found with {', '.join(limits)}. {advice}."
        )

    def table(self, designs: Designs) -> pd.DataFrame:
        """The variables and outputs of these designs, by name."""
        x = self.space.to_x(designs.x)
        outputs = dict(zip(self.columns, designs.outputs.T))
        if stale := sorted(self.gate.checker.stale & outputs.keys()):
            is_old = self.gate.is_unvouched(x)
            outputs |= {name: np.where(is_old, np.nan, outputs[name]) for name in stale}
            self.notice(
                "stale",
                f"The model now gives other values of {', '.join(stale)} than were "
                "recorded, so earlier designs have none.",
            )
        table = with_outputs(self.space.columns(x), outputs)
        table.attrs["version"] = self.problem.version
        return table

    def result(
        self, designs: Designs, highest: Array | None = None, **extras: Any
    ) -> Result:
        """The run's result with these designs. `extras` are more of its fields.

        This is where every method is held to the user's limits: the problem's, and the
        `highest` that each design's minimised objectives may be.
        """
        g = self.g(designs)
        is_met = np.where(self.constraints.equal, np.abs(g) <= self.within, g <= 0)
        is_broken = (designs.violation > 0) & ~is_met.all(axis=1) | designs.failed
        if is_broken.any():
            raise self.infeasible(designs[is_broken])
        if highest is not None and (designs.f > highest).any():
            raise self._beyond(highest[(designs.f > highest).any(axis=1)][0])
        self.confirm(designs)
        extras.setdefault("complete", not self.spent and not self._is_in_doubt)
        return Result(
            problem=self.problem,
            x=self.space.to_x(designs.x).copy(),
            f=designs.f * self.problem.signs,
            table=self.table(designs),
            calls=self.calls,
            new_calls=self.new_calls,
            failures=self._judge.failures,
            first_error=self._judge.first_error,
            notices=self.notices(),
            **extras,
        )
