"""Table I of Shojaei et al.: GA and DE from pure random (PRP) and semi-guided (SGP) populations."""

import pandas

from experiments.campaigns.running import table_of
from experiments.papers.common import (
    campaign_file,
    command_line,
    percent_over,
    run_campaign,
    size_of,
)
from experiments.tables import print_table

ALGORITHMS = ("de-prp", "de-sgp", "ga-prp", "ga-sgp")
SHORT_SEARCH = {
    "stop": {"generations": 10},
    "algorithms": {
        f"{method}-{start}": {"preset": f"shojaei-{method}", "constructor": constructor}
        for method in ("de", "ga")
        for start, constructor in (("prp", "none"), ("sgp", "semi-guided"))
    },
}
TABLE_1 = {
    "30x5": (0.71, 0.01, 0.70, 0.01),
    "30x10": (0.96, 0.02, 0.98, 0.02),
    "40x5": (0.80, 0.01, 0.80, 0.01),
    "40x10": (0.98, 0.02, 1.02, 0.02),
    "Average": (0.86, 0.015, 0.87, 0.015),
}


def run_variants(share: float, changes: dict) -> pandas.DataFrame:
    """The four variants, each run on a core of its own for a share of the paper's time."""
    campaign = campaign_file("shojaei") | changes
    for variant in campaign["algorithms"].values():
        variant["stop"]["seconds_per_operation"] *= share
    return table_of(campaign)


def print_rpd(title: str, runs: pandas.DataFrame) -> None:
    # Equation 6: the percentage over the best value that any run found for the instance.
    rpd = percent_over(runs.value, runs.groupby("instance").value.transform("min"))
    means = rpd.groupby([size_of(runs.instance), runs.algorithm]).mean().unstack()
    means.loc["Average"] = means.mean()

    def cells(size: str) -> list[str]:
        pairs = zip(TABLE_1[size], means.loc[size, list(ALGORITHMS)], strict=True)
        return [f"{theirs} / {ours:.1f}%" for theirs, ours in pairs]

    rows = [[size, *cells(size)] for size in TABLE_1 if size in means.index]
    evaluations = runs.groupby("algorithm").evaluations.mean()
    rows.append(["Our evaluations a run", *(f"{evaluations[each]:,.0f}" for each in ALGORITHMS)])
    print_table(["Size", *ALGORITHMS], rows, f"{title}. RPD: theirs as printed / ours")


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--share", type=float, help="of the paper's time [default: 1]")
    arguments = parser.parse_args()
    share = arguments.share or (0.01 if arguments.quick else 1)
    changes = {"instances": ["shojaei-30x5-1"]} if arguments.quick else {}
    print_rpd(f"After {share:.0%} of their time", run_variants(share, changes))
    print_rpd("After 10 generations", run_campaign("shojaei", changes | SHORT_SEARCH))


if __name__ == "__main__":
    main()
