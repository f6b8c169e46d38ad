"""What a user's solver is given, and what counts as its answer."""

import sys

import numpy as np
import pytest

from solvers import SolverError, resolve

X0 = np.array([1.0, 2.0])
BOX = np.array([0.0, -np.inf]), np.array([3.0, 4.0])


@pytest.fixture
def solver(tmp_path):
    def make(parameters, body, prelude="", **options):
        text = f"{prelude}\ndef solve(fun, x0{parameters}):\n    {body}\n"
        (tmp_path / "mine.py").write_text(text)
        return resolve("mine.py", options=options, base=tmp_path)

    return make


def given(solver, **keywords):
    seen = []
    solver.load()(seen.append, X0, maxfev=9, seed=0, **keywords)
    return seen[0]


def test_a_solver_that_names_bounds_gets_a_copy_of_them(solver):
    mine = solver(", *, bounds", "fun(bounds)")
    assert mine.takes_bounds
    lower, upper = given(mine, bounds=BOX)
    np.testing.assert_array_equal([lower, upper], BOX)
    assert not np.shares_memory(lower, BOX[0])
    assert given(mine) is None


def test_without_bounds_the_solvers_default_stands(solver):
    assert given(solver(", bounds='open'", "fun(bounds)")) == "open"


@pytest.mark.parametrize("parameters", ["", ", **keywords"])
def test_a_solver_that_does_not_name_bounds_is_not_run_on_them(solver, parameters):
    mine = solver(parameters, "fun(x0)")
    assert not mine.takes_bounds
    with pytest.raises(SolverError, match="mine takes no bounds"):
        given(mine, bounds=BOX)


def test_options_named_bounds_and_accuracy_stay_the_users_own(solver):
    mine = solver(", bounds=1, accuracy=2", "fun((bounds, accuracy))", bounds=5)
    assert not mine.takes_bounds
    assert given(mine, accuracy=1e-8) == (5, 2)


@pytest.mark.parametrize("returned", ["[3, 4]", "x0[:, None] + 2", "type('R', (), {'x': x0 + 2})"])
def test_the_answer_is_a_vector_or_its_x(solver, returned):
    answer = solver("", f"return {returned}").load()(sum, X0, maxfev=9, seed=0, accuracy=1e-4)
    assert answer.dtype == np.float64
    assert answer.tolist() == [3.0, 4.0]


@pytest.mark.parametrize("returned", ["x0, 0.5", "0.5", "'ab'", "['1', '2']", "x0 * 1j", "{}"])
def test_anything_else_is_an_error_only_where_answers_are_scored(solver, returned):
    run = solver("", f"return {returned}").load()
    assert run(sum, X0, maxfev=9, seed=0) is None
    with pytest.raises(TypeError, match="an answer is a vector of 2 real numbers"):
        run(sum, X0, maxfev=9, seed=0, accuracy=1e-4)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_an_annotation_may_be_imported_for_type_checkers_only(solver):
    prelude = "import typing\nif typing.TYPE_CHECKING:\n    from nowhere import Size"
    assert given(solver(": Size, step: Size | None = 1", "fun(step)", prelude, step=3)) == 3
