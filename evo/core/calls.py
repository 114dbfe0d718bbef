"""The rules for the calls of a slow or failing function, and what is recorded of each call."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, get_args

from evo.core.boxes import from_plain, plain_of
from evo.core.part import Part, parameter
from evo.errors import InputError
from evo.kernels.arrays import Array
from evo.storage import append_line, lines_from

if TYPE_CHECKING:
    import pandas

CALLS, FAILED_CALLS, FORMAT = "calls.jsonl", "calls.failed.jsonl", 1

Ending = Literal["ok", "timeout", "error", "died"]
ENDINGS: tuple[Ending, ...] = get_args(Ending)


class CallRules(Part):
    timeout: float | None = parameter(
        None, "Seconds after which a call is killed, and counts as the worst.", low=0.001, high=1e9
    )
    on_failure: Literal["stop", "worst"] = parameter(
        "stop", "What follows a call that raises or kills its process."
    )
    retries: int = parameter(0, "Further tries of such a call.", low=0, high=1000)
    asynchronous: bool = parameter(False, "A free worker gets a new point at once.")
    cache: bool = parameter(False, "Score each point once; repeats cost no budget.")
    record: bool = parameter(False, "Write each call to the run's folder as it ends.")
    rescore: int = parameter(
        0, "Further calls for the best points of a noisy function.", low=0, high=10**6
    )
    resources: dict[str, float] | None = parameter(None, "What Ray reserves for each worker.")

    @property
    def survives_calls(self) -> bool:
        """Whether a call must be killable, or may die, and so needs a process of its own."""
        return self.timeout is not None or self.on_failure == "worst" or self.retries > 0

    @property
    def keeps_calls(self) -> bool:
        return self.record or self.cache

    @property
    def follows_each_call(self) -> bool:
        return self.survives_calls or self.keeps_calls or self.asynchronous


RULES = tuple(each.name for each in fields(CallRules))


class Call(NamedTuple):
    """One try at one point."""

    x: Array
    # What the user sees, and what the search compares. With several objectives, each is a list.
    value: Any
    cost: Any
    seconds: float
    outcome: Ending
    island: int
    # False for a failure that was tried again, or that ended the run. It settles nothing.
    is_final: bool
    extras: Mapping[str, float]
    printed: str = ""
    error: str = ""

    @property
    def has_value(self) -> bool:
        return math.isfinite(self.value[0] if isinstance(self.value, list) else self.value)

    def line(self) -> dict[str, Any]:
        """As the record has it. JSON lacks infinity and NaN, so they are written as text."""
        line = {
            "format": FORMAT,
            "x": plain_of(self.x),
            "value": _written(self.value),
            "seconds": round(self.seconds, 6),
            "outcome": self.outcome,
            "island": self.island,
        }
        usual = {"cost": line["value"], "final": True, "extras": {}, "printed": "", "error": ""}
        extras = {name: _written(number) for name, number in self.extras.items()}
        own = (_written(self.cost), self.is_final, extras, self.printed, self.error)
        return line | {key: v for key, v in zip(usual, own, strict=True) if v != usual[key]}

    @classmethod
    def from_line(cls, line: dict[str, Any]) -> "Call":
        return cls(
            x=from_plain(line["x"]),
            value=_read(line["value"]),
            cost=_read(line.get("cost", line["value"])),
            seconds=line["seconds"],
            outcome=line["outcome"],
            island=line["island"],
            is_final=line.get("final", True),
            extras={name: _read(number) for name, number in line.get("extras", {}).items()},
            printed=line.get("printed", ""),
            error=line.get("error", ""),
        )


def _written(numbers: Any) -> Any:
    if isinstance(numbers, list):
        return [_written(each) for each in numbers]
    return numbers if math.isfinite(numbers) else str(numbers)


def _read(numbers: Any) -> Any:
    return [float(each) for each in numbers] if isinstance(numbers, list) else float(numbers)


def append_call(folder: Path, call: Call) -> None:
    append_line(folder / CALLS, call.line())


def set_record_aside(folder: Path) -> None:
    """So that its calls are made again."""
    for line, _ in lines_from(folder / CALLS):
        append_line(folder / FAILED_CALLS, line)
    (folder / CALLS).unlink(missing_ok=True)


def read_calls(folder: Path) -> list[Call]:
    """Those in a folder's record. A line that a killed process left unfinished is passed over."""
    calls = []
    for line, _ in lines_from(folder / CALLS):
        if line.get("format", FORMAT) != FORMAT:
            raise InputError(f"{folder / CALLS}: format {line['format']!r} needs a newer evoshop")
        try:
            calls.append(Call.from_line(line))
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError(
                f"{folder / CALLS} holds a line that is no call: {line!r:.80}; correct the line"
            ) from None
    return calls


def counted_failures(counts: Counter[Ending]) -> str:
    """Such as `3 of 40 calls failed (1 timeout, 2 error)`, or nothing if none did."""
    kinds = ", ".join(f"{counts[each]:,} {each}" for each in ENDINGS[1:] if counts[each])
    failed = counts.total() - counts["ok"]
    return f"{failed:,} of {counts.total():,} calls failed ({kinds})" if failed else ""


def table_of(calls: Sequence[Call]) -> "pandas.DataFrame":
    import pandas

    def column(name: str) -> Iterable[Any]:
        return [getattr(call, name) for call in calls]

    names = ("x", "value", "seconds", "outcome", "island", "printed", "error")
    table = pandas.DataFrame({name: pandas.Series(column(name)) for name in names})
    extras = pandas.DataFrame(column("extras"), index=table.index)
    for name in extras:
        own = name
        while own in table or (own != name and own in extras):
            own = f"extra_{own}"
        table[own] = extras[name]
    return table
