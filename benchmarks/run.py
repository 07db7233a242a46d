"""All targets: `make bench`, or `make bench ONLY="peers noise=5"` for some, with 5 seeds."""

import os
import sys

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MOOTOOLS_PROGRESS="0")

if __name__ == "__main__":
    import logging
    from inspect import signature

    from budgets import growth, parallel, table, wnnc
    from peers import peers, ship
    from simulators import calls, noise, optuna, standard, surrogate

    logging.getLogger("mootools").setLevel(logging.ERROR)
    parts = {
        part.__name__: part
        for part in (peers, ship, calls, noise, surrogate, standard, optuna, growth, wnnc, parallel, table)
    }
    if unknown := {word.partition("=")[0] for word in sys.argv[1:]} - set(parts):
        sys.exit(f"There is no benchmark {', '.join(unknown)}, only {', '.join(parts)}.")
    for name, *seeds in (word.split("=") for word in sys.argv[1:] or parts):
        seeds = seeds[: len(signature(parts[name]).parameters)]  # Some have no seeds.
        print(f"\n## {name}\n", flush=True)
        print(parts[name](*map(int, seeds)), flush=True)
