"""Adding a solver: by file, by module and by entry point."""

import pickle
import subprocess
import sys
import traceback
from pathlib import Path

import numpy as np
import pytest

from solvers import SolverError, resolve
from solvers.listing import describe_all

ROOT = Path(__file__).parents[3]
PLAIN = "def solve(fun, x0):\n    fun(x0 + 1)\n"
HELPED = "import helper\ndef solve(fun, x0):\n    fun(x0 + helper.STEP)\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file into an empty working directory."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def write_file(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write_file


def asked(solver, seed=7):
    """The points that a solver asks for from 0."""
    points = []
    solver.load()(lambda x: points.append(x[0]) or 0.0, np.zeros(1), maxfev=50, seed=seed)
    return points


def test_the_example_finds_the_minimum():
    values = []

    def fun(x):
        values.append((x[0] - 0.3) ** 2 + 5 * (x[1] + x[0]) ** 2)
        return values[-1]

    solver = resolve("examples/compass.py:solve", base=ROOT)
    solver.load()(fun, np.ones(2), maxfev=2000, seed=0)
    assert (solver.label, solver.origin) == ("compass", "user")
    assert min(values) < 1e-12


def test_the_manual_shows_the_example_as_it_is():
    page = (ROOT / "docs/adding-a-solver.md").read_text(encoding="utf-8")
    assert (ROOT / "examples/compass.py").read_text(encoding="utf-8") in page


@pytest.mark.parametrize(
    ("parameters", "value", "expected"),
    [
        ("f, x", "1", 1),
        ("f, x, *, maxfev, seed", "maxfev + seed", 57),
        ("f, x, seed, maxfev", "maxfev - seed", 43),
        ("f, x, /, maxfev=None", "maxfev", 50),
        ("f, x, **rest", "rest['seed']", 7),
        ("f, x, step=4", "step", 4),
    ],
)
def test_a_function_gets_what_it_takes(write, parameters, value, expected):
    write("my.py", f"def solve({parameters}):\n    f(x + ({value}))\n")
    assert asked(resolve("my.py:solve")) == [expected]


def test_one_function_runs_under_two_settings(write):
    write("my.py", "def go(fun, x0, *, steps):\n    fun(x0 + steps.pop())\n")
    one, two = (resolve("my.py:go", f"go {k}", {"steps": [k]}) for k in (1, 2))
    assert [asked(one), asked(one), asked(two)] == [[1], [1], [2]]
    assert one.fingerprint != two.fingerprint


def test_the_global_generators_are_seeded(write):
    draw = "numpy.random.rand() + random.random()"
    write("my.py", f"import numpy, random\ndef solve(fun, x0):\n    fun(x0 + {draw})\n")
    solver = resolve("my.py")
    assert asked(solver, 1) == asked(solver, 1) != asked(solver, 2)


@pytest.mark.parametrize(
    "name", ["solvers.py", "numpy.py", "my solver v1.2.py", "MY.PY", "a:b/löser.py"]
)
def test_a_file_may_have_any_name(write, name):
    imports = "import numpy\nimport solvers\nfrom solvers.parts.budget import budgeted\n"
    write(name, imports + "assert solvers.resolve and numpy.ones\n" + PLAIN)
    assert asked(resolve(f"{name}:solve")) == [1]
    assert Path(sys.modules["solvers"].__file__).name == "__init__.py"


def test_a_module_named_solvers_in_the_working_directory_is_the_users(write):
    write("solvers.py", PLAIN)
    assert asked(resolve("solvers:solve")) == [1]


def test_each_solver_gets_the_helper_beside_it(write):
    for step in (1, 2):
        write(f"{step}/my.py", HELPED)
        write(f"{step}/helper.py", f"STEP = {step}")
    first, second = resolve("1/my.py:solve"), resolve("my.py:solve", base="2")
    assert (asked(first), asked(second)) == ([1], [2])
    assert first.fingerprint != second.fingerprint


def test_a_package_in_the_working_directory_with_relative_imports(write):
    write("lab/__init__.py", "from .base import BASE")
    write("lab/base.py", "BASE = 2")
    write("lab/steps/small.py", "STEP = 3")
    imports = "from . import BASE\nimport lab.steps.small\n"
    write("lab/my.py", imports + "def solve(fun, x0):\n    fun(x0 + BASE * lab.steps.small.STEP)")
    assert asked(resolve("lab.my:solve")) == [6]
    assert asked(resolve("lab/my.py:solve")) == [6]


def test_a_file_may_define_dataclasses(write):
    head = "from __future__ import annotations\nimport dataclasses\n"
    write("my.py", head + "@dataclasses.dataclass\nclass State:\n    x: int = 1\n" + PLAIN)
    assert asked(resolve("my.py")) == [1]


def test_a_solver_runs_in_a_process_that_has_none_of_its_files(write):
    files = [write("my.py", HELPED), write("helper.py", "STEP = 5")]
    pickled = pickle.dumps(resolve("my.py:solve"))
    for file in files:
        file.unlink()
    code = "import pickle, sys; pickle.load(sys.stdin.buffer).load()(print, [0], maxfev=1, seed=0)"
    done = subprocess.run([sys.executable, "-c", code], input=pickled, capture_output=True)
    assert done.stdout.strip() == b"[5.]", done.stderr


def test_an_edit_makes_a_new_solver_and_leaves_the_old_one_alone(write):
    write("my.py", PLAIN)
    old = resolve("my.py")
    write("my.py", PLAIN.replace("1", "2"))
    new = resolve("my.py")
    assert (asked(old), asked(new)) == ([1], [2])
    assert old.fingerprint != new.fingerprint


def test_the_path_comments_and_docstrings_are_not_in_the_fingerprint(write):
    write("my.py", PLAIN)
    write("elsewhere/new.py", '"""Mine."""\n\ndef solve(fun,x0):  # one step\n  "Go."\n  fun(x0+1)')
    assert resolve("my.py").fingerprint == resolve("elsewhere/new.py").fingerprint


def test_two_functions_of_a_file_differ_in_label_and_fingerprint(write):
    write("my.py", PLAIN + PLAIN.replace("solve", "other"))
    solve, other = resolve("my.py:solve"), resolve("my.py:other")
    assert (solve.label, other.label) == ("my", "other")
    assert solve.fingerprint != other.fingerprint


def test_a_traceback_shows_the_users_line(write):
    write("my.py", "def solve(fun, x0):\n    return 1 // 0\n")
    with pytest.raises(ZeroDivisionError) as raised:
        asked(resolve("my.py"))
    assert traceback.extract_tb(raised.tb)[-1].line == "return 1 // 0"


@pytest.mark.parametrize(
    "data",
    [
        b"\xef\xbb\xbf" + PLAIN.encode(),
        PLAIN.replace("\n", "\r\n").encode(),
        f"# coding: cp1252\n# é\n{PLAIN}".encode("cp1252"),
    ],
    ids=["BOM", "CRLF", "declared code page"],
)
def test_a_file_is_read_as_python_reads_it(write, data):
    write("my.py", data)
    write("plain.py", PLAIN)
    assert resolve("my.py").fingerprint == resolve("plain.py").fingerprint


def test_an_installed_module_and_its_entry_point(write, monkeypatch):
    site = write("site/installed_solver.py", PLAIN).parent
    write("site/walk-1.5.dist-info/METADATA", "Name: walk\nVersion: 1.5\n")
    write("site/walk-1.5.dist-info/top_level.txt", "installed_solver\n")
    points = "[ssdfo.solvers]\nWalk = installed_solver:solve\nBroken = no_such_module:solve\n"
    write("site/walk-1.5.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(site)
    by_point, by_module = resolve("WALK"), resolve("installed_solver:solve")
    assert (by_point.label, by_point.version, asked(by_point)) == ("Walk", "walk 1.5", [1])
    assert by_point.fingerprint == by_module.fingerprint
    listed = {solver.name: solver.obstacle for solver in describe_all()}
    assert listed["Walk"] == ""
    assert "No module named 'no_such_module'" in listed["Broken"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def solve(fun, x0:\n", r"my\.py, line 1: '\(' was never closed"),
        ("\nimport no_such_module", "fails to import at line 2: ModuleNotFoundError"),
        ("import sys\nsys.exit(3)", "SystemExit: 3.*__main__"),
        ("def slove(fun, x0): pass", "no function 'solve'. Did you mean slove"),
        ("", "no function 'solve'. It has: none"),
        ("solve = 3", "is not a function"),
        ("def solve(fun): pass", r"wrong signature \(fun\)"),
        ("def solve(fun, x0, budget): pass", "wrong signature.*'budget'"),
        ("def solve(x0, fun): pass", "takes x0 first"),
        ("def solve(fun, x0): yield", "a call runs nothing"),
        ("async def solve(fun, x0): pass", "a call runs nothing"),
        (PLAIN.encode("utf-16"), "UTF-16.*Save it as UTF-8"),
        (f"{PLAIN}\n\n# é".encode("cp1252"), "not UTF-8"),
    ],
)
def test_a_file_that_cannot_run_is_reported_at_once(write, text, message):
    write("my.py", text)
    with pytest.raises(SolverError, match=message):
        resolve("my.py:solve")


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("mine.py:solve", r"no solver file .*mine\.py. Did you mean mien\.py"),
        ("no_such_module:solve", "No module named 'no_such_module'"),
        ("mien.py:", "neither file.py:function nor module:function"),
        ("a b:solve", "neither"),
    ],
)
def test_a_wrong_reference_is_reported(write, reference, message):
    write("mien.py", PLAIN)
    with pytest.raises(SolverError, match=message):
        resolve(reference)
