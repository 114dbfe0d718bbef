"""JSON and TOML documents, within the limits and with faults named by their place."""

import json
import math
import re
import tomllib
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from evo import limits
from evo.errors import InputError
from evo.files.text import decode, line_at, naming, quoted, read_bytes, require_few_values

# Tokens for `_check_nesting`. Strings and comments are matched only to be skipped. Their closing
# quotes are optional, so that a string left open is scanned once.
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)
_TOML_TOKEN = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?|#[^\n]*+|[\[\]{}.,=\n]",
    re.DOTALL,
)
_LARGEST_INTEGER: int = 10**limits.NUMBER_CHARACTERS


class _Repeated:
    """Stands for an object with a repeated key until its place in the document is known."""

    def __init__(self, key: str) -> None:
        self.key = key


def load_json(path: Path) -> Any:
    with naming(path):
        text = decode(read_bytes(path))
        require_few_json_values(text)
        return parse_json(text)


def load_toml(path: Path) -> dict[str, Any]:
    with naming(path):
        data = read_bytes(path, limits.TOML_BYTES)
        text = decode(data) if data.strip() else ""
        _check_nesting(text, _TOML_TOKEN)
        try:
            document = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"not valid TOML: {error}; correct it there") from None
        except ValueError:
            raise _overlong_number(text) from None
        _check_values(document, "")
        return document


def require_few_json_values(text: str) -> None:
    require_few_values(sum(map(text.count, ",[{")))


def parse_json(text: str, parse_float: Callable[[str], object] = float) -> Any:
    _check_nesting(text, _JSON_TOKEN)
    try:
        document = json.loads(text, parse_float=parse_float, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        remedy = "the file seems cut short, so save it again" if cut_short else "correct it there"
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON "
            f"({error.msg.removesuffix(' at').removesuffix(' starting')}); {remedy}"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise _overlong_number(text) from None
    _check_values(document, "")
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any] | _Repeated:
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    return _Repeated(Counter(key for key, _ in pairs).most_common(1)[0][0])


def _overlong_number(text: str) -> InputError:
    digits = re.search(rf"[\d_]{{{limits.NUMBER_CHARACTERS}}}", text)
    place = line_at(text, digits.start() if digits else 0)
    return InputError(f"{place}: a number has too many digits; write a shorter one")


def _check_nesting(text: str, tokens: re.Pattern[str]) -> None:
    """Runs before the parsers, which recurse on brackets and are quadratic in dotted keys."""
    brackets = dots = 0
    for match in tokens.finditer(text):
        token = text[match.start()]
        if token in "[{":
            brackets += 1
        elif token in "]}":
            brackets -= 1
        elif token == ".":
            dots += 1
        elif token in ",=\n":
            dots = 0
        if brackets + dots > limits.NESTING:
            raise _too_deep(line_at(text, match.start()))


def _too_deep(place: str) -> InputError:
    return InputError(f"{place}: nesting exceeds the limit of {limits.NESTING} levels; flatten it")


def _check_values(value: object, place: str, depth: int = 0) -> None:
    if depth > limits.NESTING:
        raise _too_deep(quoted(place))
    if isinstance(value, dict):
        for key, member in value.items():
            shown = (
                key if key.isprintable() and len(key) <= limits.NUMBER_CHARACTERS else quoted(key)
            )
            _check_values(member, f"{place}.{shown}" if place else shown, depth + 1)
    elif isinstance(value, list):
        for position, item in enumerate(value):
            _check_values(item, f"{place}[{position}]", depth + 1)
    elif fault := _fault(value):
        raise InputError(f"{place or 'top level'}: {fault}")


def _fault(value: object) -> str | None:
    if isinstance(value, int) and abs(value) >= _LARGEST_INTEGER:
        return "the number has too many digits; write a shorter one"
    if isinstance(value, float) and not math.isfinite(value):
        return f"{value} is not a finite number; write an ordinary one"
    if isinstance(value, str) and re.search("[\ud800-\udfff]", value):
        return f"{quoted(value)} holds half of a Unicode character; complete that escape"
    if isinstance(value, _Repeated):
        return f"the key {quoted(value.key)} is repeated; merge the two"
    return None
