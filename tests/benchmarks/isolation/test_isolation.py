"""The fault drill: real workers, and solvers that do everything wrong."""

import os
import signal
import subprocess
import sys

import pytest

from benchmarks.study import Setting

TWO_CALLS = "fun(x0); fun(x0 / 2)\n"  # f = 2, then 0.5


@pytest.mark.parametrize(
    ("ending", "status", "words"),
    [
        ("return", "stopped", ""),
        ("while True: pass", "secmax", "still computing"),
        ("sum(range(10**12))", "secmax", "still computing"),  # in C, holding the GIL
        ("time.sleep(600)", "secmax", "asleep"),
        ("os.kill(os.getpid(), signal.SIGSTOP)", "secmax", "asleep"),
        ("os.close(1); os.close(2); time.sleep(600)", "secmax", "asleep"),
        ("while True: print('x' * 1000)", "secmax", "outside"),
        ("1 / 0", "crashed", "1 / 0\n"),
        ("import ssdfo; ssdfo.minimize(fun, [])", "crashed", 'File "ssdfo/driver.py"'),
        ("sys.exit(3)", "crashed", "SystemExit: 3"),
        ("raise KeyboardInterrupt", "crashed", "KeyboardInterrupt"),
        ("print('last words'); os._exit(0)", "crashed", "last words\nexited with code 0"),
        ("ctypes.string_at(0)", "crashed", "SIGSEGV"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "crashed", "SIGKILL"),
        ("fun(np.ones(3))", "crashed", "takes 2 numbers"),
        ("fun(x0 + 1j)", "crashed", "complex"),
    ],
)
def test_any_ending_keeps_the_evaluations(drill, ending, status, words):
    record = drill(TWO_CALLS + ending, secmax=0.2)
    assert (record["status"], record["nf"], record["f_best"]) == (status, 2, 0.5)
    assert [(nf, f) for nf, _, f in record["history"]] == [(1, 2.0), (2, 0.5)]
    assert words in record["message"]
    assert record["sec"] < 3


def test_cost_is_that_of_the_first_evaluation_at_the_target(drill):
    record = drill("for k in range(100): fun(x0 / 2**k)")  # q = 4^-k, and 4^-7 < 1e-4 < 4^-6
    assert (record["status"], record["nf"], record["f_best"]) == ("solved", 8, 2 / 4**7)
    assert record["history"][-1] == [8, record["sec"], record["f_best"]]


def test_without_a_target_the_whole_budget_is_used(drill):
    record = drill("while True: fun(0 * x0)", setting=Setting(optimum="none"))
    assert (record["status"], record["nf"], record["f_best"]) == ("nfmax", 2000, 0.0)


def test_calls_past_the_budget_never_count(drill):
    solver = """
        for k in range(10**9):
            try:
                fun(x0 if k < 2000 else 0 * x0)
            except BaseException:
                pass
    """
    record = drill(solver)
    assert (record["status"], record["nf"], record["f_best"]) == ("nfmax", 2000, 2.0)


@pytest.mark.parametrize("after", ["time.sleep(600)", "raise ValueError", "os.abort()"])
def test_nothing_after_the_stop_changes_the_verdict(drill, after):
    record = drill(f"try:\n    fun(0 * x0)\nfinally:\n    {after}")
    assert (record["status"], record["nf"], record["message"]) == ("solved", 1, "")


def test_a_solver_may_clean_up_after_the_stop(drill, tmp_path):
    drill("try:\n    fun(0 * x0)\nfinally:\n    note('clean', 'yes')")
    assert (tmp_path / "clean").read_text() == "yes\n"


def test_threads_share_one_budget(drill):
    solver = """
        sys.setswitchinterval(1e-6)
        threads = [threading.Thread(target=lambda: [fun(x0) for _ in range(900)]) for _ in range(3)]
        [thread.start() for thread in threads]
        [thread.join() for thread in threads]
    """
    record = drill(solver)
    assert (record["status"], record["nf"]) == ("nfmax", 2000)


def test_a_forked_process_cannot_evaluate_uncounted(drill):
    record = drill(TWO_CALLS + "if os.fork() == 0:\n    fun(0 * x0)\nos.wait()")
    assert (record["status"], record["nf"], record["f_best"]) == ("stopped", 2, 0.5)


