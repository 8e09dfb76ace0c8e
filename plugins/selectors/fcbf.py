from typing import Any

import numpy as np
from pydantic import Field

from ...core import Array, Method, hookimpl
from .._kernels.entropies import shannon
from ._common import Chooser


class Fcbf(Chooser):
    """The fast correlation-based filter: relevant features, without the redundant ones.

    Features are cut into bins of equal count, and ranked by their symmetrical uncertainty with
    the class, SU = 2·I(X; Y)/(H(X) + H(Y)). A feature is dropped when a better-ranked one that is
    kept has at least as much SU with it as it has with the class.
    """

    name = "fcbf"
    in_words = "the fast correlation-based filter"
    references = ("Yu and Liu 2004, J Mach Learn Res 5:1205-1224",)
    parameter_units = {"threshold": ""}

    bins: int = Field(3, ge=2, le=20, description="How many bins.")
    threshold: float = Field(0, ge=0, lt=1, description="The SU with the class must exceed this.")

    def choose(self, x: Array, y: Any, seed: int) -> Any:
        cuts = np.quantile(x, np.arange(1, self.bins) / self.bins, axis=0)
        codes = (x > cuts[:, None]).sum(axis=0)
        relevance = _uncertainty(codes, y)
        ranked = np.argsort(-relevance, kind="stable")
        left, chosen = ranked[: max(1, (relevance > self.threshold).sum())], []
        while len(left):
            chosen.append(left[0])
            left = left[1:]
            if len(left):
                left = left[
                    _uncertainty(codes[:, left], codes[:, chosen[-1]]) < relevance[left] - 1e-12
                ]
        return chosen


def _uncertainty(codes: Any, other: Any) -> Array:
    """The SU of each column with `other`."""
    own, theirs = np.eye(codes.max() + 1)[codes], np.eye(other.max() + 1)[other]
    joint = np.tensordot(own, theirs, (0, 0)) / len(other)
    apart = shannon(joint.sum(axis=2)) + shannon(joint.sum(axis=1))
    return 2 * (apart - shannon(joint.reshape(len(joint), -1))) / np.where(apart > 0, apart, 1)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Fcbf]
