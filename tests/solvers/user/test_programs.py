"""Any program as a solver, over the line protocol."""

import json
import pickle
import time

import numpy as np
import psutil
import pytest

from solvers import SolverError, resolve
from solvers.user import connection

X0 = np.array([0.1, -2.0])


def run(solver, fun=sum, **keywords):
    return solver.load()(fun, X0, maxfev=50, seed=7, **keywords)


def test_the_task_is_as_the_manual_gives_it(program):
    solver = program("say('error', begin('bounds'))", text='a "b"\n', step=0.5)
    with pytest.raises(RuntimeError) as told:
        run(pickle.loads(pickle.dumps(solver)), bounds=(np.array([0, -np.inf]), np.array([1.0, 2])))
    options = json.dumps({"text": 'a "b"\n', "step": 0.5})
    lines = "start 2 50 7", "x0 0.1 -2.0", "lower 0.0 -inf", "upper 1.0 2.0", f"options {options}"
    assert str(told.value) == str(list(lines))
    assert (solver.label, solver.takes_bounds) == ("mine", True)


def test_what_it_prints_or_reads_does_no_harm(program):
    body = """
print("ready\\neval 1 2\\n" * 10**5, flush=True); sys.stderr.buffer.write(b"\\xff" * 10**6)
sys.stdin.read(); begin(); say(); say("eval 3 4\\r"); say("answer", pipe.readline().strip(), 0)
"""
    assert run(program(body), accuracy=1e-4).tolist() == [7.0, 0.0]


@pytest.mark.parametrize("ending", ["", "say('answer')"])
def test_a_program_may_give_no_answer(program, ending):
    assert run(program(f"begin(); {ending}"), accuracy=1e-4) is None


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("sys.exit('out of tea')", "exited with code 1. It printed:\nout of tea"),
        ("os.kill(os.getpid(), 9)", "killed by signal 9"),
        ("say('eval 1')", "fun takes 2 numbers, and was given 1"),
        ("say('eval 1 2,5')", "2,5"),
        ("say('evaluate 1 2')", "wrote 'evaluate 1 2', and not `eval`"),
        ("say('answer 1 2 3')", "an answer is a vector of 2 real numbers"),
    ],
)
def test_a_fault_in_a_run_is_named(program, fault, message):
    with pytest.raises((RuntimeError, ValueError, TypeError), match=message):
        run(program(f"begin(); {fault}"), accuracy=1e-4)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("(", "(?s)exited with code 1 before it wrote `ready`.*SyntaxError"),
        ("say('error no licence')", "mine: no licence"),
        ("say('eval 1 2')", "wrote 'eval 1 2' where `ready` was due"),
    ],
)
def test_a_program_that_cannot_start_is_refused_before_any_run(program, body, message):
    with pytest.raises(SolverError, match=message):
        program(body)


def test_a_program_that_never_gets_ready_is_refused(program, monkeypatch):
    monkeypatch.setattr(connection, "START_SECONDS", 0.2)
    with pytest.raises(SolverError, match=r"has not written `ready` to \$SSDFO_OUT in 0.2 s"):
        program("out.write('rea'); out.flush(); time.sleep(99)")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["plain"], 'no program .plain. on the PATH. For the one in .*, write "./plain"'),
        (["./plain"], "cannot start ./plain: Permission denied"),
        (["./gone"], "there is no program .*gone"),
        (["sh", "a\0"], "cannot start sh: embedded null"),
        ([], "a command is a list"),
    ],
)
def test_a_wrong_command_is_named(tmp_path, command, message):
    (tmp_path / "plain").touch()
    with pytest.raises(SolverError, match=message):
        resolve(command, base=tmp_path)


def test_an_exception_from_fun_ends_the_program_and_its_children(program):
    body = "begin(); child = os.fork(); child and say('eval', os.getpid(), child); time.sleep(99)"
    processes = []

    def fun(pids):
        processes.extend(psutil.Process(int(pid)) for pid in pids)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(program(body), fun)
    assert len(processes) == 2
    while any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in processes):
        assert time.time() - processes[0].create_time() < 30


def test_an_edit_changes_the_fingerprint_and_is_refused_during_a_study(program):
    first, again, edited = program("begin()"), program("begin()"), program("begin(); 1")
    assert first.fingerprint == again.fingerprint != edited.fingerprint
    with pytest.raises(SolverError, match=r"mine\.py is not as it was when the study began"):
        run(first)
