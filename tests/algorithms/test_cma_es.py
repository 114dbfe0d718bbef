"""CMA-ES against Hansen's tutorial, SciPy, and figures recorded from the package `cma` 4.6.0."""

import math

import numpy as np
import pytest
from scipy import stats

import evo
from evo.algorithms.boxes import Box
from evo.algorithms.gaussian import Gaussian, rates_for
from evo.algorithms.matrices import cholesky, solve
from evo.algorithms.quadratic_model import Quadratic, kendall
from evo.core.individuals import Individuals
from tests.points import sphere, started

ROTATION = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0]
SPACE = evo.Reals(-5, 5, 6)


def minimize(function, space=SPACE, **options):
    usual = {"algorithm": "cma-es", "seed": 1, "tracking": False}
    return evo.minimize(function, space, **usual | options)


def ellipsoid(x):
    return float(np.logspace(0, 6, 6) @ (ROTATION @ (x - 1)) ** 2)


def skewed(rng, size=4):
    factor = rng.normal(size=(size, size))
    covariance = factor @ factor.T + np.eye(size)
    paths = rng.normal(size=(2, size)) / 2
    scales = rng.uniform(1, 3, size)
    return Gaussian(rng.normal(size=size), 0.3, scales, covariance, cholesky(covariance), *paths, 9)


def test_the_rates_are_those_of_cma():
    rates = rates_for(10, 10, False)
    good = [0.456273, 0.270753, 0.162231, 0.085234, 0.025510]
    bad = [-0.080013, -0.221764, -0.344555, -0.452864, -0.549750]
    assert rates.weights == pytest.approx(good + bad, abs=1e-6)
    recorded = 3.167299, 0.015284, 0.023552, 0.294990
    assert (rates.mu_eff, rates.c_1, rates.c_mu, rates.c_c) == pytest.approx(recorded, abs=1e-6)


@pytest.mark.parametrize("drift", [0, 4])
def test_an_update_follows_the_tutorial(drift):
    rng = np.random.default_rng(3)
    old, z = skewed(rng), rng.normal(drift, size=(8, 4))
    w, mu_eff, c_s, d_s, c_c, c_1, c_mu = rates_for(4, 8, False)
    root = np.linalg.cholesky(old.covariance)
    y = z @ root.T
    y_w = w[:4] @ y[:4]
    p_s = (1 - c_s) * old.sigma_path + (c_s * (2 - c_s) * mu_eff) ** 0.5 * np.linalg.solve(
        root, y_w
    )
    length = np.linalg.norm(p_s) / stats.chi(4).mean()
    h = 0 if drift else 1
    p_c = (1 - c_c) * old.covariance_path + h * (c_c * (2 - c_c) * mu_eff) ** 0.5 * y_w
    covariance = (1 + c_1 * (1 - h) * c_c * (2 - c_c) - c_1 - c_mu * w.sum()) * old.covariance
    covariance += c_1 * np.outer(p_c, p_c)
    for weight, step in zip(w, y, strict=True):
        share = 1 if weight > 0 else 4 / (step @ np.linalg.solve(old.covariance, step))
        covariance += c_mu * weight * share * np.outer(step, step)
    new = old.adapted(z, np.zeros(8, bool))
    assert new.mean == pytest.approx(old.mean + old.sigma * old.scales * y_w)
    assert new.sigma == pytest.approx(old.sigma * math.exp(min(1, c_s / d_s * (length - 1))), 1e-3)
    assert new.covariance == pytest.approx(covariance)
    assert new.root.T @ new.root == pytest.approx(covariance)
    assert new.normals(new.points(z)) == pytest.approx(z)


def test_equations_are_solved_unless_they_are_indefinite():
    matrix, vector = skewed(np.random.default_rng(1), 7).covariance, np.arange(7.0)
    assert solve(matrix, vector) == pytest.approx(np.linalg.solve(matrix, vector))
    assert np.isnan(solve(np.diag([1.0, -1, 1]), np.ones(3))).all()


def test_an_ellipsoid_takes_about_as_many_calls_as_with_cma():
    """The median of `cma` is 1,927 calls, and 2,611 without active updates."""
    runs = (minimize(ellipsoid, target=1e-8, evaluations=10**4, seed=s) for s in range(5))
    assert 1600 < np.median([run.evaluations for run in runs]) < 2300


def test_the_model_solves_it_in_a_few_dozen_calls():
    """`cma.fmin_lq_surr2` takes 45, from a start that is nearer."""
    runs = (minimize(ellipsoid, target=1e-8, evaluations=500, seed=s) for s in range(3))
    assert np.median([run.evaluations for run in runs]) < 80


def test_a_quadratic_is_fitted_exactly():
    rng = np.random.default_rng(2)
    points = rng.normal(size=(60, 6))
    known = Individuals(points, np.array([ellipsoid(x) for x in points]))
    assert Quadratic.fitted(known, skewed(rng, 6)).optimum()[0] == pytest.approx(1, abs=1e-3)


def test_kendalls_tau_is_scipys():
    first, second = np.random.default_rng(0).random((2, 15))
    assert kendall(first, second) == pytest.approx(stats.kendalltau(first, second).statistic)


def test_the_model_asks_for_whole_batches():
    sizes = []

    def rows(points):
        sizes.append(len(points))
        return np.abs(points - 1).sum(axis=1)

    settings = {"population": 12, "model_batch": 3}
    minimize(rows, vectorized=True, evaluations=300, settings=settings)
    assert min(sizes) == 3
    assert all(size % 3 == 0 for size in sizes)


