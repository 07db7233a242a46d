"""Runs the benchmarks: all by `make bench`, or some by `ONLY="peers noise=5"`.

A number after a benchmark's name is how many seeds it is to use.
"""

import logging
import os
import sys
from inspect import signature

# This must come before NumPy is loaded.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MOOTOOLS_PROGRESS="0")


def main(words: list[str]) -> None:
    from budgets import augusto, table
    from ends import ends, wsfm
    from heuristics import heuristics
    from measured import measured
    from peers import peers
    from people import pairwise
    from promises import settled, statistics
    from rewrites import rewrites
    from rivals import rivals
    from rugged import rugged
    from script import script
    from simulators import calls, noise
    from suggestions import spreadsheet
    from surrogates import surrogate

    every = [script, rivals, rewrites, rugged, calls, noise, heuristics, wsfm, ends]
    every += [surrogate, spreadsheet, measured, settled, statistics, pairwise]
    every += [peers, augusto, table]
    by_name = {benchmark.__name__: benchmark for benchmark in every}
    chosen = [word.partition("=") for word in words or by_name]
    for name, _, _ in chosen:
        if name not in by_name:
            sys.exit(f"There is no benchmark {name}, only {', '.join(by_name)}.")

    logging.getLogger("mootools").setLevel(logging.ERROR)
    for name, _, seeds in chosen:
        print(f"\n## {name}\n", flush=True)
        benchmark = by_name[name]
        if seeds and signature(benchmark).parameters:
            print(benchmark(int(seeds)), flush=True)
        else:
            print(benchmark(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
