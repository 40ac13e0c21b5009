"""A portfolio's policies, from the spec's lines or from an extract.

Both end as `Policies` (columns.py): an array for each field, with an entry for each policy.
`lines.from_lines` reads the spec's, and `extract.from_file` lists the steps for a file.

One row of a file never changes how the others are read. A bad cell is an error for its row. What
only a whole column can settle is decided in conventions.py, other_columns.py and rows.py, each so
that a spoiled cell leads to an error and never to another reading.
"""
