"""A portfolio's policies, from the spec's lines or from an extract.

Both end as `Policies` (columns.py): an array for each field, with an entry for each policy.
`lines.from_lines` reads the spec's, and `extract.from_file` lists the steps for a file.
"""
