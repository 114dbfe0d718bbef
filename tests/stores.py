"""Looks into an MLflow store."""


def runs_in(client, query=""):
    experiments = [each.experiment_id for each in client.search_experiments()]
    return client.search_runs(experiments, query)


def artifacts_of(client, run):
    return {each.path for each in client.list_artifacts(run.info.run_id)}
