# An insurer's own books on its own basis: about 100,000 annuitants and 500,000 insured lives, as
# model points. Try `nhedge check` to see how the files are read, `nhedge experience` to compare the
# tables with its own deaths, and `nhedge value` to reconcile.
# docs/own-book.md goes through it. The annuitants' history is of one small block of 2,900 policies.
# Everything but the US history is made up. The tables follow Makeham's law: the force of mortality
# is a multiple of 0.0003 + 0.000012 x 1.108^age, and 60% and 80% of that in two select years.
name: An insurer's books
seed: 2024
paths: 20000
valuation_date: 2024-12-31   # gives ages from dates of birth; mortality is projected up to it
age_basis: exact
interest: {curve: insurer_curve.csv}
limiting_age: 120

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
  lee_carter: {model: lee_carter, model_error: true}   # real trends stray from any model's
  bootstrap: {model: bootstrap, model_error: true}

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

hedges:
  natural:
    liability: annuities
    instrument: life
    method: variance
    calibrate_on: lee_carter
    evaluate_on: [lee_carter, bootstrap]

evaluation:
  levels: [0.95, 0.995]
