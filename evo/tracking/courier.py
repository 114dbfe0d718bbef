from evo.tracking.stores import import_mlflow

__all__ = ["import_mlflow"]
