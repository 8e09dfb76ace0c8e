import tracemalloc

import antropy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose

from eegplug import registry

from support import expected, first_subject, noise, real_recording, run

NAMES = ["approximate_entropy", "sample_entropy", "lempel_ziv"]


def matches(x, length, count, r):
    templates = sliding_window_view(x, length)[:count]
    return np.array([(abs(templates - one).max(axis=1) <= r * x.std()).sum() for one in templates])


def plain_approximate_entropy(x, m, r):
    def phi(k):
        return np.log(matches(x, k, len(x) - k + 1, r) / (len(x) - k + 1)).mean()

    return phi(m) - phi(m + 1)


def plain_sample_entropy(x, m, r):
    a, b = ((matches(x, k, len(x) - m, r) - 1).sum() for k in (m + 1, m))
    return -np.log(a / b) if a else np.nan


def plain_lempel_ziv(x, symbols):
    middle = np.median(x)
    levels = x >= middle
    if symbols == 3:
        low, high = x <= middle - abs(x.min()) / 16, x >= middle + abs(x.max()) / 16
        levels = np.select([low, high], [0, 2], 1)
    text, start, phrases = "".join(str(int(level)) for level in levels), 0, 0
    while start < len(text):
        end = start + 1
        while end < len(text) and text[start:end] in text[: end - 1]:
            end += 1
        start, phrases = end, phrases + 1
    return phrases * np.log(len(x)) / np.log(symbols) / len(x)


@st.composite
def signals(draw):
    """Noise, walks and repeats, with ties, at lengths around the kernels' words and blocks."""
    n = draw(st.sampled_from([18, 62, 63, 64, 65, 129, 496, 497, 505, 512, 513, 1100]))
    x = noise(n, seed=draw(st.integers(0, 999)))
    x = draw(st.sampled_from([x, x.cumsum(), np.resize(x[:7], n), np.sort(x)]))
    return x.round(draw(st.sampled_from([-1, 0, 6])))


@given(signals().filter(np.ptp), st.sampled_from([1, 2, 3, 16]), st.floats(0.01, 3))
def test_entropies_equal_their_definitions(x, m, r):
    for name, plain in zip(NAMES, (plain_approximate_entropy, plain_sample_entropy), strict=False):
        assert_allclose(registry.get(name, m=m, r=r)(x), plain(x, m, r), rtol=1e-9, atol=1e-12)


@given(signals(), st.sampled_from([2, 3]))
def test_lempel_ziv_equals_its_definition(x, symbols):
    value = registry.get("lempel_ziv", symbols=symbols)(x)
    assert_allclose(value, plain_lempel_ziv(x, symbols), rtol=1e-12)


def test_a_difference_of_exactly_the_tolerance_matches():
    assert registry.get("sample_entropy", r=2)([1, -1, -1, 1, 1, -1]) == 0


@pytest.mark.parametrize("n", [475, 1280, 6000])
def test_agreement_with_antropy_on_real_eeg(shared, n):
    x = real_recording(shared).data[::6, :n]
    peers = (
        antropy.app_entropy,
        antropy.sample_entropy,
        lambda row: antropy.lziv_complexity(row >= np.median(row), normalize=True),
    )
    for name, peer, parameters in zip(NAMES, peers, [{"m": 2, "r": 0.2}] * 2 + [{}], strict=True):
        theirs = [peer(row.copy()) for row in x]
        assert_allclose(registry.get(name, **parameters)(x), theirs, rtol=1e-9)


def test_expected_values(shared):
    for case in expected(shared, "complexity")["values"]:
        table = first_subject(shared, {"plugin": case["plugin"], **case["parameters"]})
        values = table.set_index("site")["value"]
        for site in ("O1", "P3", "Fz"):
            assert values[site] == pytest.approx(case[site], rel=1e-9)


def test_expected_cohort(shared):
    data, wanted = shared / "data/dementia", expected(shared, "cohort")
    table = {"participants": data / "participants.tsv", "group": "Group"}
    statistics = run(
        {
            "source": {"plugin": "files", "path": data / "*.edf", **table},
            "preprocess": ["average_reference"],
            "measures": ["sample_entropy"],
            "statistics": {"test": ["mann_whitney", "student_t"], "groups": ["C", "A"]},
        }
    ).statistics.set_index(["test", "site"])
    for site, values in wanted["values"].items():
        for test in ("mann_whitney", "student_t"):
            row = statistics.loc[test, site]
            assert (row["groups"], row.n_first, row.n_second) == ("A vs C", *wanted["n"].values())
            found = [row.mean_first, row.mean_second, row.p, row.auc]
            keys = ["mean_A", "mean_C", f"{test}_p", "auc"]
            assert_allclose(found, [values[key] for key in keys], atol=1e-3)


@pytest.mark.parametrize("x", [[-1, 2, 1, 3, 3], np.full(50, 0.1), [1.0], []])
def test_sample_entropy_is_undefined_without_matches_or_spread(x):
    assert np.isnan(registry.get("sample_entropy")(x))


@pytest.mark.parametrize("name", NAMES)
def test_volts_and_microvolts_agree(name):
    x = noise(4, 500)
    assert_allclose(registry.get(name)(x * 1e-6), registry.get(name)(x), rtol=1e-12)


@pytest.mark.parametrize("name", NAMES)
def test_memory_grows_linearly(name):
    def peak(n):
        x = noise(n)
        tracemalloc.start()
        registry.get(name)(x)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(100)
    assert peak(40_000) < 11 * peak(4_000)
