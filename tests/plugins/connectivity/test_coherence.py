import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from eegplug import registry
from eegplug.core import SpecError

from support import noise

X = (np.eye(3) + 0.5) @ noise(3, 3000)
BASELINE = {"taper": "rectangular", "segment": 0.25, "overlap": 0, "points": 256}


def with_scipy(x, y, band, **settings):
    f, values = signal.coherence(x, y, 200, detrend=False, **settings)
    return values[(f >= band[0]) & (f <= band[1])].mean()


@pytest.mark.parametrize("band", [(8, 13), (1, 40), (12.5, 25), (0, 100)])
@pytest.mark.parametrize(
    ("parameters", "settings"),
    [
        ({}, {"window": np.hamming(666), "noverlap": 333, "nfft": 1024}),
        (BASELINE, {"window": np.ones(50), "noverlap": 0, "nfft": 256}),
    ],
)
def test_coherence_equals_scipys(band, parameters, settings):
    x, y = X[0], X[2]
    plain = registry.get("coherence", orthogonalize=False, **parameters)(X, 200, band)
    assert_allclose(plain[0, 2], with_scipy(x, y, band, **settings), rtol=1e-10)
    both = [with_scipy(a, b - a @ b / (a @ a) * a, band, **settings) for a, b in ((x, y), (y, x))]
    assert_allclose(registry.get("coherence", **parameters)(X, 200, band)[0, 2], np.mean(both))


def test_a_single_segment_is_refused():
    with pytest.raises(SpecError, match="always 1"):
        registry.get("coherence", segment=12)(X, 200)
