# The spec of the folder release_0_2, which commit fa1cc87 wrote with --no-plots.
paths: 200
interest: 4%
populations:
  annuitants: &men
    {source: bundled:usa, sex: male, ages: 60-99, years: 1990-2018, exclude_years: 1960, level_risk: 1%}
  assured: {<<: *men, exclude_years: null}
generators:
  lee_carter: {model: lee_carter, jumps: true}
portfolios:
  annuities: [{population: annuitants, product: annuity, age: 70-72, amount: 1000, weight: 9000}]
  life:
    - {population: assured, product: whole_life, age: 65, amount: 50000, premium: 900, lapse: 2%, weight: 20000}
hedges:
  static: {liability: annuities, instrument: life}
  rebalanced: {liability: annuities, instrument: life, rebalance: 10}
evaluation: {capital: solvency2}
