"""`make tolerances`: measure how far the notebooks' numbers drift, and allow for it.

It runs the collection with the last bit of the models' outputs moved by each pattern,
and with NumPy's vector instructions off for the odd ones. Once in a while a last bit
sends a search down another path, which a few patterns will not show. Other seeds always
do, so it runs those too. With --check it writes nothing, and fails if the patterns'
runs break the tolerances. The runs stay in build/drift.
"""

import argparse
import json
import os
import sys
from collections import defaultdict
from unittest.mock import patch

import drift
import last_bit
import numpy as np
from drift import text_of, value

from mootools._command.reproduce.delivery import reproduce
from mootools._command.reproduce.planning import select
from mootools.report.collection import ROOT, parameters_in
from mootools.report.text import NUMBER

MARGIN = 4  # Times the largest drift that was seen.
# What has moved by this share of its size is good only as an order of magnitude, such
# as a solver's last error, and has a heavy tail.
WILD = 0.5
WILD_MARGIN = 15
SEEDS = [401, 502, 603]
SEED_MARGIN = 2  # Another seed moves every run, and a last bit only a few.
NO_VECTORS = "X86_V3 X86_V4"
RUNS = ROOT / "build/drift"


def run(pattern, notebooks):
    folder = RUNS / str(pattern)
    folder.mkdir(parents=True, exist_ok=True)
    environment = last_bit.environment(pattern, folder)
    if pattern % 2:
        environment["NPY_DISABLE_CPU_FEATURES"] = NO_VECTORS
    with patch.dict(os.environ, environment):
        reproduce(folder, notebooks, {}, at_once=None)


def run_seed(seed, notebooks):
    seeded = {
        n: path
        for n, path in notebooks.items()
        if "seed" in parameters_in(path.read_bytes())
    }
    if seeded:
        reproduce(RUNS / f"seed{seed}", seeded, {"seed": str(seed)}, at_once=None)


def outputs(path):
    """A notebook's outputs by "CELL ID/NUMBER OF THE OUTPUT"."""
    return {
        f"{cell['id']}/{i}": output
        for cell in json.loads(path.read_bytes())["cells"]
        for i, output in enumerate(cell.get("outputs", []))
    }


def columns_of(text):
    """For each number in the text, its column of a table, which is 0 in a sentence."""
    return [
        text[: number.start()].rpartition("\n")[2].count("|")
        for number in NUMBER.finditer(text)
    ]


def allowances(old, news, usual=MARGIN, wild=WILD_MARGIN):
    """The entry for one output, from that output in each run, and two margins."""
    if "plotted" in old.get("metadata", {}):
        before = old["metadata"]["plotted"]
        shifts = [drift.figure_shift(n["metadata"]["plotted"], before) for n in news]
        shift = max((s for s in shifts if np.isfinite(s)), default=0)
        return {"figure": float(f"{usual * shift:.2g}")} if shift > 1e-3 else {}

    text = text_of(old)
    rows = [[value(n) for n in NUMBER.findall(text_of(one))] for one in (old, *news)]
    values = np.array([row for row in rows if len(row) == len(rows[0])])
    has_gaps = (np.isnan(values) != np.isnan(values[0])).any()
    entry = {"gaps": True} if has_gaps else {}
    if not values.size:
        return entry
    drifts = np.nan_to_num(np.fmax.reduce(values) - np.fmin.reduce(values))
    sizes = np.nan_to_num(np.fmax.reduce(np.abs(values)))
    shares = drifts / np.where(sizes > 0, sizes, 1)

    # The computed numbers of one column or sentence come from the same searches, so
    # what one of them was seen to do, any of them may.
    computed = old.get("metadata", {}).get("tolerances", {})
    by_column = defaultdict(list)
    for i, column in enumerate(columns_of(text)):
        if str(i) in computed or drifts[i]:
            by_column[column].append(i)
    for own in by_column.values():
        if not drifts[own].any():
            continue
        margin = wild if shares[own].max() > WILD else usual
        for i in own:
            alike = min(drifts[own].max(), shares[own].max() * (sizes[i] or np.inf))
            allowed = max(usual * alike, margin * drifts[i])
            entry[str(i)] = float(f"{allowed:.2g}")
    return entry


def measure(name, path, patterns):
    """The notebook's entries, as the patterns or the seeds call for."""
    trials = [(patterns, MARGIN, WILD_MARGIN)]
    if "seed" in parameters_in(path.read_bytes()):
        trials.append(([f"seed{seed}" for seed in SEEDS], SEED_MARGIN, SEED_MARGIN))
    entries = defaultdict(dict)
    for labels, *margins in trials:
        runs = [outputs(RUNS / f"{label}/notebooks/{name}.ipynb") for label in labels]
        for key, old in outputs(path).items():
            news = [run[key] for run in runs if key in run]
            for part, allowed in allowances(old, news, *margins).items():
                entries[key][part] = max(allowed, entries[key].get(part, 0))
    return entries


def faults(name, path, folder):
    """Whatever validation would hold against this run of the notebook."""
    committed, run = outputs(path), outputs(folder / f"notebooks/{name}.ipynb")
    found = [f"output {key} came or went" for key in committed.keys() ^ run.keys()]
    for key in committed.keys() & run.keys():
        entry = drift.measured().get(name, {}).get(key, {})
        own = drift.forgive(run[key], committed[key], entry)
        if not own and text_of(run[key]) != text_of(committed[key]):
            own = [f"the words differ: {text_of(run[key])[:200]!r}"]
        found += [f"output {key}: {fault}" for fault in own]
    return [f"With pattern {folder.name}, {name}, {fault}" for fault in found]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", type=int, nargs="+")
    parser.add_argument("--only", nargs="+", default=[], metavar="NOTEBOOK")
    parser.add_argument("--check", action="store_true", help="write no tolerances")
    parser.add_argument("--reuse", action="store_true", help="use the kept runs")
    options = parser.parse_args()
    notebooks = select(options.only)
    if not options.reuse:
        for pattern in options.patterns:
            run(pattern, notebooks)
        for seed in [] if options.check else SEEDS:
            run_seed(seed, notebooks)
    if not options.check:
        every = drift.measured()
        every |= {
            name: measure(name, path, options.patterns)
            for name, path in notebooks.items()
        }
        lines = [
            f'"{name}": {json.dumps(every[name])}'
            for name in sorted(select([]))
            if every.get(name)
        ]
        drift.FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    found = [
        fault
        for name, path in notebooks.items()
        for pattern in options.patterns
        for fault in faults(name, path, RUNS / str(pattern))
    ]
    print("\n".join(found) or "Every run is within the tolerances.")
    sys.exit(1 if found else 0)
