name: release_0_4
currency: £
seed: 2024
paths: 200
interest: 0.04
limiting_age: 100
at_limiting_age: pay
sampling_risk: true
lapse_risk: 0.2
populations:
  annuitants:
    source: bundled:usa
    sex: male
    ages: 60-99
    years: 1990-2018
    scale: 1.0
    columns: {}
    codes: {}
    where: {}
    level_risk: 0.02
  assured:
    source: bundled:usa
    sex: male
    ages: 60-99
    years: 1990-2018
    scale: 1.0
    columns: {}
    codes: {}
    where: {}
    level_risk: 0.02
    improvement_risk: 0.003
generators:
  lee_carter: {model: lee_carter, model_error: 0.02}
portfolios:
  annuities:
  - {product: annuity, age: 70-72, amount: 1000.0, weight: 9000.0, population: annuitants}
  life:
  - {product: whole_life, age: '65', amount: 50000.0, weight: 2000.0, premium: 900.0,
    population: assured, lapse: 0.02}
instruments:
  signed: {type: reinsurance, portfolio: life, basis: risk_premium, retention: 30000.0,
    in_force: 0.5}
  swap: {type: longevity_swap, portfolio: annuities, basis: original_terms, retention: 0.0,
    fee: 0.01}
  sales: {type: new_business, portfolio: life, margin: 0.01}
hedges:
  best:
    liability: [annuities, life]
    instrument: [swap, sales]
    method: least_cost
    calibrate_on: [lee_carter]
  given:
    liability: [annuities, life]
    instrument: [swap, sales]
    method: fixed
    ratio: [0.5, 0.25]
    calibrate_on: [lee_carter]
evaluation:
  levels: [0.95]
  regions: hull
  fresh_paths: false
  capital: solvency2
