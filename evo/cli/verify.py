from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evo.cli import options
from evo.cli import reading_options as reading
from evo.cli.terminal import say

if TYPE_CHECKING:
    from evo.shop.audit import Finding

_MOST_SHOWN = 20
_INVALID, _DEADLINE_MISSED = 1, 3


def verify(
    instance: options.InstanceName,
    result: Annotated[
        Path,
        typer.Argument(metavar="RESULT", help="A result.json, its folder, or a schedule's table."),
    ],
    shop: reading.Shop = None,
    index: reading.Index = None,
    name: reading.Name = None,
    columns: reading.Columns = None,
    transpose: reading.Transpose = None,
    start: reading.Start = None,
    unit: reading.Unit = None,
    due_time: reading.DueTime = None,
    member: Annotated[
        int | None,
        typer.Option(metavar="K", help="One member of a Pareto front, from 1. [default: all]"),
    ] = None,
) -> None:
    """Check a schedule and its value.

    The exit status is 1 if either is wrong, and 3 if the only faults are missed deadlines that
    the result reports itself.
    """
    from evo.shop.audit import audit

    loaded, findings = audit(instance, result, reading.gathered(locals()), member)
    for finding in findings:
        for line in _describe(finding, loaded.shop):
            say(line if finding.member is None else f"member {finding.member}: {line}")
    if any(finding.violations for finding in findings):
        raise typer.Exit(_INVALID)
    if any(finding.late_jobs for finding in findings):
        raise typer.Exit(_DEADLINE_MISSED)


def _describe(finding: "Finding", kind: str) -> list[str]:
    if finding.violations:
        return _at_most([f"invalid: {violation}" for violation in finding.violations])
    values = ", ".join(f"{objective} {value}" for objective, value in finding.values.items())
    verdict = f"{kind} shop schedule that misses deadlines" if finding.late_jobs else None
    return [
        f"{verdict or f'valid {kind} shop schedule'}: {values}",
        *_at_most([f"job {name!r} misses its deadline" for name in finding.late_jobs]),
        *(
            f"the value of {objective!r} is not checked, as the shop alone does not give it"
            for objective in finding.unchecked
        ),
    ]


def _at_most(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_SHOWN
    return [*lines[:_MOST_SHOWN], f"and {more:,} more"] if more > 0 else lines
