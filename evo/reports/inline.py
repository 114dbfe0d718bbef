"""Pictures as HTML, for a result that shows itself in a notebook."""

import base64
import tempfile
from collections.abc import Callable
from pathlib import Path

from evo.core.result import RunResult


def inline_image(draw: Callable[[Path], object], description: str) -> str:
    """An <img> that holds the PNG file which `draw` writes."""
    with tempfile.TemporaryDirectory() as folder:
        draw(path := Path(folder, "picture.png"))
        encoded = base64.b64encode(path.read_bytes()).decode()
    return f'<img alt="{description}" style="max-width:100%" src="data:image/png;base64,{encoded}">'


def convergence_image(result: RunResult) -> str:
    return inline_image(lambda path: draw_convergence_of(result, path), "Convergence")


def draw_convergence_of(result: RunResult, path: Path) -> None:
    from evo.reports.convergence import draw_convergence

    means = sorted((each.seconds, each.mean) for each in result.statistics)
    measure = "hypervolume" if result.front else result.objective
    title = f"{result.instance}: {measure} {result.score:.10g}"
    draw_convergence(result.trace, means, result.lower_bound, result.search_seconds, title, path)
