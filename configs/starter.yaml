# A starter spec. It runs as it is: nhedge run starter.yaml
# Every key is described in docs/spec.md. Paths are relative to this file.
name: My first hedge
seed: 2024                # the same spec and seed give the same numbers
paths: 20000
interest: 4%              # annual effective
limiting_age: 100
age_basis: exact          # for any dates of birth

populations:
  men:
    source: bundled:usa   # or a folder or zip from mortality.org
    sex: male
    ages: 40-99
    years: 1970-2019      # time 0 is the end of the last year

generators:               # model_error: real trends stray from any model's. Test it: nhedge backtest
  lee_carter: {model: lee_carter, model_error: true}
  bootstrap: {model: bootstrap, model_error: true}

portfolios:
  annuities:              # weight is the number of lives at each age: 104,000 and 444,000 in all
    - {product: annuity, age: 55-64, start_age: 65, amount: 12000, weight: 4000}
    - {product: annuity, age: 65-80, amount: 12000, weight: 4000}
  life_cover:
    - {product: whole_life, age: 50-70, amount: 200000, weight: 12000}
    - {product: term, age: 40-55, term: 20, amount: 300000, weight: 12000}

hedges:
  natural:                # annuities + ratio x life_cover
    liability: annuities
    instrument: life_cover
    method: variance      # or duration, delta, or fixed with a ratio
    calibrate_on: lee_carter
    evaluate_on: [lee_carter, bootstrap]

evaluation:
  levels: [0.95, 0.995]   # for VaR and expected shortfall; the first is drawn
