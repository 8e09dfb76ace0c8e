import numpy as np

from ...core import Array, Embedding, Method, hookimpl
from .._kernels.matrices import of_eigenvalues


class TangentSpace(Embedding):
    """Describes each covariance C as seen from a reference R: log(R^−½ C R^−½).

    R is the Riemannian mean of the training subjects, which is the point from which their
    descriptions average to zero. The length of a description is the affine-invariant distance to R.
    """

    name = "tangent_space"
    in_words = "the tangent-space embedding"
    references = ("Barachant et al. 2012, IEEE Trans Biomed Eng 59(4):920-928",)

    def reference(self, logs: Array) -> Array:
        covariances = of_eigenvalues(np.exp, logs)
        mean, step, last = of_eigenvalues(np.exp, logs.mean(axis=0)), 1.0, np.inf
        for _ in range(200):
            way = _seen_from(mean, covariances).mean(axis=0)
            if (size := float(np.linalg.norm(way))) < 1e-7:
                break
            step, last = step if size < 0.8 * last else max(step / 1.5, 0.1), size
            root = of_eigenvalues(np.sqrt, mean)
            mean = root @ of_eigenvalues(np.exp, step * way) @ root
        return mean

    def __call__(self, logs: Array, reference: Array) -> Array:
        return _seen_from(reference, of_eigenvalues(np.exp, logs))


def _seen_from(reference: Array, covariances: Array) -> Array:
    whitening = of_eigenvalues(lambda values: values**-0.5, reference)
    return of_eigenvalues(np.log, whitening @ covariances @ whitening)


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [TangentSpace]
