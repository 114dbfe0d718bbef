"""Solutions that are no arrays of numbers, and how any solution is keyed, named and stored.

Such a solution is an array of one `Box`, so the engine moves it as it moves any other. The problem
that filled the box says how its content is packed, and alone can unpack it.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from evo.kernels.arrays import Array


class Packed(NamedTuple):
    # Equal solutions have equal texts.
    text: str
    # What is kept with the solution without being part of it.
    notes: str = ""
    # What the text cannot hold. It goes to the run's other processes, and never to a file.
    attachment: bytes = b""


class Unstorable(Exception):
    """A box holds something that is no plain data."""


class Box:
    """Its content is packed only when the box is compared, sent or stored, and must not change."""

    __slots__ = ("_pack", "_packed", "content")

    def __init__(self, content: Any, pack: Callable[[Any], Packed]) -> None:
        # None in a box from another process or from a file, until its problem unpacks it.
        self.content = content
        self._pack = pack
        self._packed: Packed | None = None

    @classmethod
    def closed(cls, packed: Packed) -> "Box":
        return cls(None, lambda _: packed)

    @property
    def packed(self) -> Packed:
        if self._packed is None:
            self._packed = self._pack(self.content)
        return self._packed

    @property
    def key(self) -> bytes:
        return self.packed.text.encode() + self.packed.attachment

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Box) and self.key == other.key

    def __reduce__(self) -> tuple[Any, ...]:
        return Box.closed, (self.packed,)


def as_solutions(boxes: Iterable[Box]) -> Array:
    return np.fromiter(boxes, object).reshape(-1, 1)


def is_boxed(array: Array) -> bool:
    return array.dtype.hasobject and all(isinstance(each, Box) for each in array.flat)


def key_of(solution: Array) -> bytes:
    """Equal for equal solutions, in any process."""
    key: bytes = solution[0].key if solution.dtype.hasobject else solution.tobytes()
    return key


def plain_of(solution: Array) -> Any:
    """For JSON: a list of numbers, or a box's text."""
    return solution[0].packed.text if solution.dtype.hasobject else solution.tolist()


def from_plain(plain: Any) -> Array:
    is_text = isinstance(plain, str)
    return as_solutions([Box.closed(Packed(plain))]).ravel() if is_text else np.array(plain)


def boxes_record(array: Array) -> dict[str, Any]:
    """A box that stands in several places is written once, and comes back as one."""
    boxes = {id(box): box for box in array.flat}
    if any(box.packed.attachment for box in boxes.values()):
        raise Unstorable
    numbers = {identity: number for number, identity in enumerate(boxes)}
    return {
        "$boxes": [[box.packed.text, box.packed.notes] for box in boxes.values()],
        "places": [numbers[id(box)] for box in array.flat],
        "shape": array.shape,
    }


def boxes_from(record: dict[str, Any]) -> Array:
    boxes = [Box.closed(Packed(text, notes)) for text, notes in record["$boxes"]]
    return as_solutions(boxes[number] for number in record["places"]).reshape(record["shape"])
