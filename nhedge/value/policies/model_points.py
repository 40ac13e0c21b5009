"""Model points: the distinct whole-year policies of a portfolio, apart from their sizes.

A model point is a contract on one life or two. Cash flows are found once for each, for 1 of each
size, and nothing is approximated: policies share a model point only if they differ in size alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, Ints, given, integers, or_else, pick
from nhedge.data.policies.columns import Policies
from nhedge.spec.policy_cells import CLAIMS, JOINT, TIMINGS
from nhedge.value.distinct import Columns
from nhedge.value.policies.part_years import Anniversaries, Pieces, anniversaries, whole_year_pieces
from nhedge.value.policies.timeline import Timeline, has

NO_END = 400  # years: the end of a contract that has none
NO_LOAN = -1.0  # the loan rate of cover that follows no loan
SIZES = ("amount", "premium", "expense")  # the fields that cash flows are proportional to


@dataclass(frozen=True)
class Contracts(Columns):
    """Everything about a policy but its size and its lives. Times are whole years from today.

    A field that may vary by policy year, such as `lapse`, is a number times a pattern: a row of
    `Book.patterns`, which `lapse_pattern` picks. Pattern 0 is 1 in every year.
    """

    product: Ints
    start: Ints
    end: Ints
    guaranteed_to: Ints
    premiums_to: Ints
    duration: Ints
    frequency: Ints
    premium_frequency: Ints
    arrears: Bools
    immediate: Bools
    escalation: Floats
    escalates_today: Bools  # as the later pieces of a policy between two anniversaries do
    loan_rate: Floats
    lapse: Floats
    lapse_pattern: Ints
    surrender_value: Floats
    surrender_value_pattern: Ints
    commission: Floats
    commission_pattern: Ints
    expense_pattern: Ints
    expense_inflation: Floats

    def pays(self, feature: str) -> Bools:
        """Whether each contract's product has a feature of `Product`, such as "on_death"."""
        return has(feature, self.product)


@dataclass(frozen=True)
class Lives(Columns):
    """What decides a life's chance of survival."""

    population: Ints
    age: Ints
    duration: Ints  # no more than its table's select period
    rating: Floats


@dataclass(frozen=True)
class ModelPoints(Columns):
    """Those on one life come first. Lives and contracts are rows of the book's tables of them."""

    two_lives: Bools
    first: Ints
    second: Ints  # the first again, if there is no other
    contract: Ints
    joint: Ints  # its place in JOINT
    reversion: Floats


@dataclass(frozen=True)
class Grouping:
    """A portfolio's distinct contracts, lives and model points, and where each policy falls."""

    contracts: Contracts
    lives: Lives
    first_lives: int  # how many of the lives are first lives; the second lives follow
    points: ModelPoints
    pieces: Pieces
    point_of_piece: Ints
    anniversaries: Anniversaries | None


def group_policies(policies: Policies, when: Timeline, select_years: Sequence[int]) -> Grouping:
    """Find the model points. `select_years` is the select period of each population's table."""
    pieces = whole_year_pieces(
        {
            "age": when.age,
            "second_age": or_else(policies["second_age"], 0),
            "duration": when.duration,
        },
        {
            "start": when.start,
            "end": np.minimum(when.end, NO_END),
            "guaranteed_to": when.guaranteed_to,
            "premiums_to": np.minimum(when.premiums_to, NO_END),
        },
    )

    def column(name: str, default: float = 0.0) -> Floats:
        return pick(or_else(policies[name], default), pieces.policy)

    def lives_of(prefix: str) -> Lives:
        population = integers(column(f"{prefix}population"))
        duration = np.minimum(pieces.years["duration"], np.array(select_years)[population])
        return Lives(
            population, pieces.years[f"{prefix}age"], duration, column(f"{prefix}rating", 1)
        )

    between = anniversaries(policies, when, pieces)
    escalates_today = np.broadcast_to(False, len(pieces.share))
    if between and given(policies["escalation"]):
        has_started = pick(when.start == 0, pieces.policy)
        escalates_today = between.is_later & has_started & (column("escalation") != 0)
    longest = policies.patterns.shape[1]
    contracts, contract = Contracts(
        product=pick(when.product, pieces.policy),
        **{name: pieces.years[name] for name in ("start", "end", "guaranteed_to", "premiums_to")},
        duration=np.minimum(pieces.years["duration"], longest if longest > 1 else 0),
        frequency=integers(column("frequency", 1)),
        premium_frequency=integers(column("premium_frequency", 1)),
        arrears=column("timing") == TIMINGS.index("arrears"),
        immediate=column("claims") == CLAIMS.index("immediate"),
        escalation=column("escalation"),
        escalates_today=escalates_today,
        loan_rate=column("loan_rate", NO_LOAN),
        lapse=column("lapse"),
        lapse_pattern=integers(column("lapse_pattern")),
        surrender_value=column("surrender_value"),
        surrender_value_pattern=integers(column("surrender_value_pattern")),
        commission=column("commission"),
        commission_pattern=integers(column("commission_pattern")),
        expense_pattern=integers(column("expense_pattern")),
        expense_inflation=column("expense_inflation"),
    ).distinct()

    lives, first = lives_of("").distinct()
    first_lives, second = len(lives), first
    two_lives = np.broadcast_to(False, len(first))
    joint, reversion = np.broadcast_to(0, len(first)), np.broadcast_to(0.0, len(first))
    if given(policies["second_age"]):
        two_lives = column("second_age", -1) >= 0
        others, which = lives_of("second_")[np.flatnonzero(two_lives)].distinct()
        lives, second = Lives.joined([lives, others]), first.copy()
        second[two_lives] = first_lives + which
        joint = integers(column("joint", JOINT.index("reversionary"))) * two_lives
        reversion = column("reversion") * two_lives
    points, point = ModelPoints(two_lives, first, second, contract, joint, reversion).distinct()
    return Grouping(contracts, lives, first_lives, points, pieces, point, between)
