"""From a portfolio's rows to its model points: dates, rules, part years and ratings."""
