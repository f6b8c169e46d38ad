import shutil
import sys

import pytest

from solvers import resolve

# A program in Python stands for one in any language.
PRELUDE = """
import os, sys, time
pipe, out = open(os.environ["SSDFO_IN"]), open(os.environ["SSDFO_OUT"], "w")
def say(*words): print(*words, file=out, flush=True)
def begin(*words):
    say("ready", *words)
    return [pipe.readline().rstrip("\\n") for _ in range(5)]
"""


@pytest.fixture
def program(tmp_path):
    def make(body, **options):
        (tmp_path / "mine.py").write_text(PRELUDE + body)
        return resolve([sys.executable, "-IS", "mine.py"], options=options, base=tmp_path)

    return make


@pytest.fixture
def octave(tmp_path):
    if not shutil.which("octave-cli"):
        pytest.skip("Octave is not installed")

    def make(text, /, **options):
        (tmp_path / "mine.m").write_bytes(text if isinstance(text, bytes) else text.encode())
        return resolve("mine.m", options=options, base=tmp_path)

    return make
