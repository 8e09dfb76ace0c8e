import pytest

from eegplug import registry
from eegplug.core import SpecError

from support import plugin

GOOD = 'class Good(Feature):\n name = "good"\n def __call__(self, x, sfreq=None): return x.std(-1)'


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import no_such_library", "ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("def eegplug_methods(): return []", "@hookimpl"),
        (plugin(GOOD).replace("methods()", "methods(extra)"), "extra"),
        (plugin(GOOD).replace("[Good]", "1 / 0"), "ZeroDivisionError"),
        (plugin(GOOD).replace("[Good]", "[int]"), "not a class derived"),
        (plugin(GOOD.replace('"good"', '"lempel_ziv"')), "taken by eegplug"),
        (plugin(GOOD.replace('"good"', '"No Good"')), "lower case"),
        (plugin(GOOD.replace("__call__", "call")), "does not define __call__"),
    ],
)
def test_a_broken_plugin_is_reported_and_harms_no_other(install, code, cause):
    before = {each.method.name: each for each in registry.methods()}
    install("a_broken", code)
    install("b_good", plugin(GOOD))
    (problem,) = registry.problems()
    assert "a_broken" in problem
    assert cause in problem
    after = {each.method.name: each for each in registry.methods()}
    assert after.pop("good")[1:] == ("b_good", "1.2")
    assert after == before


def test_get_refuses_wrong_names_and_parameters():
    with pytest.raises(SpecError, match="Did you mean 'sample_entropy'"):
        registry.get("sampel_entropy")
    with pytest.raises(SpecError, match="m: should be greater than or equal to 1, not 0"):
        registry.get("sample_entropy", m=0)
