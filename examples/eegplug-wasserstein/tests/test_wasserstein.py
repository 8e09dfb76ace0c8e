import numpy as np
import pytest
from scipy.stats import wasserstein_distance

from eegplug import registry
from eegplug.registry import conformance


@pytest.mark.parametrize("check", conformance.checks("wasserstein"), ids=str)
def test_conforms(check):
    check()


def test_agrees_with_scipy():
    p, q = np.random.default_rng(0).dirichlet(np.ones(19), 2)
    places = np.linspace(0, 1, 19)
    theirs = wasserstein_distance(places, places, p, q)
    assert registry.get("wasserstein")(p, q) == pytest.approx(theirs)
