"""Kills workers and the driver at seeded random moments: python -m experiments.faults.kills [N]"""

import random
import sys
import tempfile
import time
from pathlib import Path

import evo
from experiments.faults.commands import saved_generation, schedule_in, started_evo
from experiments.faults.nodes import family_of, kill, wait_for, workers_among

SHOP, GENERATIONS = "tai-os-10x10-1", 600
SETTINGS = {"checkpoint_seconds": 0.1, "migration.interval": 40, "population": 60}
OPTIONS = {"algorithm": "ga,de", "islands": 4, "seed": 7, "generations": GENERATIONS}


def disturbed(folder, draws):
    """Returns who was killed. A trial whose run ended before the kill does not count."""
    flags = [f"--{key} {value}" for key, value in OPTIONS.items()]
    flags += [f"--set {key}={value}" for key, value in SETTINGS.items()]
    victim = draws.choice(["one worker", "all workers", "the driver"])
    moment = draws.randrange(GENERATIONS * 2 // 3)
    with started_evo(f"solve {SHOP} {' '.join(flags)} --no-tracking --output {folder}") as driver:
        wait_for(lambda: saved_generation(folder) >= moment)
        time.sleep(draws.uniform(0, 0.1))
        workers = workers_among(family_of(driver.pid))
        if victim == "the driver":
            driver.kill()
        else:
            kill(
                workers if victim == "all workers" else draws.sample(workers, min(1, len(workers)))
            )
        errors = driver.communicate()[1]
    if victim != "the driver":
        assert driver.returncode == 0, errors
        return victim if "A worker was lost" in errors else None
    if saved_generation(folder) == GENERATIONS:
        return None
    evo.resume(folder, executor="local")
    return victim


def main(trials):
    undisturbed = evo.solve(SHOP, settings=SETTINGS, executor="local", tracking=False, **OPTIONS)
    expected = [operation._asdict() for operation in undisturbed.operations]
    draws, identical, done = random.Random(1), 0, 0
    while done < trials:
        with tempfile.TemporaryDirectory() as folder:
            if victim := disturbed(Path(folder), draws):
                same = schedule_in(folder) == expected
                identical, done = identical + same, done + 1
                print(
                    f"{done}: killed {victim}; {'identical' if same else 'DIFFERENT'}", flush=True
                )
    print(f"{identical} of {trials} identical")
    return identical == trials


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 30))
