from hypothesis import given
from hypothesis import strategies as st
from mne.filter import filter_data
from numpy.testing import assert_allclose

from eegplug.plugins._kernels.filters import bandpass

from support import noise


@given(st.integers(1, 3000), st.sampled_from([(0.5, 40), (8, 13), (None, 30), (1, None)]))
def test_the_filter_is_mnes_at_any_length(samples, band):
    x = noise(2, samples) + 50
    assert_allclose(bandpass(x, 128, *band), filter_data(x, 128, *band, verbose="error"), atol=1e-9)
