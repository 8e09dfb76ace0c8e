"""What the tests of two conditions share."""

from collections.abc import Sequence

from pydantic import Field

from ...core import StatisticalTest


def _called(word: str) -> str:
    return f"visit {word}" if word.isdigit() else word


class Paired(StatisticalTest):
    compares = "within"
    examples = ({"first": "eyesopen", "second": "eyesclosed"},)

    first: str = Field(
        min_length=1, description="A word in the names of one condition's recordings."
    )
    second: str = Field(min_length=1, description="The same for the condition that is subtracted.")

    @property
    def finding(self) -> str:
        return f"differs between {_called(self.first)} and {_called(self.second)}"

    def says(self, term: str, positive: bool, groups: Sequence[str]) -> str:
        return f"{self.finding} (higher in {_called(self.first if positive else self.second)})"

    def conditions(self) -> tuple[str, str]:
        return self.first, self.second
