"""The products, each a declaration of what it pays between its start and its end."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Ints
from nhedge.spec.policy_cells import PRODUCT_NAMES


@dataclass(frozen=True)
class Product:
    while_alive: bool = False  # the amount each year, in advance
    on_death: bool = False  # the amount, at the end of the year of death
    at_maturity: bool = False  # the amount, to those alive at the end
    needs_term: bool = False
    for_life: bool = False


PRODUCTS = {
    "annuity": Product(while_alive=True),
    "term": Product(on_death=True, needs_term=True),
    "whole_life": Product(on_death=True, for_life=True),
    "endowment": Product(on_death=True, at_maturity=True, needs_term=True),
    "pure_endowment": Product(at_maturity=True, needs_term=True),
}


def has(feature: str, product: Ints) -> Bools:
    """Whether each product, given by its place in PRODUCT_NAMES, has this field of Product."""
    return np.array([getattr(PRODUCTS[name], feature) for name in PRODUCT_NAMES])[product]
