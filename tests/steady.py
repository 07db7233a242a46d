"""`make steady`: run the collection on other seeds, and name what changes with them.

It fails if a claim gets another outcome than the committed one, or if a run does not
bear out a checked sentence. Each run is kept in build/steady, to be looked at.
"""

import argparse
import json
import shutil
import sys

from mootools._command.reproduce.delivery import reproduce
from mootools._command.reproduce.planning import select
from mootools.report.claims import all_claims
from mootools.report.collection import ROOT, parameters_in
from mootools.report.notebook import NOT_BORNE_OUT


def changed_verdicts(committed, folder):
    now = all_claims(folder)
    if now.empty:
        return []
    both = now.merge(all_claims(committed), "left", ["notebook", "claim"])
    return [
        f"{row.notebook}: “{row.claim}” was “{row.outcome_y}”, now “{row.outcome_x}”."
        for row in both.itertuples()
        if row.outcome_x != row.outcome_y
    ]


def failed_checks(folder):
    lines = []
    for path in sorted(folder.glob("notebooks/*/*.ipynb")):
        for cell in json.loads(path.read_bytes())["cells"]:
            for output in cell.get("outputs", []):
                text = "".join(output.get("data", {}).get("text/plain", ""))
                if NOT_BORNE_OUT in text:
                    lines.append(f"{path.parent.name}/{path.stem}: {text.strip('*')}")
    return lines


def changes_with(seed, notebooks):
    folder = ROOT / "build/steady" / str(seed)
    shutil.rmtree(folder, ignore_errors=True)
    try:
        reproduce(folder, notebooks, {"seed": str(seed)}, at_once=None)
    except ValueError as error:
        return [str(error)]
    return changed_verdicts(ROOT, folder) + failed_checks(folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="+", help="the first of each set")
    parser.add_argument("--only", nargs="+", default=[], metavar="NOTEBOOK")
    options = parser.parse_args()
    seeded = {
        name: path
        for name, path in select(options.only).items()
        if "seed" in parameters_in(path.read_bytes())
    }
    changes = [
        f"From seed {seed}, {change}"
        for seed in options.seeds
        for change in changes_with(seed, seeded)
    ]
    print("\n".join(changes) or "No verdict and no checked sentence has changed.")
    sys.exit(1 if changes else 0)
