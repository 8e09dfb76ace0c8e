"""Pages on which to see each recording, and to overrule its cleaning."""

from .pages import review

__all__ = ["review"]
