"""What a policy must satisfy to be valued. Each rule marks the policies that break it."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from nhedge.arrays import Bools, Floats, Ints, given, integers, or_else
from nhedge.data.policies.columns import Policies
from nhedge.data.policies.periods import ends_on_the_day
from nhedge.data.tables.mortality_table import AGES, MortalityTable
from nhedge.errors import counted, listed
from nhedge.notices import Notice
from nhedge.spec.policy_cells import JOINT, LONGEST, MOST_SURRENDERED, Quantity
from nhedge.spec.policy_fields import CELLS, FIELDS
from nhedge.spec.products import PRODUCT_NAMES
from nhedge.value.policies.model_points import Grouping
from nhedge.value.policies.timeline import Timeline, has, premium_term_of

CHILD = 15  # a policy younger than this is more likely a centenarian with a two-digit year
SLACK = 1.5  # years by which two ways of giving an age or an end may differ, through rounding


def check_policies(
    policies: Policies, when: Timeline, youngest: Mapping[str, int], limiting_age: int
) -> None:
    """Raise InputError for every policy that cannot be valued, with those that could not be read.

    `youngest` is each population's first age. Warnings are added to the policies' notices.
    """
    _ages_are_covered(policies, "", when.age, youngest, limiting_age)
    if given(policies["second_age"]):
        _ages_are_covered(policies, "second_", policies["second_age"], youngest, limiting_age)
        _two_lives_are_defined(policies, when)
    _history_is_possible(policies, when)
    _start_is_possible(policies, when, limiting_age)
    _ends_are_possible(policies, when, limiting_age)
    _fields_apply(policies, when)
    _payments_are_consistent(policies, when)
    _surrender_values_are_plausible(policies, when)
    policies.faults.check()
    _warn_of_shortened_terms(policies, when)


def _ages_are_covered(
    policies: Policies, life: str, age: Floats, first_ages: Mapping[str, int], limiting_age: int
) -> None:
    """`life` starts the names of its fields: "" for the first life, or "second_"."""
    population = integers(or_else(policies[f"{life}population"], 0))
    youngest = np.array(list(first_ages.values()))[population]

    def too_young(row: int) -> str:
        message = (
            f"age {age[row]:.4g} is below the ages of {list(first_ages)[population[row]]}, "
            f"which start at {youngest[row]}. Lower the population's ages, or correct the policy."
        )
        if age[row] < CHILD:
            message += " A year of birth with two digits is taken as the latest it can be."
        return message

    def too_old(row: int) -> str:
        return (
            f"age {age[row]:.4g} is not below the limiting age, {limiting_age}. "
            "Raise limiting_age (to 120 at most), or correct the policy."
        )

    policies.faults.add(age < youngest, f"{life}age", too_young)
    policies.faults.add(age >= limiting_age, f"{life}age", too_old)


def _two_lives_are_defined(policies: Policies, when: Timeline) -> None:
    fault, annuity = policies.faults.add, has("while_alive", when.product)
    two = ~np.isnan(policies["second_age"])
    joint, reversion = policies["joint"], policies["reversion"]
    reversionary = or_else(joint, JOINT.index("reversionary")) == JOINT.index("reversionary")
    fault(
        two & reversionary & ~annuity,
        "second_age",
        "cover on two lives must say when it pays. Give joint: first_death or second_death.",
    )
    fault(
        two & reversionary & np.isnan(reversion),
        "second_age",
        "an annuity with a second life needs the share that goes on. "
        "Give a reversion, such as 50%.",
    )
    fault(
        (joint == JOINT.index("second_death")) & (reversion > 0) & (reversion < 1),
        "reversion",
        "second_death pays in full while either lives. For a reversion, use first_death.",
    )


def _history_is_possible(policies: Policies, when: Timeline) -> None:
    fault = policies.faults.add
    if given(policies["issue_age"]):
        fault(
            np.abs(policies["issue_age"] + when.duration - when.age) > SLACK,
            "issue_age",
            "the issue age plus the duration is not the age. Correct one, or leave one out.",
        )
    fault(when.duration < 0, "issue_date", "this is after the valuation date. Correct it.")
    fault(
        when.duration > when.age + 1,
        "duration",
        "the policy was issued before the life was born. Correct the date, or give the duration "
        "in years.",
    )


def _start_is_possible(policies: Policies, when: Timeline, limiting_age: int) -> None:
    policies.faults.add(
        np.abs(policies["deferral"] - when.start) >= 1,
        "deferral",
        "deferral and start_age disagree. Give one of them.",
    )
    policies.faults.add(
        when.start >= when.lifetime,
        "start_age",
        f"the policy starts at or after the limiting age, {limiting_age}, so it would never pay. "
        "Raise limiting_age, or correct the policy.",
    )


def _ends_are_possible(policies: Policies, when: Timeline, limiting_age: int) -> None:
    """A policy may give its end in several ways, and each must make sense."""
    fault, product = policies.faults.add, when.product
    only_matures = ~has("on_death", product) & has("at_maturity", product)
    for name, end in when.ends.items():
        fault(
            ~when.for_life & (policies[name] == 0) & (name != "end_date"),
            name,
            f"a {name} of 0 pays nothing. For life, leave the {name} out.",
        )
        fault(
            ~np.isnan(end) & (policies[name] > LONGEST),
            name,
            "this is too far off. For life, leave it out.",
        )
        counted_from = ", counted from start_age," if name == "term" else ""
        has_no_length = (end == when.start) & (name != "end_date")
        fault(
            (end < when.start) | (has_no_length & ~ends_on_the_day(policies, name, end)),
            name,
            f"the term{counted_from} has already ended. Correct or remove the policy.",
        )
        fault(
            np.abs(end - when.end) > SLACK,
            name,
            f"the {name} disagrees with another way of giving the end. Leave one out.",
        )
        fault(
            when.for_life & (end < when.lifetime),
            name,
            f"whole life has no term. Leave the {name} out, or make the product term.",
        )
        fault(
            only_matures & (end > when.lifetime),
            name,
            f"the policy matures after the limiting age, {limiting_age}, so it would never pay. "
            "Raise limiting_age, or correct the policy.",
        )
    fault(
        has("needs_term", product) & np.isinf(when.end),
        "term",
        lambda row: f"a {PRODUCT_NAMES[product[row]]} policy needs a term. Give its years.",
    )


def _fields_apply(policies: Policies, when: Timeline) -> None:
    """A field may have a value only for the products that it is declared for."""
    for name, about in FIELDS.items():
        if (about.products == PRODUCT_NAMES and not about.two_lives) or not given(policies[name]):
            continue
        stated = ~np.isnan(policies[name]) & (policies[name] != about.nothing)
        remedy = f"Leave it out; for a column, columns: {{{name}: null}}."
        applies = np.isin(PRODUCT_NAMES, about.products)[when.product]
        message = f"{name} applies only to {listed(about.products)}. {remedy}"
        filler = (policies[name] == 0) & isinstance(CELLS[name], Quantity)
        policies.faults.add(stated & ~applies & ~filler, name, message)
        if about.two_lives:
            message = f"{name} needs a second life. Give its second_age or second_born."
            policies.faults.add(stated & np.isnan(policies["second_age"]), name, message)


def _payments_are_consistent(policies: Policies, when: Timeline) -> None:
    fault = policies.faults.add
    paying = (policies["premium"] > 0) & (premium_term_of(policies, when.duration) != 0)
    annuity = has("while_alive", when.product)
    fault(
        when.guaranteed_to > when.end, "guarantee", "the guarantee outlasts the term. Shorten it."
    )
    fault(
        annuity & (when.start == 0) & paying,
        "premium",
        "an annuity takes premiums only while deferred, and this one is in payment. "
        "Leave the premium out; or if it was the purchase price, give premium_frequency: single.",
    )
    if given(policies["premium_term"]):
        fault(
            paying & (policies["premium_term"] > when.premiums_to + 1),
            "premium_term",
            "the premiums would outlast the policy, or its deferral. Give the years still to pay.",
        )
    for name in ("guarantee", "premium_term"):
        if given(original := policies[f"original_{name}"]):
            both = ~np.isnan(original) & ~np.isnan(policies[name])
            fault(both, f"original_{name}", f"give either {name} or original_{name}.")
    if given(policies["loan_rate"]):
        fault(
            ~np.isnan(policies["loan_rate"]) & (or_else(policies["escalation"], 0) != 0),
            "loan_rate",
            "cover cannot follow both a loan and an escalation. Give one of them.",
        )


def _surrender_values_are_plausible(policies: Policies, when: Timeline) -> None:
    """Only an annuity, whose amount is one year's payments, is worth many times its amount."""
    if not given(share := policies["surrender_value"]):
        return
    pattern = integers(or_else(policies["surrender_value_pattern"], 0))
    highest = share * policies.patterns.max(axis=1)[pattern]
    policies.faults.add(
        (highest > MOST_SURRENDERED) & ~has("while_alive", when.product),
        "surrender_value",
        f"the surrender value is over {MOST_SURRENDERED:.0%} of the amount, as only an annuity's "
        "can be. For a half, write 50% or 0.5.",
    )


