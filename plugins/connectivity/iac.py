import math

import numpy as np
from pydantic import Field

from ...core import Array, Method, hookimpl
from .._bases.instantaneous import Edges, Instantaneous
from .._kernels.usable import usable
from ._channels import as_batch, masked


class Iac(Instantaneous):
    """Instantaneous amplitude correlation: the product of two envelopes at each sample.

    The band-limited signals are z-scored first. Orthogonalised, it is taken between x and
    y − βx, with one β for the whole stretch, then the other way round, and the two are averaged.
    `meta_states` uses each sample's values; on its own, it gives their mean over time.
    """

    name = "iac"
    in_words = "instantaneous amplitude correlation"
    unit = "no unit"
    references = ("Tewarie et al. 2019, NeuroImage 200:38-50",)
    bounds = (0, math.inf)
    scale_free = True
    undefined = "a channel is flat"
    examples = ({"orthogonalize": False},)

    orthogonalize: bool = Field(True, description="Remove zero-lag mixing first.")

    def quantity(self) -> str:
        return "orthogonalised " * self.orthogonalize + self.words()

    def edges(self, x: Array, sfreq: float, band: tuple[float, float] | None) -> Edges:
        from .._kernels.analytic import analytic, standardised
        from ._products import envelope_products

        real, imaginary = analytic(standardised(x), sfreq, band)
        real -= real.mean(axis=1, keepdims=True)
        products = real @ real.T
        sd = np.sqrt(products.diagonal() / real.shape[1])
        scale = 1 / np.where(sd > 0, sd, 1)[:, None]
        beta = self.orthogonalize * products * scale * scale.T / real.shape[1]
        return envelope_products(real * scale, imaginary * scale, beta)

    def __call__(self, x: Array, sfreq: float, band: tuple[float, float] | None = None) -> Array:
        batch = as_batch(x)
        _, channels, n = batch.shape
        a, b = np.triu_indices(channels, 1)
        out = np.zeros((len(batch), channels, channels))
        for matrix, epoch in zip(out, batch, strict=True):
            edges = self.edges(epoch, sfreq, band and (band[0], band[1]))
            blocks = np.array_split(np.arange(n), -(-n // 256))
            matrix[a, b] = matrix[b, a] = (
                sum(edges(at).sum(axis=0, dtype=float) for at in blocks) / n
            )
        diagonal = (
            0 if self.orthogonalize else 2
        )  # An envelope's mean square is twice the variance.
        return masked(out, usable(batch), diagonal).reshape(*x.shape[:-1], -1)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Iac]
