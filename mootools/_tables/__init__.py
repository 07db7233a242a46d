"""Tables: their columns, units and numbers, and how they are saved.

Read `columns.py` first: it finds a column by what the user calls it. `write.py` saves
a table, and `keeping.py` moves aside what would be written over.
"""
