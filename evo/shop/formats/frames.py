"""Reads a shop from a DataFrame or an array."""

from evo.errors import InputError
from evo.shop.formats.choices import Choices
from evo.shop.formats.reading import Reading


def examine_in_memory(source: object, choices: Choices) -> Reading:
    raise InputError(f"a {type(source).__name__} is no instance; give a file or a built-in name")
