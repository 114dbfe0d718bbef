"""The JSON of the job_shop_lib package: a matrix of durations and one of machines, counted from 0.

An entry of the machines' matrix may be a list of alternatives. A file holds one instance, a saved
schedule with its `instance`, or several of either in a list or under their names.
"""

from collections.abc import Sequence
from typing import Any

from evo import limits
from evo.errors import InputError
from evo.shop.formats.draft import Draft, JobDraft, OperationDraft, OptionDraft, numbered_draft
from evo.shop.formats.json_values import JsonObject, Reader, expected, list_of, name, number
from evo.shop.formats.numbers import Number

_DURATIONS, _MACHINES = "duration_matrix", "machines_matrix"
_RELEASES, _DUE_DATES, _DEADLINES = "release_dates_matrix", "due_dates_matrix", "deadlines_matrix"
_OPTIONAL_KEYS = ("name", "metadata", _RELEASES, _DUE_DATES, _DEADLINES)


def read_job_shop_lib(document: object) -> list[Draft]:
    """The instances in the document, or none if it is in another format."""
    if single := _instance_in(document):
        return [_draft(single, "")]
    members: dict[str, object] = document if isinstance(document, dict) else {}
    if isinstance(document, list):
        members = {f"[{position}]": item for position, item in enumerate(document)}
    found = {key: _instance_in(member) for key, member in members.items()}
    if not all(found.values()):
        return []
    drafts = [_draft(instance, key) for key, instance in found.items()]
    if isinstance(document, dict):
        for key, draft in zip(found, drafts, strict=True):
            draft.name = draft.title = key
    return drafts


def _instance_in(value: object) -> object:
    inner = value.get("instance", value) if isinstance(value, dict) else None
    return (
        inner if isinstance(inner, dict) and (_DURATIONS in inner or _MACHINES in inner) else None
    )


def _draft(value: object, place: str) -> Draft:
    shop = JsonObject(value, place, (_DURATIONS, _MACHINES), _OPTIONAL_KEYS)
    durations = shop.need(_DURATIONS, list_of(list_of(number), limits.JOBS))

    def matrix(key: str, read: Reader[Any]) -> list[list[Any]]:
        rows = shop.need(key, list_of(list_of(read)))
        if list(map(len, rows)) != list(map(len, durations)):
            raise InputError(
                f"{shop.place}: {key!r} differs in shape from {_DURATIONS!r}; "
                "give both an entry for each operation"
            )
        return rows

    routes = [
        [
            OperationDraft([OptionDraft(machine, duration) for machine in choice])
            for choice, duration in zip(choices, times, strict=True)
        ]
        for choices, times in zip(matrix(_MACHINES, _machines), durations, strict=True)
    ]
    used = (option.machine for route in routes for each in route for option in each.options)
    draft = numbered_draft("job", routes, max(used, default=-1) + 1, "job_shop_lib's JSON")
    draft.name = draft.title = shop.get("name", name, None)
    for key in _RELEASES, _DUE_DATES, _DEADLINES:
        if key in shop:
            for job, times in zip(draft.jobs, matrix(key, _optional_number), strict=True):
                _set_job_time(job, key, times)
    if "metadata" in shop:
        draft.account.unused.append("the metadata")
    return draft


def _set_job_time(job: JobDraft, key: str, times: Sequence[Number | None]) -> None:
    """The file has these for each operation. A job takes them if one operation's implies all."""
    given = [time for time in times if time is not None]
    if not given:
        return
    if key == _RELEASES and (times[0] or 0) == max(given):
        job.release = max(given)
    elif key == _DUE_DATES and times[-1] == min(given):
        job.due = times[-1]
    elif key == _DEADLINES and times[-1] == min(given):
        job.deadline = times[-1]
    else:
        which = "first" if key == _RELEASES else "last"
        raise InputError(
            f"{key}: job {job.name} has times for single operations, but here a job has only one; "
            f"keep that of its {which} operation"
        )


def _machines(value: object, place: str) -> list[int]:
    numbers = [number(each, place) for each in (value if isinstance(value, list) else [value])]
    if not numbers or not all(isinstance(k, int) and k < limits.MACHINES for k in numbers):
        wanted = f"a machine's number from 0 to {limits.MACHINES - 1}, or a list of them"
        raise expected(wanted, value, place)
    return list(map(int, numbers))


def _optional_number(value: object, place: str) -> Number | None:
    return None if value is None else number(value, place)
