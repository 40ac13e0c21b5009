"""The products. Each is declared here, once.

Its name in the spec and in files, the fields that apply to it and its cash flows all follow from
the declaration.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal


@dataclass(frozen=True)
class Product:
    """When a product pays its amount, between its start and its end.

    Each flag and each property is a feature, which a policy field may need.
    """

    while_alive: bool = False  # it pays the amount each year
    on_death: bool = False  # it pays the amount when the life dies
    at_maturity: bool = False  # it pays the amount to those alive at the end
    needs_term: bool = False  # a policy must say when it ends
    for_life: bool = False  # a policy cannot end while the life is alive
    spellings: tuple[str, ...] = ()  # what else a policy file may call it

    @property
    def pays_in_any_year(self) -> bool:
        """Whether it can pay before its end, so that its amount can change from year to year."""
        return self.while_alive or self.on_death

    @property
    def term_cover(self) -> bool:
        """Whether it pays only on a death within its term, as the cover for a loan does."""
        return self.on_death and self.needs_term and not (self.while_alive or self.at_maturity)


# Arrays hold a product as its place here, so a new one goes last.
PRODUCTS = {
    "annuity": Product(
        while_alive=True,
        spellings=("life annuity", "deferred annuity", "immediate annuity", "pension"),
    ),
    "term": Product(
        on_death=True,
        needs_term=True,
        spellings=("term life", "term assurance", "term insurance", "level term"),
    ),
    "whole_life": Product(
        on_death=True,
        for_life=True,
        spellings=("whole of life", "whole life insurance", "whole life assurance"),
    ),
    "endowment": Product(
        on_death=True,
        at_maturity=True,
        needs_term=True,
        spellings=("endowment assurance", "endowment insurance"),
    ),
    "pure_endowment": Product(at_maturity=True, needs_term=True),
}
PRODUCT_NAMES = tuple(PRODUCTS)

if TYPE_CHECKING:
    ProductName = str
else:
    ProductName = Literal[PRODUCT_NAMES]


def products_with(feature: str) -> tuple[str, ...]:
    """The names of the products that have this flag or property of Product."""
    return tuple(name for name, product in PRODUCTS.items() if getattr(product, feature))
