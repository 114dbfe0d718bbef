"""The part of the graph that is the same for all schedules of a shop."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Flags, Times
from evo.shop.improvers.graph.graph import OFF_PATH, OPTION, Graph, node_type
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE, ranges_of, table_of
from evo.shop.problem import Problem


class Frame(NamedTuple):
    """What all graphs of one shop share."""

    # A graph without an order, in which only links, anchors and the routes of plans are set.
    graph: Graph
    # The link that each job follows, and the link that follows it, or else nowhere.
    entries: Times
    exits: Times
    # The job that each link belongs to, and whether it comes after that job.
    link_jobs: Times
    link_is_exit: Flags


def frame_of(problem: Problem) -> Frame:
    fits_32_bits = problem.instance.horizon <= np.iinfo(np.int32).max
    return problem.derived_from_plant(_narrow_frame if fits_32_bits else _wide_frame)


def _narrow_frame(plant: Plant) -> Frame:
    return _new_frame(plant, np.int32)


def _wide_frame(plant: Plant) -> Frame:
    return _new_frame(plant, np.int64)


def _new_frame(plant: Plant, time: type) -> Frame:
    """Each pair of jobs of which one waits for the other gets two links, an exit and an entry.

    A job's exits form a chain after its last operation, and its entries a chain before its first.
    The chains use the links' machine arcs, and a job arc leads from each exit to its entry.
    A job without operations has at least one entry, whose head is its completion.
    """
    jobs = plant.jobs
    waits = jobs["stop_earlier"] - jobs["first_earlier"]
    awaited = plant.links[: waits.sum()]
    exit_counts = np.bincount(awaited, minlength=len(jobs))
    counts = np.concatenate((exit_counts, np.maximum(waits, 1 - jobs["has_operations"])))
    # The first half of the chains are those of exits, and the second those of entries.
    chain = np.repeat(np.arange(len(counts)), counts)
    first_link = len(plant.operations)
    first_anchor = first_link + len(chain)
    nowhere = first_anchor + len(plant.machines)
    starts, stops = (first_link + each for each in ranges_of(counts))

    nodes = _loose_nodes(plant, nowhere + 1, time)
    chained = first_link + np.flatnonzero(chain[:-1] == chain[1:])
    nodes["machine_after"][chained], nodes["machine_before"][chained + 1] = chained + 1, chained
    exit_links = first_link + np.argsort(np.argsort(awaited, kind="stable"))
    entry_links = first_link + np.flatnonzero(np.isin(chain, len(jobs) + np.flatnonzero(waits)))
    nodes["job_after"][exit_links], nodes["job_before"][entry_links] = entry_links, exit_links
    entries = np.where(counts, stops - 1, nowhere)[len(jobs) :]
    has_entry = entries != nowhere
    nodes["machine_gap_before"][starts[len(jobs) :][has_entry]] = jobs["release"][has_entry]

    changeovers, rows = _changeover_rows(plant)
    machines = np.arange(len(plant.machines))
    nodes["head"][first_anchor:nowhere] = plant.machines["ready"]
    nodes["row"][first_anchor:nowhere] = rows[machines, plant.machines["family"]]
    graph = Graph(
        nodes=nodes,
        order=np.empty(0, np.uint32),
        options=_options(plant, first_anchor, rows, has_entry),
        changeovers=changeovers,
        transport=plant.transport.ravel() if plant.has_transport else np.empty(0, np.int64),
        last_of_job=entries.astype(np.uint32),
        spare=np.zeros(len(nodes), np.uint32),
        first_link=first_link,
        first_anchor=first_anchor,
    )
    exits = np.where(counts, starts, nowhere)[: len(jobs)]
    return Frame(graph, entries, exits, chain % len(jobs), chain < len(jobs))


def _loose_nodes(plant: Plant, count: int, time: type) -> Array:
    """Nodes without arcs, but for those between the operations of each plan."""
    nodes = np.zeros(count, node_type(time))
    for neighbour in ("job_before", "job_after", "machine_before", "machine_after"):
        nodes[neighbour] = count - 1
    nodes["rank"], nodes["option"] = OFF_PATH, len(plant.options)
    plans = plant.operations["plan"]
    followed = np.flatnonzero(plans[:-1] == plans[1:])
    nodes["job_after"][followed], nodes["job_before"][followed + 1] = followed + 1, followed
    return nodes


def _changeover_rows(plant: Plant) -> tuple[Times, Times]:
    """The changeovers in one flat table, and where the row of each machine and family begins.

    The table opens with a row of zeros, for machines without changeovers. Every row opens with a
    zero, since none leads to the first family; that is the column of an anchor.
    """
    tables, families = plant.machines["changeover_table"][:, np.newaxis], plant.changeovers.shape[1]
    rows = np.where(tables == NONE, 0, (1 + tables * families + np.arange(families)) * families)
    if not rows.any():
        return np.empty(0, np.int64), rows
    return np.concatenate((np.zeros(families, np.int64), plant.changeovers.ravel())), rows


def _options(plant: Plant, first_anchor: int, rows: Times, has_entry: Array) -> Array:
    given, machines = plant.options, plant.options["machine"]
    jobs, operations = plant.jobs[given["job"]], plant.operations[given["operation"]]
    arrivals = jobs["located_since"]
    if plant.has_transport:
        journeys = plant.transport[jobs["transport_table"], jobs["location"], machines]
        arrivals = arrivals + np.where(jobs["location"] == NONE, 0, journeys)
    side = plant.transport.shape[1]
    options = table_of(
        OPTION,
        len(given),
        length=given["length"],
        release=np.where(has_entry[given["job"]], 0, np.maximum(jobs["release"], arrivals)),
        anchor=first_anchor + machines,
        row=rows[machines, given["family"]],
        column=given["family"],
        origin=(jobs["transport_table"] * side + machines) * side,
        destination=machines,
        first=operations["first_option"],
        stop=operations["stop_option"],
    )
    return np.concatenate((options, np.zeros(1, OPTION)), dtype=OPTION)
