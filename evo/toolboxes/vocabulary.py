"""The classes and the `gp` nodes of a program, each under a name that any process knows it by."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain, count
from typing import Any

from deap import creator, gp

from evo.toolboxes.reach import is_from_library


class Vocabulary:
    def __init__(self, classes: dict[str, type], nodes: dict[str, Any]) -> None:
        self.classes = classes
        # Primitives, terminals, and the classes of ephemeral constants.
        self.nodes = nodes

    def __reduce__(self) -> tuple[Any, ...]:
        return Vocabulary, (self.classes, self.nodes)

    @classmethod
    def of(cls, objects: Iterable[Any]) -> "Vocabulary":
        """With all of `creator`'s classes, which an operator may look up there on a worker."""
        classes: dict[str, type] = {"PrimitiveTree": gp.PrimitiveTree}
        nodes: dict[int, Any] = {}
        for each in chain(objects, list(vars(creator).values())):
            if isinstance(each, creator.MetaCreator) or (
                isinstance(each, type) and not is_from_library(each)
            ):
                classes.setdefault(each.__qualname__, each)
            elif isinstance(each, gp.PrimitiveSetTyped):
                listed = chain(*each.primitives.values(), *each.terminals.values())
                nodes |= {id(node): node for node in listed}
        named: dict[str, Any] = {}
        for node in nodes.values():
            # A typed set may have one constant under several types.
            names = chain([_label(node)], (f"{_label(node)}#{number}" for number in count(2)))
            named[next(name for name in names if name not in named)] = node
        return cls(classes, named)

    @cached_property
    def _names(self) -> dict[int, str]:
        return {id(node): name for name, node in self.nodes.items()}

    @cached_property
    def types(self) -> dict[str, type]:
        """Those that nodes return."""
        return {node.ret.__name__: node.ret for node in self.nodes.values()} | {"object": object}

    def name_of_class(self, kind: type) -> str | None:
        """`creator` makes a class anew whenever it is unpickled, so there the name decides."""
        known = self.classes.get(kind.__qualname__)
        are_created = all(isinstance(each, creator.MetaCreator) for each in (known, kind))
        return kind.__qualname__ if known is kind or are_created else None

    def name_of_node(self, node: Any) -> str | None:
        if (name := self._names.get(id(node))) is not None:
            return name
        if isinstance(node, gp.MetaEphemeral):
            is_known = isinstance(self.nodes.get(node.name), gp.MetaEphemeral)
            return str(node.name) if is_known else None
        if type(node) in (gp.Primitive, gp.Terminal):
            twins = (name for name, known in self.nodes.items() if known.name == node.name)
            return next((name for name in twins if self.nodes[name] == node), None)
        return None


def _label(node: Any) -> str:
    """An argument that was renamed has its new name only in its format."""
    return str(node.format() if type(node) is gp.Terminal else node.name)
