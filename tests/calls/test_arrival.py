"""A script's code and data reach a node that was started elsewhere, and Ray reserves for it."""

import json

import pytest

from experiments.faults.nodes import cluster
from tests.calls.programs import start_script

pytestmark = pytest.mark.xdist_group("arrival")

FILES = {
    "model.py": """
import functools, threading
LOCK = threading.Lock()
SCALE = 1

@functools.lru_cache(maxsize=None)
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def cost(x):
    with LOCK:
        return SCALE * fibonacci(10) + x @ x
""",
    "tools/units/metric.py": "METRE = 1000",
    "late/__init__.py": "from .part import OFFSET",
    "late/part.py": "OFFSET = 200",
}
SCRIPT = """
import functools, json, os, sys, threading
import numpy as np
import psutil
import evo, model
from tools.units import metric

space, seen = evo.Reals(0, 1, 2), {}
options = {"address": sys.argv[1], "tracking": False, "evaluations": 24}

# The function's own module travels as it is now.
model.SCALE = 2
seen["module"] = evo.minimize(model.cost, space, **options).value

guard, table, scratch = threading.RLock(), np.ones(4_000_000), np.zeros(200_000)

@functools.cache
def double(number):
    return 2 * number

def simulate(x, data):
    import late
    scratch[:] = 1
    maps = psutil.Process().memory_maps(grouped=False)
    ranges = {m.path: [int(end, 16) for end in m.addr.split("-")] for m in maps}
    is_shared = any("plasma" in p and a <= data.ctypes.data < b for p, (a, b) in ranges.items())
    with guard:
        value = model.cost(x) + metric.METRE + double(late.OFFSET) + data.sum()
    is_sent = all(type(m.__loader__).__module__ == "evo.cluster.sources" for m in (late, metric))
    return value, {"shared": is_shared, "sent": is_sent, "gpu": os.environ["CUDA_VISIBLE_DEVICES"]}

resources = {"CPU": 0.5, "GPU": 1, "memory": 10**8, "licence": 0.5}
result = evo.minimize(simulate, space, args=(table,), record=True, workers=3, resources=resources,
                      **options)
seen |= {name: sorted(set(result.calls[name])) for name in ("shared", "sent", "gpu")}
print(json.dumps(seen | {"script": result.value}))
"""


def test_a_script_with_its_modules_arguments_and_reservation(folder):
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    with cluster() as nodes:
        nodes.add_node(cpus=2, options=["--num-gpus=2", '--resources={"licence": 9}'])
        driver = start_script(folder, SCRIPT, nodes.address, environment=nodes.environment)
        printed, errors = driver.communicate(timeout=300)
    assert driver.returncode == 0, errors
    seen = json.loads(printed)
    assert 110 <= seen.pop("module") < 111
    assert 0 <= seen.pop("script") - (110 + 1000 + 400 + 4_000_000) < 1
    assert seen == {"shared": [1], "sent": [1], "gpu": [0, 1]}
    assert "room for 2 of the 3 workers" in errors
