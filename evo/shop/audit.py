"""Checks a result file against its instance."""

import logging
import math
from pathlib import Path

from evo.errors import InputError
from evo.shop.instances import read
from evo.shop.model.verifier import Verdict, verify
from evo.shop.result import read_schedule

log = logging.getLogger(__name__)


def audit(
    source: str, result: Path, shop: str | None, index: int | None
) -> tuple[str, str, Verdict]:
    """The objective, the kind of shop, and the verdict on the schedule and its claimed value."""
    if result.suffix.lower() in (".csv", ".tsv", ".xlsx") and not result.is_dir():
        raise InputError(f"{result}: a table is no result; give the run's folder or result.json")
    operations, document = read_schedule(result)
    instance = read(source, shop=shop, index=index)
    if shop is None and document.get("shop", instance.shop) != instance.shop:
        stated, instance = instance.shop, read(source, shop=document["shop"], index=index)
        log.warning(
            f"{source} reads as shop {stated}, but the result was made for {instance.shop} and is "
            f"checked as that; --shop {stated} checks it against the file's own kind."
        )
    objective, claimed = str(document.get("objective", "makespan")), document.get("value")
    if isinstance(claimed, bool) or not isinstance(claimed, int | float | None):
        raise InputError(f"{result}: the value {claimed!r} is not a number; correct or remove it")
    verdict = verify(instance, operations, objective)
    if verdict.value is not None and claimed is not None and not _agree(claimed, verdict.value):
        verdict = Verdict((f"the {objective} is {verdict.value}, not {claimed}",), None)
    return objective, instance.shop, verdict


def _agree(claimed: float, value: float) -> bool:
    return claimed == value if isinstance(value, int) else math.isclose(claimed, value)
