"""One person's policies end in one death, so they are no more evidence than one larger policy."""

from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.experience.records import NEVER, Lives


@dataclass(frozen=True)
class Spells:
    """Policies, cut wherever another of the same person's starts or ends."""

    lives: Lives
    policies_held: Floats | None  # by the person throughout the spell; None if always one
    amount_held: Floats | None  # likewise, their total amount; None if there are no amounts


def spells_of(lives: Lives) -> Spells:
    """The policies, with what each one's person holds at the same time."""
    if lives.person is None:
        return Spells(lives, None, lives.amount)
    # Each person has a stretch of one number line, so that one running sum serves them all.
    origin = lives.person * (NEVER + 2)
    moments, position = np.unique(
        np.concatenate([origin + lives.entry, origin + lives.exit + 1]), return_inverse=True
    )
    starts, stops = np.split(position, 2)
    counts = stops - starts
    policy = np.repeat(np.arange(len(lives)), counts)
    spell = np.arange(len(policy)) + (starts - (np.cumsum(counts) - counts))[policy]

    def held(weight: Floats) -> Floats:
        return np.cumsum(np.bincount(position, np.concatenate([weight, -weight])))[spell]

    exit = moments[spell + 1] - origin[policy] - 1
    cut = replace(
        lives.take(policy),
        entry=moments[spell] - origin[policy],
        exit=exit,
        died=lives.died[policy] & (exit == lives.exit[policy]),
    )
    amount = None if lives.amount is None else held(lives.amount)
    return Spells(cut, held(np.ones(len(lives))), amount)
