"""Which population each life belongs to."""

from collections.abc import Mapping, Sequence

import numpy as np

from nhedge.arrays import Bools, given
from nhedge.data.policies.columns import Policies
from nhedge.errors import listed
from nhedge.spec.policy_cells import SEX_NAMES

Sexes = Mapping[str, str | None]  # by population


def assign_populations(
    policies: Policies, sexes: Sexes, among: Sequence[str] | None = None
) -> None:
    """Fill in each life's population: the only one there is, or the only one of its sex."""
    among = among or list(sexes)
    _assign(policies, "", np.ones(len(policies["sex"]), dtype=bool), sexes, among)
    if given(policies["second_age"]):
        _second_like_first(policies, sexes, among)
        _assign(policies, "second_", ~np.isnan(policies["second_age"]), sexes, among)


def _second_like_first(policies: Policies, sexes: Sexes, among: Sequence[str]) -> None:
    """A second life shares the first's population if it is of that sex, or if sex is no matter."""
    first, sex = policies["population"], policies["second_sex"]
    codes = np.array([SEX_NAMES.index(s or "total") for s in sexes.values()])
    of_first = codes[np.nan_to_num(first).astype(np.int64)]
    alike = (sex == of_first) | (of_first == SEX_NAMES.index("total"))
    if len({sexes[name] for name in among}) == 1:
        alike |= np.isnan(sex)
    unstated = np.isnan(policies["second_population"]) & ~np.isnan(policies["second_age"])
    policies.columns["second_population"] = np.where(
        alike & unstated, first, policies["second_population"]
    )


def _assign(
    policies: Policies, life: str, lives: Bools, sexes: Sexes, among: Sequence[str]
) -> None:
    """For the marked `lives`. `life` starts their fields' names: "" or "second_"."""
    names, fault = list(sexes), policies.faults.add
    sex, population = policies[f"{life}sex"], policies[f"{life}population"]
    stated, chosen = ~np.isnan(population), population.copy()
    unisex = [name for name in names if sexes[name] in (None, "total")]
    who = "the second life" if life else "the policy"
    for code, word in ((np.nan, None), *enumerate(SEX_NAMES)):
        rows = lives & (np.isnan(sex) if word is None else sex == code)
        if not rows.any():
            continue
        if word and stated.any():
            allowed = [i for i, name in enumerate(names) if sexes[name] == word or name in unisex]
            fault(
                rows & stated & ~np.isin(population, allowed),
                f"{life}sex",
                f"the sex is {word}, but {who}'s population is not. Correct one of them.",
            )
        rows &= ~stated
        fitting = [name for name in among if word is None or sexes[name] == word]
        fitting = fitting or [name for name in among if name in unisex]
        if len(fitting) == 1:
            chosen[rows] = names.index(fitting[0])
        elif fitting:
            remedy = f"Give its {life}population or its {life}sex."
            if word:
                remedy = (
                    f"Give its {life}population; "
                    "or for a file, list those it uses under populations."
                )
            fault(
                rows,
                life + "age" if life else "population",
                f"{who} could belong to {listed(fitting)}. {remedy}",
            )
        else:
            message = f"no population is {word}. Add one with sex: {word}, or correct the policy."
            fault(rows, f"{life}sex", message)
    policies.columns[f"{life}population"] = chosen
