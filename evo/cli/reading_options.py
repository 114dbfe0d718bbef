"""The options of every command that reads a shop. Each is an argument of `evo.read`."""

from typing import Annotated

from typer import Option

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
