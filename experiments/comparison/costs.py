"""What whole commands cost: memory on the largest shops, and start-up on a small one."""

import evo
from experiments.comparison.commands import EVO, PEER, Case, compile_kernels, run, scratch_folder
from experiments.comparison.planners import plant
from experiments.tables import print_table

_SMALL_SHOP = "tai-os-10x10-1"


def scale(commands, options):
    largest = plant(500, 50, 3001)
    cases = [
        Case(largest, "makespan", 5),
        Case(evo.read("brasel-100x100-3001"), "total-completion", 2),
    ]
    if options.full:
        cases += [Case(largest, "total-weighted-tardiness", 5)]
        cases += [
            Case(evo.read(f"brasel-{size}-3001"), objective, 2)
            for size in ("50x50", "1000x20")
            for objective in ("makespan", "total-completion")
        ]
    keys = "value", "lower_bound", "overrun", "search_seconds", "command_seconds", "megabytes"
    rows = [
        [case.instance.name, case.objective, *map(commands.ours(case).get, keys)] for case in cases
    ]
    figures = "value", "bound", "deadline overrun", "search s", "whole command s", "MB"
    print_table(["shop", "objective", *figures], rows)


def start_up(_, options):
    solve = (*EVO, "solve", _SMALL_SHOP, "--seed", "1")
    compile_kernels()
    with scratch_folder() as folder:
        usages = {"first in its folder: creates the MLflow store": run(solve, folder)}
        usages["later runs"] = run(solve, folder)
        usages["`--no-tracking`"] = run([*solve, "--no-tracking"], folder)
        usages["the CP-SAT script"] = run([*PEER, _SMALL_SHOP], folder)
    if options.full:
        with scratch_folder() as folder:
            usages["first ever: compiles too"] = run(solve, folder, XDG_CACHE_HOME=str(folder))
            usages["`--islands 2`"] = run([*solve, "--islands", "2"], folder)
    rows = [[name, usage.answer_seconds, usage.command_seconds] for name, usage in usages.items()]
    print_table([f"`evo solve {_SMALL_SHOP}`", "s to the value", "whole command s"], rows)
