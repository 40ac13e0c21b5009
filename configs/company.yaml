# The `insurer` example's books, and what to do about them. Where do we stand, what can we trade,
# and is it worth its price? The prices are made up, like everything but the US history.
# docs/company.md goes from here to a decision.
name: A company's choices
seed: 2024
paths: 20000
valuation_date: 2024-12-31   # gives ages from dates of birth; mortality is projected up to it
age_basis: exact
interest: {curve: insurer_curve.csv}
limiting_age: 120
sampling_risk: true          # a treaty takes the randomness of who dies too, so count it

populations:                 # a table sets the level, and the source's history the randomness
  men: &men
    source: bundled:usa
    sex: male
    ages: 35-99
    years: 1975-2019
    table: {file: insurer_assured_men.csv, year: 2020, select_by: attained_age}
    improvement: insurer_improvement.csv
    experience: {file: insurer_life_history.csv, prior: 15%}   # our own deaths set the level
    level_risk: 1%           # beyond the study's own error: for the table's shape, and drift since
    improvement_risk: 0.25%  # our lives may improve faster or slower than the country's
    group: assured           # a book's men and women are wrong together, and the two books apart
  women: &women
    <<: *men
    sex: female
    table: {file: insurer_assured_women.csv, year: 2020, select_by: attained_age}
  male_annuitants:
    <<: *men
    table: {file: insurer_annuitants.csv, year: 2020}
    experience: &history {file: insurer_annuity_history.csv, start: 2010-01-01, end: 2019-12-31, prior: 15%}
    group: annuitants
  female_annuitants:
    <<: *women
    table: {file: insurer_annuitants.csv, year: 2020}
    experience: *history
    group: annuitants

generators:                  # each simulates all the populations together
  lee_carter: {model: lee_carter}
  cbd: {model: cbd}

portfolios:
  annuities:
    file: insurer_annuities.csv
    populations: [male_annuitants, female_annuitants]   # the Sex columns pick one for each life
    defaults: {product: annuity, expense: 40, expense_inflation: 2%}   # for what no column gives
  life:
    file: insurer_life.csv
    columns: {amount: Cover}                            # for a heading nhedge does not know
    populations: [men, women]
    defaults:
      claims: immediate
      premium_frequency: 12
      lapse: {term: [10%, 8%, 6%], whole_life: [6%, 4%, 2%], endowment: 3%}   # by policy year
      surrender_value: {whole_life: [0, 0, 5%, 10%], endowment: [0, 10%, 20%, 30%]}
      commission: [50%, 2%]
      expense: 60
      expense_inflation: 2%

instruments:                 # each has its price; there is no default
  swap: {type: reinsurance, portfolio: annuities, fee: 2%}
  quota: {type: reinsurance, portfolio: life, fee: 4%}
  surplus: {type: reinsurance, portfolio: life, retention: 150000, fee: 3%}
  sales: {type: new_business, portfolio: annuities, margin: 1%}

hedges:
  cheapest: &choices         # the least cost, once capital is paid for
    liability: [annuities, life]
    instrument: [swap, quota, surplus, sales]
    method: least_cost
    calibrate_on: lee_carter
    evaluate_on: [lee_carter, cbd]
  within_budget: {<<: *choices, method: variance, budget: 250000000}   # the least risk for that

evaluation:
  levels: [0.995]
  capital: solvency2_2027
