"""The direct searches and model-based solvers, on runs worked by hand or published."""

import numpy as np
import pytest
from scipy.optimize import minimize, rosen

from solvers.parts.simplex import regular_vertices
from solvers.written import adsmax, bcdfo, bfo, dfotr, dspfd, nelder, nmsmax, sdbox


def visited(module, fun, x0, maxfev, **options):
    points = []

    def record(x):
        points.append(x.copy())
        return float(fun(x))

    module.solve(record, np.array(x0, dtype=float), maxfev=maxfev, seed=0, **options)
    return np.array(points)


def lowest(module, fun, x0, maxfev):
    return np.nanmin([fun(x) for x in visited(module, fun, x0, maxfev)])


def test_sdbox_expands_against_the_base_point_and_keeps_step_and_sign():
    path = visited(sdbox, lambda x: (x[0] + 4.5) ** 2, [0], 11)[:, 0]
    # −8 is worse than −4 but better than 0, so it is kept.
    assert path.tolist() == [0, 1, -1, -2, -4, -8, -16, -16, 0, -12, -4]


@pytest.mark.parametrize(("module", "count"), [(sdbox, 1774), (dfotr, 76)])
def test_rosenbrock_takes_as_many_evaluations_as_with_the_original(module, count):
    values = rosen(visited(module, rosen, [-1.2, 1], 2000).T)
    assert 1 + np.argmax(values <= 1e-4 * values[0]) == count  # the MATLAB code under Octave


def test_adsmax_reverses_and_then_doubles():
    path = visited(adsmax, lambda x: abs(x[0] - 9.996), [10], 6)[:, 0]
    np.testing.assert_allclose(path, [10, 10.001, 9.999, 9.998, 9.996, 9.992])


def test_adsmax_doubles_at_most_25_times_and_scales_a_zero_by_the_largest_entry():
    path = visited(adsmax, lambda x: -x[0], [0, 5], 28)
    np.testing.assert_allclose(path[1:27, 0], 5e-4 * 2.0 ** np.arange(26))
    np.testing.assert_allclose(path[27], [5e-4 * 2**25, 5.0005])


def test_adsmax_stops_after_a_sweep_with_no_move():
    assert len(visited(adsmax, lambda x: x @ x, [0, 0, 0], 100)) == 7


def test_dspfd_polls_opposite_points_and_halves_down_to_its_least_step():
    path = visited(dspfd, lambda x: x @ x, [0, 0, 0], 1000)
    np.testing.assert_array_equal(path[1::2], -path[2::2])
    np.testing.assert_allclose(np.linalg.norm(path[1::2], axis=1), 0.5 ** np.arange(34))


def test_dspfd_doubles_up_to_20():
    records = np.unique(np.maximum.accumulate(visited(dspfd, lambda x: -x[0], [0], 30)[:, 0]))
    np.testing.assert_allclose(np.diff(records)[:7], [1, 2, 4, 8, 16, 20, 20])


def test_bfo_shrinks_and_stops_as_the_original_does_at_a_minimum():
    lengths = np.linalg.norm(visited(bfo, lambda x: x @ x, [0, 0], 1000)[1:], axis=1)
    observed = [1.04] * 4 + [0.207] * 4 + [0.0413] * 4 + [0.00165] * 4 + [6.58e-5] * 20
    np.testing.assert_allclose(lengths, observed, rtol=5e-3)


def test_bfo_follows_its_mean_step_and_grows_to_its_cap():
    path = visited(bfo, lambda x: -x[0], [0, 0], 6)
    np.testing.assert_allclose(np.diff(path[:, 0]), [1.0368, 1.4772, 2.1048, 2.3599, 2.3599], 1e-4)
    assert not path[:, 1].any()


def test_nelder_is_scipys_nelder_mead_while_the_decrease_is_sufficient():
    x0, theirs = np.array([-1.2, 1.0, 0.7]), []
    options = {"initial_simplex": regular_vertices(x0), "maxfev": 120}
    minimize(lambda x: theirs.append(x) or rosen(x), x0, method="Nelder-Mead", options=options)
    np.testing.assert_allclose(visited(nelder, rosen, x0, 120), theirs[:120], atol=1e-9)


