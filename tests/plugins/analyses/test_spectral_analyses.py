import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from eegplug import registry
from eegplug.core import EegplugWarning, Recording, Signal, SpecError

from support import expected, first_subject, noise, raw_of, run, signal_of, study

LEVELS = {"disequilibrium": "channel", "pair": "pair", "within": "region", "between": "region_pair"}


def test_expected_values(shared):
    cases = expected(shared, "distances")["values"]
    names = [case["distance"] for case in cases]
    measures = [
        {"plugin": each, "distance": names} for each in ("disequilibrium", "spectral_distance")
    ]
    table = first_subject(shared, *measures).set_index(["measure", "level", "site", "site2"])
    for case in cases:
        name = case.pop("distance")
        for key, value in case.items():
            what, site, site2 = [*key.split(), ""][:3]
            measure = "disequilibrium" if what == "disequilibrium" else "spectral_distance"
            found = table["value"][f"{measure}.{name}", LEVELS[what], site, site2]
            assert found == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize("name", [each.method.name for each in registry.methods("distance")])
def test_pairs_equal_a_plain_loop_and_skip_flat_epochs(name):
    data = noise(4, 5000)
    data[2, :500] = 1
    with pytest.warns(EegplugWarning, match="some segments are flat"):
        (block,) = registry.get("spectral_distance", distance=name).measure(signal_of(data))
    power = registry.get("segments")(data, 100, (1, 40))[1]
    p = power / power.sum(axis=-1, keepdims=True)
    for a, b, first in [(0, 1, 0), (1, 3, 0), (0, 2, 20), (3, 2, 20)]:
        plain = np.mean([registry.get(name)(p[a, s], p[b, s]) for s in range(first, 200)])
        assert block.values[a, b] == pytest.approx(plain, rel=1e-9)


def test_generalized_jensen_follows_its_definition():
    data = noise(19, 500)
    measures = ["generalized_jensen", {"plugin": "spectral_distance", "distance": "jensen_shannon"}]
    table = run({"source": raw_of(data), "measures": measures}).measures
    own, pairs = (
        rows.set_index(["site", "site2"])["value"] for _, rows in table.groupby("measure")
    )
    power = registry.get("segments")(data, 100, (1, 40))[1]
    p = power / power.sum(axis=-1, keepdims=True)
    for site, rows in {
        ("central", ""): [8, 9, 10],
        ("frontopolar", "occipital"): [0, 1, 17, 18],
        ("global", ""): range(19),
    }.items():
        plain = stats.entropy(p[rows].mean(0), axis=-1) - stats.entropy(p[rows], axis=-1).mean(0)
        assert_allclose(own[site], plain.mean())
    assert_allclose(own["occipital", ""], pairs["O1", "O2"])


def test_bands_hemispheres_and_other_spectra():
    measure = {"plugin": "spectral_distance", "spectrum": "wavelet", "bands": ["slow", [8, 13]]}
    spec = study(measure, subjects=1, bands={"slow": [1, 8]}, regions={"hemispheres": True})
    table = run(spec).measures.query("recording == 'simulated-001'")
    assert list(table["band"].unique()) == ["broadband", "slow", "8-13Hz"]
    assert table["value"].notna().all()
    slow = table.query("band == 'slow'")
    assert (slow["level"] == "region_pair").sum() == 21 + 1
    pairs = slow.query("level == 'pair'")
    left, right = (
        np.array([pairs[end].str.contains(digits) for end in ("site", "site2")])
        for digits in ("[1357]", "[2468]")
    )
    across = pairs["value"][left.any(axis=0) & right.any(axis=0)]
    assert len(across) == 64
    assert_allclose(slow.query("site2 == 'right_hemisphere'")["value"], across.mean())


def test_flat_and_identical_channels():
    data = noise(5, 500)
    data[0], data[1], data[2] = 0, 5, data[3]
    spec = {"source": raw_of(data), "measures": ["spectral_distance", "disequilibrium"]}
    values = run(spec).measures.query("level in ['pair', 'channel']").set_index(["site", "site2"])
    assert values["value"]["F7", "F3"] == 0
    assert list(values["value"].isna()) == [site in ("Fp1", "Fp2") for site, _ in values.index]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"bands": [[1, 3]]}, "needs two. Use finer bins"),
        ({"bands": ["gamma"]}, "holds only frequencies below 50 Hz"),
        ({"spectrum": {"plugin": "welch", "seconds": 6}}, "Change its length"),
    ],
)
def test_settings_that_do_not_fit_are_refused_before_computing(parameters, message):
    with pytest.raises(SpecError, match=message):
        registry.validate(study({"plugin": "disequilibrium", **parameters}, subjects=1))


def test_an_order_that_is_no_distance_is_warned_of():
    measure = {"plugin": "disequilibrium", "distance": {"plugin": "jensen_renyi", "q": 2}}
    assert "can be negative" in run(study(measure, subjects=1)).warnings[0]


def test_memory_stays_bounded_with_many_channels():
    signal = Signal(Recording(noise(128, 12_000), 100, tuple(map(str, range(128)))))
    tracemalloc.start()
    list(registry.get("spectral_distance", distance=["variational", "hellinger"]).measure(signal))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6  # All pairs' bins at once would be 600 MB.
