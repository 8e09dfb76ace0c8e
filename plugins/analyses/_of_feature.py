"""The base of the analyses that describe one feature."""

from collections.abc import Sequence

from ...core import Analysis, Feature, Layout, Method


class OfFeature(Analysis):
    feature: Feature

    def parts(self) -> Sequence[Method]:
        return (self.feature,)

    def check(self, layout: Layout) -> None:
        self.feature.check(layout)
