"""The script by which a launched head starts Ray's workers.

The head's processes block SIGTERM, which a worker would pass on to the programs that it runs.
"""

import os
import signal
import sys
from importlib.util import find_spec

if __name__ == "__main__":
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
    ray = find_spec("ray")
    assert ray and ray.submodule_search_locations
    rays_own = f"{ray.submodule_search_locations[0]}/_private/workers/setup_worker.py"
    os.execv(sys.executable, [sys.executable, rays_own, *sys.argv[1:]])
