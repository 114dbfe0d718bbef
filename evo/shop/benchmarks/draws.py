"""Random numbers from which a seed gives the same instance on every platform."""

import random


class Draws:
    """Built on `random()` alone, the one method whose stream Python keeps across versions."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed).random

    def between(self, low: int, high: int) -> int:
        return low + int(self._random() * (high - low + 1))

    def one_in(self, count: int) -> bool:
        return self.between(1, count) == 1

    def matrix(self, rows: int, columns: int, low: int, high: int) -> list[list[int]]:
        return [[self.between(low, high) for _ in range(columns)] for _ in range(rows)]

    def permutation(self, size: int) -> list[int]:
        return sorted(range(size), key=lambda _: self._random())

    def distinct_pair(self, size: int) -> tuple[int, int]:
        first = self.between(0, size - 1)
        return first, (first + self.between(1, size - 1)) % size
