"""Rows that give a spouse's share or sex, but no spouse."""

import numpy as np

from nhedge.arrays import given
from nhedge.data.extracts.advice import row_numbers
from nhedge.data.policies.columns import Policies
from nhedge.errors import counted
from nhedge.files.table import Table
from nhedge.notices import Notice, Severity
from nhedge.spec.policy_cells import JOINT
from nhedge.spec.policy_fields import FIELDS


def drop_absent_spouses(policies: Policies, table: Table) -> None:
    """Make such rows policies on one life, and count those that would have paid the spouse.

    Extracts keep a scheme's share on every row, married or not. But a row that pays on a first
    or second death cannot do without its second life, and is left for the rules to refuse.
    """
    fields = [name for name, about in FIELDS.items() if about.two_lives and given(policies[name])]
    if not fields:
        return
    joint, share = policies["joint"], policies["reversion"]
    no_spouse = np.isnan(policies["second_age"])
    alone = no_spouse & (np.isnan(joint) | (joint == JOINT.index("reversionary")))
    described = ~np.isnan(policies["second_sex"]) | ~np.isnan(policies["second_population"])
    lost = alone & ((share > 0) | (described & np.isnan(share)))
    for name in fields:
        policies.columns[name] = np.where(alone, np.nan, policies[name])
    if lost.any():
        policies.notices.append(
            Notice(
                "no_second_life",
                f"one life is valued for {counted(int(lost.sum()), 'policy', 'policies')} with a "
                f"spouse's share or sex but no spouse's age ({row_numbers(table, lost)}). "
                "Where there is a spouse, give a second_age or second_born.",
                Severity.SERIOUS if no_spouse.all() else Severity.CAUTION,
            )
        )
