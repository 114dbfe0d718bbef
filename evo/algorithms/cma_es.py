"""CMA-ES: an evolution strategy that learns the shape of the valley that it is in."""

import math
from enum import IntEnum
from functools import partial
from typing import Literal

import numpy as np

from evo import limits
from evo.algorithms.boxes import Box
from evo.algorithms.gaussian import Gaussian, rates_for, usual_samples
from evo.algorithms.population import PopulationAlgorithm
from evo.algorithms.quadratic_model import Ranking, ranked_by_model, remembered
from evo.core.individuals import Individuals
from evo.core.part import Unsuitable, parameter, usual
from evo.core.problem import Problem, Solution
from evo.core.protocols import Encoding, State
from evo.core.search import Search
from evo.kernels.arrays import Array, Floats

ABOUT_MODEL_CALLS = "A quadratic model saves calls until an island has made this many."
ABOUT_BATCH = "The model asks for calls in multiples of this, such as one for each worker."

_MOST_VARIABLES_IN_FULL = 100
# About what a full covariance or a model takes, for each pair of variables.
_MATRIX_BYTES = 100
# Costs that differ by less than this share of their size differ only by rounding.
_ROUNDING = 1e-13
# As shares of a range: a Gaussian that is narrower has converged, and a wider one has strayed.
_NARROWEST, _WIDEST = 1e-30, 100
# A descent is given up when so many generations move it by so little of its gap to the record,
_RECENT, _HOPELESS = 10, 1e-2
# or when it has become this narrow around a record that it has not beaten.
_RETURNED = 1e-4
# A near descent and the first broad one multiply the population by this times the root of the
# number of variables. Each later broad one doubles it, up to a limit in times and in genes.
_FIRST_GROWTH, _MOST_GROWTH, _MOST_GENES = 1.6, 512, 2**21
# Far and near descents have up to ten times shorter steps than these shares of `step_size`.
_FAR_STEP, _NEAR_STEP = 1.0, 0.4


class Regime(IntEnum):
    """The kinds of descent: with a large population, from a random point, and from the record."""

    BROAD = 0
    FAR = 1
    NEAR = 2


# Of all points drawn, for each regime.
_SHARES = (0.5, 0.15, 0.35)


