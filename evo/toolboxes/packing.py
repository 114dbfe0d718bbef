"""Writes individuals as JSON, and makes them again from it.

Numbers, text and lists stand for themselves. Anything else is a JSON object with one key that
names its form, such as `{"set": [1, 4]}`. An instance of one of the program's classes adds `class`
and `attributes`. What has no such form is pickled into the attachment, which no file ever holds.
"""

import array
import io
import json
import pickle
from collections.abc import Callable
from functools import cache
from typing import Any

import cloudpickle
import numpy as np
from deap import base, gp

from evo.core.boxes import Packed
from evo.errors import InputError
from evo.toolboxes.vocabulary import Vocabulary

_SCALARS = {type(None), bool, int, float, str}
_CONTAINERS = (list, tuple, set, frozenset, dict, str, array.array, np.ndarray)
_CONTENTS = (
    *("list", "tuple", "set", "frozenset", "str", "array", "tree"),
    *("number", "node", "value", "constant", "shown"),
)
# Booleans, integers, reals and text.
_PLAIN_DTYPES = "biufU"
# CPython's Py_TPFLAGS_IMMUTABLETYPE: a class written in C, which may keep state out of sight.
_IS_BUILT_IN = 1 << 8

_as_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


# The content of a box: an individual, and its cost or None. DEAP's weights may round its values.
Scored = tuple[Any, Any]


def in_standard_order(items: Any) -> list[Any]:
    return sorted(items, key=repr)


def pack(vocabulary: Vocabulary, scored: Scored) -> Packed:
    """The text has all of the individual but its fitness, which the notes have."""
    writer, (individual, cost) = _Writer(vocabulary), scored
    text = writer.text(individual)
    notes = _as_json([writer.plain(individual.fitness), cost])
    return Packed(text, notes, _pickled(writer.objects, vocabulary) if writer.objects else b"")


def text_of(vocabulary: Vocabulary, individual: Any) -> str:
    return _Writer(vocabulary).text(individual)


def unpack(vocabulary: Vocabulary, packed: Packed, new_fitness: Callable[[], Any]) -> Scored:
    objects = _unpickled(packed.attachment, vocabulary) if packed.attachment else []
    reader = _Reader(vocabulary, objects)
    try:
        individual = reader.value(json.loads(packed.text))
        fitness, cost = json.loads(packed.notes or "[null, null]")
        individual.fitness = new_fitness() if fitness is None else reader.value(fitness)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"the toolbox cannot make the stored individual {packed.text:.200} ({error!r}); "
            "give the toolbox that the run began with"
        ) from None
    return individual, cost


def content_of(text: str) -> Any:
    """An individual as far as it can be read without its program. A tree is its nodes in a list."""

    def bare(plain: dict[str, Any]) -> Any:
        if "dict" in plain:
            return {_hashable(key): each for key, each in plain["dict"]}
        if "ndarray" in plain:
            return np.reshape(plain["ndarray"], plain["shape"]).tolist()
        return next((plain[key] for key in _CONTENTS if key in plain), None)

    def walk(plain: Any) -> Any:
        if isinstance(plain, dict):
            return bare({key: walk(each) for key, each in plain.items() if key != "attributes"})
        return [walk(each) for each in plain] if isinstance(plain, list) else plain

    return walk(json.loads(text))


def _hashable(key: Any) -> Any:
    return tuple(map(_hashable, key)) if isinstance(key, list) else key


def foreign_class(vocabulary: Vocabulary, individual: Any) -> str | None:
    """The name of a class in the individual that has no plain form, if there is one."""
    writer = _Writer(vocabulary)
    writer.text(individual)
    writer.plain(individual.fitness)
    return type(writer.objects[0]).__name__ if writer.objects else None


@cache
def _form_of(kind: type) -> type | None:
    """The base class that holds all of an instance but its attributes."""
    for each in kind.__mro__:
        if each in _CONTAINERS or each is base.Fitness:
            return each
        if each.__flags__ & _IS_BUILT_IN or vars(each).get("__slots__"):
            break
    return None


