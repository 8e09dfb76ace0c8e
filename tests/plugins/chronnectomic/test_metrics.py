import numpy as np
import pytest
from numpy.testing import assert_allclose

from eegplug import registry
from eegplug.core import StateDynamics

from support import expected

NAMES = [
    each.method.name for each in registry.methods("chronnectomic") if each.package == "eegplug"
]


def test_expected_values(shared):
    with np.load(shared / "expected/state_dynamics.npz") as stored:
        dynamics = StateDynamics(ict=stored["ict"], sfreq=200, step_cost=stored["step_cost"])
    for name, value in expected(shared, "chronnectome")["values"].items():
        assert registry.get(name)(dynamics) == pytest.approx(value, rel=1e-9), name


def test_a_case_worked_by_hand():
    dynamics = StateDynamics(
        [[0.3, 0.6, 0, 0.3], [-0.4, 0, 0.8, 0.4], [-1] * 4], 2, [0.1, 0.2, 0.3]
    )
    assert_allclose(registry.get("occupancy").per_state(dynamics), [0.5, 0.5, 0])
    assert_allclose(registry.get("ict_area").per_state(dynamics), [1.2, 1.2, 0])
    for name, value in {
        "occupancy": 0.5,
        "dwell_time": 1,
        "leap_size": 0.2,
        "ict_speed": (0.5 + 1 + 0.5) / 3,
        "ict_acceleration": (np.hypot(0.9, 0.4) + 1.5) / 2,
        "tas_complexity": 3 * 2 / 4,
    }.items():
        assert registry.get(name)(dynamics) == pytest.approx(value), name


@pytest.mark.parametrize(
    ("ict", "undefined"),
    [
        ([[0.5, 0.6, -0.1], [0.1, -0.2, -0.3]], {"leap_size", "tas_complexity"}),
        ([[0.5, 0.1, 0.5], [0.1, 0.2, 0.3]], set()),
        (
            [[0.5, 0.1, 0.5]],
            {"leap_size", "tas_complexity", "singularity", "antagonism", "permanence_difference"},
        ),
        ([[0.5, np.nan, 0.5], [0.1, 0.2, 0.3]], set(NAMES)),
    ],
)
def test_one_visited_state_a_state_visited_once_and_one_state(ict, undefined):
    dynamics = StateDynamics(ict, 100, [0.1, 0.1])
    assert len(NAMES) == 12
    assert {name for name in NAMES if not np.isfinite(registry.get(name)(dynamics))} == undefined
