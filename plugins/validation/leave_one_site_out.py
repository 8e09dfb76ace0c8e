from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...core import Method, SpecError, Validation, hookimpl


class LeaveOneSiteOut(Validation):
    """Each site in turn is tested, with everything chosen anew on the other sites."""

    name = "leave_one_site_out"
    in_words = "leaving one site out"

    site: str = Field("site", description="The participants table's column of sites.")

    def column(self) -> str:
        return self.site

    def folds(self, labels: NDArray[np.intp], column: Sequence[str], seed: int) -> NDArray[np.intp]:
        sites, folds = np.unique([site.casefold() for site in column], return_inverse=True)
        if "" in sites or len(sites) < 2:
            raise SpecError(f"every subject needs a {self.site}, and there must be two or more")
        return np.asarray(folds[None])


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [LeaveOneSiteOut]
