"""Records of runs, and their delivery to MLflow.

A `Tracker` appends every record to a journal in the run's folder. A child process reads the
journal and sends it to the store, which is MLflow's word for its database or server. So the search
never waits for MLflow, and a store that is down loses nothing.
"""
