"""The methods as users call them, and all that we add to the papers.

Read `anchors.py` first: it shows the shape that all share. A method checks its
arguments, opens an `Evaluator`, searches, and returns a `Result`. What a paper itself
describes is in `_papers/`, and each module here says where.
"""
