"""Make the tables of ships that the notebook beyond/pairwise chooses from.

A search takes another path on another processor, and the questions would follow it.
So the notebook reads these outcomes.
"""

from pathlib import Path

import mootools as mt

SEARCHES = {
    "ships": {"pop_size": 200, "generations": 150},
    "rough_ships": {"pop_size": 8, "generations": 60},
}

ship = mt.problems.bulk_carrier()
for name, size in SEARCHES.items():
    front = mt.nsga2(ship, seed=0, **size)
    table = front.table[[*ship.names, *ship.objectives]]
    file = Path(__file__).with_name(f"{name}.csv")
    table.to_csv(file, index=False, lineterminator="\n")
