"""Random numbers. A block of paths is a pure function of the seed, a name and its number."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

BLOCK = 10_000  # paths in a block; changing it changes every simulated number


@dataclass(frozen=True)
class Streams:
    """Random numbers that depend only on these fields and on a purpose."""

    seed: int
    generator: str
    block: int
    fresh: bool = False

    def random(self, *purpose: str) -> np.random.Generator:
        """The stream for a purpose, such as "period" or "jumps", from its start."""
        label = repr((self.seed, self.generator, self.block, self.fresh, *purpose)).encode()
        return np.random.Generator(np.random.SFC64(int(hashlib.sha256(label).hexdigest(), 16)))


class Draws:
    """A block's random numbers, drawn whole and kept, so that any part of it sees the same."""

    def __init__(self, streams: Streams) -> None:
        self.streams = streams
        self._drawn: dict[str, tuple[np.random.Generator, list[np.ndarray]]] = {}

    def nth(
        self, purpose: str, number: int, draw: Callable[[np.random.Generator], np.ndarray]
    ) -> np.ndarray:
        """The result of call `number`, from 0, of `draw` on the purpose's stream."""
        if purpose not in self._drawn:
            self._drawn[purpose] = self.streams.random(purpose), []
        random, drawn = self._drawn[purpose]
        while len(drawn) <= number:
            drawn.append(draw(random))
        return drawn[number]


def correlated(normals: np.ndarray, correlation: float) -> np.ndarray:
    """From independent standard normals [variable, path] to ones with one correlation throughout.

    They are multiplied by the symmetric root of that matrix.
    """
    apart = math.sqrt(1 - correlation)
    together = math.sqrt(max(1 + (len(normals) - 1) * correlation, 0))
    return apart * normals + (together - apart) * normals.mean(axis=0)
