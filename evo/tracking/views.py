"""What MLflow's UI shows: saved tables and charts, the links to them, and a run's description."""

import json
import re
import time
from typing import Any, NamedTuple

from evo.tracking.records import KEY_TAG, LONGEST_VALUE, legal_key

# The UI keeps each saved view in a tag of the experiment, whose name starts with this.
VIEW_TAG = "mlflow.sharedViewState."
_NAME_COLUMN = "attributes.`Run Name`"
# The columns after the run's name, with their widths in pixels. The UI writes a value with all its
# digits, and a narrower column would cut off the exponent.
_COLUMNS = {
    "tags.`algorithm`": 120,
    "params.`instance`": 150,
    "params.`seed`": 100,
    "metrics.`value`": 200,
    "metrics.`gap`": 90,
    "metrics.`evaluations`": 130,
    "params.`objective`": 170,
    "attributes.`Dataset`": 210,
}
_NAME_WIDTH, _METRIC_WIDTH = 300, 200


class Table(NamedTuple):
    """A saved view of the runs that `search` finds. With a search, the UI folds no run away."""

    key: str
    name: str
    search: str
    sort_by: str = "value"
    highest_first: bool = False

    def as_tag(self) -> tuple[str, str]:
        order = f"metrics.`{legal_key(self.sort_by)}`"
        widths = list(_COLUMNS.items())
        if order not in _COLUMNS:
            widths.insert(list(_COLUMNS).index("metrics.`value`"), (order, _METRIC_WIDTH))
        state = {
            "searchFilter": self.search,
            "orderByKey": order,
            "orderByAsc": not self.highest_first,
            "selectedColumns": list(dict(widths)),
            "columnOrder": [_NAME_COLUMN, *dict(widths)],
            "columnWidths": {_NAME_COLUMN: _NAME_WIDTH, **dict(widths)},
        }
        return _view_tag(self.key, self.name, state)


class Chart(NamedTuple):
    """Bars for some metrics, or with `parameters`, parallel coordinates that end in them."""

    title: str
    metrics: list[str]
    parameters: list[str]

    def section(self, number: int) -> dict[str, Any]:
        """The UI titles a chart itself, so each has a section that bears its title."""
        return {"uuid": f"evo-{number}", "name": self.title, "display": True, "columns": 1}

    def card(self, number: int) -> dict[str, Any]:
        metrics = [legal_key(each) for each in self.metrics]
        card = {"uuid": f"evo-chart-{number}", "metricSectionId": f"evo-{number}"}
        if not self.parameters:
            return card | {"type": "BAR", "metricKey": metrics[0], "selectedMetricKeys": metrics}
        return card | {
            "type": "PARALLEL",
            "selectedParams": [legal_key(each) for each in self.parameters],
            "selectedMetrics": metrics,
        }


class Charts(NamedTuple):
    """A saved view that draws the runs of a journal whose keys match the SQL pattern `runs`."""

    journal_id: str
    name: str
    runs: str
    charts: list[Chart]

    @property
    def key(self) -> str:
        return f"evo-{self.journal_id}-charts"

    def as_tag(self) -> tuple[str, str]:
        state = {
            "searchFilter": f"tags.`{KEY_TAG}` LIKE '{self.journal_id}/{self.runs}'",
            # The UI loads a hundred runs at first, which should be the best.
            "orderByKey": f"metrics.`{legal_key(self.charts[0].metrics[0])}`",
            "orderByAsc": True,
            "runsHiddenMode": "SHOW_ALL",
            "compareRunCharts": [each.card(number) for number, each in enumerate(self.charts)],
            "compareRunSections": [each.section(number) for number, each in enumerate(self.charts)],
            # This keeps the sections above those that the UI adds.
            "isAccordionReordered": True,
        }
        return _view_tag(self.key, f"{self.name}: charts", state)


def _view_tag(key: str, name: str, state: dict[str, Any]) -> tuple[str, str]:
    now = int(1000 * time.time())
    view = {"name": name, "createdAt": now, "updatedAt": now, "state": json.dumps(state)}
    return VIEW_TAG + key, json.dumps(view)


ALL_RUNS = Table("evo-runs", "All runs, best first", "params.instance != ''")


def journal_table(journal_id: str, name: str, sort_by: str, highest_first: bool) -> Table:
    search = f"tags.`{KEY_TAG}` LIKE '{journal_id}/%'"
    return Table(f"evo-{journal_id}", name, search, sort_by, highest_first)


def table_page(experiment_id: str, table: str) -> str:
    """The part of a link that follows the server's address."""
    page = f"#/experiments/{experiment_id}/runs?workflowType=machine_learning"
    return f"{page}&viewStateShareKey={table}" if table else page


def charts_page(experiment_id: str, charts: str) -> str:
    return f"{table_page(experiment_id, charts)}&compareRunsMode=CHART"


def run_page(experiment_id: str, run_id: str) -> str:
    return f"#/experiments/{experiment_id}/runs/{run_id}"


def description(text: str, links: dict[str, str]) -> str:
    """Markdown in which `text` stays text, after a line of links."""
    heading = " · ".join(f"[{_escaped(title)}]({page})" for title, page in links.items())
    return "\n\n".join([heading, *map(_escaped, text.splitlines())])[:LONGEST_VALUE]


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&#|~!]", lambda symbol: f"&#{ord(symbol[0])};", text)
