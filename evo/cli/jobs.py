"""Lets a batch job that is started again go on with the run that it began.

A scheduler repeats the command as it stands, and `evo solve` refuses a folder that holds a run.
So a job names itself in EVO_JOB. The name is left in the run's folder, and the same job, but no
other, finds it there and resumes.
"""

import argparse
import hashlib
import json
from contextlib import suppress
from pathlib import Path

from evo.cli.terminal import note
from evo.core.result import RESULT
from evo.runs.checkpoints.files import LATEST, PREVIOUS
from evo.storage import exclusive_folder, slug, write_text

# Campaigns and sweeps go on by themselves.
_COMMANDS_THAT_BEGIN_A_RUN = ("solve", "replan")
_MARK, _FORMAT = ".job", 1


def continuing(arguments: list[str], job: str) -> list[str]:
    """The arguments that carry out the job's command, whether or not it was begun before."""
    if not arguments or arguments[0] not in _COMMANDS_THAT_BEGIN_A_RUN:
        return arguments
    try:
        given = _options_in(arguments)
    except argparse.ArgumentError:
        return arguments  # The command itself says what is wrong.
    if given.help:
        return arguments
    # A job may run several commands.
    digest = hashlib.sha256(json.dumps(arguments).encode()).hexdigest()
    mark = json.dumps({"format": _FORMAT, "job": job, "command": digest})
    folder = given.output or Path("runs") / f"{slug(job)}-{digest[:4]}"
    with exclusive_folder(folder):
        has_checkpoint = (folder / LATEST).exists() or (folder / PREVIOUS).exists()
        if has_checkpoint and _mark_in(folder) == mark:
            note(f"This job began the run in {folder}, and goes on with it.")
            return _resuming(folder, given)
        if not has_checkpoint and not (folder / RESULT).exists():
            write_text(folder / _MARK, mark)
    return arguments if given.output else [arguments[0], f"--output={folder}", *arguments[1:]]


def _options_in(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--output", type=Path)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("-h", "--help", action="store_true")
    return parser.parse_known_args(arguments)[0]


def _mark_in(folder: Path) -> str | None:
    with suppress(OSError, UnicodeError):
        return (folder / _MARK).read_text()
    return None


def _resuming(folder: Path, given: argparse.Namespace) -> list[str]:
    return ["resume", *(["--json"] if given.json else []), "--", str(folder)]
