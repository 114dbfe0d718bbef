"""Table I of Shojaei et al.: GA and DE from pure random (PRP) and semi-guided (SGP) populations."""

from experiments.papers.common import command_line, percent_over, print_table, run_campaign, size_of

ALGORITHMS = ("de-prp", "de-sgp", "ga-prp", "ga-sgp")
TABLE_1 = {
    "30x5": (0.71, 0.01, 0.70, 0.01),
    "30x10": (0.96, 0.02, 0.98, 0.02),
    "40x5": (0.80, 0.01, 0.80, 0.01),
    "40x10": (0.98, 0.02, 1.02, 0.02),
    "Average": (0.86, 0.015, 0.87, 0.015),
}


def main() -> None:
    quick = command_line(__doc__).parse_args().quick
    runs = run_campaign("shojaei", {"instances": ["shojaei-30x5-1"], "seeds": 1} if quick else {})
    # Equation 6: the percentage over the best value that any run found for the instance.
    runs["rpd"] = percent_over(runs.value, runs.groupby("instance").value.transform("min"))
    means = runs.groupby([size_of(runs.instance), runs.algorithm]).rpd.mean().unstack()
    means.loc["Average"] = means.mean()

    def cells(size: str) -> list[str]:
        pairs = zip(TABLE_1[size], means.loc[size, list(ALGORITHMS)], strict=True)
        return [f"{theirs} / {ours:.1f}%" for theirs, ours in pairs]

    rows = [[size, *cells(size)] for size in TABLE_1 if size in means.index]
    evaluations = runs.groupby("algorithm").evaluations.mean()
    rows.append(["Our evaluations a run", *(f"{evaluations[each]:,.0f}" for each in ALGORITHMS)])
    print_table("Table I, RPD: theirs as printed / ours", ["Size", *ALGORITHMS], rows)


if __name__ == "__main__":
    main()
