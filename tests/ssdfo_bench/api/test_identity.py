"""A function's stored runs are found again exactly while it does the same."""

import os
import pickle
import subprocess
import sys
import threading

import pytest

from ssdfo_bench.api.freezing import Freezer

CELL = """
import functools, random
import numpy as np

RATE, NAMES, DATA = 0.5, {"a", "b", "c"}, np.arange(3.0)

class Rule:
    def step(self, x):
        return RATE * x

@functools.cache
def depth(k):
    return depth(k - 1) + 1 if k else 0

def make(shift):
    def solve(fun, x0, scale=2):
        try:
            return scale * Rule().step(x0) + shift + depth(len(NAMES)) + DATA.sum()
        except KeyError:
            return random.random()
    return solve

solve = make(1.0)
"""


def frozen(text):
    scope = {"__name__": "__main__"}
    exec(compile(text, f"<cell {len(text)}>", "exec"), scope)
    return Freezer().freeze(scope["solve"], "solve")


def test_the_copy_computes_what_the_function_does():
    assert pickle.loads(frozen(CELL).payload)(None, 4.0) == 2 * 0.5 * 4 + 1 + 3 + 3


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("RATE * x", "RATE + x"),
        ("= 0.5", "= 0.25"),
        ("scale=2", "scale=3"),
        ("make(1.0)", "make(2.0)"),
        ('"c"', '"d"'),
        ("arange(3.0)", "arange(4.0)"),
        ("else 0", "else 1"),
        ("KeyError", "OSError"),
        ("DATA.sum", "DATA.max"),
    ],
)
def test_a_change_in_anything_that_it_uses_counts(old, new):
    assert old in CELL
    assert frozen(CELL.replace(old, new)).identity != frozen(CELL).identity


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("class Rule:", 'UNUSED = 3\n\n# A rule.\nclass Rule:\n    """Of steps."""'),
        ("        try:", '        """Solve."""\n\n        try:'),
        ("solve = make(1.0)", "solve = make(1.0)\nsolve(None, 1.0)"),
    ],
)
def test_comments_other_cells_and_a_trial_call_do_not(old, new):
    assert frozen(CELL.replace(old, new)).identity == frozen(CELL).identity


def test_another_process_finds_the_same():
    tell = "from ssdfo_bench.api.freezing import Freezer\n"
    tell += "print(Freezer().freeze(solve, '').identity)"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    said = subprocess.check_output([sys.executable, "-c", CELL + tell], env=environment, text=True)
    assert said.strip() == frozen(CELL).identity


def test_what_cannot_travel_is_named():
    lock = threading.Lock()
    with pytest.raises(ValueError, match=r"mine cannot be sent to another process .*lock"):
        Freezer().freeze(lambda fun, x0: lock, "mine")
