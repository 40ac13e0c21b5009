"""From parameters to paths of future mortality.

A generator is a fitted model, or a file of rates. Its scenarios are its paths, by population, age
and policy year. They come in blocks of 10,000, each from its own random stream. A tile is the part
of a block that is worked on at once, and a walk moves a tile through the years.

Start at `scenarios.py`. It hands a tile (`walk.py`) to `forces.py`, which starts the generator's
kind of walk (`index_walk.py`, `bootstrap_walk.py` or `file_walk.py`) and adds the oldest ages
(`old_ages.py`). A rate is a force of mortality m, per year and constant over the year, unless it is
called q.
"""
