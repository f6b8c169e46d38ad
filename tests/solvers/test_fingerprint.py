"""What a fingerprint covers."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import fingerprint
from solvers.fingerprint import builtin_digest, code_digest, first_party
from solvers.registry import entries
from solvers.sources import Source, closure

MODULE = '''
"""A solver."""
RATE = 0.5
_ORIGIN = "a paper"
_NOTES = (f"The rate is {RATE}, as in {_ORIGIN}.",)

def solve(fun, x0, *, maxfev, seed):
    print(f"{x0!r:>{maxfev}} {seed:.2f}", b"x", 1j, None, "é")
    return fun(RATE * x0[1:, ...])

SOLVERS = (Builtin("A", solve, "written here", "Halves.", source="Nobody", deviations=_NOTES),)
'''


def of(text):
    return code_digest(Source("module", "module.py", text))


def imported_by(module):
    return {source.name for source in closure(first_party(module), first_party, annotations=False)}


def test_the_digest_is_the_same_on_every_python_version():
    # A change of this value makes every stored run stale.
    assert of(MODULE) == "6fab1513814ed61b2b22587cbac60b48"


@pytest.mark.parametrize(
    "old", ["A solver.", "a paper", "The rate is", "Halves.", "Nobody", "written here"]
)
def test_prose_does_not_count(old):
    assert of(MODULE.replace(old, "other words")) == of(MODULE)


@pytest.mark.parametrize(
    ("old", "new"),
    [("0.5", "0.25"), ("1:", ":1"), ("1:", "1.0:"), ("None", "0"), ('"A", solve', '"A", other')],
)
def test_code_counts(old, new):
    assert of(MODULE.replace(old, new)) != of(MODULE)


CONSTANTS = (
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text("aé 1\n")
)


@given(CONSTANTS, CONSTANTS)
def test_different_constants_give_different_digests(a, b):
    assert (of(f"x = {a!r}") == of(f"x = {b!r}")) == (repr(a) == repr(b))


def test_a_builtin_covers_only_the_modules_that_it_imports():
    covered = imported_by("solvers.written.fminunc")
    assert {"solvers.parts.budget", "ssdfo.paper.linesearch", "ssdfo.differences"} <= covered
    assert not covered & {"ssdfo", "ssdfo.driver", "solvers", "solvers.written.fminuncl"}
    assert not any(name.startswith("ssdfo") for name in imported_by("solvers.wrapped.nomad"))


def test_no_work_on_the_front_or_on_ssdfo_plus_makes_a_competitor_stale(monkeypatch):
    shared = ("base", "bfgs", "differences", "memory", "paper.directions", "paper.linesearch")
    modules = {entry.module for entry in entries().values()}
    before = {module: builtin_digest(module) for module in modules}

    def edited(name):
        source = first_party(name)
        if source and name.startswith("ssdfo") and name.removeprefix("ssdfo.") not in shared:
            return replace(source, text=source.text + "\nNEW = 1")
        return source

    monkeypatch.setattr(fingerprint, "first_party", edited)
    stale = {module for module in modules if builtin_digest(module) != before[module]}
    assert stale == {"solvers.wrapped.ssdfo", "solvers.wrapped.ssdfo_paper"}


def test_a_name_is_only_a_type_if_nothing_but_signatures_uses_it():
    text = "from a import A\nfrom b import B\nfrom c import C\ndef f(x: A, y: B) -> A: return B()"
    modules = {name: Source(name, name, "") for name in "abc"}
    found = closure(Source("start", "start", text), modules.get, annotations=False)
    assert {source.name for source in found} == {"start", "b", "c"}


def test_every_form_of_import_is_followed():
    texts = {
        "p.q.start": "import p.a\nfrom p import b\nfrom . import c\ndef f(): from ..d import name",
        "p": "import p.unused",
        "p.a": "import p.q.start, p.e",
        **dict.fromkeys(["p.b", "p.q.c", "p.d", "p.e", "p.unused"], ""),
    }
    modules = {name: Source(name, name, text) for name, text in texts.items()}
    found = {source.name for source in closure(modules["p.q.start"], modules.get)}
    assert found == set(texts) - {"p", "p.unused"}
