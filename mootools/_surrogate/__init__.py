"""A stand-in for the model, fitted to the designs evaluated so far.

Read `stand_in.py` first: it offers the fits of `process.py` to a method as if they
were the model. `proposals.py` says which designs are worth a real call.
"""
