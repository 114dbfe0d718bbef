from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from evo.cli import reading_options as reading
from evo.cli.terminal import note
from evo.errors import InputError

if TYPE_CHECKING:
    from evo.shop.model.instance import Instance


def convert(
    source: Annotated[
        str, Argument(metavar="SOURCE", help="An instance, a result.json or a run's folder.")
    ],
    target: Annotated[Path, Argument(metavar="TARGET", help="Its suffix sets the format.")],
    shop: reading.Shop = None,
    index: reading.Index = None,
    name: reading.Name = None,
    columns: reading.Columns = None,
    transpose: reading.Transpose = None,
    start: reading.Start = None,
    unit: reading.Unit = None,
    due_time: reading.DueTime = None,
    member: Annotated[
        int | None, Option(metavar="K", help="Which member of a Pareto front, from 1.")
    ] = None,
    allow_loss: Annotated[
        bool, Option("--allow-loss", help="Write even what the format cannot hold whole.")
    ] = False,
) -> None:
    """Write an instance in another format, or a result's schedule as CSV or xlsx."""
    from evo.shop.formats.conversion import convert_result, is_result
    from evo.shop.formats.writing import write_file
    from evo.shop.instances import read

    if is_result(Path(source)):
        instance = _shop_of_run(Path(source))
        if start or unit:
            if instance is None:
                raise InputError(
                    f"{source}: dates need the run's checkpoint; give the run's folder"
                )
            instance = read(instance, start=start, unit=unit)
        elif instance is None and target.suffix.lower() == ".xlsx":
            note("the run's checkpoint is not at hand, so the workbook has only the schedule")
        convert_result(Path(source), target, member, instance)
        written = [target]
    elif member is not None:
        raise InputError(f"{source} is no result, so it has no members; leave out --member")
    else:
        instance = read(source, **reading.gathered(locals()))
        written = write_file(instance, target, allow_loss=allow_loss)
    for path in written:
        note(f"wrote {path}")


def _shop_of_run(source: Path) -> "Instance | None":
    """The shop that the checkpoint beside a result holds, if the result is a schedule of it."""
    from evo.runs.saved import load
    from evo.shop.model.instance import Instance
    from evo.shop.model.verifier import verify

    with suppress(InputError):
        result = load(source)
        shop = getattr(result, "subject", None)
        if isinstance(shop, Instance) and not verify(shop, result.operations).violations:
            return shop
    return None
