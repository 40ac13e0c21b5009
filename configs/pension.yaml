# A pension scheme has annuities alone. Should it swap its longevity risk, or buy a block of life
# cover to offset it? The members and the prices are made up. docs/company.md discusses the answer.
name: A pension scheme
currency: £
seed: 2024
paths: 20000
interest: 4%
limiting_age: 110
sampling_risk: true          # weights are counts of lives, and who dies is random

populations:                 # the two sets of lives depart from the country's in their own ways
  members: &lives
    {source: bundled:usa, sex: male, ages: 40-99, years: 1975-2019, scale: 0.8, level_risk: 3%}
  insured: {<<: *lives, scale: 0.7}

generators:
  lee_carter: {model: lee_carter, model_error: true}

portfolios:
  pensions:
    - {population: members, product: annuity, age: 65-84, amount: 12000, frequency: 12, weight: 500}
  life_block:                # on offer, and not held: it is in no liability
    - {population: insured, product: whole_life, age: 60-79, amount: 50000, weight: 3000}

instruments:
  swap: {type: longevity_swap, portfolio: pensions, fee: 3%}
  block: {type: new_business, portfolio: life_block, margin: -1%}   # negative: it costs us to buy

hedges:
  swap_it: {liability: pensions, instrument: swap}
  buy_cover: {liability: pensions, instrument: block}

evaluation:
  levels: [0.995]
