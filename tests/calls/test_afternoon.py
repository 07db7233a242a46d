"""A user's afternoon, as a state machine.

The user runs methods, edits the model and the problem, is interrupted, and passes on
results, tables and the journal. Set MOOTOOLS_AFTERNOONS to play many more.
"""

import os
import shutil
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

import mootools as mt

SMALL = {"pop_size": 6, "generations": 3}
# Each method, and the argument by which it takes earlier designs.
METHODS = {
    "nsga2": (partial(mt.nsga2, **SMALL), "start"),
    "epsilon_moga": (partial(mt.epsilon_moga, pop_size=6, generations=3), "start"),
    "wsfm": (
        partial(mt.wsfm, weights=[1, 1], decision_generations=2, **SMALL),
        "front",
    ),
    "control": (partial(mt.control_function, minimize="cost"), "front"),
    "stand-in": (partial(mt.with_surrogate, partial(mt.nsga2, generations=2)), "known"),
}
BUDGETS = {"stand-in": [3, 10], "control": [25, 60]}


def truth(n, x, material, load, densities):
    density = densities.loc[material, "density"]
    return {
        "a": density * (n + x),
        "b": load / n + (1 - x) ** 2,
        "stress": 3 * load / n,
        "cost": density * (x - 0.4) ** 2 + load * n / 100,
    }


class Meter:
    """Counts the model's calls, and can press Ctrl-C."""

    calls = []
    stop_at = None


# A digest sees a plain library by its name alone, and so not the meter's counts.
Meter.__module__ = "math"