def test_many_variables_get_a_diagonal_that_learns_their_scales():
    assert started({"preset": "cma-es"}, space=evo.Reals(0, 1, 101))[2]["root"].shape == (101,)
    scales, options = np.logspace(0, 6, 20), {"vectorized": True, "evaluations": 7000}
    settings = {"covariance": "diagonal", "model_calls": 0}
    result = minimize(lambda x: x**2 @ scales, evo.Reals(-4, 6, 20), settings=settings, **options)
    assert result.value < 1e-8


def test_restarts_find_the_optimum_of_a_rotated_rastrigin():
    def rastrigin(points):
        x = (points - 1) @ np.linalg.qr(ROTATION[:3, :3])[0]
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    options = {"vectorized": True, "evaluations": 60_000, "target": 1e-8}
    assert minimize(rastrigin, evo.Reals(-5, 5, 3), **options).stopped_by == "target"


def test_the_fold_keeps_points_in_the_box_and_has_an_inverse():
    box = Box(np.array([-1.0, 2, 0]), np.array([3.0, 2, 1e300]), False)
    points = np.random.default_rng(0).normal(size=(500, 3)) * [20, 1, 1e300]
    genomes = box.genomes(points)
    assert ((box.low <= genomes) & (genomes <= box.high)).all()
    assert box.genomes(box.points(genomes)) == pytest.approx(genomes)


def test_a_mean_beyond_a_mirror_comes_back_with_the_same_genomes():
    rng, box = np.random.default_rng(0), Box(np.zeros(4), np.ones(4), False)
    strayed = skewed(rng)._replace(mean=np.array([-0.3, 0.5, 1.4, 2.9]))
    held, z = box.holding(strayed, 8), rng.normal(size=(20, 4))
    assert (np.abs(held.mean - 0.5) <= 0.55).all()
    assert box.genomes(held.points(z)) == pytest.approx(box.genomes(strayed.points(z)))


def test_an_optimum_in_a_corner_is_reached():
    result = minimize(lambda x: x[:3].sum() - x[3:].sum(), evaluations=7000)
    assert result.x == pytest.approx([-5] * 3 + [5] * 3, abs=1e-9)


def test_each_integer_keeps_its_margin():
    box = Box(np.zeros(4), np.full(4, 9.0), True)
    narrow = Gaussian.around(np.array([-2, 4.1, 6.5 - 1e-5, 9.2]), 1e-4, np.ones(4), False)
    held = box.holding(narrow, 10)
    normal, values = stats.norm(held.mean, held.spreads * held.scales), np.array([0, 4, 6, 9])
    down, up = normal.cdf(values - 0.5), normal.sf(values + 0.5)
    assert np.rint(held.mean).tolist() == values.tolist()
    assert [up[0], down[3]] == pytest.approx([1 / 40] * 2)
    assert [down[1], up[1], down[2]] == pytest.approx([1 / 80] * 3)
    assert up[2] > 0.4


def test_integers_reach_their_optimum():
    result = minimize(ellipsoid, evo.Integers(-20, 20, 6), target=0, evaluations=20_000)
    assert result.x.tolist() == [1] * 6


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model_calls", [0, 5000])
def test_constraints_and_failures_only_rank_last(model_calls):
    result = minimize(
        lambda x: x.sum() if x[0] < 0.2 else math.nan,
        evo.Reals(-9, 9, 2),
        constraints=lambda x: x @ x - 1,
        evaluations=2000,
        settings={"model_calls": model_calls},
    )
    assert result.value == pytest.approx(-math.sqrt(2), abs=1e-4)


@pytest.mark.parametrize("preset", ["cma-es", "hybrid"])
def test_a_start_is_the_first_mean(preset):
    algorithm, search, _ = started({"preset": preset})
    assert algorithm.start_from(np.array([1.0, 2, 3]), search)["mean"].tolist() == [1, 2, 3]


def test_only_a_migrant_that_beats_the_record_is_injected():
    seen = []
    algorithm, search, state = started({"preset": "cma-es"}, lambda x: seen.append(x) or sphere(x))
    assert not len(algorithm.with_member(state, 0, np.full(3, 5.0), search)["guides"])
    state = algorithm.with_member(state, 0, np.zeros(3), search)
    seen.clear()
    assert algorithm.step(state, search)["costs"].min() < 1e-20
    assert seen[0] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("preset", ["cma-es", "hybrid"])
@pytest.mark.parametrize("function", [sphere, ellipsoid])
def test_islands_resume_exactly(folder, preset, function):
    settings = {"model_calls": 60, "migration.interval": 3}
    options = {"algorithm": preset, "islands": 2, "executor": "local", "settings": settings}
    if preset == "hybrid":
        settings["l_shade_share"] = 0
    whole = minimize(function, generations=30, **options)
    minimize(function, generations=4, output="run", **options)
    resumed = evo.resume("run", generations=30)
    assert (resumed.x.tolist(), resumed.evaluations) == (whole.x.tolist(), whole.evaluations)


def test_a_full_covariance_that_would_not_fit_is_refused():
    with pytest.raises(evo.InputError, match="use 'diagonal'"):
        minimize(sphere, evo.Reals(0, 1, 100_000), settings={"covariance": "full"})
