"""Tables 2 and 3 of Fang, Ross and Corne (1994): the mean and best makespan of ten runs."""

from collections.abc import Iterator

import pandas

from experiments.papers.common import command_line, percent_over, run_campaign, size_of
from experiments.tables import print_table

Printed = dict[str, dict[str, tuple[float, int]]]

TABLE_2: Printed = {
    "job-op": {"4x4": (194.4, 193), "5x5": (308.5, 302), "7x7": (454.1, 441)},
    "fixed-ef-spt": {"4x4": (193.4, 193), "5x5": (303.9, 301), "7x7": (449.7, 445)},
    "fixed-ef-lpt": {"4x4": (211.0, 211), "5x5": (312.2, 305), "7x7": (449.8, 443)},
    "fixed-ef-btr": {"4x4": (195.6, 195), "5x5": (305.6, 301), "7x7": (448.9, 436)},
    "evolving-ef-spt": {"4x4": (193.0, 193), "5x5": (305.0, 300), "7x7": (449.7, 441)},
    "evolving-ef-lpt": {"4x4": (194.3, 193), "5x5": (307.6, 305), "7x7": (444.9, 435)},
    "evolving-ef-btr": {"4x4": (194.1, 193), "5x5": (305.3, 300), "7x7": (449.8, 435)},
}
TABLE_3: Printed = {
    "job-op": {"10x10": (690.7, 668), "15x15": (968.9, 951), "20x20": (1244.5, 1224)},
    "fixed-lpt": {"10x10": (662.7, 646), "15x15": (942.9, 937), "20x20": (1163.7, 1155)},
    "evolving-lpt": {"10x10": (660.1, 641), "15x15": (940.1, 937), "20x20": (1167.7, 1156)},
}
HEADER = ("Chromosome", "Size", "Their mean", "Our mean", "Difference", "Their best", "Our best")


def rows(runs: pandas.DataFrame, printed: Printed) -> Iterator[tuple[object, ...]]:
    values = runs.groupby([runs.algorithm, size_of(runs.instance)]).value
    for algorithm, by_size in printed.items():
        for size, (mean, best) in by_size.items():
            ours = values.get_group((algorithm, size))
            difference = f"{percent_over(ours.mean(), mean):+.1f}%"
            yield algorithm, size, mean, f"{ours.mean():.1f}", difference, best, int(ours.min())


def main() -> None:
    quick = command_line(__doc__).parse_args().quick
    changes = {"seeds": 1, "stop": {"generations": 20}} if quick else {}
    print_table(HEADER, rows(run_campaign("fang_small", changes), TABLE_2), "Table 2")
    print_table(HEADER, rows(run_campaign("fang_large", changes), TABLE_3), "Table 3")


if __name__ == "__main__":
    main()
