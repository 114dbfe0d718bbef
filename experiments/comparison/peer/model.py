"""The shop as constraints: an interval for each visit, optional where there is a choice."""

import math
from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import combinations, pairwise, permutations, product
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import Domain, LinearExpr

from experiments.comparison.peer.hinted import HintedModel
from experiments.comparison.peer.objectives import Measures, overrun, terms_of, weighted_terms
from experiments.comparison.peer.shop import Placement, Visit, in_time_order


class Block(NamedTuple):
    """A visit's variables. The visits of one operation share `start` and `end`."""

    visit: Visit
    # A literal, or True where there is no choice.
    chosen: Any
    start: Any
    end: Any
    interval: Any
    # The start and the end on a clock that runs only while the machine is open.
    open_start: Any
    open_end: Any


class ShopModel:
    def __init__(self, shop, objective, hint, horizon):
        self.cp, self.shop, self.horizon = HintedModel(), shop, horizon
        self._hint = {placement.visit: placement for placement in in_time_order(hint)}
        self._windows = [hours.windows_until(horizon) for hours in shop.hours]
        self._blocks = []
        by_job = [self._add_job(number) for number in range(len(shop.jobs))]
        completions = [completion for _, completion in by_job]
        for (first_blocks, _), earlier_jobs in zip(by_job, shop.after, strict=True):
            for block, earlier in product(first_blocks, earlier_jobs):
                self.cp.add(block.start >= completions[earlier]).only_enforce_if(block.chosen)
        by_machine = [[] for _ in shop.hours]
        for block in self._blocks:
            by_machine[block.visit.machine].append(block)
        changeover = sum(self._add_machine(blocks) for blocks in by_machine if blocks)
        if shop.instance.shop == "permutation-flow":
            self._add_one_job_order(by_machine)
        workloads = [sum(b.visit.length * b.chosen for b in blocks) for blocks in by_machine]
        self._minimise(objective, Measures(completions, workloads, changeover))

    def freeze(self, now):
        """Keep what the hint starts before now, and start all else from now on."""
        for block in self._blocks:
            hinted = self._hint.get(block.visit)
            if hinted and hinted.start < now:
                self.cp.add_bool_and(block.chosen)
                self.cp.add(block.start == hinted.start)
            else:
                self.cp.add(block.start >= now).only_enforce_if(block.chosen)

    def schedule(self, solver):
        return [
            Placement(block.visit, solver.value(block.start), solver.value(block.end))
            for block in self._blocks
            if solver.boolean_value(block.chosen)
        ]

    def score(self, solver):
        """The overrun and the value of the solver's current solution."""
        late = solver.value(self._overrun) / self.shop.instance.time_scale
        return late, solver.value(self._cost) / self._divisor

    def _one_of(self, hinted, needed=True):
        """A literal for each hinted truth. Exactly one holds if `needed` does, and else none."""
        if len(hinted) == 1:
            return [needed]
        literals = [self.cp.boolean(each) for each in hinted]
        self.cp.add_exactly_one(literals if needed is True else [*literals, ~needed])
        return literals

    def _add_job(self, number):
        """Returns the blocks that may be the job's first, and its completion."""
        job, plans = self.shop.jobs[number], self.shop.plans[number]
        if not job.operations:
            return [], job.release
        is_open = self.shop.instance.shop == "open"
        followed = self._one_of([any(v in self._hint for v in plan[0]) for plan in plans])
        first_blocks, ends = [], []
        for plan, is_followed in zip(plans, followed, strict=True):
            steps = [self._add_operation(visits, is_followed) for visits in plan]
            if not is_open:
                self._add_route(steps, is_followed)
            first_blocks += [block for step in (steps if is_open else steps[:1]) for block in step]
            ends += [step[0].end for step in (steps if is_open else steps[-1:])]
        if is_open:
            self._add_free_route(first_blocks)
        least_work = min(sum(min(v.length for v in visits) for visits in plan) for plan in plans)
        return first_blocks, self.cp.maximum([job.release + least_work, *ends])

    def _add_operation(self, visits, followed):
        release = self.shop.jobs[visits[0].job].release
        hinted = next((self._hint[each] for each in visits if each in self._hint), None)
        if followed is True and len(visits) == 1 and not self._may_rest(visits[0]):
            start = self.cp.integer(self._starts(visits[0]), hinted.start)
            end = start + visits[0].length
        else:
            times = Domain(release, self.horizon)
            start = self.cp.integer(times, hinted.start if hinted else release)
            end = self.cp.integer(times, hinted.end if hinted else release)
            self.cp.add(end >= start + min(visit.length for visit in visits) * followed)
        if followed is not True:
            # An operation of a plan that is not followed must not delay the completion.
            self.cp.add(end == release).only_enforce_if(~followed)
        literals = self._one_of([visit in self._hint for visit in visits], followed)
        blocks = [self._block(*pair, start, end) for pair in zip(visits, literals, strict=True)]
        self._blocks += blocks
        return blocks

    def _may_rest(self, visit):
        is_always_open = self._windows[visit.machine] == [(0, self.horizon, 0)]
        return visit.pausable and visit.length > 0 and not is_always_open

    def _starts(self, visit):
        """The times at which a visit can start, if it is done in one piece."""
        fitting = [
            [window.opens, window.closes - visit.length]
            for window in self._windows[visit.machine]
            if window.closes - window.opens >= visit.length
        ]
        released = Domain(self.shop.jobs[visit.job].release, self.horizon)
        return Domain.from_intervals(fitting).intersection_with(released)

    def _block(self, visit, chosen, start, end):
        cp, length = self.cp, visit.length
        if self._may_rest(visit):
            # Both its first and its last tick are open ones.
            open_start = self._open_time(visit, chosen, start, 1)
            open_end = self._open_time(visit, chosen, end - 1, 1) + 1
            cp.add(open_end == open_start + length).only_enforce_if(chosen)
            hinted_span = max(length, cp.hinted(end - start))
            span = cp.integer(Domain(length, max(length, self.horizon)), hinted_span)
            interval = cp.new_optional_interval_var(start, span, end, chosen, "")
            return Block(visit, chosen, start, end, interval, open_start, open_end)
        cp.add_linear_expression_in_domain(start, self._starts(visit)).only_enforce_if(chosen)
        cp.add(end == start + length).only_enforce_if(chosen)
        interval = cp.new_optional_fixed_size_interval_var(start, length, chosen, "")
        # Only changeovers read the open clock of a visit that is done in one piece.
        has_changeovers = self.shop.changeovers[visit.machine]
        open_start = self._open_time(visit, chosen, start, length) if has_changeovers else start
        return Block(visit, chosen, start, end, interval, open_start, open_start + length)

    def _open_time(self, visit, chosen, time, room):
        """The machine's open time before `time`, which leaves this much room in its window."""
        cp, hinted = self.cp, self.cp.hinted(time) if visit in self._hint else -1
        windows = [w for w in self._windows[visit.machine] if w.closes - w.opens >= room]
        literals = self._one_of([w.opens <= hinted <= w.closes - room for w in windows], chosen)
        for window, literal in zip(windows, literals, strict=True):
            inside = cp.add_linear_constraint(time, window.opens, window.closes - room)
            inside.only_enforce_if(literal)
        if len(windows) < 2:
            return time - sum(window.closed_before for window in windows)
        closed = LinearExpr.weighted_sum(literals, [window.closed_before for window in windows])
        open_time = cp.integer(Domain(-self.horizon, self.horizon), cp.hinted(time - closed))
        cp.add(open_time == time - closed)
        return open_time

    def _add_route(self, steps, followed):
        for earlier, later in pairwise(steps):
            self.cp.add(later[0].start >= earlier[0].end).only_enforce_if(followed)
            for one, other in product(earlier, later):
                if trip := self.shop.travel(one.visit, other.visit):
                    arrives = self.cp.add(other.start >= one.end + trip)
                    arrives.only_enforce_if(one.chosen, other.chosen)

    def _add_free_route(self, blocks):
        self.cp.add_no_overlap(block.interval for block in blocks)
        if self.shop.jobs[blocks[0].visit.job].transport:
            for one, other, follows in self._sequence(blocks):
                if one is not None:
                    trip = self.shop.travel(one.visit, other.visit)
                    self.cp.add(other.start >= one.end + trip).only_enforce_if(follows)

    def _add_machine(self, blocks):
        """Returns the machine's total changeover."""
        self.cp.add_no_overlap(block.interval for block in blocks)
        if not self.shop.changeovers[blocks[0].visit.machine]:
            return 0
        literals, durations = [], []
        for one, other, follows in self._sequence(blocks):
            duration = self.shop.changeover(one and one.visit, other.visit)
            free = one.open_end if one else 0
            self.cp.add(other.open_start >= free + duration).only_enforce_if(follows)
            literals.append(follows)
            durations.append(duration)
        return LinearExpr.weighted_sum(literals, durations)

    def _sequence(self, blocks):
        """Triples of two blocks and the literal that the second directly follows the first.

        The chosen blocks form a circuit through one further node, None, that stands before the
        first. A block that is not chosen has a loop, and so has None if no block is.
        """
        nodes = [None, *blocks]
        numbers = {block.visit: number for number, block in enumerate(blocks, 1)}
        hinted = set(pairwise([0, *(numbers[v] for v in self._hint if v in numbers), 0]))
        arcs = [
            (*arc, self.cp.boolean(arc in hinted)) for arc in permutations(range(len(nodes)), 2)
        ]
        loops = [(n, n, ~b.chosen) for n, b in enumerate(blocks, 1) if b.chosen is not True]
        if len(loops) == len(blocks):
            loops.append((0, 0, unused := self.cp.boolean((0, 0) in hinted)))
            self.cp.add_bool_and(~block.chosen for block in blocks).only_enforce_if(unused)
        self.cp.add_circuit(arcs + loops)
        return [(nodes[one], nodes[other], follows) for one, other, follows in arcs if other]

    def _add_one_job_order(self, by_machine):
        cp, jobs = self.cp, len(self.shop.jobs)
        hinted = _job_order(self._hint.values(), jobs)
        places = [cp.integer(Domain(0, jobs - 1), hinted.index(job)) for job in range(jobs)]
        leads = {}
        for first, second in combinations(range(jobs), 2):
            leads[first, second] = literal = cp.boolean(hinted.index(first) < hinted.index(second))
            cp.add(places[first] < places[second]).only_enforce_if(literal)
            cp.add(places[first] > places[second]).only_enforce_if(~literal)
        for blocks in by_machine:
            for one, other in combinations(blocks, 2):
                literal = leads[one.visit.job, other.visit.job]
                cp.add(one.end <= other.start).only_enforce_if(literal)
                cp.add(other.end <= one.start).only_enforce_if(~literal)

    def _minimise(self, objective, measures):
        cp = self.cp
        terms = list(weighted_terms(self.shop, objective, measures, cp))
        for (_, name), (_, total) in zip(terms_of(objective), terms, strict=True):
            if name == "makespan":
                # This follows from the rest, and gives CP-SAT the usual bound at once.
                for workload in measures.workloads:
                    cp.add(total >= workload)
        self._divisor = math.lcm(*(factor.denominator for factor, _ in terms))
        self._cost = sum(int(factor * self._divisor) * total for factor, total in terms)
        self._overrun = overrun(self.shop, measures, cp)
        if cp.hinted(self._overrun):
            # One tick of overrun outweighs any difference in cost.
            least, greatest = cp.bounds(self._cost)
            cp.minimize((greatest - least + 1) * self._overrun + self._cost)
        else:
            cp.add(self._overrun == 0)
            cp.minimize(self._cost)


def _job_order(placements, jobs):
    """An order of the jobs that every machine keeps, from placements in order of time."""
    order, earlier = TopologicalSorter(dict.fromkeys(range(jobs), ())), defaultdict(list)
    for visit, start, end in placements:
        # Operations without length at one instant may come in either order.
        order.add(visit.job, *(job for job, span in earlier[visit.machine] if span != (start, end)))
        earlier[visit.machine].append((visit.job, (start, end)))
    return list(order.static_order())
