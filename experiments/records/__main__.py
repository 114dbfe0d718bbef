"""`auto` against the best known values: python -m experiments.records --data FOLDER

The folder holds public instances in jobshop/, flexible/, changeovers/, assembly/ and flowshop/,
and their best known values in reference/*.csv. Each set is a campaign whose cells take two cores,
so a second call goes on where the first stopped. A cell takes the set's time: 10 to 60 s.
By default only the first instance of each set runs, which takes about seven minutes.
"""

import argparse
import csv
import shutil
from dataclasses import replace
from fnmatch import fnmatch
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import evo
from evo.campaigns.paired_test import PairedTest
from evo.shop.formats.json_instance import to_json
from experiments.comparison.peer import solve_with_cp_sat
from experiments.comparison.store import DEFAULT_FOLDER, Store
from experiments.tables import print_table

TARDINESS = "total-weighted-tardiness"


class Set(NamedTuple):
    patterns: tuple[str, ...]
    seconds: float
    # The file of best known values. Without one, hinted CP-SAT at equal time stands in.
    reference: str | None
    objective: str = "makespan"
    shop: str | None = None
    # The constructor that `auto` takes here, for the sets of the ablation.
    constructor: str | None = None


_JOB, _FLEXIBLE = "job-shop-makespan", "flexible-makespan"
SETS = {
    "ta": Set(("jobshop/ta4[1-9].*", "jobshop/ta50.*"), 60, _JOB, constructor="noisy-priorities"),
    "dmu": Set(("jobshop/dmu*",), 60, _JOB, constructor="johnson"),
    "dpp": Set(("flexible/dpp*",), 60, _FLEXIBLE, constructor="noisy-priorities"),
    "brandimarte-hurink": Set(("flexible/mk*", "flexible/la*"), 10, _FLEXIBLE),
    "changeovers": Set(("changeovers/*",), 30, "changeovers-makespan"),
    "vallada": Set(("flowshop/vrf*",), 60, "flow-shop-makespan", shop="permutation-flow"),
    "tardiness": Set(("jobshop/la*",), 30, "job-shop-tardiness", TARDINESS),
    "assembly": Set(("assembly/*",), 10, None),
}


def with_due_dates(shop, factor):
    """Singer and Pinedo's weights, with due dates at `factor` times each job's work."""

    def dated(number, job):
        share = Fraction(number, len(shop.jobs))
        weight = 4 if share < Fraction(1, 5) else 2 if share < Fraction(4, 5) else 1
        work = sum(operation.length for operation in job.operations)
        return replace(job, weight=weight, due=int(Fraction(factor) * work))

    jobs = tuple(dated(*each) for each in enumerate(shop.jobs))
    return replace(shop, name=f"{shop.name}-f{factor}", jobs=jobs)


def instances_of(chosen, options):
    """Each instance that is asked for, with its best known value."""
    files = sorted(file for pattern in chosen.patterns for file in options.data.glob(pattern))
    files = [file for file in files if any(fnmatch(file.stem, each) for each in options.only)]
    rows = []
    if chosen.reference:
        text = (options.data / "reference" / f"{chosen.reference}.csv").read_text("utf-8")
        rows = list(csv.DictReader(text.splitlines()))
    for file in files[:: options.every][: options.first or None]:
        shop = evo.read(file, shop=chosen.shop)
        if not chosen.reference:
            yield shop, _by_peer(shop, chosen.seconds * options.time_factor, options.results)
        for row in rows:
            if row.get("file", row.get("instance")) == file.name:
                factor = row.get("due_factor")
                yield with_due_dates(shop, factor) if factor else shop, float(row["best_known"])


def _by_peer(shop, seconds, folder):
    key = shop.digest, "makespan", seconds
    return Store.for_peer(folder).get(key, lambda: solve_with_cp_sat(shop, *key[1:]).value)


