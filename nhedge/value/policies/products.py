"""What each policy's product does. The products are declared in spec/products.py."""

import numpy as np

from nhedge.arrays import Bools, Ints
from nhedge.spec.products import PRODUCTS


def has(feature: str, product: Ints) -> Bools:
    """Whether each product, given by its place in PRODUCTS, has this feature of Product."""
    return np.array([getattr(declared, feature) for declared in PRODUCTS.values()])[product]
