import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pyriemann.tangentspace import TangentSpace
from scipy.linalg import null_space
from scipy.signal import csd

from eegplug import registry

from support import noise, signal_of


def logm(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.log(values) @ vectors.T


def matrices(data, **settings):
    blocks = list(
        registry.get("band_covariance", bands=["theta", "alpha"], **settings).measure(
            signal_of(data)
        )
    )
    assert_allclose(blocks[0].values, blocks[1].values.diagonal())
    return np.array([block.values for block in blocks[1::2]])


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from([0.01, 0.3]), st.sampled_from([1e-6, 1]))
def test_the_covariance_is_scipys_whatever_the_gain_and_the_reference(seed, shrinkage, gain):
    data = noise(5, 5, seed=seed) @ noise(5, 1500, seed=seed + 1).cumsum(axis=1)
    f, cross = csd(data[:, None], data[None], 100, "hann", 500, 0)
    basis, logs = null_space(np.ones((1, 5))), []
    for low, high in ((4, 8), (8, 13)):
        c = basis.T @ cross[..., (f >= low) & (f < high)].real.sum(axis=-1) @ basis
        logs.append(logm((1 - shrinkage) * c + shrinkage * np.trace(c) / 4 * np.eye(4)))
    expected = basis @ (logs - np.mean([np.trace(x) / 4 for x in logs]) * np.eye(4)) @ basis.T
    found = matrices(gain * (data + 50 * noise(1500, seed=seed + 2)), shrinkage=shrinkage)
    assert_allclose(found, expected, atol=1e-7)


def test_a_flat_channel_is_left_out_of_the_covariance():
    data = noise(5, 1000)
    found = matrices(data * [[1], [1], [1], [1], [0]])
    assert np.isnan(found[:, 4]).all()
    assert_allclose(found[:, :4, :4], matrices(data[:4]))


@settings(max_examples=8)
@given(st.integers(0, 999))
def test_the_tangent_space_is_pyriemanns(seed):
    covariances = np.array([np.cov(x) for x in noise(12, 4, 7, seed=seed)])
    logs, method = np.array([logm(c) for c in covariances]), registry.get("tangent_space")
    found = method(logs[8:], method.reference(logs[:8]))
    expected = TangentSpace().fit(covariances[:8]).transform(covariances[8:])
    weights = np.where(np.eye(4), 1, np.sqrt(2))
    assert_allclose((found * weights)[:, *np.triu_indices(4)], expected, atol=1e-5)
