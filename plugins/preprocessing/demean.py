from ...core import Method, Preprocessor, Recording, hookimpl
from ._apply import per_stretch


class Demean(Preprocessor):
    """Subtract each channel's mean, in each clean stretch."""

    name = "demean"
    in_words = "removal of the mean"

    def __call__(self, recording: Recording) -> Recording:
        return per_stretch(recording, lambda x, _: x - x.mean(axis=1, keepdims=True))


@hookimpl
def eegplug_methods() -> list[type[Method]]:
    return [Demean]
