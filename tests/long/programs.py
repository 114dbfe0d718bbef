"""What the long tests run on their clusters."""

import csv
import json
from pathlib import Path

import evo
from experiments.faults.commands import schedule_in
from tests.plugins import GATE

# Writes what each node offers, and where the calls of a search were made.
SURVEY = """
import json, os, signal, socket, sys, time
import evo, ray

FOLDER = sys.argv[1]

def sphere(x):
    open(os.path.join(FOLDER, "called-on-" + socket.gethostname()), "w").close()
    assert signal.SIGTERM not in signal.pthread_sigmask(signal.SIG_BLOCK, ())
    time.sleep(0.01)
    return float(x @ x)

ray.init()
nodes = {each["NodeName"]: each["Resources"] for each in ray.nodes()}
workers = int(ray.cluster_resources()["CPU"])
evo.minimize(sphere, evo.Reals(-1, 1, 2), islands=workers, evaluations=600, tracking=False)
with open(os.path.join(FOLDER, "nodes.json"), "w") as file:
    json.dump(nodes, file)
"""


def surveyed(folder):
    """The nodes' resources by their names, and the hosts that made calls."""
    callers = {each.name.removeprefix("called-on-") for each in folder.glob("called-on-*")}
    return json.loads((folder / "nodes.json").read_text()), callers


def cells_in(folder):
    """A campaign's results, without the times."""
    with Path(folder, "results.csv").open(encoding="utf-8-sig") as file:
        columns = ("instance", "seed", "value", "evaluations", "error")
        return sorted(tuple(map(row.get, columns)) for row in csv.DictReader(file))


class GatedRun:
    """A run that stays in generation 30 until `open` is called."""

    def __init__(self, folder, islands=3):
        (folder / "parts.py").write_text(GATE)
        self._closed = folder / "closed"
        self._closed.touch()
        self._settings = {"checkpoint_seconds": 0, "migration.interval": 20, "population": 20}
        self._settings |= {"improver": "parts:Gate", "improver.closed": str(self._closed)}
        self._options = {"algorithm": "ga", "seed": 4, "islands": islands, "generations": 90}
        self.command = ["solve", "tai-os-10x10-1"]
        self.command += [f"--{key}={value}" for key, value in self._options.items()]
        self.command += [f"--set={key}={value}" for key, value in self._settings.items()]

    def open(self):
        self._closed.unlink()

    def is_as_if_undisturbed(self, output):
        options = self._options | {"executor": "local", "tracking": False}
        expected = evo.solve("tai-os-10x10-1", settings=self._settings, **options)
        return schedule_in(output) == [each._asdict() for each in expected.operations]