def test_nelder_restarts_out_of_mckinnons_trap(monkeypatch):
    def mckinnon(x):
        return (360 if x[0] <= 0 else 6) * x[0] ** 2 + x[1] + x[1] ** 2

    trap = np.array([[0, 0], [1, 1], [(1 + 33**0.5) / 8, (1 - 33**0.5) / 8]])
    monkeypatch.setattr(nelder, "regular_vertices", lambda x0: trap.copy())
    plain = minimize(mckinnon, [0, 0], method="Nelder-Mead", options={"initial_simplex": trap})
    assert plain.fun == 0
    assert lowest(nelder, mckinnon, [0, 0], 400) == pytest.approx(-0.25)


def test_nmsmax_keeps_an_expansion_that_beats_only_the_best_vertex():
    path = visited(nmsmax, lambda x: abs(x[0] - 2.2), [0], 5)[:, 0]
    np.testing.assert_allclose(path, [0, 1, 2, 3, 5])  # 3 is worse than 2; 1 is reflected in it


def test_nmsmax_shrinks_when_a_contraction_beats_only_the_worst_vertex():
    path = visited(nmsmax, lambda x: abs(x[0] - 0.1), [0], 5)[:, 0]
    np.testing.assert_allclose(path, [0, 1, -1, 0.5, 0.5])


@pytest.mark.parametrize(("always_shrink", "radius"), [(True, 0.5), (False, 1.0)])
def test_bcdfo_radius_after_a_failure_that_joins_the_set(always_shrink, radius):
    def fun(x):
        return abs(x[0]) + 0.9 * abs(x[1])

    path = visited(bcdfo, fun, [0, 0], 5, always_shrink=always_shrink)
    np.testing.assert_allclose(np.linalg.norm(path[3:], axis=1), [1.0, radius])


def test_bcdfo_descends_the_plane_through_n_plus_1_points():
    path = visited(bcdfo, lambda x: 3 * x[0] + 4 * x[1], [0, 0], 4)
    np.testing.assert_allclose(path, [[0, 0], [1, 0], [0, 1], [-0.6, -0.8]])


def test_dfotr_starts_from_the_best_of_2n_plus_1_points_and_ignores_a_faint_curvature():
    path = visited(dfotr, lambda x: 3 * x[0] + 4 * x[1] + 1e-3 * x[0] ** 2, [0, 0], 6)
    np.testing.assert_allclose(path, [[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1], [-0.6, -1.8]])


@pytest.mark.parametrize(("minimiser", "trial"), [(2.15, 2.15), (2.25, 2.0)])
def test_dfotr_takes_a_newton_step_of_up_to_1_2_radii(minimiser, trial):
    assert visited(dfotr, lambda x: (x[0] - minimiser) ** 2, [0], 4)[3] == pytest.approx([trial])


@pytest.mark.parametrize("module", [dfotr, bcdfo])
class TestModelBased:
    def test_a_quadratic_is_solved_soon_after_its_model_is_full(self, module):
        root = np.random.default_rng(1).normal(size=(8, 5))
        assert lowest(module, lambda x: np.sum((root @ x) ** 2), [1, 2, -1, 0, 1], 21 + 12) < 1e-6

    def test_rosenbrock_is_solved_and_the_run_ends_by_itself(self, module):
        path = visited(module, rosen, [-1.2, 1], 2000)
        assert len(path) < 300
        assert rosen(path.T).min() < 1e-5

    def test_a_symmetric_start_does_not_spoil_the_set(self, module):
        assert lowest(module, lambda x: np.sum(x**4 + x**2), [2] * 6, 1000) < 1e-5


@pytest.mark.parametrize("module", [adsmax, bcdfo, bfo, dfotr, dspfd, nelder, nmsmax, sdbox])
@pytest.mark.parametrize("wall", [np.nan, np.inf, 1e300])
def test_a_minimum_beside_a_wall_is_found(module, wall):
    def fun(x):
        return wall if x.max() > 1.2 else (x[0] - 1) ** 2 + 2 * (x[1] - 0.5) ** 2

    assert lowest(module, fun, [0.4, -0.7], 2000) < 1e-5
