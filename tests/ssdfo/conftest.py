from functools import partial

import numpy as np
import pytest

import ssdfo
from ssdfo.job import VARIANTS


@pytest.fixture(params=list(VARIANTS), scope="session")
def variant(request):
    return request.param


@pytest.fixture(scope="session")
def minimize(variant):
    return partial(ssdfo.minimize, variant=variant)


class Recorded:
    def __init__(self, fun):
        self.fun, self.points, self.values = fun, [], []

    def __call__(self, x):
        self.points.append(x.copy())
        self.values.append(self.fun(x))
        return self.values[-1]

    def assert_best(self, result):
        assert result.nfev == len(self.values)
        assert result.fun == np.nanmin(self.values)
        self.assert_returned(result)

    def assert_returned(self, result):
        at_x = (np.array(self.points) == result.x).all(axis=1)
        assert result.fun in np.array(self.values)[at_x]


@pytest.fixture(scope="session")
def recorded():
    return Recorded
