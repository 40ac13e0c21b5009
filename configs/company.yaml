# An insurer with annuities, life cover and a treaty in force. Where do we stand, what can we trade,
# and is it worth its price? Everything but the US history is made up, the prices too.
# docs/company.md goes from here to a decision.
name: A company's choices
currency: £
seed: 2024
paths: 20000
valuation_date: 2024-12-31   # gives ages from dates of birth; mortality is projected up to it
age_basis: exact
interest: {curve: insurer_curve.csv}
limiting_age: 120
sampling_risk: true          # a treaty takes the randomness of who dies too, so count it
lapse_risk: 20%              # how wrong the lapse rates may be, as a share of themselves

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
    group: assured           # a book's men and women share their errors; the two books do not
  women: &women
    <<: *men
    sex: female
    table: {file: insurer_assured_women.csv, year: 2020, select_by: attained_age}
  male_annuitants:
    <<: *men
    table: {file: insurer_annuitants.csv, year: 2020}
    experience: &history {file: insurer_annuity_history.csv, start: 2010-01-01, end: 2019-12-31, prior: 15%,
                          age_basis: nearest_birthday}
    group: annuitants
  female_annuitants:
    <<: *women
    table: {file: insurer_annuitants.csv, year: 2020}
    experience: *history
    group: annuitants

generators:                  # each simulates all the populations together
  lee_carter: {model: lee_carter, model_error: true}
  cbd: {model: cbd, model_error: true}

portfolios:
  annuities:
    file: insurer_annuities.csv
    populations: [male_annuitants, female_annuitants]   # the Sex columns pick one for each life
    defaults: {product: annuity, expense: 40, expense_inflation: 2%}   # for what no column gives
  life:
    file: company_life.csv
    populations: [men, women]
    defaults:
      claims: immediate
      premium_frequency: 12
      lapse: {term: [10%, 8%, 6%], whole_life: [6%, 4%, 2%]}   # by policy year; the last repeats
      surrender_value:                                         # a little under a typical reserve
        whole_life: [0, 0, 0, 0, 1%, 2%, 3%, 4%, 5%, 6%, 8%, 9%, 11%, 12%, 14%, 15%, 17%, 18%, 20%,
          22%, 24%, 26%, 28%, 30%, 32%, 34%, 36%, 38%, 40%, 42%, 44%, 46%, 48%, 50%, 52%, 54%, 56%,
          58%, 60%, 62%, 64%, 66%, 68%, 70%, 72%, 74%, 76%, 78%, 80%]
      commission: [50%, 2%]
      expense: 60
      expense_inflation: 2%

instruments:
  # Already signed, so every figure is net of it. It takes the death risk above 300,000 a policy.
  surplus: {type: reinsurance, portfolio: life, basis: risk_premium, retention: 300000, in_force: 100%}
  # Quotes. Each has its price; there is no default.
  upper_layer: {type: reinsurance, portfolio: life, basis: risk_premium, retention: 100000, fee: 2%}
  lower_layer: {type: reinsurance, portfolio: life, basis: risk_premium, limit: 100000, fee: 3%}
  swap: {type: longevity_swap, portfolio: annuities, fee: 2.5%}

hedges:
  cheapest: &choices         # the least cost, once capital is paid for
    liability: [annuities, life]
    instrument: [upper_layer, lower_layer, swap]
    method: least_cost
    calibrate_on: lee_carter
    evaluate_on: [lee_carter, cbd]
  within_budget: {<<: *choices, method: variance, budget: 250000000}   # the least risk for that

evaluation:
  levels: [0.995]
  capital: solvency2_2027
