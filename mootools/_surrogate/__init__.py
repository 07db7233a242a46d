"""A stand-in for the model, and the step that says which designs to run next.

Read `step.py` first: it calls the others in order. `stand_in.py` offers the fits of
`process.py` to a method as if they were the model, `proposals.py` says which designs
are worth a real run, and `trust.py` how far the answer can be relied on.
"""