@pytest.mark.parametrize("point", ["[0, 0]", "np.zeros((2, 1))", "np.zeros(2, np.float32)"])
def test_a_point_may_be_any_array_of_n_numbers(drill, point):
    assert drill(f"fun({point})")["status"] == "solved"


@pytest.mark.parametrize("value", ["nan", "inf", "-inf"])
def test_a_value_that_is_not_finite_is_passed_on_but_is_no_progress(drill, value):
    solver = f"assert str(fun(0 * x0)) == '{value}'"
    record = drill(solver, f"return 2.0 if x[0] else float('{value}')")
    assert (record["status"], record["nf"], record["f_best"]) == ("stopped", 1, 2.0)


@pytest.mark.parametrize("ending", ["return", "time.sleep(600)", "fun(0 * x0)"])
@pytest.mark.parametrize("detached", [False, True])
def test_children_end_with_the_run(drill, tmp_path, ending, detached, wait_for, gone):
    start = f"subprocess.Popen(['sleep', '600'], start_new_session={detached}).pid"
    drill(f"note('pid', {start})\n{ending}", secmax=0.2)
    wait_for(lambda: gone(int((tmp_path / "pid").read_text())), 10)


def test_the_time_of_child_processes_is_the_solvers(drill):
    record = drill("if os.fork() == 0:\n    burn(0.3); os._exit(0)\nos.wait(); fun(0 * x0)")
    assert record["status"] == "solved"
    assert record["sec"] >= record["own_sec"] > 0.25


def test_the_memory_cap_ends_a_run(drill):
    record = drill(TWO_CALLS + "held = np.ones(2**25); time.sleep(600)", memory_mb=100)
    assert (record["status"], record["nf"]) == ("crashed", 2)
    assert "memory cap of 100 MB" in record["message"]


def test_a_value_that_arrives_after_secmax_does_not_solve(drill):
    record = drill("fun(x0); fun(0 * x0)", "burn(0.2 * (x[0] == 0)); return x @ x", secmax=0.1)
    assert (record["status"], record["f_best"]) == ("secmax", 2.0)
    assert record["own_sec"] < 0.1 < record["sec"]


def test_loading_is_off_the_clock(drill):
    slow_at_first = "if not hasattr(f, 'ready'): f.ready = burn(0.3)\nreturn x @ x"
    record = drill("fun(0 * x0)", slow_at_first, secmax=0.1)
    assert record["status"] == "solved"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_a_starved_run_is_neither_ended_nor_overcharged(drill):
    cpu = {min(os.sched_getaffinity(0))}
    spin = [sys.executable, "-S", "-c", "import time\nwhile time.process_time() < 20: pass"]
    # A session each, since Linux may share out a CPU among sessions first.
    rivals = [subprocess.Popen(spin, start_new_session=True) for _ in range(6)]
    try:
        for rival in rivals:
            os.sched_setaffinity(rival.pid, cpu)
        record = drill(f"os.sched_setaffinity(0, {cpu}); burn(0.4); fun(0 * x0)", secmax=0.5)
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()
    assert record["status"] == "solved"
    assert 0.4 <= record["sec"] <= 0.5


@pytest.mark.parametrize(
    ("failure", "words"), [("raise KeyError('gone')", "KeyError"), ("os.abort()", "SIGABRT")]
)
def test_a_failing_objective_is_a_fault_even_if_the_solver_hides_it(drill, failure, words):
    solver = "try:\n    fun(0 * x0)\nexcept BaseException:\n    pass"
    record = drill(solver, f"if x[0] == 0: {failure}\nreturn x @ x")
    assert record["status"] == "fault"
    assert words in record["message"]


@pytest.mark.parametrize("victim", ["os.getpid()", "os.getppid()"])
def test_one_kill_of_a_run_or_its_worker_costs_only_a_second_try(drill, tmp_path, victim):
    solver = f"""
        if not os.path.exists({str(tmp_path / "killed")!r}):
            note("killed", "once")
            os.kill({victim}, {int(signal.SIGKILL)})
            time.sleep(600)
        fun(0 * x0)
    """
    assert drill(solver)["status"] == "solved"


def test_a_run_leaves_nothing_for_the_next(drill):
    solver = "assert not hasattr(np, 'mark'); np.mark = 1; fun(np.random.rand(2) / 2)"
    first, second = drill(solver), drill(solver)
    assert first["status"] == second["status"] == "stopped"
    assert first["f_best"] == second["f_best"] < 2