class Afternoon(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.journal = self.folder / "calls.jsonl"
        self.data = {"load": 10.0}
        self.densities = pd.DataFrame(
            {"density": [1.0, 0.6, 0.3]}, ["steel", "oak", "foam"]
        )
        self.materials = ("steel", "oak")
        self.bounds = (1, 9)
        self.limit = 20
        self.whole = False
        self.edits = 0
        self.last = None  # The last result, and the model's state when it was made.
        self.in_journal = {}  # The designs that it holds, by the model's state.
        self.last_call = None

    def teardown(self):
        shutil.rmtree(self.folder)

    @initialize(hidden=st.booleans(), versioned=st.booleans())
    def choose_a_style(self, hidden, versioned):
        self.hidden = hidden  # Whether the load is kept where no digest can see it.
        self.versioned = versioned

    def state(self):
        return self.data["load"], tuple(self.densities["density"])

    def problem(self):
        densities = self.densities
        data = self.data
        loads = iter(lambda: data["load"], None)

        def visible(n, x, material):
            return metered(n, x, material, data["load"], densities)

        def hidden(n, x, material):
            return metered(n, x, material, next(loads), densities)

        version = {"version": str(self.state())} if self.versioned else {}
        return mt.Problem(
            hidden if self.hidden else visible,
            {"n": self.bounds, "x": (0, 1), "material": mt.OneOf(*self.materials)},
            minimize=["a", "b"],
            constraints={"stress": (None, self.limit)},
            integers=["n"] if self.whole else [],
            **version,
        )

    # Edits

    @rule(load=st.sampled_from([10.0, 10.5, 20.0]))
    def change_a_constant(self, load):
        self.data["load"] = load

    @rule(material=st.sampled_from(["steel", "oak"]), density=st.sampled_from([0.5, 2]))
    def change_one_materials_data(self, material, density):
        self.densities.loc[material, "density"] = density

    @rule(limit=st.sampled_from([12, 20, 70]))
    def change_a_limit(self, limit):
        self.limit = limit

    @rule(bounds=st.sampled_from([(1, 9), (3, 9), (1, 12)]))
    def change_a_bound(self, bounds):
        self.bounds = bounds

    @rule(
        materials=st.sampled_from(
            [("oak", "steel"), ("foam", "oak"), ("steel", "oak", "foam")]
        )
    )
    def change_the_choices(self, materials):
        self.materials = materials

    @rule()
    def change_a_kind(self):
        self.whole = not self.whole

    @rule()
    def begin_a_new_journal(self):
        self.journal.unlink(missing_ok=True)
        self.in_journal = {}

    # Runs

    @rule(
        name=st.sampled_from(list(METHODS)),
        given=st.sampled_from([None, "result", "table", "saved table", "journal rows"]),
        journal=st.booleans(),
        generous=st.booleans(),
        stop_at=st.sampled_from([None, None, 2, 9]),
    )
    def run_a_method(self, name, given, journal, generous, stop_at):
        method, argument = METHODS[name]
        options = {"max_calls": BUDGETS.get(name, [10, 100])[generous]}
        if journal:
            options["journal"] = self.journal
        earlier, recorded = self.earlier(given, must_be_result=argument == "front")
        if earlier is not None:
            options[argument] = earlier
        self.last_call = (method, options, recorded)
        self.run(stop_at)
        if given == "saved table":
            self.last_call = None

    @precondition(lambda self: self.last_call)
    @rule()
    def repeat_the_last_call(self):
        self.run(None)

    def earlier(self, given, must_be_result):
        """What to pass on, and the designs in it by the state of their model."""
        if given == "journal rows" and not must_be_result and self.in_journal:
            recorded = {state: set(own) for state, own in self.in_journal.items()}
            return mt.read_journal(self.journal), recorded
        if given is None or self.last is None:
            return None, {}
        result, state = self.last
        recorded = {state: designs_of(result.table)}
        if given == "result" or must_be_result:
            return result, recorded
        if given == "table":
            return result.table, recorded
        if state != self.state():
            # One call, or the user's word, stands for all rows of a saved table. So
            # it cannot show an edit to one material, as the manual says.
            return result.table, recorded
        return pd.DataFrame(result.table.to_dict("list")), recorded

    def run(self, stop_at):
        method, options, recorded = self.last_call
        usable = set(recorded.get(self.state(), ()))
        if "journal" in options:
            usable |= self.in_journal.get(self.state(), set())
        Meter.calls = []
        Meter.stop_at = stop_at
        result = None
        try:
            with suppress(KeyboardInterrupt, mt.InfeasibleError):
                result = method(self.problem(), **options)
        except ValueError as error:
            causes = ("its model gave", "outside its bounds", "A design must give")
            assert any(cause in str(error) for cause in causes), error
            return
        finally:
            if "journal" in options and self.journal.exists():
                self.note_journal()

        assert len(Meter.calls) <= options["max_calls"]
        repeated = [design for design in Meter.calls if design in usable]
        assert len(repeated) <= self.checks_allowed(options, recorded)
        if result is not None:
            assert result.new_calls == len(Meter.calls)
            self.check_rows(result.table)
            self.check_rows(result.info.get("evaluated", result.table))
            self.last = (result, self.state())

    def checks_allowed(self, options, recorded):
        """One, unless the model was edited: then each material's records get one."""
        states = set(recorded) | set(self.in_journal if "journal" in options else ())
        if states - {self.state()}:
            return 3 * len(states)
        sources = ("journal" in options) + bool(recorded)
        return sources if self.hidden or len(recorded) else 0

    def note_journal(self):
        before = set().union(*self.in_journal.values())
        now = designs_of(mt.read_journal(self.journal))
        new = (now - before) | (now & set(Meter.calls[3:]))
        if new:
            self.in_journal.setdefault(self.state(), set()).update(new)

    def check_rows(self, table):
        for row in table.to_dict("records"):
            assert row["material"] in self.materials
            assert self.bounds[0] <= row["n"] <= self.bounds[1]
            assert not self.whole or row["n"] == round(row["n"])
            design = row["n"], row["x"], row["material"]
            for name, value in truth(
                *design, self.data["load"], self.densities
            ).items():
                assert np.isclose(row[name], value, rtol=1e-12), (name, row)


def metered(n, x, material, load, densities):
    if len(Meter.calls) == Meter.stop_at:
        raise KeyboardInterrupt
    Meter.calls.append((n, x, material))
    return truth(n, x, material, load, densities)


def designs_of(table):
    if not len(table):
        return set()
    return set(zip(table["n"], table["x"], table["material"]))


AFTERNOONS = os.environ.get("MOOTOOLS_AFTERNOONS")
TestAfternoon = Afternoon.TestCase
TestAfternoon.settings = settings(
    max_examples=int(AFTERNOONS or 40),
    stateful_step_count=25,
    derandomize=not AFTERNOONS,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
