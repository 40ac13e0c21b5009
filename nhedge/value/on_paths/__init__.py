"""From weights to a value on each path: the walk through the years."""
