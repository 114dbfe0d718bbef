"""Checks a result file against its instance."""

import math
from pathlib import Path

from evo.errors import InputError
from evo.runs.instances import read
from evo.runs.result import read_schedule
from evo.shop.verifier import Verdict, verify


def audit(
    source: str, result: Path, shop: str | None, index: int | None
) -> tuple[str, str, Verdict]:
    """The objective, the kind of shop, and the verdict on the schedule and its claimed value."""
    operations, document = read_schedule(result)
    instance = read(source, shop=shop or document.get("shop"), index=index)
    objective, claimed = str(document.get("objective", "makespan")), document.get("value")
    if not isinstance(claimed, int | float | None):
        raise InputError(f"{result}: the value {claimed!r} is not a number")
    verdict = verify(instance, operations, objective)
    if verdict.value is None or claimed is None:
        return objective, instance.shop, verdict
    tolerance = 0 if isinstance(verdict.value, int) else 1e-9
    if math.isclose(claimed, verdict.value, rel_tol=tolerance):
        return objective, instance.shop, verdict
    return (
        objective,
        instance.shop,
        Verdict((f"the {objective} is {verdict.value}, not {claimed}",), None),
    )
