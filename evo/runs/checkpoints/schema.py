"""A run's state as a checkpoint holds it: plain data and arrays, under names that never change.

Every name in the file is written out here. So the classes may change freely, while a change to
this file needs a new `FORMAT` and a step in `upgrades`.
"""

from typing import Any

import numpy as np

from evo.cluster.history import History, Sample
from evo.cluster.island import Island
from evo.cluster.run_state import RunState
from evo.core.archive import Archive, Member
from evo.core.problem import Problem

FORMAT = 2

Record = dict[str, Any]


def state_record(state: RunState) -> Record:
    return {
        "islands": [_island_record(island) for island in state.islands],
        "unfinished": _archive_record(state.unfinished),
        "seconds": state.seconds,
        "next_barrier": state.next_barrier,
        "trace": state.trace,
        "history": _history_record(state.history),
    }


def state_from(record: Record, problem: Problem) -> RunState:
    islands = [_island_from(each, n, problem) for n, each in enumerate(record["islands"])]
    return RunState(
        islands=islands,
        unfinished=_archive_from(record["unfinished"], problem),
        history=_history_from(record["history"], len(islands)),
        seconds=record["seconds"],
        next_barrier=record["next_barrier"],
        trace=[(seconds, cost) for seconds, cost in record["trace"]],
    )


def _island_record(island: Island) -> Record:
    return {
        "rng": island.rng_state,
        "state": island.state,
        "generation": island.generation,
        "evaluations": island.evaluations,
        "lost_evaluations": island.lost_evaluations,
        "archive": _archive_record(island.archive),
        "best_generation": island.best_generation,
        "bound": island.bound,
        "accepted_migrants": island.accepted_migrants,
        "last_migration": island.last_migration,
        "finished": island.finished,
        "immigrants": _members_record(island.immigrants),
    }


def _island_from(record: Record, number: int, problem: Problem) -> Island:
    return Island(
        number=number,
        rng_state=record["rng"],
        state=record["state"],
        generation=record["generation"],
        evaluations=record["evaluations"],
        lost_evaluations=record["lost_evaluations"],
        archive=_archive_from(record["archive"], problem),
        best_generation=record["best_generation"],
        bound=record["bound"],
        accepted_migrants=record["accepted_migrants"],
        last_migration=record["last_migration"],
        finished=record["finished"],
        immigrants=_members_from(record["immigrants"]),
    )


def _members_record(members: tuple[Member, ...]) -> Record | None:
    if not members:
        return None
    solutions = np.array([member.solution for member in members])
    return {"costs": [member.cost for member in members], "solutions": solutions}


def _members_from(record: Record | None) -> tuple[Member, ...]:
    return () if record is None else tuple(map(Member, record["costs"], record["solutions"]))


def _archive_record(archive: Archive) -> Record | None:
    record = _members_record(archive.members)
    return record and record | {"reference": archive.reference}


def _archive_from(record: Record | None, problem: Problem) -> Archive:
    archive = problem.new_archive()
    if record is None:
        return archive
    archive = archive.measured_from(record.get("reference"))
    return archive.with_solutions(record["solutions"], np.array(record["costs"]))


def _history_record(history: History) -> Record:
    samples = [sample for kept in history.samples for sample in kept]
    counts = [(s.island, s.generation, s.evaluations, s.accepted_migrants) for s in samples]
    measures = [s.measures for s in samples]
    return ({"measures": measures} if any(measures) else {}) | {
        "island, generation, evaluations, migrants": np.array(counts, np.int64),
        "seconds, mean, diversity": np.array(
            [(s.seconds, s.mean_cost, s.diversity) for s in samples]
        ),
        "best": np.array([s.best_cost for s in samples]),
    }


def _history_from(record: Record | None, islands: int) -> History:
    history = History(islands)
    if record is None:
        return history
    names = ("island, generation, evaluations, migrants", "seconds, mean, diversity", "best")
    columns = [record[name].tolist() for name in names]
    columns.append(record.get("measures") or [()] * len(columns[0]))
    for counts, figures, best, measures in zip(*columns, strict=True):
        (island, generation, evaluations, migrants), (seconds, mean, diversity) = counts, figures
        sample = Sample(island, seconds, generation, evaluations, best, mean, diversity, migrants)
        history.add(sample._replace(measures=tuple(map(tuple, measures))))
    return history
