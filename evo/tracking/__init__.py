"""Records of runs, and their delivery to MLflow."""
