"""Campaign files and users' code that several tests share."""

from pathlib import Path

import evo
from evo.campaigns.design import load_design
from tests.plugins import MIRROR

LOCALLY = {"output": "out", "executor": "local", "tracking": False}

FILE = """
instances = ["tai-os-5x5-[12]"]
seeds = 2
stop = { generations = 3 }
[algorithms.ga]
population = [10, 20]
"""

SWEEP = """
instances = ["tight-5x5-{1..2}"]
held_out = ["tight-5x5-3"]
held_out_seeds = 6
seeds = 2
trials = 16
stop = { generations = 2 }
algorithm = { preset = "ga", population = 8 }
[space]
encoding = ["permutation", "random-keys"]
"encoding.builder" = ["append", "gap-filling"]
crossover = ["order", "uniform"]
mutation = ["swap", "parts:mirror"]
"mutation.span" = { low = 2, high = 9 }
mutation_rate = {}
"""

FUNCTIONS = """
import numpy as np

ANGLES = 2 * np.pi * np.arange(7) / 7
CITIES = np.exp(1j * ANGLES)

def tour_length(order):
    return np.abs(CITIES[order] - CITIES[np.roll(order, 1)]).sum()

def bowl(points):
    return (points**2).sum(axis=1) - 5

def two_bowls(x):
    return x[0] ** 2, (x[0] - 2) ** 2

def last_start(schedule, problem):
    return -schedule.min() + schedule.max()
"""


def run(text=FILE, **options):
    Path("c.toml").write_text(text)
    return evo.campaign("c.toml", **LOCALLY | options)


def design(text):
    Path("c.toml").write_text(text)
    return load_design(Path("c.toml"), Path("out"))


def sweep(text=SWEEP, **options):
    Path("mine").mkdir(exist_ok=True)
    Path("mine/parts.py").write_text(MIRROR)
    Path("mine/s.toml").write_text(text)
    return evo.sweep("mine/s.toml", **LOCALLY | options)
