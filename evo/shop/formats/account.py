"""A record of how a file was understood, for warnings and for `evo show`."""

import logging
from dataclasses import dataclass, field

from evo.files.text import quoted

log = logging.getLogger(__name__)

_MOST_NAMED = 30


@dataclass
class Account:
    # The layout that was found, as a phrase: "a table with a row per job".
    layout: str = ""
    # Each table's title, with each of its headings and what that was taken to mean.
    tables: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    # The columns that were passed over, and anything else that was.
    skipped_columns: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    # A warning says that the shop may not be the one meant, and a hint offers another choice.
    # An aside is like a hint, but would come up so often that only `evo show` prints it.
    warnings: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    asides: list[str] = field(default_factory=list)
    # That the kind of shop was assumed. It is a hint, until a run is about to rest on it.
    assumed_shop: str | None = None

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def skip_column(self, heading: str, table: str = "") -> None:
        self.skipped_columns.append(f"{quoted(heading)} of {table}" if table else quoted(heading))

    def messages(self, for_run: bool = False) -> list[tuple[int, str]]:
        """What the user must hear, each with its level of logging."""
        warnings = list(self.warnings)
        if skipped := self.skipped_columns:
            named = ", ".join(skipped[:_MOST_NAMED]) + (", ..." if skipped[_MOST_NAMED:] else "")
            warnings.append(
                f"skipped the column{'s' if skipped[1:] else ''} {named}; say what one means with "
                '--column "Heading=meaning", or confirm with "Heading=ignore"'
            )
        hints = list(dict.fromkeys(self.hints))
        if self.assumed_shop:
            (warnings if for_run else hints).append(self.assumed_shop)
        return [(logging.WARNING, text) for text in warnings] + [
            (logging.INFO, text) for text in hints
        ]


def report(source: object, *accounts: Account, for_run: bool = False) -> None:
    """Log each message once, however many instances of a file it holds for."""
    messages = (pair for each in accounts for pair in each.messages(for_run))
    for level, text in dict.fromkeys(messages):
        log.log(level, f"{source}: {text}")
