"""The options of every command that reads a shop. Each is an argument of `evo.read`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Option

if TYPE_CHECKING:
    from evo.shop.formats.choices import ReadingArguments

Shop = Annotated[
    str | None,
    Option(metavar="KIND", help="open, job, flow or permutation-flow [default: detected]"),
]
Index = Annotated[int | None, Option(metavar="K", help="Which instance of the file, from 1.")]
Name = Annotated[
    str | None, Option("--name", metavar="NAME", help="Which instance of the file, by its name.")
]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="HEADING=MEANING",
        help="What a table's column means, or 'ignore'; repeatable. See `evo show`.",
    ),
]
Transpose = Annotated[
    bool | None,
    Option(
        "--transpose/--no-transpose",
        help="Whether the jobs run across the columns. [default: detected]",
        show_default=False,
    ),
]
Start = Annotated[
    str | None,
    Option("--start", metavar="DATE", help="The date of time 0, such as 2027-01-04T08:00."),
]
Unit = Annotated[
    str | None,
    Option("--unit", metavar="UNIT", help="Of the times: seconds, minutes, hours, days or weeks."),
]
DueTime = Annotated[
    str | None,
    Option(
        metavar="TIME",
        help="For due dates and deadlines without a time; 24:00 is the end of the day. "
        "[default: 00:00]",
    ),
]


def gathered(flags: Mapping[str, Any]) -> "ReadingArguments":
    """These options, from all the arguments of a command."""
    from evo.shop.formats.choices import ReadingArguments

    names = ReadingArguments.__optional_keys__ & flags.keys()
    return cast("ReadingArguments", {name: flags[name] for name in names})
