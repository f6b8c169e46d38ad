"""Any exception carries the best result so far, and is otherwise as it was raised."""

import pickle
import sys
from dataclasses import dataclass

import pytest
from scipy.optimize import rosen

import ssdfo
from ssdfo import Status


def failing(error, after=30):
    calls = iter(range(after))

    def fun(x):
        if next(calls, None) is None:
            raise error
        return rosen(x)

    return fun


@pytest.mark.parametrize("kind", [OSError, StopIteration, SystemExit, MemoryError])
def test_an_exception_of_f_carries_the_best_point(minimize, recorded, kind):
    error = kind("mine")
    fun = recorded(failing(error))
    with pytest.raises(kind) as caught:
        minimize(fun, [-1.2, 1])
    assert caught.value is error and error.args == ("mine",) and list(vars(error)) == ["result"]
    assert error.result.fun == min(fun.values) == rosen(error.result.x)
    assert error.result.status == Status.ERROR and not error.result.success
    assert pickle.loads(pickle.dumps(error)).result.fun == error.result.fun


def test_an_exception_of_the_callback_carries_it_too(minimize, recorded):
    fun = recorded(rosen)
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(fun, [-1.2, 1], callback=lambda x: 1 / 0)
    fun.assert_best(caught.value.result)


@dataclass(frozen=True)
class Frozen(Exception):
    result: str = "its own"


class Computed(KeyboardInterrupt):
    result = property(lambda self: "its own")


@pytest.mark.parametrize("kind", [Frozen, Computed])
@pytest.mark.parametrize("workers", [1, map])
def test_an_attribute_of_its_own_is_kept(kind, workers):
    with pytest.raises(kind) as caught:
        ssdfo.minimize(failing(kind()), [-1.2, 1], workers=workers)
    assert caught.value.result == "its own" and caught.value.ssdfo_result.fun < rosen([-1.2, 1])


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14")
def test_a_callback_may_be_annotated_with_a_name_that_is_not_imported():
    seen = []

    def callback(intermediate_result: OnlyForTypeCheckers):  # noqa: F821
        seen.append(intermediate_result.nit)

    ssdfo.minimize(rosen, [-1.2, 1], callback=callback, maxiter=2)
    assert seen == [1, 2]
