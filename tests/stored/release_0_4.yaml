# The spec of the folder release_0_4, which release 0.4.0 wrote with --no-plots.
paths: 200
currency: £
interest: 4%
sampling_risk: true
lapse_risk: 20%
populations:
  annuitants: &men
    {source: bundled:usa, sex: male, ages: 60-99, years: 1990-2018, level_risk: 2%}
  assured: {<<: *men, improvement_risk: 0.3%}
generators:
  lee_carter: {model: lee_carter, model_error: true}
portfolios:
  annuities: [{population: annuitants, product: annuity, age: 70-72, amount: 1000, weight: 9000}]
  life:
    - {population: assured, product: whole_life, age: 65, amount: 50000, premium: 900, lapse: 2%, weight: 2000}
instruments:
  signed: {type: reinsurance, portfolio: life, basis: risk_premium, retention: 30000, in_force: 50%}
  swap: {type: longevity_swap, portfolio: annuities, fee: 1%}
  sales: {type: new_business, portfolio: life, margin: 1%}
hedges:
  best: {liability: [annuities, life], instrument: [swap, sales], method: least_cost}
  given: {liability: [annuities, life], instrument: [swap, sales], method: fixed, ratio: [0.5, 0.25]}
evaluation: {capital: solvency2}
