import gc
import os
import shutil

# Set before Numba loads. Checked kernels are cached apart from the ones that users run.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
for name in ("MLFLOW_TRACKING_URI", "RAY_ADDRESS"):
    os.environ.pop(name, None)

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

from evo.tracking.stores import import_mlflow  # noqa: E402

settings.register_profile(
    "evo", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("evo")


def pytest_collection_finish():
    """The imported modules stay to the end, so the garbage collector need not visit them again."""
    gc.freeze()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    """Creating MLflow's database takes seconds, so tests copy one."""
    path = tmp_path_factory.mktemp("store") / "mlflow.db"
    import_mlflow().MlflowClient(f"sqlite:///{path}").search_experiments()
    return path


@pytest.fixture
def store(folder, empty_store):
    """A client of the real MLflow store in the working folder."""
    shutil.copy(empty_store, folder)
    return import_mlflow().MlflowClient(f"sqlite:///{folder / 'mlflow.db'}")
