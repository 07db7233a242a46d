"""The methods, one to a module, each written to read like its paper.

Read `nsga2.py` first: it is the shortest, and shows the shape that all share. A
method checks its arguments, opens an `Evaluator`, searches, and returns a `Result`.
"""