class CmaEs(PopulationAlgorithm):
    """CMA-ES with active updates, restarts, a margin for integers and a quadratic surrogate.

    Each generation is drawn from a Gaussian, which then moves towards the better half, and
    narrows along the directions of the worse half. Only the order of the costs counts. A descent
    that has converged makes way for another. As in BIPOP, ones with ever larger populations take
    turns with small ones that have shorter steps. The members are the points that were scored
    last, and the best so far: the record. A migrant that beats it is injected.

    Unlike in the papers, a third kind of descent starts from the record, a descent also ends when
    it settles far above the record, and a population grows no larger than the rest of the budget
    can bring to an end.

    References
    ----------
    Hansen (2016). The CMA evolution strategy: a tutorial. arXiv:1604.00772.
    Hansen (2009). Benchmarking a BI-population CMA-ES on the BBOB-2009 function testbed.
    Hansen (2011). Injecting external solutions into CMA-ES. arXiv:1110.4181.
    """

    encoding: Encoding = parameter(usual("real encoding"), "What a genome is; it must be reals.")
    population: int = parameter(
        lambda problem, _: usual_samples(problem.size),
        "Points in a generation, until restarts add more.",
        low=4,
        high=1_000_000,
    )
    step_size: float = parameter(
        0.2, "The first sigma, as a share of each range.", low=1e-12, high=1
    )
    covariance: Literal["auto", "full", "diagonal"] = parameter(
        "auto", "What is learnt; auto is full for up to 100 variables."
    )
    model_calls: int = parameter(0, ABOUT_MODEL_CALLS, low=0)
    model_batch: int = parameter(1, ABOUT_BATCH, low=1)

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.encoding.genome != "keys":
            raise Unsuitable(
                f"needs an encoding of real keys, such as {problem.usual_part('real encoding')!r}"
            )
        if _MATRIX_BYTES * problem.size**2 > limits.POPULATION_BYTES:
            if self.covariance == "full":
                raise Unsuitable("has too many variables for a full covariance; use 'diagonal'")
            if self.model_calls:
                raise Unsuitable("has too many variables for a model; set model_calls to 0")

    def first_state(self, members: Individuals, search: Search) -> State:
        """The first descent begins amid the better half of the members."""
        best = members.genomes[members.costs.argsort(kind="stable")[: len(members) // 2]]
        weights = rates_for(best.shape[1], len(members), False).weights[: len(best), np.newaxis]
        known = remembered(members, members[:0]) if self.model_calls else members[:0]
        return {
            **members.arrays(),
            **self._descent((weights * best).sum(axis=0), self.step_size, self.population, search),
            "known_genomes": known.genomes,
            "known_costs": known.costs,
            # The largest population so far, and the points drawn in each regime.
            "largest": np.array(self.population),
            "drawn": np.zeros(len(Regime), np.int64),
            "regime": np.array(int(Regime.FAR)),
        }

    def start_from(self, solution: Solution, search: Search) -> State:
        state = super().start_from(solution, search)
        return self.centred_on(state["genomes"][0], state, search)

    def centred_on(self, genome: Floats, state: State, search: Search) -> State:
        return state | {"mean": Box.of(search.problem, len(genome)).points(genome)}

    def step(self, state: State, search: Search) -> State:
        gaussian, count = Gaussian.of(state), int(state["samples"])
        box = Box.of(search.problem, len(gaussian.mean))
        normals = search.rng.standard_normal((count, len(gaussian.mean)))  # (38)
        injected = _injected(state["guides"], gaussian, box)
        normals[: len(injected)] = injected
        affordable = search.affordable(count)
        ranking, memory = self._ranked(box.genomes(gaussian.points(normals)), state, search)
        adapted = gaussian.adapted(normals[ranking.order], ranking.order < len(injected))
        bests = np.append(state["bests"], ranking.scored.costs.min())
        following = state | memory | _members(ranking.scored[:affordable], state, count)
        following["bests"] = bests[-_patience(len(gaussian.mean), count) :]
        if _has_ended(adapted, following):
            return self._restarted(following, search)
        return following | box.holding(adapted, count).arrays() | {"guides": ranking.optimum}

    def with_member(self, state: State, member: int, solution: Solution, search: Search) -> State:
        following = super().with_member(state, member, solution, search)
        return with_guide(following, member, state["costs"].min())

    def _ranked(self, genomes: Floats, state: State, search: Search) -> tuple[Ranking, State]:
        """The generation's order, and what the model remembers after it."""
        if search.evaluations >= self.model_calls:
            scored = self.scored(genomes, search)
            return Ranking(scored.costs.argsort(kind="stable"), scored, genomes[:0]), {}
        known = Individuals(state["known_genomes"], state["known_costs"])
        score = partial(self.scored, search=search)
        ranking = ranked_by_model(genomes, known, Gaussian.of(state), score, self.model_batch)
        known = remembered(ranking.scored, known)
        return ranking, {"known_genomes": known.genomes, "known_costs": known.costs}

    def _descent(self, genome: Floats, sigma: float, samples: int, search: Search) -> State:
        box, is_large = Box.of(search.problem, len(genome)), len(genome) > _MOST_VARIABLES_IN_FULL
        is_diagonal = is_large if self.covariance == "auto" else self.covariance == "diagonal"
        scales = box.high - box.low + box.is_whole
        return Gaussian.around(box.points(genome), sigma, scales, is_diagonal).arrays() | {
            "samples": np.array(samples),
            # The best cost of each recent generation, and a genome to inject into the next.
            "bests": np.empty(0),
            "guides": np.empty((0, len(genome))),
        }

    def _restarted(self, state: State, search: Search) -> State:
        size, largest, drawn = len(state["mean"]), int(state["largest"]), state["drawn"].copy()
        drawn[state["regime"]] += (state["age"] + 1) * state["samples"]
        regime = Regime(int((drawn / _SHARES).argmin()))
        shortening = 10 ** -search.rng.random()
        most = min(_MOST_GROWTH * self.population, _MOST_GENES // size)
        samples = min(round(_FIRST_GROWTH * math.sqrt(size) * self.population), most)
        if regime == Regime.BROAD:
            largest = samples = max(samples, min(2 * largest, most))
            genome, sigma = self.encoding.random(4, search).mean(axis=0), self.step_size
        elif regime == Regime.FAR:
            genome, samples = self.encoding.random(1, search)[0], self.population
            sigma = self.step_size * _FAR_STEP * shortening
        else:
            genome = state["genomes"][state["costs"].argmin()]
            sigma = self.step_size * _NEAR_STEP * shortening
        # A descent with a large population takes about this many generations.
        affordable = (search.allowance - search.evaluations) / (80 + 7 * size)
        samples = max(self.population, int(min(samples, affordable)))
        return {
            **state,
            **self._descent(genome, sigma, samples, search),
            "known_genomes": state["known_genomes"][:0],
            "known_costs": state["known_costs"][:0],
            "largest": np.array(largest),
            "drawn": drawn,
            "regime": np.array(int(regime)),
        }


def with_guide(state: State, member: int, record: float) -> State:
    """A new member that beats the record is injected into the next generation."""
    is_record = state["costs"][member] < record
    return state | {"guides": state["genomes"][[member]]} if is_record else state


def _injected(guides: Floats, gaussian: Gaussian, box: Box) -> Floats:
    """The normal draws that lead towards the guides, cut to a length that chance could give."""
    if not len(guides):
        return guides
    size = guides.shape[1]
    with np.errstate(all="ignore"):
        normals = gaussian.normals(box.points(guides))
        lengths = np.sqrt((normals**2).sum(axis=1))
        shares = np.minimum(1, (math.sqrt(size) + 2 * size / (size + 2)) / lengths)
        return np.asarray((normals * shares[:, np.newaxis])[np.isfinite(lengths)])


def _members(scored: Individuals, state: State, count: int) -> State:
    pool = scored + Individuals(state["genomes"], state["costs"])
    members, best = pool[:count], int(pool.costs.argmin())
    if best >= count:
        members[int(members.costs.argmax())] = pool[best]
    return members.arrays()


def _window(size: int, samples: int) -> int:
    """The generations over which costs must be alike, as in the tutorial's section B.3."""
    return 10 + math.ceil(30 * size / samples)


def _patience(size: int, samples: int) -> int:
    """The generations in which costs must fall. Many variables take long to show a gain."""
    return 100 + size + _window(size, samples)


def _has_ended(gaussian: Gaussian, state: State) -> bool:
    """Whether a descent has broken down, converged, lost its chance or stalled."""
    spread, bests, record = gaussian.spreads.max(), state["bests"], state["costs"].argmin()
    # A factorisation that fails ends in NaN.
    pivots = gaussian.root if gaussian.is_diagonal else gaussian.root[-1]
    if not (np.isfinite(pivots).all() and _NARROWEST < spread < _WIDEST):
        return True
    if len(bests) < _RECENT:
        return False
    least, most = float(bests[-_RECENT:].min()), float(bests[-_RECENT:].max())
    gap = least - float(state["costs"][record])
    if least < most and most - least <= max(_ROUNDING * abs(least), _HOPELESS * gap):
        return True
    if spread < _RETURNED and state["costs"][record] < bests.min() and gaussian.age > 2 * _RECENT:
        with np.errstate(all="ignore"):
            if (gaussian.normals(state["genomes"][[record]]) ** 2).mean() < 1:
                return True
    shape = len(gaussian.mean), int(state["samples"])
    if len(bests) >= _window(*shape) and (bests[-_window(*shape) :] == least).all():
        return True
    return len(bests) == _patience(*shape) and _middle(bests[-30:]) >= _middle(bests[:30])


def _middle(costs: Array) -> float:
    return float(np.sort(costs)[len(costs) // 2])
