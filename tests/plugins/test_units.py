"""What the report needs to write of a method: the units of its parameters, and its quantity."""

import re

import pytest

from eegplug import registry
from eegplug.core import Method
from eegplug.registry.catalogue.discovery import derived_from

BUILT_IN = [
    method
    for method in derived_from(Method)
    if re.match(r"eegplug\.plugins\.(?!sources|statistics|presets)", method.__module__)
]
SAID = {"in Hz": "Hz", "in seconds": "s", "Seconds ": "s", "in samples": "samples"}


@pytest.mark.parametrize("method", BUILT_IN, ids=lambda method: method.name)
def test_every_float_has_a_unit_and_every_unit_a_parameter(method):
    units = {}
    for base in reversed(method.__mro__):
        units |= vars(base).get("parameter_units", {})
    assert set(units) <= set(method.model_fields)
    for name, field in method.model_fields.items():
        assert name in units or "float" not in str(field.annotation), name
        for words, unit in SAID.items():
            assert words not in field.description or units.get(name) == unit, name


@pytest.mark.parametrize(
    ("name", "parameters", "quantity", "unit"),
    [
        ("band_power", {}, "absolute power", "µV²"),
        ("band_power", {"log": True}, "log absolute power", "log µV²"),
        ("band_power", {"relative": True}, "relative power", "share"),
        ("band_power", {"relative": True, "log": True}, "log relative power", "log share"),
        ("band_ratio", {"log": True}, "log theta/alpha ratio", "log ratio"),
        ("band_ratio", {"numerator": ["delta", "theta"]}, "(delta + theta)/alpha ratio", "ratio"),
        ("alpha_frequency", {}, "alpha centre of gravity", "Hz"),
        ("alpha_frequency", {"estimate": "peak"}, "peak alpha frequency", "Hz"),
        ("edge_frequency", {"share": 0.9}, "90 % spectral edge frequency", "Hz"),
        ("lempel_ziv", {"symbols": 3}, "three-symbol Lempel-Ziv complexity", "no unit"),
        ("multiscale_entropy", {"scales": 3}, "multiscale entropy at scale 3", "nats"),
        ("aec", {}, "orthogonalised amplitude envelope correlation", "no unit"),
        (
            "aec",
            {"orthogonalize": False, "absolute": True},
            "absolute amplitude envelope correlation",
            "no unit",
        ),
        ("iac", {}, "orthogonalised instantaneous amplitude correlation", "no unit"),
        ("coherence", {}, "orthogonalised magnitude-squared coherence", "no unit"),
        ("coherence", {"orthogonalize": False}, "magnitude-squared coherence", "no unit"),
    ],
)
def test_the_quantity_and_its_unit_follow_the_parameters(name, parameters, quantity, unit):
    measure = registry.get(name, **parameters)
    assert (measure.quantity(), measure.unit) == (quantity, unit)
