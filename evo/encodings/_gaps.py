"""The builders' `earliest_gap`, but going back to every machine span that outlasts a job span."""

from evo.kernels.arrays import NEVER
from evo.kernels.jit import inline
from evo.shop.arrays import Shop
from evo.shop.builders.gaps import END, MACHINE, START, Agenda
from evo.shop.builders.rules import fit_window, travel


@inline
def earliest_gap(shop: Shop, agenda: Agenda, operation: int) -> tuple[int, int, int]:
    """The earliest start, and the rows that the operation would take in the two span tables."""
    job, machine, length = shop.job[operation], shop.machine[operation], shop.length[operation]
    job_spans, job_stop = agenda.job_spans, agenda.job_stop[job]
    machine_spans, machine_stop = agenda.machine_spans, agenda.machine_stop[machine]
    job_row = int(job_stop if shop.routed else shop.job_first[job])
    machine_row = int(shop.machine_first[machine])
    while True:
        start, latest_end = shop.release[job], NEVER
        if job_row > shop.job_first[job]:
            origin = job_spans[job_row - 1, MACHINE]
            start = job_spans[job_row - 1, END] + travel(shop, job, origin, machine)
        if job_row < job_stop:
            destination = job_spans[job_row, MACHINE]
            latest_end = job_spans[job_row, START] - travel(shop, job, machine, destination)
        while start + length <= latest_end:
            start = fit_window(shop, machine, start, length)
            if machine_row < machine_stop and start + length > machine_spans[machine_row, START]:
                start = max(start, machine_spans[machine_row, END])
                machine_row += 1
            elif start + length <= latest_end:
                return start, job_row, machine_row
        # The job's next gap may open before machine spans that this attempt has passed.
        while (
            machine_row > shop.machine_first[machine]
            and machine_spans[machine_row - 1, END] > job_spans[job_row, END]
        ):
            machine_row -= 1
        job_row += 1
