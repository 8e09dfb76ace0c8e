"""What the files of both kinds of norms hold."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from ...core import Preprocessor, SpecError
from ..catalogue.building import in_scope
from ..spec import Norms

KIND = "eegplug norms"
FEWEST_SUBJECTS = 8


@dataclass(frozen=True, eq=False)
class Stored:
    about: dict[str, Any]
    """The spec, and the channels and rates of the recordings."""

    @cached_property
    def settings(self) -> Norms:
        with in_scope():
            return Norms.model_validate(self.about["spec"]["norms"])

    @property
    def steps(self) -> list[Preprocessor]:
        with in_scope():
            return TypeAdapter(list[Preprocessor]).validate_python(self.about["spec"]["preprocess"])

    @property
    def seed(self) -> int:
        return int(self.about["spec"]["seed"])


def require_subjects(count: int) -> None:
    if count < FEWEST_SUBJECTS:
        raise SpecError(f"norms need {FEWEST_SUBJECTS} subjects or more, not {count}. Add some.")
