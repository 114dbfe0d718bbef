"""What the commands that begin a run share."""

from typing import TYPE_CHECKING, Any

from evo.cli.showing import show_run

if TYPE_CHECKING:
    from evo.core.domain import Subject


def run_and_show(
    subject: "Subject", arguments: dict[str, Any], assignments: list[str] | None, as_json: bool
) -> None:
    """Unlike a call from Python, a command always keeps a folder, and may take every CPU."""
    from evo.core.settings import parse_assignment
    from evo.runs.launching import launch, new_run_folder

    folder = arguments["output"] or new_run_folder(subject.name)
    settings = dict(map(parse_assignment, assignments or ()))
    given = arguments | {"output": folder, "settings": settings}
    show_run(lambda watchers: launch(subject, given, watchers, all_cpus=True), folder, as_json)
