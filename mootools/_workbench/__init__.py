"""The workbench: what serves a reader's own rig and tables. No paper needs it.

`suggesting/` says which designs to run next, `choosing/` picks a row of a table, and
`reading/` reads files as people save them. No method imports this folder.
"""
