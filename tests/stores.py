"""Makes MLflow stores, and looks into them."""

import shlex

from typer.testing import CliRunner

from evo.cli.main import app
from evo.tracking.stores import import_mlflow

# The last migration of MLflow 3.1.4.
OLDER_REVISION = "bda7b8c39065"


def runs_in(client, query=""):
    experiments = [each.experiment_id for each in client.search_experiments()]
    return client.search_runs(experiments, query)


def artifacts_of(client, run):
    return {each.path for each in client.list_artifacts(run.info.run_id)}


def make_older_store(uri):
    """Runs MLflow's migrations only as far as an earlier version had them."""
    import_mlflow()
    from alembic import command
    from mlflow.store.db import utils

    engine = utils.create_sqlalchemy_engine(uri)
    utils.InitialBase.metadata.create_all(engine)
    with engine.begin() as connection:
        config = utils._get_alembic_config(uri)
        config.attributes["connection"] = connection
        command.upgrade(config, OLDER_REVISION)
        connection.exec_driver_sql(
            "INSERT INTO experiments (experiment_id, name, artifact_location, lifecycle_stage) "
            "VALUES (0, 'Default', 'mlruns/0', 'active')"
        )
    engine.dispose()


def follow_advice(message):
    """Run the `evo sync` that a message ends with, and fail if it does."""
    words = shlex.split(message.strip().rpartition("with: evo ")[2])
    assert words[0] == "sync"
    result = CliRunner().invoke(app, words)
    assert result.exit_code == 0, result.output


def files_holding(secret, folder):
    files = (each for each in folder.rglob("*") if each.is_file())
    return [file for file in files if secret.encode() in file.read_bytes()]
