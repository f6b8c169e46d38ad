import math
import pickle

import numpy as np
import pytest

from benchmarks.problems import ProblemError, Variation, select


def varied(seed=0, name="DIXMAANK:90", **changes):
    return select([name])[0].load(Variation(**changes), seed)


def test_the_default_changes_nothing():
    p = varied()
    assert (p.observe, p.x0.tolist()) == (None, [2.0] * 90)


def test_the_shifted_start_is_the_published_one():
    assert varied(start="shifted").x0[:3] == pytest.approx([2 + 2 / 3, 2 - 2 / 4, 2 + 2 / 5])


def test_a_random_start_is_seeded_and_near_the_standard_one():
    first, again, other = (varied(seed, start="random").x0 for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()
    assert 0.9 < np.abs(first - 2).max() <= 1


def test_permuting_relabels_the_variables_and_nothing_else():
    plain, permuted = varied(start="shifted"), varied(start="shifted", permute=True)
    order = [plain.x0.tolist().index(value) for value in permuted.x0]
    assert order != sorted(order) == list(range(90))
    x = np.random.default_rng(0).standard_normal(90)
    assert permuted.fun(x[order]) == plain.fun(x) != permuted.fun(x)


def test_adding_one_variation_leaves_the_others_as_they_were():
    alone = varied(start="random")
    combined = varied(start="random", permute=True, relative_noise=0.1, digits=3)
    assert sorted(alone.x0) == sorted(combined.x0)
    assert combined.fun(combined.x0) == alone.fun(alone.x0)


@pytest.mark.parametrize(
    ("noise", "deviation"),
    [
        ({"relative_noise": 0.03}, 3),
        ({"absolute_noise": 4}, 4),
        ({"relative_noise": 0.03, "absolute_noise": 4}, 5),
        ({"name": "ROSENBR", "gap_noise": 0.1}, 2.42),  # f falls from 24.2 to 0
        ({"name": "ARGLINA:10", "gap_noise": 0.1, "absolute_noise": 3}, 5),  # from 50 to 10
    ],
)
def test_noise_has_its_level_and_repeats_with_the_seed(noise, deviation):
    first, again, other = (
        list(map(varied(seed, **noise).observe, [100.0] * 4000)) for seed in (1, 1, 2)
    )
    assert first == again != other
    assert np.mean(first) == pytest.approx(100, abs=0.3)
    assert np.std(first) == pytest.approx(deviation, rel=0.05)


def test_a_solver_sees_f_in_other_units_and_the_true_value_stays():
    p = varied(name="ROSENBR", f_scale=1e3, f_offset=-7, digits=4)
    assert (p.fun([2, 1]), p.observe(1.0), p.observe(901.0)) == (901, 993, 901000)


def test_rescaling_multiplies_each_variable_by_a_power_of_ten():
    plain, scaled = varied(), varied(rescale=True)
    scales = scaled.x0 / plain.x0
    assert np.unique(scales) == pytest.approx(10.0 ** np.arange(-9, 10), rel=1e-15, abs=0)
    x = np.random.default_rng(0).standard_normal(90)
    assert scaled.fun(x * scales) == pytest.approx(plain.fun(x), rel=1e-13)


def test_rotating_a_quadratic_changes_its_hessian_but_not_the_eigenvalues():
    def hessian(f, units):
        return [[f(a + b) - f(a) - f(b) + f(0 * a) for a in units] for b in units]

    plain, turned = (varied(name="TRIDIA:10", rotate=flag) for flag in (False, True))
    before, after = (np.array(hessian(p.fun, np.eye(10))) for p in (plain, turned))
    assert np.linalg.eigvalsh(after) == pytest.approx(np.linalg.eigvalsh(before))
    assert before[0, 9] == 0 < np.abs(after).min()
    assert turned.fun(turned.x0) == plain.fun(plain.x0)


@pytest.mark.parametrize("changes", [{"rotate": True}, {"rescale": True}])
def test_other_variables_keep_the_promises_of_fun(changes):
    p = varied(name="ROSENBR", **changes)
    assert not math.isfinite(p.fun([math.inf, -1e308]))  # and with no warning
    assert pickle.loads(pickle.dumps(p.fun))(p.x0) == pytest.approx(24.2)
    with pytest.raises(ProblemError, match="2 numbers"):
        p.fun([1.0])


@pytest.mark.parametrize(
    ("name", "backend", "changes", "message"),
    [
        ("ARWHEAD:500", "s2mpj", {"rotate": True}, "max_n = 100"),
        ("HS1", "s2mpj", {"rotate": True}, "bounds of HS1:2"),
        ("AKIVA", "pycutest", {"gap_noise": 0.1}, "no f_opt"),
    ],
)
def test_a_variation_that_cannot_apply_says_why(name, backend, changes, message):
    with pytest.raises(ProblemError, match=message):
        select([name], backend=backend)[0].load(Variation(**changes))


def test_rounding_keeps_significant_digits():
    observe = varied(digits=3).observe
    assert list(map(observe, [123456.0, -0.00098765, 0.0])) == [123000, -0.000988, 0]


def test_noise_leaves_what_is_not_finite():
    observe = varied(relative_noise=5, absolute_noise=1, digits=2).observe
    assert {observe(math.inf) for _ in range(20)} == {math.inf}
    assert math.isnan(observe(math.nan))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("start", "moved"),
        ("permute", "yes"),
        ("relative_noise", -0.1),
        ("relative_noise", math.nan),
        ("absolute_noise", math.inf),
        ("absolute_noise", "0.1"),
        ("rescale", 9),
        ("rotate", "yes"),
        ("gap_noise", -1),
        ("f_scale", 0),
        ("f_offset", math.nan),
        ("f_offset", 10**400),
        ("digits", 0),
        ("digits", 2.5),
        ("digits", True),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(ProblemError, match=name):
        Variation(**{name: value})
