"""A function in a .m file as a solver, under Octave."""

import numpy as np
import pytest

from solvers import SolverError, resolve
from solvers.user import matlab

HEAD = "function x = mine(fun, x0, options, lb, ub)\n"


def test_values_cross_bit_for_bit_whatever_the_solver_prints_closes_or_clears(octave):
    edges = [0.0, -0.0, 0.1, 5e-324, 2.2250738585072014e-308, 1.7976931348623157e308, np.inf]
    bits = np.random.default_rng(0).integers(2**64, size=300, dtype=np.uint64).view(float)
    x0 = np.concatenate([edges, [-np.inf, np.nan], bits[np.isfinite(bits)]])
    body = """disp('eval 1'); fprintf('answer'); warning('w'); fun(lb'); fclose('all'); fun(ub);
        clear functions; x = x0; for i = 1:numel(x0), x(i) = fun(x0); end"""
    seen, values = [], iter([0.0, 0.0, *x0])

    def fun(x):
        seen.append(x.tobytes())
        return next(values)

    bounds = np.roll(x0, 1), np.roll(x0, 2)
    answer = octave(HEAD + body).load()(fun, x0, maxfev=999, seed=0, bounds=bounds, accuracy=0.1)
    assert seen[:3] == [vector.tobytes() for vector in (*bounds, x0)]
    assert answer.tobytes() == x0.tobytes()


def test_options_arrive_as_values_and_never_as_code_and_the_seed_is_set(octave):
    options = {
        "step": 0.1 + 0.2,
        "text": "é'); exit(3); %\n",
        "flag": True,
        "row": [1, 2.5],
        "mixed": ["a", []],
        "inner": {"cells": ["b"], "low": -np.inf},
    }
    text = """function result = mine(fun, x0, o)
        assert(o.step == 0.1 + 0.2 && islogical(o.flag) && iscolumn(x0));
        assert(o.text, ["é'); exit(3); %", char(10)]);
        assert({o.row, o.mixed, o.inner.cells, o.inner.low}, {[1, 2.5], {'a', []}, {'b'}, -Inf});
        drawn = rand(); rand('state', 7); assert(drawn, rand());
        result.x = [o.maxfev, o.seed];"""
    solver = octave(text, **options)
    assert solver.load()(sum, np.ones(2), maxfev=50, seed=7, accuracy=0.1).tolist() == [50, 7]
    assert not solver.takes_bounds
    assert solver.version.startswith("Octave ")


def test_an_error_in_a_run_says_where_even_in_a_file_from_windows(octave):
    solver = octave(b"\xef\xbb\xbffunction mine(fun, x0)\r\n% caf\xe9\r\nfun(x0 * 1i);\r\n")
    with pytest.raises(RuntimeError, match="fun takes real numbers\n  in mine at line 3"):
        solver.load()(sum, np.ones(2), maxfev=50, seed=7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "x = (1 +;", r"parse error near line 2 of file .*mine\.m"),
        (HEAD + "x = broken(1);", r"parse error near line 1 of file .*broken\.m"),
        ("x = 1; % a script", "must begin with a function"),
        ("function mine(fun)", "it takes 1 arguments"),
        (HEAD.encode("utf-16"), "Save it as UTF-8"),
    ],
)
def test_a_faulty_file_is_refused_before_any_run(octave, tmp_path, text, message):
    (tmp_path / "broken.m").write_text("function broken(]")
    with pytest.raises(SolverError, match=message):
        octave(text)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mine.m", "needs octave-cli or matlab on the PATH"),
        ("mien.m", r"Did you mean mine\.m"),
        ("my-own.m", "cannot be called"),
        ("mine.m:mine", r"name it as just mine\.m"),
    ],
)
def test_a_missing_interpreter_or_a_wrong_name_is_named(tmp_path, monkeypatch, name, message):
    monkeypatch.setenv("PATH", str(tmp_path))
    for file in ("mine.m", "my-own.m"):
        (tmp_path / file).write_text(HEAD)
    with pytest.raises(SolverError, match=message):
        resolve(name, base=tmp_path)


def test_the_fingerprint_covers_the_files_and_folders_that_are_named(tmp_path, monkeypatch):
    texts = {
        "mine.m": "% see unused\naddpath('lib'); fprintf('%d', near(1)); pack.f()",
        "near.m": "hidden(mine)",
        **dict.fromkeys(["lib/deep/far.m", "private/hidden.m", "+pack/f.m", "unused.m"], ""),
        "matlab": "",
    }
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "matlab").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    found = matlab.locate("mine.m", tmp_path, {})
    assert set(found.files) == set(texts) - {"unused.m", "matlab"}
    assert found.command[0] == "matlab"
