"""Which method someone means by an abbreviation, or by a name that is nearly right."""

from collections.abc import Sequence
from difflib import get_close_matches

from ...core import Method
from ...core.text import folded

MOST_SUGGESTED = 8


def abbreviations(method: type[Method]) -> Sequence[str]:
    """Its own: a method that derives from another is not called what that one is."""
    declared = vars(method).get("abbreviations", ())
    return [declared] if isinstance(declared, str) else list(declared)


def _spellings(method: type[Method]) -> set[str]:
    words = (method.name, vars(method).get("in_words", ""), *abbreviations(method))
    return set(map(folded, words)) - {""}


def called(word: str, methods: Sequence[type[Method]]) -> list[str]:
    """The names of the methods that are called so, whatever the case and the punctuation."""
    return [method.name for method in methods if folded(word) in _spellings(method)]


def resembling(word: str, methods: Sequence[type[Method]]) -> list[str]:
    """The few names that may be meant."""
    if exact := called(word, methods):
        return exact
    word = folded(word)
    if len(word) > 3 and (holding := [m.name for m in methods if word in folded(m.name)]):
        return holding[:MOST_SUGGESTED]
    names = {spelling: method.name for method in methods for spelling in _spellings(method)}
    return [names[near] for near in get_close_matches(word, names, n=1)]