class _Writer:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self.objects: list[Any] = []

    def text(self, individual: Any) -> str:
        try:
            return _as_json(self.compound(individual, omitted="fitness"))
        except RecursionError:
            # It holds itself, or an ancestry without end.
            self.objects.clear()
            return _as_json(self.attached(individual))

    def plain(self, value: Any) -> Any:
        kind = type(value)
        if kind in _SCALARS:
            return value
        if kind is list:
            return self._each(value)
        if isinstance(value, np.generic) and value.dtype.kind in _PLAIN_DTYPES:
            return {"number": value.item(), "dtype": value.dtype.str}
        if isinstance(value, gp.Primitive | gp.Terminal):
            return self._node(value)
        return self.compound(value)

    def compound(self, value: Any, omitted: str = "") -> dict[str, Any]:
        kind: type = type(value)
        form, name = _form_of(kind), self._vocabulary.name_of_class(kind)
        is_known = kind is form or name is not None
        if not is_known or (content := self._content(value, form)) is None:
            return self.attached(value)
        if kind is form:
            return content
        own = getattr(value, "__dict__", {})
        attributes = {key: self.plain(each) for key, each in own.items() if key != omitted}
        return {"class": name, **content} | ({"attributes": attributes} if attributes else {})

    def attached(self, value: Any) -> dict[str, Any]:
        self.objects.append(value)
        kind: Any = type(value)
        # The usual `repr` holds an address, by which equal individuals would differ.
        shown = kind.__name__ if kind.__repr__ is object.__repr__ else repr(value)
        return {"object": len(self.objects) - 1, "shown": shown}

    def _content(self, value: Any, form: type | None) -> dict[str, Any] | None:
        if isinstance(value, gp.PrimitiveTree):
            return {"tree": [self._vocabulary.name_of_node(n) or self._node(n) for n in value]}
        if form in (list, tuple):
            return {"list" if form is list else "tuple": self._each(value)}
        if form in (set, frozenset):
            return {"set" if form is set else "frozenset": self._each(in_standard_order(value))}
        if form is dict:
            return {"dict": [self._each(pair) for pair in value.items()]}
        if form is str:
            return {"str": str.__str__(value)}
        if form is array.array:
            return {"array": value.tolist(), "typecode": value.typecode}
        if form is np.ndarray and value.dtype.kind in _PLAIN_DTYPES and value.dtype.char != "g":
            entries = np.asarray(value).ravel().tolist()
            return {"ndarray": entries, "dtype": value.dtype.str, "shape": value.shape}
        return {"fitness": True} if form is base.Fitness else None

    def _each(self, items: Any) -> list[Any]:
        return list(items if _SCALARS.issuperset(map(type, items)) else map(self.plain, items))

    def _node(self, node: Any) -> dict[str, Any]:
        vocabulary = self._vocabulary
        if (name := vocabulary.name_of_node(node)) is not None:
            return {"node": name}
        if (name := vocabulary.name_of_node(type(node))) is not None:
            return {"ephemeral": name, "value": self.plain(node.value)}
        # `from_string` and the semantic operators make constants that no set lists.
        is_constant, name = type(node) is gp.Terminal and node.conv_fct is repr, node.ret.__name__
        if is_constant and vocabulary.types.get(name) is node.ret:
            return {"constant": self.plain(node.value), "type": name}
        return self.attached(node)


class _Reader:
    def __init__(self, vocabulary: Vocabulary, objects: list[Any]) -> None:
        self._vocabulary, self._objects = vocabulary, objects

    def value(self, plain: Any) -> Any:
        if isinstance(plain, list):
            return self._each(plain)
        if not isinstance(plain, dict):
            return plain
        kind = self._vocabulary.classes[plain["class"]] if "class" in plain else None
        value = self._content(plain, kind)
        for name, each in plain.get("attributes", {}).items():
            vars(value)[name] = self.value(each)
        return value

    def _each(self, items: list[Any]) -> list[Any]:
        return items if _SCALARS.issuperset(map(type, items)) else list(map(self.value, items))

    def _content(self, plain: dict[str, Any], kind: Any) -> Any:
        """No `__init__` is called, since it may draw random numbers or want other arguments."""
        nodes = self._vocabulary.nodes
        value: Any
        match plain:
            case {"tree": names}:
                value = list.__new__(kind)
                list.extend(value, (nodes[n] if type(n) is str else self.value(n) for n in names))
            case {"ephemeral": name, "value": constant}:
                value = object.__new__(nodes[name])
                value.value = self.value(constant)
            case {"fitness": True}:
                value = object.__new__(kind)
            case {"list": items}:
                list.extend(value := list.__new__(kind), self._each(items))
            case {"tuple": items}:
                value = tuple.__new__(kind or tuple, self._each(items))
            case {"set": items}:
                set.update(value := set.__new__(kind or set), self._each(items))
            case {"frozenset": items}:
                value = frozenset.__new__(kind or frozenset, self._each(items))
            case {"dict": pairs}:
                entries = ((self.value(key), self.value(each)) for key, each in pairs)
                dict.update(value := dict.__new__(kind or dict), entries)
            case {"str": text}:
                value = str.__new__(kind, text)
            case {"array": items, "typecode": code}:
                value = array.array.__new__(kind or array.array, code, items)
            case {"ndarray": items, "dtype": dtype, "shape": shape}:
                value = np.array(items, dtype).reshape(shape).view(kind or np.ndarray)
            case {"number": number, "dtype": dtype}:
                value = np.dtype(dtype).type(number)
            case {"node": name}:
                value = nodes[name]
            case {"constant": constant, "type": name}:
                value = gp.Terminal(self.value(constant), False, self._vocabulary.types[name])
            case _:
                value = self._objects[plain["object"]]
        return value


def _pickled(objects: list[Any], vocabulary: Vocabulary) -> bytes:
    """The program's classes go by name, so that they come back as themselves."""

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: Any) -> str | None:
            if isinstance(value, gp.Primitive | gp.Terminal | gp.MetaEphemeral):
                name = vocabulary.name_of_node(value)
                return name and f"node:{name}"
            name = vocabulary.name_of_class(value) if isinstance(value, type) else None
            return name and f"class:{name}"

    try:
        Pickler(file := io.BytesIO()).dump(objects)
    except (TypeError, ValueError, RuntimeError, pickle.PicklingError) as error:
        raise InputError(
            f"an individual cannot be pickled: {error}; take that object out of it, or run one "
            "island without workers and without rules for calls"
        ) from None
    return file.getvalue()


def _unpickled(attachment: bytes, vocabulary: Vocabulary) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, identity: str) -> Any:
            kind, _, name = identity.partition(":")
            return vocabulary.nodes[name] if kind == "node" else vocabulary.classes[name]

    return Unpickler(io.BytesIO(attachment)).load()
