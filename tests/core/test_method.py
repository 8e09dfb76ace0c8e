import mne
import numpy as np
import pytest

from eegplug import registry
from eegplug.core import SpecError

from support import noise, raw_of


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (mne.EvokedArray(noise(2, 50), raw_of(noise(2, 50)).info), "microvolts"),
        ([[1, 2], [3]], "real numbers"),
        (3, "single"),
        ([1j], "complex"),
    ],
)
def test_what_is_no_signal_is_refused(given, message):
    with pytest.raises(SpecError, match=message):
        registry.get("sample_entropy")(given)


def test_a_masked_sample_is_missing():
    assert np.isnan(registry.get("lempel_ziv")(x=np.ma.masked_equal([1, 5, 2, 4, 3], 5)))


@pytest.mark.parametrize("p", [[1, 2], [-1, 2], [0.2, 0.3, 0.5]])
def test_a_distance_refuses_what_is_no_distribution(p):
    with pytest.raises(SpecError, match="distribution"):
        registry.get("hellinger")(p, [0.5, 0.5])
