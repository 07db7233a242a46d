"""Getting outputs from the user's model. Every call of it goes through this folder.

Read `evaluator.py` first: it is all that a method sees. A batch goes from there to
its base, the dispatcher (counts, cap, replay), and on to the workers (executor,
time-out), which use `calling.py`. On the way back, `failures.py` judges each outcome.

Earlier calls become `records.py`, whether they come from the journal or from a table
or result in `given.py`. `gate.py` decides which of them are used again, and
`outages.py` which failures may have been the machine's.
"""
