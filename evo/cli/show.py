from evo.cli import options
from evo.cli import reading_options as reading
from evo.cli.terminal import say


def show(
    instance: options.InstanceName,
    shop: reading.Shop = None,
    index: reading.Index = None,
    name: reading.Name = None,
    columns: reading.Columns = None,
    transpose: reading.Transpose = None,
    start: reading.Start = None,
    unit: reading.Unit = None,
    due_time: reading.DueTime = None,
) -> None:
    """Print how a file is read, and what in it is not used."""
    from evo.shop.formats.describing import describe
    from evo.shop.instances import examine

    examined = examine(instance, reading.gathered(locals()))
    for line in describe(examined):
        say(line)
