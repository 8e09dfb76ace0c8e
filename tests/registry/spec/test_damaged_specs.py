"""A damaged spec file gives a study, or an error that names the file."""

import json
import re
import tomllib

import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

from eegplug import registry
from eegplug.core import SpecError

from damage import NUMBERS, ODD, damaged, watchdog

TOML = """\
seed = 1
source = { plugin = "files", path = "data/*.edf", sfreq = 256, rename = { Ch1 = "Cz" } }
preprocess = ["average_reference", { plugin = "bandpass", low = 0.5, high = 40 }]
epochs = { seconds = 4 }
bands = { slow = [1, 8] }
regions = { custom = { back = ["O1", "O2"] } }
statistics = { test = "mann_whitney", groups = [0, 1], alpha = 0.05 }
classification = { classifiers = ["lda"], classes = ["HC", ["MCI", "AD"]] }
[[measures]]
plugin = "sample_entropy"
m = [1, 2]
r = { start = 0.1, stop = 0.3, step = 0.1 }
[[measures]]
plugin = "band_power"
bands = ["slow", [8, 13]]
[[measures]]
plugin = "disequilibrium"
distance = ["hellinger", { plugin = "jensen_renyi", q = [0.1, 0.3] }]
"""
ORIGINALS = {
    "a.toml": TOML.encode(),
    "a.yaml": yaml.safe_dump(tomllib.loads(TOML)).encode(),
    "a.json": json.dumps(tomllib.loads(TOML)).encode(),
}
# What the languages can spell, so that the damage gets past the parser and into validation.
VALUES = st.sampled_from(
    [
        *rb'[] {} [[]] [1,2] [[1,2]] [{}] "" "x" "\u0000" "\ud800" true null'.split(),
        *b"NaN Infinity .nan .inf 2001-01-01 10:00:00 &a *a <<".split(),
        *(b"!!set {a}", b"!!binary YQ==", b"{1: 2}", b"&a [*a]", b"0x" + b"f" * 4000),
    ]
)
FIELD = rb'"[^"]*"|\[[^][]*\]|[\w.*/]+'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("specs")


def loaded(folder, name, content):
    (folder / name).write_bytes(content)
    with watchdog():
        return registry.load_spec(folder / name)


def test_the_originals_are_one_study(folder):
    toml, *others = (loaded(folder, *original) for original in ORIGINALS.items())
    assert others == [toml, toml]


def loaded_or_refused(folder, name, content):
    try:
        assert loaded(folder, name, content).measures
    except SpecError as error:
        assert name in str(error)


@pytest.mark.parametrize("name", ORIGINALS)
@given(data=st.data())
@settings(max_examples=40)
def test_a_damaged_spec_is_loaded_or_refused(folder, name, data):
    loaded_or_refused(folder, name, data.draw(damaged([ORIGINALS[name]], FIELD, VALUES | ODD)))


YAML = ORIGINALS["a.yaml"]
PLACES = [found.span() for found in re.finditer(rb"(?m)(?<=[:-] )[^\s:]+$", YAML)]


def place_of(value):
    return [(start, stop) for start, stop in PLACES if YAML[start:stop] == value][-1]


@given(place=st.sampled_from(PLACES), value=VALUES | st.sampled_from(NUMBERS))
@example(place=place_of(b"4"), value=b"0x" + b"f" * 4000)
@example(place=place_of(b"13"), value=b"9" * 400)
@settings(max_examples=60)
def test_an_odd_value_in_a_whole_spec_is_loaded_or_refused(folder, place, value):
    """Most damage ends in the parser. This reaches the validation of each value."""
    loaded_or_refused(folder, "a.yaml", YAML[: place[0]] + value + YAML[place[1] :])


@pytest.mark.parametrize("path", [b"~nobody-here/a", b"a\\" + b"a" * 300], ids=["home", "long"])
def test_a_path_that_the_system_refuses(folder, path):
    loaded_or_refused(folder, "a.yaml", YAML.replace(b"data/*.edf", path))
