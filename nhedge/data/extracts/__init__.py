"""What is common to reading an insurer's two kinds of extract: policies, and a history of deaths.

One row never changes how the others are read. A bad cell is an error for its row. What only a
whole column can settle is decided in conventions.py and totals.py, each so that a spoiled cell
leads to an error and never to another reading.
"""