def _warn_of_shortened_terms(policies: Policies, when: Timeline) -> None:
    has_term = ~np.isnan(when.ends["term"]) if "term" in when.ends else False
    if count := int(((when.began < 0) & (has_term | (policies["guarantee"] > 0))).sum()):
        policies.notices.append(
            Notice(
                "term_counted_from_start_age",
                f"for {counted(count, 'policy', 'policies')} past start_age, "
                "term and guarantee are counted from that age. "
                "If the figures given are the years remaining, leave start_age out.",
            )
        )
    if count := int((~when.for_life & np.isfinite(when.end) & (when.end > when.lifetime)).sum()):
        policies.notices.append(
            Notice(
                "term_cut_short",
                f"for {counted(count, 'policy', 'policies')}, "
                "the term is cut short at the limiting age.",
            )
        )


def check_against_tables(
    policies: Policies,
    found: Grouping,
    tables: Sequence[MortalityTable | None],
    names: Sequence[str],
) -> None:
    """Raise InputError for every policy with a life that its table has no rates for.

    `tables` and `names` are by population.
    """
    lives = found.lives
    outside = np.zeros(len(lives), dtype=bool)
    for population, table in enumerate(tables):
        if table is not None:
            own = lives.population == population
            outside[own] = ~_covered(table)[lives.age[own], lives.duration[own]]
    if not outside.any():
        return

    def complaint(life_of_policy: Ints, policy: int) -> str:
        life = life_of_policy[policy]
        table, name = tables[lives.population[life]], names[lives.population[life]]
        assert table is not None
        return _why_outside(table, name, int(lives.age[life]), int(lives.duration[life]))

    count = policies.faults.count
    policy_of_piece = np.arange(count)[found.pieces.policy]
    for field, life_of_point in (("age", found.points.first), ("second_age", found.points.second)):
        life_of_piece = life_of_point[found.point_of_piece]
        bad = outside[life_of_piece]
        life_of_policy = np.full(count, -1)  # one that is outside its table, if there is any
        life_of_policy[policy_of_piece[bad]] = life_of_piece[bad]
        policies.faults.add(life_of_policy >= 0, field, partial(complaint, life_of_policy))
    policies.faults.check()


def _why_outside(table: MortalityTable, population: str, age: int, duration: int) -> str:
    if table.first_age <= age <= table.last_age and duration < table.select_years:
        return (
            f"the table of {population} has no select rates for age {age} at duration {duration}. "
            f"Correct the policy; a duration of {table.select_years} takes the ultimate rates."
        )
    first_ultimate_age = int(np.argmax(_covered(table)[:, -1]))
    return (
        f"age {age} is outside the table of {population}, which covers "
        f"{first_ultimate_age}-{table.last_age}. Correct the policy, or use another table."
        + (" To carry this one on, add extend: true under table." if age > table.last_age else "")
    )


def _covered(table: MortalityTable) -> Bools:
    """[age, duration]: whether there is a rate in every year from there to the table's end."""
    width = table.select_years + 1
    known = ~np.isnan(table.rates[:, -width:])
    covered = np.zeros((AGES, width), dtype=bool)
    covered[table.last_age] = True
    next_duration = np.minimum(np.arange(width) + 1, width - 1)
    for age in range(table.last_age - 1, -1, -1):
        covered[age] = known[age] & covered[age + 1, next_duration]
    return covered