def run(name, options):
    """A row for each cell of the set's campaign, with its percent above the best known value."""
    chosen, kind = SETS[name], "ablation" if options.ablation else "table"
    folder = options.results / f"records-{kind}-{name}"
    (folder / "instances").mkdir(parents=True, exist_ok=True)
    known = {}
    for shop, value in instances_of(chosen, options):
        known[shop.name] = value
        (folder / "instances" / f"{shop.name}.json").write_text(to_json(shop), "utf-8")
    if not known:
        return pd.DataFrame()
    lines = [
        f"instances = {[f'instances/{each}.json' for each in known]}",
        f"objective = {chosen.objective!r}",
        f"seeds = {options.seeds or (3 if options.ablation else 1)}",
        f"stop.time_limit = {chosen.seconds * options.time_factor}",
        Path(__file__).with_name(f"{kind}.toml").read_text("utf-8"),
        f"constructor = {chosen.constructor!r}" if options.ablation else "",
    ]
    (folder / "campaign.toml").write_text("\n".join(lines), "utf-8")
    cells = evo.campaign(
        folder / "campaign.toml", output=folder / "run", executor="local", tracking=False
    ).to_dataframe()
    cells = cells.assign(set=name, known=cells["instance"].map(known))
    # No percentage of 0 exists, so those cells stay out of the means and are listed by themselves.
    cells["above"] = 100 * (cells["value"] / cells["known"].where(cells["known"] > 0) - 1)
    for cell in cells[cells["known"] == 0].itertuples():
        print(f"{cell.instance}: {cell.value:g}, where the best known value is 0")
    for cell in cells[cells["above"] < 0].itertuples() if chosen.reference else ():
        kept = options.results / f"record-{cell.instance}-{cell.value:g}.json"
        shutil.copy(folder / "run" / cell.file, kept)
        print(f"Below the best known {cell.known:g}: {kept}")
    return cells


def ablation_rows(cells):
    """Each instance is one observation, with its mean over the seeds, as in a campaign."""
    kinds = cells["set"].map(lambda name: SETS[name].reference)
    for kind, runs in [*cells.groupby(kinds), ("all", cells)]:
        above = runs.pivot_table("above", "instance", "algorithm")
        means = above.mean()
        for rival in above.columns.drop("auto"):
            # Rounded, so that equal means of unlike runs tie.
            test = PairedTest((above["auto"] - above[rival]).round(9).tolist())
            closed = -test.mean / means[rival] if means[rival] else 0.0
            tally = f"{test.wins}, {test.ties}, {test.losses}"
            p_value = "too few" if test.p is None else test.p
            yield kind, rival, means[rival], means["auto"], f"{closed:.0%}", tally, p_value


def print_ablation(cells):
    columns = ("Shops", "Against", "Its gap, %", "`auto`, %", "Gap closed", "Won, tied, lost", "p")
    print_table(columns, ablation_rows(cells))
    seconds = cells.groupby("algorithm")["cpu_seconds"].agg(["min", "mean", "max"]).reset_index()
    print_table(("Processor seconds", "least", "mean", "most"), seconds.itertuples(index=False))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns for the files' names")
    parser.add_argument("--every", type=int, default=1, help="take every nth file of a set")
    parser.add_argument("--first", type=int, default=1, help="files of each set; 0 for all")
    parser.add_argument("--seeds", type=int, help="1, and 3 in the ablation")
    parser.add_argument("--time-factor", type=float, default=1, help="multiplies each set's time")
    parser.add_argument("--ablation", action="store_true", help="nine cells for each instance")
    parser.add_argument("--results", type=Path, default=DEFAULT_FOLDER)
    options = parser.parse_args()
    names = [name for name in options.sets if SETS[name].constructor or not options.ablation]
    cells = pd.concat([pd.DataFrame(), *(run(name, options) for name in names)])
    if cells.empty:
        raise SystemExit(f"no instance in {options.data} fits these sets and patterns")
    for keys in (["set", "instance", "algorithm"], ["set", "algorithm"]):
        means = cells.groupby(keys, sort=False)["above"].agg(["count", "mean"]).reset_index()
        print_table((*keys, "runs", "% above best known"), means.itertuples(index=False))
    if options.ablation:
        print_ablation(cells)


if __name__ == "__main__":
    main()
