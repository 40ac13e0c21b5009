name: release_0_3
seed: 2024
paths: 200
interest: 0.04
limiting_age: 100
at_limiting_age: pay
sampling_risk: true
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
    improvement_risk: 0.003
  assured:
    source: bundled:usa
    sex: male
    ages: 60-99
    years: 1990-2018
    scale: 1.0
    columns: {}
    codes: {}
    where: {}
    level_risk: 0.04
    improvement_risk: 0.003
generators:
  lee_carter: {model: lee_carter}
portfolios:
  annuities:
  - {product: annuity, age: 70-72, amount: 1000.0, weight: 9000.0, population: annuitants,
    expense: 20.0}
  life:
  - {product: whole_life, age: '65', amount: 50000.0, weight: 2000.0, premium: 900.0,
    population: assured, lapse: 0.02}
instruments:
  swap: {type: reinsurance, portfolio: annuities, retention: 0.0, fee: 0.01}
hedges:
  natural:
    liability: [annuities]
    instrument: [life]
    method: variance
    calibrate_on: [lee_carter]
  best:
    liability: [annuities, life]
    instrument: [swap]
    method: least_cost
    calibrate_on: [lee_carter]
evaluation:
  levels: [0.95]
  regions: hull
  fresh_paths: false
  capital: solvency2
