"""What MLflow shows of the calls of a user's function."""

import re
from pathlib import Path

from evo.cluster.calls.book import CallBook
from evo.core.calls import ENDINGS
from evo.storage import write_text

FAILURES = "failures.txt"
_LONGEST_NAME = 200


def metric_name(prefix: str, users_name: str) -> str:
    """MLflow takes few characters in a name."""
    return prefix + re.sub(r"[^\w -]", "_", users_name)[:_LONGEST_NAME]


def call_metrics(book: CallBook) -> dict[str, float | None]:
    """How many calls ended in each way, and the further numbers of the best so far."""
    if not book.rules.follows_each_call:
        return {}
    metrics: dict[str, float | None] = {f"calls_{each}": book.counts[each] for each in ENDINGS}
    for name, number in book.best.extras.items() if book.best else ():
        metrics[metric_name("extra_", name)] = number
    return metrics


def failures_text(book: CallBook) -> str:
    """The first failures, each with its point and with what the call had printed."""
    entries = []
    for call in book.failures:
        printed = f"It had printed:\n{call.printed.rstrip()}\n" if call.printed else ""
        entries.append(
            f"{call.outcome} after {call.seconds:.3f} s: {call.error.rstrip()}\n{printed}"
        )
    return "\n".join(entries)


def write_failures(text: str, folder: Path) -> list[str]:
    """Returns the name of the file, if there is anything to write."""
    if text:
        write_text(folder / FAILURES, text)
    return [FAILURES] if text else []
