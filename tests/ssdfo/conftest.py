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
        best = np.nanargmin(self.values)
        assert result.nfev == len(self.values)
        assert result.fun == self.values[best]
        np.testing.assert_array_equal(result.x, self.points[best])


@pytest.fixture(scope="session")
def recorded():
    return Recorded
