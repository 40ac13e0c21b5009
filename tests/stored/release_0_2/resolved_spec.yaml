name: release_0_2
seed: 2024
paths: 200
interest: 0.04
limiting_age: 100
at_limiting_age: pay
populations:
  annuitants:
    source: bundled:usa
    sex: male
    ages: 60-99
    years: 1990-2018
    scale: 1.0
    exclude_years: ['1960']
    columns: {}
    codes: {}
    where: {}
    level_risk: 0.01
  assured:
    source: bundled:usa
    sex: male
    ages: 60-99
    years: 1990-2018
    scale: 1.0
    columns: {}
    codes: {}
    where: {}
    level_risk: 0.01
generators:
  lee_carter: {model: lee_carter, jumps: true}
portfolios:
  annuities:
  - {product: annuity, age: 70-72, amount: 1000.0, weight: 9000.0, population: annuitants}
  life:
  - {product: whole_life, age: '65', amount: 50000.0, weight: 20000.0, premium: 900.0,
    population: assured, lapse: 0.02}
hedges:
  static:
    liability: annuities
    instrument: [life]
    method: variance
    calibrate_on: [lee_carter]
  rebalanced:
    liability: annuities
    instrument: [life]
    method: variance
    rebalance: 10
    calibrate_on: [lee_carter]
evaluation:
  levels: [0.95]
  regions: hull
  fresh_paths: false
  capital: solvency2
