# The spec of the folder release_0_3, which commit d64cb90 wrote with --no-plots.
paths: 200
interest: 4%
sampling_risk: true
populations:
  annuitants: &men
    {source: bundled:usa, sex: male, ages: 60-99, years: 1990-2018, level_risk: 2%, improvement_risk: 0.3%}
  assured: {<<: *men, level_risk: 4%}
generators:
  lee_carter: {model: lee_carter}
portfolios:
  annuities: [{population: annuitants, product: annuity, age: 70-72, amount: 1000, expense: 20, weight: 9000}]
  life:
    - {population: assured, product: whole_life, age: 65, amount: 50000, premium: 900, lapse: 2%, weight: 2000}
instruments:
  swap: {type: reinsurance, portfolio: annuities, fee: 1%}
hedges:
  natural: {liability: annuities, instrument: life}
  best: {liability: [annuities, life], instrument: swap, method: least_cost}
evaluation: {capital: solvency2}
