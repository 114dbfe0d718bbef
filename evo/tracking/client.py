"""MLflow's client, wrapped so that a slow store can be told from a silent one."""

from collections.abc import Callable
from typing import Any

from evo.tracking.experiments import if_active
from evo.tracking.failures import error_code

# What one request can hold: MLflow's limit is 1,000 entries, with 100 parameters and 100 tags.
_MOST_IN_REQUEST = {"metrics": 800, "params": 100, "tags": 100}


class Client:
    """Has the methods of `MlflowClient`, and calls `on_answer` after each that succeeds."""

    def __init__(self, client: Any, on_answer: Callable[[], None]) -> None:
        self._client, self.on_answer = client, on_answer

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            answer = getattr(self._client, name)(*arguments, **options)
            self.on_answer()
            return answer

        return call

    def is_admitted(self) -> bool:
        """Whether the server lets us in at all."""
        try:
            self.search_experiments(max_results=1)
        except Exception:
            return False
        return True

    def log(self, run_id: str, **entries: list[Any]) -> None:
        """Log `metrics`, `params` and `tags`, in one call for each request so that each is seen."""
        while any(entries.values()):
            first = {kind: values[: _MOST_IN_REQUEST[kind]] for kind, values in entries.items()}
            entries = {kind: values[_MOST_IN_REQUEST[kind] :] for kind, values in entries.items()}
            self._log_valid(run_id, **first)

    def _log_valid(self, run_id: str, **entries: list[Any]) -> None:
        """An entry that the store calls invalid is left out, so that it holds up no other."""
        try:
            self.log_batch(run_id, synchronous=True, **entries)
        except Exception as error:
            is_invalid = error_code(error) == "INVALID_PARAMETER_VALUE"
            if not is_invalid or not if_active(self.get_run, run_id):
                raise
            if sum(map(len, entries.values())) > 1:
                for kind, values in entries.items():
                    for half in values[: len(values) // 2], values[len(values) // 2 :]:
                        self.log(run_id, **{kind: half})
