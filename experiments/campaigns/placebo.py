"""How often a sweep calls the defaults better than themselves.

    python -m experiments.campaigns.placebo [SWEEPS]

The only setting tuned is a placebo: it changes which random numbers a run draws, and nothing else.
The test is two-sided at the level 0.05, so "better" and "worse" should each come up at most 2.5%
of the time. The default of 200 sweeps takes about five minutes of one core.
"""

import sys
import tempfile
from collections import Counter
from contextlib import chdir
from pathlib import Path

import evo

CODE = """
import numpy as np
import evo

def sphere(points):
    return (points**2).sum(axis=1)

class Placebo(evo.Mutation):
    salt: int = evo.parameter(0, "Chooses the random numbers.")

    def mutate(self, genomes, search):
        rng = np.random.default_rng([self.salt, search.rng.integers(2**32)])
        return rng.uniform(-1, 1, genomes.shape)
"""
SWEEP = """
algorithm = {{ preset = "ga", population = 4, mutation = "placebo:Placebo", mutation_rate = 1 }}
seeds = [{seed}]
sampler = "random"
sampler_seed = {seed}
trials = 4
held_out_seeds = 10
stop.evaluations = 20
space."mutation.salt" = {{ low = 1, high = 1000000 }}

[functions.sphere]
function = "placebo:sphere"
space = "reals"
size = 3
low = -1
high = 1
vectorized = true
"""


def verdicts_of_placebos(sweeps):
    """Writes into the working folder. No two sweeps have a seed in common."""
    Path("placebo.py").write_text(CODE)
    verdicts = Counter()
    for number in range(sweeps):
        Path("placebo.toml").write_text(SWEEP.format(seed=100 * number))
        result = evo.sweep("placebo.toml", output=str(number), executor="local", tracking=False)
        verdicts[result.verdict] += 1
    return verdicts


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for verdict, times in verdicts_of_placebos(count).most_common():
            print(f"{verdict}: {times} of {count} ({times / count:.1%})")
