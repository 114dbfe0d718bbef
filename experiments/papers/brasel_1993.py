"""Table 1 of Bräsel, Tautenhahn and Werner (1993): percent over the trivial bound."""

import pandas

from evo.shop.constructors.matching import VARIANTS
from experiments.papers.common import command_line, percent_over, run_campaign, size_of
from experiments.tables import print_table

RANDOM = {"preset": "matching", "constructor": {"variant": "random"}, "samples": 1}
SIZES = ("4x4", "5x5", "7x7", "10x10", "15x15", "20x20")
TABLE_1 = {
    "random": (25.08, 20.99, 23.73, 28.48, 24.19, 23.80),
    "summin": (11.33, 13.26, 11.35, 11.47, 9.02, 7.14),
    "summax": (9.33, 15.05, 11.27, 11.01, 8.76, 7.21),
    "botmin": (11.35, 14.32, 13.44, 11.80, 8.58, 5.93),
    "botmax": (11.33, 13.84, 13.12, 14.70, 13.07, 10.06),
    "mbotmin": (13.11, 11.53, 11.45, 10.04, 9.46, 9.39),
    "mbotmax": (13.75, 12.45, 14.54, 13.82, 11.88, 11.28),
    "best matching": (8.00, 9.22, 9.14, 8.84, 6.58, 5.32),
    "mbotmin as defined": 6 * (None,),
    "mbotmax as defined": 6 * (None,),
    "insert1-p1": (6.70, 9.04, 5.54, 1.55, 0.32, 0.10),
    "insert1-p2": (5.48, 6.53, 4.18, 1.73, 0.56, None),
    "insert1-p3": (4.11, 5.40, 3.52, 1.45, 0.26, None),
    "insert2-p2": (5.24, 7.32, 4.06, 1.38, 0.32, None),
    "insert2-p3": (5.15, 6.01, 3.97, 1.11, 0.28, None),
    "best insertion": (4.11, 5.08, 2.39, 0.62, 0.14, 0.10),
}


def best_insertion(gaps: pandas.DataFrame) -> pandas.Series:
    """For each instance, the best of the beam widths that the paper runs at its size."""
    sizes = size_of(gaps.index.to_series())
    in_paper = {
        method: gaps[method].where(sizes.map(dict(zip(SIZES, row, strict=True))).notna())
        for method, row in TABLE_1.items()
        if method.startswith("insert")
    }
    return pandas.DataFrame(in_paper).min(axis=1)


def main() -> None:
    quick = command_line(__doc__).parse_args().quick
    changes = {"instances": ["tai-os-4x4-*"]} if quick else {}
    # Ten random schedules say little, so that row is a mean over seeds.
    repeats = {"algorithms": {"random": RANDOM}, "seeds": 2 if quick else 20}
    runs = pandas.concat(run_campaign("brasel_1993", each) for each in (changes, changes | repeats))
    # In a plain open shop, the makespan's lower bound is the trivial one.
    runs["gap"] = percent_over(runs.value, runs.lower_bound)
    gaps = runs.pivot_table(index="instance", columns="algorithm", values="gap")
    gaps["best matching"] = gaps[list(VARIANTS)].min(axis=1)
    gaps["best insertion"] = best_insertion(gaps)
    means = gaps.groupby(size_of(gaps.index.to_series())).mean()
    sizes = [size for size in SIZES if size in means.index]

    def cell(method: str, size: str) -> str:
        theirs = TABLE_1[method][SIZES.index(size)]
        return f"{'-' if theirs is None else f'{theirs:.2f}'} / {means[method][size]:.2f}"

    rows = ([method, *(cell(method, size) for size in sizes)] for method in TABLE_1)
    print_table(["Method", *sizes], rows, "Table 1: theirs / ours")
    drawn = runs[runs.algorithm == "random"]
    by_seed = drawn.groupby([size_of(drawn.instance), drawn.seed]).gap.mean()
    spans = [f"{by_seed[size].min():.2f} to {by_seed[size].max():.2f}" for size in sizes]
    print_table(sizes, [spans], "Our random matchings, from the best seed to the worst")


if __name__ == "__main__":
    main()
