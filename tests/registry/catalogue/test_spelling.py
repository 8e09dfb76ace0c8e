import pytest

from eegplug import registry
from eegplug.core import SpecError
from eegplug.registry.spec.method_help import manual

from support import plugin, study


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("IAF", "alpha_frequency"),
        ("sampen", "sample_entropy"),
        ("LZC", "lempel_ziv"),
        ("PLI", "pli"),
        ("phase lag index", "pli"),
    ],
)
def test_show_knows_the_words_of_the_field(word, name):
    assert manual(word).startswith(f"{name}  (")


@pytest.mark.parametrize(
    ("word", "hint"),
    [
        ("SampEnt", "'sample_entropy'"),
        ("hjorth", "'hjorth_activity' or 'hjorth_complexity' or 'hjorth_mobility'"),
        ("FOOOF", "'aperiodic_exponent' or 'aperiodic_offset'"),
        ("qqqq", "eegplug list"),
    ],
)
def test_a_near_miss_gets_a_short_answer(word, hint):
    with pytest.raises(SpecError, match=hint) as caught:
        manual(word)
    assert len(str(caught.value)) < 200


def test_a_spec_needs_the_name_and_is_told_it():
    with pytest.raises(SpecError, match="Did you mean 'alpha_frequency'"):
        registry.load_spec(study("IAF"))


def test_a_plugin_declares_its_own_abbreviations_and_inherits_none(install):
    base = "from eegplug.plugins.features.lempel_ziv import LempelZiv\n"
    own = 'class Own(LempelZiv):\n    name = "own"\n    abbreviations = ("OWC",)'
    install("third_party", base + plugin(own, 'class Heir(LempelZiv):\n    name = "heir"'))
    assert manual("owc").startswith("own  (")
    assert manual("LZC").startswith("lempel_ziv  (")
